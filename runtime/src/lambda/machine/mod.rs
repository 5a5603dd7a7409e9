//! The call-by-need machine, which reduces terms to full normal form. `docs/machine.md` walks through it.
//!
//! [`blocks`] cuts a simplified term into closures, [`compile`] writes them as the instructions of [`code`],
//! [`run`] executes those in a [`memory`] that [`collect`] keeps tidy, [`readback`] turns values into terms, and
//! [`stream`] connects lists to input and output.

mod blocks;
mod code;
mod collect;
mod compile;
mod memory;
mod readback;
mod run;
pub(crate) mod stream;

use code::{Address, Program};
use memory::Memory;

use super::Term;
use super::prefix::{Builder, Sink};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::meter::Meter;

/// What the machine asks of the world outside it.
trait Host {
    /// The next element of the input list, if it has one.
    fn input(&mut self) -> Result<Option<Address>> {
        Ok(None)
    }

    /// Called now and then during a long computation.
    fn idle(&mut self) -> Result<()> {
        Ok(())
    }
}

impl Host for () {}

struct Machine<'a> {
    memory: Memory,
    program: Program,
    /// The steps left in the current slice of fuel.
    fuel: i64,
    meter: &'a mut Meter,
}

/// The normal form of `term`.
pub(crate) fn normalize(term: &Term, meter: &mut Meter) -> Result<Term> {
    normalize_into::<Builder>(term, meter)
}

pub(crate) fn normalize_into<S: Sink>(term: &Term, meter: &mut Meter) -> Result<S::Output> {
    let mut machine = Machine::load(std::slice::from_ref(term), meter)?;
    machine.push(machine.program.roots[0])?;
    machine.read_back::<S>(&mut ())
}

/// Normalises each term within `limits`. They are compiled together, so the code that they share is compiled once.
pub(crate) fn normalize_each(mut terms: &[Term], limits: Limits, mut each: impl FnMut(Result<Term>)) {
    while !terms.is_empty() {
        let mut done = 0;
        let outcome = Machine::load(terms, &mut Meter::new(limits)).and_then(|mut machine| {
            machine.program.roots.clone().into_iter().rev().try_for_each(|root| machine.push(root))?;
            for _ in terms {
                let fresh = machine.meter.side_account(limits.fuel);
                let shared = std::mem::replace(machine.meter, fresh);
                each(Ok(machine.read_back::<Builder>(&mut ())?));
                machine.meter.settle(std::mem::take(&mut machine.fuel));
                (*machine.meter, done) = (shared, done + 1);
            }
            Ok(())
        });
        // A failure leaves the machine of no use. If memory ran out, the term may yet fit without the others.
        match outcome {
            Ok(()) => return,
            Err(error) if error.kind() == ErrorKind::Memory => each(normalize(&terms[done], &mut Meter::new(limits))),
            Err(error) => each(Err(error)),
        }
        terms = &terms[done + 1..];
    }
}

impl<'a> Machine<'a> {
    fn load(terms: &[Term], meter: &'a mut Meter) -> Result<Self> {
        let (program, image) = compile::compile(terms, meter)?;
        Ok(Self { memory: Memory::new(image), program, fuel: 0, meter })
    }

    /// Pops `arguments` objects, applies `object` to them, and evaluates that until it is a function or is stuck.
    fn evaluate(&mut self, mut object: Address, arguments: usize, host: &mut impl Host) -> Result<Address> {
        // This is a step too, or a value that contains itself could be walked for ever on no fuel.
        self.fuel -= 1;
        if self.fuel < 0 {
            self.refuel(host)?;
        }
        object = self.reserve(code::FRAME + self.program.margin, object)?;
        self.memory.push_stop(arguments);
        loop {
            let exit;
            (exit, object) = run::run(&mut self.memory, object, &mut self.fuel, self.program.margin);
            match exit {
                run::Exit::Value => return Ok(object),
                run::Exit::Fuel => {
                    self.refuel(host)?;
                    // The step that ran out is about to be tried again.
                    self.fuel += 1;
                }
                run::Exit::Room(words) => object = self.collect(words, object)?,
                run::Exit::Input => {
                    object = self.reserve(8, object)?;
                    self.memory.deliver(object, host.input()?);
                }
                run::Exit::Cycle => {
                    let message = "this term needs its own value, so no amount of fuel would give it a normal form";
                    return Err(Error::new(ErrorKind::Fuel, message));
                }
            }
        }
    }

    fn refuel(&mut self, host: &mut impl Host) -> Result<()> {
        self.fuel = self.meter.renew(std::mem::take(&mut self.fuel))?;
        host.idle()
    }

    /// Makes room for `words`, and tells where `object` is afterwards.
    fn reserve(&mut self, words: usize, object: Address) -> Result<Address> {
        if self.memory.room() >= words { Ok(object) } else { self.collect(words, object) }
    }

    fn collect(&mut self, words: usize, object: Address) -> Result<Address> {
        // Allocation is paid for too, so that fuel bounds time however large a program's blocks are.
        self.fuel -= (self.memory.allocated() / 64) as i64;
        collect::collect(&mut self.memory, &self.program, words + self.program.margin, object, self.meter)
    }

    fn push(&mut self, object: Address) -> Result<()> {
        let object = self.reserve(1, object)?;
        self.memory.push(object);
        Ok(())
    }
}

impl Drop for Machine<'_> {
    fn drop(&mut self) {
        self.meter.settle(self.fuel);
    }
}

//! The register machine, which keeps its frames in a vector and not on Rust's stack. It runs [`instructions`], or the
//! [`native`] code that a macro has written in their place.
//!
//! It returns a [`Stop`] whenever it needs something from the language that drives it: fuel, a collection of the heap,
//! or the result of a primitive. So it can run inside another evaluator, which has roots of its own in the same heap.

mod instructions;
mod native;

use super::code::{Code, Event};
use super::form::Reason;
use super::heap::{Heap, Ref, Roots};
use super::native::Native;
use crate::budget::{Budget, Fuel};
use crate::error::{Error, Result};

/// The largest stack, in slots, that is kept for another run. A larger one is freed, so that one deep run does not tie
/// up its memory for good.
const KEPT_STACK: usize = 1 << 12;

pub(crate) enum Executable {
    Instructions(Code),
    Native(&'static Native),
}

impl Executable {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Instructions(_) => "compiled",
            Self::Native(_) => "native",
        }
    }
}

/// An error in the running program, at the source `form`. The program's language words the message.
pub(crate) struct Failure {
    pub fault: Fault,
    pub form: Ref,
}

pub(crate) enum Fault {
    NotAPair(Ref),
    NotAList(Ref),
    NotAtoms([Ref; 2]),
    /// A `Fail` operation, with its reason and the value at fault.
    Other(Reason, Ref),
    /// This method of the host has failed, or could not be called.
    Method(Ref, Error),
}

/// Why the machine has stopped. It can be run again after anything but `Done` and `Failed`.
pub(crate) enum Stop {
    Done(Ref),
    Failed(Failure),
    OutOfFuel,
    /// The heap must be collected, with the roots of [`Machine::show_roots`].
    HeapIsFull,
    /// The machine waits for the [answer](Machine::answer) of the primitive `name` to its
    /// [arguments](Machine::arguments).
    Primitive {
        name: Ref,
        form: Ref,
    },
    Report(Event, Ref),
}

/// A list that a loop is building, whose last pair has no tail yet.
struct OpenList {
    first: Ref,
    last: Ref,
    /// The frame that will return the list, and the return address that the frame had before its first `Extend`.
    frame: usize,
    return_address: usize,
}

pub(crate) struct Machine {
    stack: Vec<Ref>,
    open_lists: Vec<OpenList>,
    /// The address of the next instruction or, for native code, the label of the next segment.
    next: usize,
    /// The index in `stack` of the current frame's link, which its slots follow.
    frame: usize,
    /// How many slots of `stack` are in use when the machine stops for a collection or a primitive, or native code
    /// pauses.
    live_slots: usize,
    /// How many of the live slots, at the top, are the arguments of a primitive or the saved registers of native code.
    arguments: usize,
    /// The room that native code has stopped for, in pairs.
    wanted_pairs: usize,
    /// Counts the memory of `stack` and `open_lists`.
    memory: Budget,
}

impl Machine {
    /// Makes a machine. `stack` is either empty or left from an earlier run, whose allocation is then reused.
    pub fn with_stack(stack: Vec<Ref>, budget: &Budget) -> Self {
        let (open_lists, next, frame, live_slots, arguments, wanted_pairs) = Default::default();
        Self { stack, open_lists, next, frame, live_slots, arguments, wanted_pairs, memory: budget.scope() }
    }

    pub fn into_stack(self) -> Vec<Ref> {
        if self.stack.len() <= KEPT_STACK { self.stack } else { Vec::new() }
    }

    /// Sets up the call of the entry function, which costs a step.
    pub fn start(&mut self, code: &Executable, arguments: &[Ref], fuel: &mut Fuel) {
        match code {
            Executable::Instructions(code) => {
                self.start_function(code, code.entry, arguments);
                fuel.spend(1);
            }
            Executable::Native(code) => self.start_native(code, arguments),
        }
    }

    /// Runs until the next [`Stop`]. A failure of the program is a `Stop` too: an `Err` means that a limit or an
    /// interrupt has ended the run.
    pub fn run(&mut self, code: &Executable, heap: &mut Heap, fuel: &mut Fuel) -> Result<Stop> {
        match code {
            Executable::Instructions(code) => self.run_instructions(code, heap, fuel),
            Executable::Native(code) => {
                let resume = code.resume.expect("code that has a host is run with it");
                self.run_native(|run| resume(run, &mut ()), heap, fuel)
            }
        }
    }

    /// Runs `code` to its result, refuelling and collecting as needed, for a language that has no roots of its own.
    /// `serve` handles the failures, primitives and reports, and must return an error for a failure.
    pub fn run_to_the_end(
        &mut self,
        code: &Executable,
        arguments: &[Ref],
        heap: &mut Heap,
        budget: &Budget,
        mut serve: impl FnMut(Stop, &mut Self, &Heap) -> Result<()>,
    ) -> Result<Ref> {
        let mut fuel = Fuel::default();
        self.start(code, arguments, &mut fuel);
        budget.refuel(&mut fuel)?;
        let mut run = || loop {
            match self.run(code, heap, &mut fuel)? {
                Stop::Done(value) => return Ok(value),
                Stop::OutOfFuel => budget.refuel(&mut fuel)?,
                Stop::HeapIsFull => heap.collect(|roots| self.show_roots(roots))?,
                request => serve(request, self, heap)?,
            }
        };
        let outcome = run();
        budget.settle(&mut fuel).and(outcome)
    }

    pub fn show_roots(&mut self, roots: &mut Roots) {
        let ends_of_lists = self.open_lists.iter_mut().flat_map(|list| [&mut list.first, &mut list.last]);
        for root in self.stack[..self.live_slots].iter_mut().chain(ends_of_lists) {
            roots.keep(root);
        }
    }

    pub fn arguments(&self) -> &[Ref] {
        &self.stack[self.live_slots - self.arguments..self.live_slots]
    }

    /// Replaces the arguments of the pending primitive with its result.
    pub fn answer(&mut self, value: Ref) {
        (self.live_slots, self.arguments) = (self.live_slots - self.arguments + 1, 1);
        self.stack[self.live_slots - 1] = value;
    }

    /// Makes the stack at least `slots` long, puts `link` and `arguments` at its bottom, and sets the run to start at
    /// `entry`.
    fn begin(&mut self, slots: usize, link: &[Ref], arguments: &[Ref], entry: u32) {
        self.stack.resize(self.stack.len().max(slots), Ref::NIL);
        (self.next, self.live_slots, self.arguments) = (entry as usize, link.len() + arguments.len(), arguments.len());
        self.stack[..link.len()].copy_from_slice(link);
        self.stack[link.len()..self.live_slots].copy_from_slice(arguments);
    }

    fn need_slots(&mut self, needed: usize, heap: &mut Heap) -> Result<()> {
        if needed > self.stack.len() {
            self.hold(needed + needed / 8, heap)?;
            self.stack.resize(needed + needed / 8, Ref::NIL);
        }
        Ok(())
    }

    fn hold(&mut self, slots: usize, heap: &mut Heap) -> Result<()> {
        heap.make_way_for(&mut self.memory, slots * size_of::<Ref>() + size_of_val(self.open_lists.as_slice()))
    }
}

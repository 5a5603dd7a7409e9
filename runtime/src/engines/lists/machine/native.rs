//! The driver of [native code](crate::engines::lists::native). It calls one *part* (a Rust function that a macro wrote)
//! after another, grows the stack for them, and turns any other reason for their return into a [`Stop`].

use super::{Failure, Fault, Machine, Stop};
use crate::budget::Fuel;
use crate::engines::lists::heap::{Heap, Loan, Ref};
use crate::engines::lists::native::{Cause, Exit, HALT, HEADROOM, Native, Run, label};
use crate::error::{Error, Result};

impl Machine {
    pub(super) fn start_native(&mut self, code: &Native, arguments: &[Ref]) {
        self.begin(2 * HEADROOM, &[label(HALT)], arguments, code.entry);
    }

    /// Runs native code until it stops. `resume` calls the part that contains the run's next segment.
    pub fn run_native(
        &mut self,
        mut resume: impl FnMut(&mut Run) -> Exit,
        heap: &mut Heap,
        fuel: &mut Fuel,
    ) -> Result<Stop> {
        loop {
            self.need_slots(self.live_slots + HEADROOM, heap)?;
            let (cause, error) = self.run_parts(&mut resume, heap, fuel);
            match cause {
                Cause::Elsewhere => return Ok(Stop::Done(self.stack[0])),
                Cause::Failed(failure) => return Ok(Stop::Failed(failure)),
                Cause::Stopped { method, form } => {
                    let error = error.expect("a run that stops has kept its error");
                    let failure = |error| Stop::Failed(Failure { fault: Fault::Method(method, error), form });
                    return if method == Ref::NIL { Err(error) } else { Ok(failure(error)) };
                }
                Cause::Primitive { name, form } => return Ok(Stop::Primitive { name, form }),
                Cause::Lacks { .. } if fuel.is_overdrawn() => return Ok(Stop::OutOfFuel),
                Cause::Lacks { pairs } => {
                    self.wanted_pairs = pairs;
                    if pairs > 0 && heap.lacks_room_for(pairs) {
                        return Ok(Stop::HeapIsFull);
                    }
                }
            }
        }
    }

    /// Calls parts for as long as each only passes control to another. So the cause that it returns is `Elsewhere` only
    /// if the entry function has returned. The error is there if the cause is `Stopped`.
    fn run_parts(
        &mut self,
        resume: &mut impl FnMut(&mut Run) -> Exit,
        heap: &mut Heap,
        fuel: &mut Fuel,
    ) -> (Cause, Option<Error>) {
        let mut error = None;
        let mut run = Run {
            cells: Loan::of(heap, std::mem::take(&mut self.wanted_pairs)),
            stack: &mut self.stack,
            height: self.live_slots,
            fuel: *fuel,
            at: self.next as u32,
            spilled: self.arguments,
            budget: &self.memory,
            error: &mut error,
        };
        let cause = loop {
            let Exit(cause) = resume(&mut run);
            if !matches!(cause, Cause::Elsewhere) || run.at == HALT {
                break cause;
            }
        };
        (self.live_slots, *fuel, self.next, self.arguments) = (run.height, run.fuel, run.at as usize, run.spilled);
        drop(run);
        (cause, error)
    }
}

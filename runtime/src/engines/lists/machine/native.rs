//! Running [native code](crate::engines::lists::native), one part after another.

use super::{Machine, Stop};
use crate::budget::Fuel;
use crate::engines::lists::heap::{Heap, Ref};
use crate::engines::lists::native::{Cause, Exit, HALT, HEADROOM, Native, Run, SEGMENTS_A_PART, label};
use crate::error::Result;

impl Machine {
    pub(super) fn start_native(&mut self, code: &Native, arguments: &[Ref]) {
        self.begin(2 * HEADROOM, &[label(HALT)], arguments, code.entry);
    }

    pub(super) fn run_native(&mut self, code: &Native, heap: &mut Heap, fuel: &mut Fuel) -> Result<Stop> {
        loop {
            self.need_slots(self.live_slots + HEADROOM, heap)?;
            match self.run_parts(code, heap, fuel) {
                Cause::Elsewhere => return Ok(Stop::Done(self.stack[0])),
                Cause::Failed(failure) => return Ok(Stop::Failed(failure)),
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

    /// It is elsewhere only once the entry has returned.
    fn run_parts(&mut self, code: &Native, heap: &mut Heap, fuel: &mut Fuel) -> Cause {
        let (cells, stack) = (heap.lend(std::mem::take(&mut self.wanted_pairs)), self.stack.as_mut_slice());
        let mut run =
            Run { cells, stack, height: self.live_slots, fuel: *fuel, at: self.next as u32, spilled: self.arguments };
        let cause = loop {
            let Exit(cause) = code.parts[(run.at / SEGMENTS_A_PART) as usize](&mut run);
            if !matches!(cause, Cause::Elsewhere) || run.at == HALT {
                break cause;
            }
        };
        (self.live_slots, *fuel, self.next, self.arguments) = (run.height, run.fuel, run.at as usize, run.spilled);
        cause
    }
}

//! Programs as Rust code that a macro has written, and all that such code can do.
//!
//! A program is cut into [`segments`], which run without a call. Each is an arm of a `match` in a loop, and passes its
//! values to the next in the *registers*, which are local variables. A call pushes the values that are needed afterwards,
//! and the *label* of the segment that goes on with them. So the depth of a recursion is that of a vector.
//!
//! ```text
//! f(v0):  if v0 is an atom then v0 else { v1, v2 = split v0;  v3 = f(v1);  cons v3 v2 }
//!
//! 0 => if Ref::is_atom(v0) { r0 = v0; at = run.pop_label() } else { run.push([v2, label(1)]); r0 = v1; at = 0 }
//! 1 => { let [v2] = run.pop(); r0 = run.cons(r0, v2); at = run.pop_label() }
//! ```
//!
//! A segment that makes pairs or pushes values starts by seeing that it has fuel and room. If not, it *pauses*: it puts its
//! registers on the stack and returns, and the [`Machine`](super::machine::Machine) deals with that as it does for
//! instructions. Any other segment may stand inside the arm that leads to it, as a Rust loop or block: see [`layout`].

pub(crate) mod layout;
pub(crate) mod segments;

use super::form::Reason;
use super::heap::{Heap, Loan, Ref, Snapshot};
use super::machine::{Failure, Fault};
use crate::budget::{Budget, Fuel};
use crate::error::{Error, Result};

/// No segment takes or saves more values than this.
pub(crate) const MAX_VALUES: usize = 64;
/// The stack has room for so many more at the start of a segment: for what that pushes, and for the registers of the next.
pub(super) const HEADROOM: usize = 4 * MAX_VALUES;
/// A label is the number of a part times this, and that of a segment in it.
pub(crate) const SEGMENTS_A_PART: u32 = 1 << 10;
/// Marks the label of a segment that closes an open list.
const CLOSES: u32 = 1 << 29;
/// What the entry returns to.
pub(super) const HALT: u32 = CLOSES - 1;

/// A program that a macro has compiled.
pub struct Native {
    /// Its constants.
    pub heap: Snapshot,
    /// Runs the part that the run is at. Code that calls the methods of a host has none: its host does that.
    pub resume: Option<fn(&mut Run, &mut ()) -> Exit>,
    /// The label at which it starts.
    pub entry: u32,
}

/// Why a part has returned.
pub struct Exit(pub(super) Cause);

pub(super) enum Cause {
    /// The next segment is in another part.
    Elsewhere,
    /// It lacks fuel, stack, or room for so many pairs.
    Lacks {
        pairs: usize,
    },
    Primitive {
        name: Ref,
        form: Ref,
    },
    Failed(Failure),
    /// A limit or a method has ended the run, with the error that the [`Run`] has.
    Stopped {
        method: Ref,
        form: Ref,
    },
}

/// The state of a run, as native code sees it.
///
/// PERF: No method that returns to the segment gives the run's address away, so its fields can stay in registers.
pub struct Run<'a> {
    pub(super) cells: Loan<'a>,
    pub(super) stack: &'a mut [Ref],
    pub(super) height: usize,
    pub(super) fuel: Fuel,
    /// The next segment, and how many of the values on the stack are its registers.
    pub(super) at: u32,
    pub(super) spilled: usize,
    pub(super) budget: &'a Budget,
    pub(super) error: &'a mut Option<Error>,
}

/// The value that a constant of the program has in the heap.
#[inline(always)]
pub const fn constant(bits: u32) -> Ref {
    Ref::from_bits(bits)
}

/// A label as it is kept on the stack.
#[inline(always)]
pub const fn label(label: u32) -> Ref {
    Ref::atom(label)
}

impl Run<'_> {
    /// The part that has the next segment.
    #[inline(always)]
    pub fn part(&self) -> u32 {
        self.at / SEGMENTS_A_PART
    }

    /// The label to start at, and the registers. Those that the segment does not take have any value.
    #[inline]
    pub fn enter<const N: usize>(&mut self) -> (u32, [Ref; N]) {
        self.height -= self.spilled;
        (self.at, *self.stack[self.height..].first_chunk().expect("the stack has headroom"))
    }

    /// Whether a segment that makes so many pairs, and that perhaps `pushes` more values than it pops, may begin.
    #[inline(always)]
    pub fn has_room(&self, pairs: usize, pushes: bool) -> bool {
        (!pushes || self.height + HEADROOM <= self.stack.len()) && (pairs == 0 || self.cells.has_room(pairs))
    }

    /// The same for one that costs a step, which is then paid for.
    #[inline(always)]
    pub fn may_step(&mut self, pairs: usize, pushes: bool) -> bool {
        let may = self.has_room(pairs, pushes) && !self.fuel.is_overdrawn();
        if may {
            self.fuel.spend(1);
        }
        may
    }

    /// Pays for a step in a segment that cannot pause. If there is no more fuel, the part must return [`Exit::out_of_fuel`].
    #[inline(always)]
    pub fn step(&mut self) -> bool {
        #[cold]
        fn refuelled(mut fuel: Fuel, budget: &Budget) -> Result<Fuel> {
            budget.refuel(&mut fuel).map(|()| fuel)
        }

        self.fuel.spend(1);
        if self.fuel.is_overdrawn() {
            let outcome = refuelled(std::mem::take(&mut self.fuel), self.budget);
            let Some(fuel) = self.unless_failed(outcome) else { return false };
            self.fuel = fuel;
        }
        true
    }

    /// Keeps the error of `outcome`, for the [`Exit`] that follows.
    #[inline(always)]
    pub(crate) fn unless_failed<T>(&mut self, outcome: Result<T>) -> Option<T> {
        #[cold]
        #[inline(never)]
        fn keep(place: &mut Option<Error>, error: Error) {
            *place = Some(error);
        }

        outcome.map_err(|error| keep(self.error, error)).ok()
    }

    /// Lets `work` add to the heap, and read all of it.
    #[inline(always)]
    pub(crate) fn with_heap<T>(&mut self, work: impl FnOnce(&mut Heap, &Budget) -> Result<T>) -> Option<T> {
        let budget = self.budget;
        let outcome = self.cells.with_heap(segments::MOST_PAIRS, move |heap| work(heap, budget));
        self.unless_failed(outcome)
    }

    /// Returns for what the segment `at` lacks.
    #[cold]
    pub fn pause(&mut self, at: u32, pairs: usize, registers: &[Ref]) -> Exit {
        self.leave(at, registers);
        Exit(Cause::Lacks { pairs })
    }

    /// Goes to a segment of another part.
    pub fn leave(&mut self, at: u32, registers: &[Ref]) -> Exit {
        self.stack[self.height..][..registers.len()].copy_from_slice(registers);
        (self.at, self.spilled, self.height) = (at, registers.len(), self.height + registers.len());
        Exit(Cause::Elsewhere)
    }

    /// Returns for the value of a primitive, with which the segment `then` goes on.
    pub fn primitive(&mut self, name: Ref, form: Ref, then: u32, arguments: &[Ref]) -> Exit {
        self.leave(then, arguments);
        Exit(Cause::Primitive { name, form })
    }

    /// Saves values for after a call.
    #[inline(always)]
    pub fn push<const N: usize>(&mut self, values: [Ref; N]) {
        self.stack[self.height..][..N].copy_from_slice(&values);
        self.height += N;
    }

    /// Takes them back.
    #[inline(always)]
    pub fn pop<const N: usize>(&mut self) -> [Ref; N] {
        self.height -= N;
        *self.stack[self.height..].first_chunk().expect("they have been pushed")
    }

    /// The segment to return to.
    #[inline(always)]
    pub fn pop_label(&mut self) -> u32 {
        self.height -= 1;
        self.stack[self.height].number() as u32 & !CLOSES
    }

    /// The halves of a pair.
    #[inline(always)]
    pub fn split(&self, value: Ref) -> Option<[Ref; 2]> {
        self.cells.split(value)
    }

    /// The same, where both halves of the empty list are the empty list.
    #[inline(always)]
    pub fn split_list(&self, value: Ref) -> Option<[Ref; 2]> {
        match self.cells.split(value) {
            None if value == Ref::NIL => Some([Ref::NIL; 2]),
            halves => halves,
        }
    }

    /// A new pair.
    #[inline(always)]
    pub fn cons(&mut self, head: Ref, tail: Ref) -> Ref {
        self.cells.cons(head, tail)
    }

    /// Adds `head` to the list that the current call will return. The ends of that list wait on the stack, for the
    /// segment `close`.
    #[inline(always)]
    pub fn extend(&mut self, head: Ref, close: u32) {
        let (pair, close) = (self.cons(head, Ref::NIL), label(close | CLOSES));
        match &mut self.stack[..self.height] {
            [.., last, waiting] if waiting.number() as u32 & CLOSES != 0 => {
                self.cells.set_tail(*last, pair);
                (*last, *waiting) = (pair, close);
            }
            _ => self.push([pair, pair, close]),
        }
    }

    /// That list, with `tail` at its end.
    #[inline(always)]
    pub fn close(&mut self, tail: Ref) -> Ref {
        let [first, last] = self.pop();
        self.cells.set_tail(last, tail);
        first
    }

    /// Whether two values have the same structure.
    pub fn are_equal(&mut self, a: Ref, b: Ref) -> bool {
        let comparison = self.cells.compare(a, b);
        self.fuel.spend(comparison.pairs);
        comparison.are_equal
    }
}

// PERF: Those that are `inline(never)` tell rustc that their branches are rare. It forgets that of an inlined function.
impl Exit {
    /// [`Run::step`] has failed.
    #[cold]
    #[inline(never)]
    pub fn out_of_fuel() -> Self {
        Self::in_method(Ref::NIL, Ref::NIL)
    }

    /// The call `form` of a host's method has failed.
    #[cold]
    #[inline(never)]
    pub fn in_method(method: Ref, form: Ref) -> Self {
        Self(Cause::Stopped { method, form })
    }

    /// `value` cannot be split.
    #[cold]
    pub fn not_a_pair(value: Ref, form: Ref) -> Self {
        Self(Cause::Failed(Failure { fault: Fault::NotAPair(value), form }))
    }

    /// `value` is a symbol.
    #[cold]
    pub fn not_a_list(value: Ref, form: Ref) -> Self {
        Self(Cause::Failed(Failure { fault: Fault::NotAList(value), form }))
    }

    /// One of them is a pair.
    #[cold]
    pub fn not_atoms(a: Ref, b: Ref, form: Ref) -> Self {
        Self(Cause::Failed(Failure { fault: Fault::NotAtoms([a, b]), form }))
    }

    /// The program fails for a reason of its language.
    #[cold]
    pub fn failed(reason: u32, culprit: Ref, form: Ref) -> Self {
        Self(Cause::Failed(Failure { fault: Fault::Other(Reason::from_raw(reason), culprit), form }))
    }
}

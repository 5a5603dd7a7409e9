//! *Native code* is a program that a macro has written as Rust. This module has the operations that such code calls.
//! [`segments`] and [`layout`] plan the code, and `compile_time::native` writes its text.
//!
//! A program is cut into *segments*, which run without a call. A segment is an arm of a `match` in a loop, and passes
//! its values to the next in the *registers*, which are local variables. A call pushes the values that are needed
//! afterwards, and the *label* (the number) of the segment that goes on with them. So recursion grows a vector, and not
//! Rust's stack. A large program has several such loops, each in a Rust function that is called a *part*.
//!
//! ```text
//! f(v0):  if v0 is an atom then v0 else { v1, v2 = split v0;  v3 = f(v1);  cons v3 v2 }
//!
//! 0 => if Ref::is_atom(v0) { r0 = v0; at = run.pop_label() } else { run.push([v2, label(1)]); r0 = v1; at = 0 }
//! 1 => { let [v2] = run.pop(); r0 = run.cons(r0, v2); at = run.pop_label() }
//! ```
//!
//! A segment that makes pairs or pushes values starts by checking that it has fuel and room. If not, it *pauses*: it
//! puts its registers on the stack and returns, and the [`Machine`](super::machine::Machine) refuels, collects or grows
//! the stack as it does for instructions. Any other segment may stand inside the arm that leads to it, as a Rust loop
//! or block: see [`layout`].

pub(crate) mod layout;
pub(crate) mod segments;

use super::form::Reason;
use super::heap::{Heap, Loan, Ref, Snapshot};
use super::machine::{Failure, Fault};
use crate::budget::{Budget, Fuel};
use crate::error::{Error, Result};

/// No segment takes or saves more values than this, so a fixed [`HEADROOM`] is enough for any segment. A program that
/// needs this many at once runs as instructions instead.
pub(crate) const MAX_VALUES: usize = 64;
/// The free slots that the stack must have when a segment starts: for what it pushes, and for the next one's registers.
pub(super) const HEADROOM: usize = 4 * MAX_VALUES;
/// A label is `part * SEGMENTS_A_PART + arm`. The limits in [`layout`] keep a part's arms fewer than this.
pub(crate) const SEGMENTS_A_PART: u32 = 1 << 10;
/// A bit that is set in a label on the stack if its segment closes an open list, whose ends then lie under the label.
const CLOSES: u32 = 1 << 29;
/// The label that the entry function returns to, which ends the run.
pub(super) const HALT: u32 = CLOSES - 1;

/// A program that a macro has compiled.
pub struct Native {
    /// The program's constants.
    pub heap: Snapshot,
    /// Calls the part that contains the run's next segment. It is `None` for code that calls the methods of a host,
    /// whose `resume` depends on the host's type and is supplied with the host.
    pub resume: Option<fn(&mut Run, &mut ()) -> Exit>,
    /// The label at which the program starts.
    pub entry: u32,
}

/// Why a part has returned.
pub struct Exit(pub(super) Cause);

pub(super) enum Cause {
    /// The next segment is in another part.
    Elsewhere,
    /// The next segment lacks fuel, stack, or room in the heap for `pairs` pairs.
    Lacks {
        pairs: usize,
    },
    Primitive {
        name: Ref,
        form: Ref,
    },
    Failed(Failure),
    /// A host's `method` has ended the run, or a limit has if `method` is the empty list. The error is in the [`Run`].
    Stopped {
        method: Ref,
        form: Ref,
    },
}

/// The state of a run, as native code sees it.
///
/// PERF: No method that returns to the segment lets the run's address escape, so its fields can stay in registers.
pub struct Run<'a> {
    pub(super) cells: Loan<'a>,
    pub(super) stack: &'a mut [Ref],
    pub(super) height: usize,
    pub(super) fuel: Fuel,
    /// The label of the next segment. Its registers are the top `spilled` values of the stack.
    pub(super) at: u32,
    pub(super) spilled: usize,
    pub(super) budget: &'a Budget,
    pub(super) error: &'a mut Option<Error>,
}

/// Makes the reference to one of the program's constants, which the generated code spells as a number.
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
    /// The number of the part that contains the next segment.
    #[inline(always)]
    pub fn part(&self) -> u32 {
        self.at / SEGMENTS_A_PART
    }

    /// Starts a part: returns the label to go to, and takes the registers off the stack. A register that the segment
    /// does not use has an arbitrary value.
    #[inline]
    pub fn enter<const N: usize>(&mut self) -> (u32, [Ref; N]) {
        self.height -= self.spilled;
        (self.at, *self.stack[self.height..].first_chunk().expect("the stack has headroom"))
    }

    /// Whether there is room for a segment that makes `pairs` pairs. `pushes` says whether it may push more values than
    /// it pops.
    #[inline(always)]
    pub fn has_room(&self, pairs: usize, pushes: bool) -> bool {
        (!pushes || self.height + HEADROOM <= self.stack.len()) && (pairs == 0 || self.cells.has_room(pairs))
    }

    /// Like [`has_room`](Self::has_room), but also checks for fuel, and spends a step if the segment may begin.
    #[inline(always)]
    pub fn may_step(&mut self, pairs: usize, pushes: bool) -> bool {
        let may = self.has_room(pairs, pushes) && !self.fuel.is_overdrawn();
        if may {
            self.fuel.spend(1);
        }
        may
    }

    /// Spends a step in a segment that cannot pause, refuelling if need be. If it returns `false`, the part must return
    /// [`Exit::out_of_fuel`].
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

    /// Returns the value of `outcome`, or keeps its error for the [`Exit`] that must follow.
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

    /// Saves the registers and leaves the part, because the segment `at` lacks fuel, stack, or room for `pairs` pairs.
    #[cold]
    pub fn pause(&mut self, at: u32, pairs: usize, registers: &[Ref]) -> Exit {
        self.leave(at, registers);
        Exit(Cause::Lacks { pairs })
    }

    /// Saves the registers and leaves the part, to go on at the segment `at` of another part.
    pub fn leave(&mut self, at: u32, registers: &[Ref]) -> Exit {
        self.stack[self.height..][..registers.len()].copy_from_slice(registers);
        (self.at, self.spilled, self.height) = (at, registers.len(), self.height + registers.len());
        Exit(Cause::Elsewhere)
    }

    /// Leaves the part so that the language can run a primitive. The segment `then` goes on with the result.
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

    /// Takes back the values that [`push`](Self::push) saved.
    #[inline(always)]
    pub fn pop<const N: usize>(&mut self) -> [Ref; N] {
        self.height -= N;
        *self.stack[self.height..].first_chunk().expect("they have been pushed")
    }

    /// Pops the label of the segment to return to.
    #[inline(always)]
    pub fn pop_label(&mut self) -> u32 {
        self.height -= 1;
        self.stack[self.height].number() as u32 & !CLOSES
    }

    /// The halves of a pair, or `None` for an atom.
    #[inline(always)]
    pub fn split(&self, value: Ref) -> Option<[Ref; 2]> {
        self.cells.split(value)
    }

    /// Like [`split`](Self::split), but both halves of the empty list are the empty list.
    #[inline(always)]
    pub fn split_list(&self, value: Ref) -> Option<[Ref; 2]> {
        match self.cells.split(value) {
            None if value == Ref::NIL => Some([Ref::NIL; 2]),
            halves => halves,
        }
    }

    /// Makes a pair, for which the segment has checked that there is room.
    #[inline(always)]
    pub fn cons(&mut self, head: Ref, tail: Ref) -> Ref {
        self.cells.cons(head, tail)
    }

    /// Adds `head` to the open list that the current call will return. The list's first and last pair wait on the
    /// stack, under the label `close` of the segment that will finish it.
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

    /// Pops the open list that [`extend`](Self::extend) has built, and returns it with `tail` at its end.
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

// PERF: The `inline(never)` constructors tell rustc that the branches which call them are rare. It forgets that a
// function is `cold` once it has inlined it.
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

    /// A list was expected, but `value` is a symbol.
    #[cold]
    pub fn not_a_list(value: Ref, form: Ref) -> Self {
        Self(Cause::Failed(Failure { fault: Fault::NotAList(value), form }))
    }

    /// Two atoms were expected, but `a` or `b` is a pair.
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

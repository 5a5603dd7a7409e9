//! The heap as native code sees it while it runs.

use super::cells::{Comparison, compare};
use super::{Heap, Ref};

/// A heap whose vector of pairs has been moved out of it, so that the pairs' address and count can stay in registers.
/// Unlike [`Cells`](super::Cells), a loan can put the pairs back for a moment, when converting the argument or the
/// result of a host's method needs the whole heap. Dropping the loan puts them back for good.
///
/// PERF: Every method is inlined, and passes the address of the loan to no other function.
pub(crate) struct Loan<'a> {
    pairs: Vec<[Ref; 2]>,
    top: usize,
    /// The heap should be collected before `top` passes this.
    end: usize,
    heap: &'a mut Heap,
}

impl Drop for Loan<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.swap();
    }
}

impl<'a> Loan<'a> {
    /// Borrows the pairs of `heap`. The loan has room for `wanted` pairs even if the heap is full.
    #[inline(always)]
    pub fn of(heap: &'a mut Heap, wanted: usize) -> Self {
        let mut loan = Self { pairs: Vec::new(), top: 0, end: heap.end_of_room(wanted), heap };
        loan.swap();
        loan
    }

    #[inline(always)]
    fn swap(&mut self) {
        std::mem::swap(&mut self.pairs, &mut self.heap.pairs);
        std::mem::swap(&mut self.top, &mut self.heap.top);
    }

    /// Lets `work` use the whole heap, but not collect it. Afterwards `wanted` more pairs can be made, even if
    /// `has_room` says that the heap is full.
    #[inline(always)]
    pub fn with_heap<T>(&mut self, wanted: usize, work: impl FnOnce(&mut Heap) -> T) -> T {
        #[cold]
        #[inline(never)]
        fn worked<T>(heap: &mut Heap, wanted: usize, work: impl FnOnce(&mut Heap) -> T) -> (T, usize) {
            (work(heap), heap.end_of_room(wanted).min(heap.threshold))
        }

        self.swap();
        let (result, end) = worked(self.heap, wanted, work);
        self.end = end;
        self.swap();
        result
    }

    #[inline(always)]
    pub fn split(&self, value: Ref) -> Option<[Ref; 2]> {
        self.pairs.get(value.0 as usize).copied()
    }

    #[inline(always)]
    pub fn has_room(&self, pairs: usize) -> bool {
        self.top + pairs <= self.end
    }

    /// Makes a pair. The caller must have made sure that there is room for it.
    #[inline(always)]
    pub fn cons(&mut self, head: Ref, tail: Ref) -> Ref {
        self.pairs[self.top] = [head, tail];
        self.top += 1;
        Ref(self.top as u32 - 1)
    }

    /// Fills in the tail of an open list's last pair, which the program has not seen yet.
    #[inline(always)]
    pub fn set_tail(&mut self, pair: Ref, tail: Ref) {
        self.pairs[pair.0 as usize][1] = tail;
    }

    #[inline(always)]
    pub fn compare(&self, a: Ref, b: Ref) -> Comparison {
        compare(&self.pairs, a, b)
    }
}

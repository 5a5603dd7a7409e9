//! The heap as the register machine sees it while it runs instructions, and comparison by structure.

use super::{Heap, Ref};
use crate::values::dag::Classes;

/// The outcome of comparing two values by structure.
pub(crate) struct Comparison {
    pub are_equal: bool,
    /// How many pairs were compared, which the caller pays for in fuel.
    pub pairs: usize,
}

impl Heap {
    /// Returns the index that `top` may reach before the machine must stop, and lengthens the vector to match. That
    /// leaves room for `wanted` pairs even if the heap is full, and for at least one if it is not.
    #[inline(always)]
    pub(super) fn end_of_room(&mut self, wanted: usize) -> usize {
        while self.pairs.len() <= self.top + wanted {
            self.lengthen();
        }
        self.threshold.clamp(self.top + wanted, self.pairs.len())
    }

    /// Lends the pairs to the register machine.
    #[inline(always)]
    pub fn lend(&mut self) -> Cells<'_> {
        let end = self.end_of_room(0);
        Cells { all: &mut self.pairs[..end], top: self.top, top_of_the_heap: &mut self.top }
    }

    pub fn compare(&self, a: Ref, b: Ref) -> Comparison {
        compare(&self.pairs, a, b)
    }
}

/// The pairs of a heap as a slice, whose address and length a machine can keep in registers.
pub(crate) struct Cells<'a> {
    all: &'a mut [[Ref; 2]],
    top: usize,
    top_of_the_heap: &'a mut usize,
}

impl Drop for Cells<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.top_of_the_heap = self.top;
    }
}

impl Cells<'_> {
    #[inline(always)]
    pub fn split(&self, value: Ref) -> Option<[Ref; 2]> {
        self.all.get(value.0 as usize).copied()
    }

    /// Makes a pair, or returns `None` if there is no room.
    #[inline(always)]
    pub fn cons(&mut self, head: Ref, tail: Ref) -> Option<Ref> {
        *self.all.get_mut(self.top)? = [head, tail];
        self.top += 1;
        Some(Ref(self.top as u32 - 1))
    }

    /// Fills in the tail of an open list's last pair, which the program has not seen yet.
    #[inline(always)]
    pub fn set_tail(&mut self, pair: Ref, tail: Ref) {
        self.all[pair.0 as usize][1] = tail;
    }

    #[inline(always)]
    pub fn compare(&self, a: Ref, b: Ref) -> Comparison {
        compare(self.all, a, b)
    }
}

/// Compares `a` and `b` by structure, in time about linear in their distinct pairs, however much they share. Pairs that
/// have been compared are merged in a union-find structure, and are not compared again.
pub(super) fn compare(all: &[[Ref; 2]], a: Ref, b: Ref) -> Comparison {
    /// How many pairs are compared before the union-find is used. Small comparisons are quicker without it.
    const UNRECORDED: usize = 1 << 12;
    let (mut classes, mut pending, mut pairs) = (Classes::default(), Vec::new(), 0);
    let (split, mut next) = (|value: Ref| all.get(value.0 as usize).copied(), Some((a, b)));
    while let Some((a, b)) = next.take().or_else(|| pending.pop()) {
        if a == b {
            continue;
        }
        let (Some([a_head, a_tail]), Some([b_head, b_tail])) = (split(a), split(b)) else {
            return Comparison { are_equal: false, pairs };
        };
        if pairs < UNRECORDED || classes.merge(a, b) {
            pairs += 1;
            if a_tail != b_tail {
                pending.push((a_tail, b_tail));
            }
            next = Some((a_head, b_head));
        }
    }
    Comparison { are_equal: true, pairs }
}

//! Indexing without bounds checks, for the inner loops of two machines. This is the only `unsafe` code in the project.
//!
//! **Invariant:** every index given here is in bounds. None comes from a program's text or input.
//!
//! - In the lambda machine, each was written by the compiler, or is of an object that the loop or the collector put
//!   in the heap, or lies between the heap's end and the stack's bottom. The gap between those two is checked
//!   whenever an object with code is entered, against the most that any block can use.
//! - In the Yolk machine, each is an address or a slot that the assembler wrote. Every call checks that the stack
//!   has room for the largest frame.
//!
//! With debug assertions, as in the tests and the fuzzers, every access is checked. `docs/performance.md` has what
//! the checks cost.

#![allow(unsafe_code)]

use std::cell::Cell;

#[inline(always)]
pub(crate) fn item<T, I: std::slice::SliceIndex<[T]>>(items: &[T], index: I) -> &I::Output {
    // SAFETY: the invariant above.
    if cfg!(debug_assertions) { &items[index] } else { unsafe { items.get_unchecked(index) } }
}

/// The words of an array from some address on. Several may overlap.
#[derive(Clone, Copy)]
pub(crate) struct Words<'a, T>(&'a [Cell<T>]);

impl<'a, T: Copy> Words<'a, T> {
    #[inline(always)]
    pub fn new(words: &'a mut [T]) -> Self {
        Self(Cell::from_mut(words).as_slice_of_cells())
    }

    #[inline(always)]
    pub fn at(self, address: usize) -> Self {
        Self(item(self.0, address..))
    }

    #[inline(always)]
    pub fn read(self, address: usize) -> T {
        item(self.0, address).get()
    }

    #[inline(always)]
    pub fn write(self, address: usize, word: T) {
        item(self.0, address).set(word);
    }
}

/// Words that are themselves addresses.
impl Words<'_, u32> {
    #[inline(always)]
    pub fn get(self, address: usize) -> usize {
        self.read(address) as usize
    }

    #[inline(always)]
    pub fn set(self, address: usize, word: usize) {
        self.write(address, word as u32);
    }
}

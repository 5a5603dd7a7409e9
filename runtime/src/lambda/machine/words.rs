//! The inner loop's access to the machine's words. This is the only `unsafe` code in the project.
//!
//! **Invariant:** every address that the loop uses is inside the array. No address comes from a program's text or
//! input. Each is either written by the compiler (of code, a register or a static object), or is of an object that
//! the loop or the collector has put in the heap, or lies between the heap's end and the stack's bottom. The gap
//! between those two is checked whenever an object with code is entered, against the most that any block can use.
//!
//! With debug assertions, as in the tests and the fuzzers, every access is checked. `docs/performance.md` has what
//! the checks cost.

#![allow(unsafe_code)]

use std::cell::Cell;

const CHECKED: bool = cfg!(debug_assertions);

/// The words from some address to the end of the array.
#[derive(Clone, Copy)]
pub(super) struct Words<'a>(&'a [Cell<u32>]);

impl<'a> Words<'a> {
    #[inline(always)]
    pub fn new(words: &'a mut [u32]) -> Self {
        Self(Cell::from_mut(words).as_slice_of_cells())
    }

    #[inline(always)]
    pub fn at(self, address: usize) -> Self {
        // SAFETY: the invariant above.
        Self(if CHECKED { &self.0[address..] } else { unsafe { self.0.get_unchecked(address..) } })
    }

    #[inline(always)]
    fn word(self, address: usize) -> &'a Cell<u32> {
        // SAFETY: the invariant above.
        if CHECKED { &self.0[address] } else { unsafe { self.0.get_unchecked(address) } }
    }

    #[inline(always)]
    pub fn get(self, address: usize) -> usize {
        self.word(address).get() as usize
    }

    #[inline(always)]
    pub fn set(self, address: usize, word: usize) {
        self.word(address).set(word as u32);
    }
}

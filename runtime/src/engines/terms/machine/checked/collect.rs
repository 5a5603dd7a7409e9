//! The garbage collector's policy: when to collect which generation, and how much room to leave afterwards. The copying
//! is in [`evacuate`](super::evacuate).
//!
//! There are two generations. Survivors are copied to a buffer and then back to the end of the old generation, so the
//! nursery is always the words right above that:
//!
//! ```text
//! before   | old | young: a . . b . . . . c . |  room  | stack |
//! minor    | old   a b c |          room               | stack |
//! ```
//!
//! A *full* collection copies the old generation too.

use super::MAX_WORDS;
use super::evacuate::{Code, Evacuation};
use super::layout::Address;
use super::memory::Memory;
use crate::budget::Budget;
use crate::error::Result;

const IS_TINY: bool = cfg!(feature = "tiny-heap");
/// The usual room between collections, in words: small enough to stay in the cache.
const NURSERY: usize = if IS_TINY { 16 } else { 1 << 17 };
/// The size of the first nursery, in words, so that a short run touches little memory.
const FIRST_NURSERY: usize = if IS_TINY { 16 } else { 1 << 12 };
const WORD_BYTES: usize = size_of::<u32>();

#[derive(Default)]
pub(super) struct Collector {
    /// The size of the heap after the last full collection.
    live: usize,
    /// Where survivors are copied to.
    survivors: Vec<u32>,
}

impl Collector {
    /// Makes room for `wanted` words, and returns the new address of `object`. `budget` holds the heap and the stack.
    ///
    /// If it fails, the memory is no longer well formed.
    #[cold]
    pub fn collect(
        &mut self,
        memory: &mut Memory,
        code: &Code,
        wanted: usize,
        object: Address,
        budget: &mut Budget,
    ) -> Result<Address> {
        let limit = (budget.capacity() / WORD_BYTES).min(MAX_WORDS - memory.heap_start);
        let (allocated, stack) = (memory.young_size(), memory.stack_size());
        let is_near_limit = memory.old_size() + allocated + stack > limit / 4 * 3;
        let is_full = is_near_limit || self.is_time_for_full(memory, code);
        if is_near_limit {
            // Other full collections are paid for by the allocation that led to them. These are not, so charge marking.
            budget.work(code.size() / 16)?;
        }

        let from = if is_full { memory.heap_start } else { memory.old_end };
        let object = Evacuation::run(memory, from, object, is_full.then_some(code), &mut self.survivors);
        memory.old_end = from + self.survivors.len();
        memory.heap_end = memory.old_end;
        if is_full {
            self.live = memory.old_size();
        }

        let used = memory.old_size() + stack;
        let spare = limit.saturating_sub(used + wanted);
        // With less to spare, the run would do little but collect.
        if spare == 0 || is_full && spare < used / 16 {
            return Err(budget.out_of_memory());
        }
        // Near the limit every collection is full, so few are best.
        let room = wanted + if is_near_limit { spare } else { self.next_nursery(allocated, used, stack).min(spare) };
        // The budget does not hold the free room. That may be all the memory that is left, and the result being read
        // back needs its share before the next collection.
        budget.resize(used * WORD_BYTES)?;
        budget.afford(room * WORD_BYTES)?;
        memory.move_stack(memory.old_end + room, from);
        memory.words[from..memory.old_end].copy_from_slice(&self.survivors);
        if self.survivors.capacity() > 8 * NURSERY {
            self.survivors = Vec::new();
        }
        Ok(object)
    }

    fn is_time_for_full(&self, memory: &Memory, code: &Code) -> bool {
        // A heap much smaller than the nursery is cheap to copy, and its dead thunks would keep young objects alive.
        let is_cheap = self.live + 16 * code.size() < memory.young_size().max(NURSERY) / 4;
        // Marking the code takes about as long as copying a heap of its size.
        let marking = if IS_TINY { 0 } else { code.size() };
        let has_doubled = memory.old_size() > 2 * (self.live + marking) + NURSERY;
        is_cheap || has_doubled
    }

    /// Returns the size of the next nursery. It doubles up to `NURSERY`, or further where much survives, to give
    /// objects time to die. It is larger than the stack, which every collection scans.
    fn next_nursery(&self, allocated: usize, used: usize, stack: usize) -> usize {
        let largest = (32 * self.survivors.len()).clamp(NURSERY, 32 * NURSERY);
        let nursery = (2 * allocated).clamp(FIRST_NURSERY, largest);
        if IS_TINY { nursery + used / 8 } else { nursery.max(2 * stack) }
    }
}

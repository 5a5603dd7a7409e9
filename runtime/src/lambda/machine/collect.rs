//! The garbage collector: two generations, both copied.
//!
//! Survivors are copied out and then back to the bottom of the heap, so the nursery is always the words right above
//! them. A full collection also finds which static thunks can still be reached, through the code that mentions them,
//! so that a closed list is not held for ever by the name that it had.

use super::code::{self, Address, FRAME, Program, header};
use super::memory::Memory;
use crate::error::Result;
use crate::meter::Meter;

/// The least room between collections, in words: small enough to stay in the cache.
const NURSERY: usize = if cfg!(feature = "tiny-heap") { 16 } else { 1 << 17 };
/// Small programs start with this much, and so touch little memory.
const FIRST_NURSERY: usize = if cfg!(feature = "tiny-heap") { 16 } else { 1 << 12 };
const WORD: usize = size_of::<u32>();

/// Makes room for `wanted` words, and tells where `object` is afterwards.
#[cold]
pub(super) fn collect(
    memory: &mut Memory,
    program: &Program,
    wanted: usize,
    object: Address,
    meter: &Meter,
) -> Result<Address> {
    let stack = memory.stack_bottom - memory.stack_top;
    let old = memory.old_end - memory.statics_end;
    let budget = (meter.available() / WORD).min(u32::MAX as usize / 2 - memory.statics_end);
    let appetite = 2 * memory.allocated();
    let is_near_limit = old + memory.allocated() + stack > budget / 4 * 3;
    // A heap that is small beside the nursery is collected whole. That costs little and keeps dead thunks from holding on to young objects.
    let full_cost = memory.live + 16 * program.needs.len();
    let is_full = full_cost < memory.allocated().max(NURSERY) / 4 || old > 2 * memory.live + NURSERY || is_near_limit;

    let from = if is_full { memory.statics_end } else { memory.old_end };
    let mut collector = Collector {
        words: &mut memory.words,
        survivors: &mut memory.spare,
        from,
        program,
        is_marked: vec![false; if is_full { program.blocks.len() } else { 0 }],
        marked: Vec::new(),
    };
    collector.survivors.clear();
    let object = collector.evacuate(object);
    collector.scan_stack(memory.stack_top, memory.frame, memory.stack_bottom);
    for thunk in memory.remembered.drain(..).filter(|_| !is_full) {
        collector.scan_word(thunk as usize + 1);
    }
    collector.scan_survivors();
    memory.old_end = from + memory.spare.len();
    memory.heap_end = memory.old_end;
    let heap = memory.old_end - memory.statics_end;
    if is_full {
        memory.live = heap;
    }

    let left = budget.saturating_sub(heap + stack + wanted);
    if left == 0 || is_full && left < (heap + stack) / 16 {
        return Err(meter.out_of_memory());
    }
    // Where much survives, more room gives it time to die. Near the limit every collection is full, so few are best.
    let nursery = appetite.clamp(FIRST_NURSERY, (16 * memory.spare.len()).clamp(NURSERY, 16 * NURSERY));
    let preferred = match is_near_limit {
        true => left,
        false if cfg!(feature = "tiny-heap") => nursery + (heap + stack) / 8,
        false => nursery.max(2 * stack),
    };
    let room = wanted + preferred.min(left);
    meter.afford((heap + stack + room) * WORD)?;
    move_stack(memory, memory.old_end + room);
    memory.words[from..memory.old_end].copy_from_slice(&memory.spare);
    if memory.spare.capacity() > 8 * NURSERY {
        memory.spare = Vec::new();
    }
    Ok(object)
}

fn move_stack(memory: &mut Memory, top: usize) {
    let stack = memory.stack_top..memory.stack_bottom;
    let bottom = top + stack.len();
    if bottom > memory.words.len() {
        // Fresh zeros cost nothing until they are touched.
        let mut words = vec![0; 2 * bottom];
        let kept = memory.old_end - memory.spare.len();
        words[..kept].copy_from_slice(&memory.words[..kept]);
        words[top..bottom].copy_from_slice(&memory.words[stack.clone()]);
        memory.words = words;
    } else {
        memory.words.copy_within(stack.clone(), top);
    }
    (memory.frame, memory.stack_top, memory.stack_bottom) = (memory.frame - stack.start + top, top, bottom);
}

struct Collector<'a> {
    words: &'a mut [u32],
    survivors: &'a mut Vec<u32>,
    /// Objects from here up move, and this is where the survivors will start.
    from: usize,
    program: &'a Program,
    /// For each block, whether its code can still run. Empty unless the collection is full.
    is_marked: Vec<bool>,
    /// Blocks that are marked and not yet scanned.
    marked: Vec<u32>,
}

impl Collector<'_> {
    fn scan_word(&mut self, address: usize) {
        self.words[address] = self.evacuate(self.words[address]);
    }

    fn scan_stack(&mut self, mut top: usize, mut frame: usize, bottom: usize) {
        loop {
            (top..frame).for_each(|address| self.scan_word(address));
            if frame == bottom {
                return;
            }
            self.scan_word(frame);
            (top, frame) = (frame + FRAME, frame + self.words[frame + 1] as usize);
        }
    }

    fn scan_survivors(&mut self) {
        let mut scanned = 0;
        loop {
            while scanned < self.survivors.len() {
                let (header, second) = (self.survivors[scanned], self.survivors[scanned + 1]);
                let size = self.size(header, second);
                let references = match header {
                    header::PARTIAL => 2..size,
                    header::VARIABLE | header::BLACK_HOLE | header::INPUT => 0..0,
                    _ => 1..size,
                };
                for field in references {
                    self.survivors[scanned + field] = self.evacuate(self.survivors[scanned + field]);
                }
                if header > header::MOVED && !self.is_marked.is_empty() {
                    self.mark(self.words[header as usize + 3]);
                }
                scanned += size;
            }
            let Some(block) = self.marked.pop() else { return };
            self.scan_block(block);
        }
    }

    fn scan_block(&mut self, block: u32) {
        let block = &self.program.blocks[block as usize];
        match block.object.map(|object| (object as usize, self.words[object as usize])) {
            Some((object, header::INDIRECTION)) => self.scan_word(object + 1),
            Some((_, header::BLACK_HOLE)) => {}
            _ => block.needs.clone().for_each(|need| self.mark(self.program.needs[need as usize])),
        }
    }

    fn mark(&mut self, block: u32) {
        if !std::mem::replace(&mut self.is_marked[block as usize], true) {
            self.marked.push(block);
        }
    }

    #[inline]
    fn size(&self, header: u32, first_field: u32) -> usize {
        match header {
            header::PAIR | header::STUCK | header::APPLY => 3,
            header::PARTIAL => 3 + first_field as usize,
            ..=header::MOVED => 2,
            code => 1 + (self.words[code as usize + 2] as usize).max(1),
        }
    }

    #[inline(always)]
    fn evacuate(&mut self, mut object: Address) -> Address {
        loop {
            let at = object as usize;
            if at < self.from {
                if !self.is_marked.is_empty() && object > code::REGISTERS {
                    self.mark(self.words[at - 2]);
                }
                return object;
            }
            let (header, field) = (self.words[at], self.words[at + 1]);
            if header == header::MOVED {
                return field;
            } else if header == header::INDIRECTION {
                object = field;
            } else if header == header::APPLY
                && let Some(selected) = self.select(field, self.words[at + 2])
                && self.follow(selected) != object
            {
                self.words[at..][..2].copy_from_slice(&[header::INDIRECTION, selected]);
            } else {
                let moved = (self.from + self.survivors.len()) as Address;
                // Objects are too short for a call of `memcpy` to pay.
                self.survivors.extend([header, field]);
                for word in at + 2..at + self.size(header, field) {
                    self.survivors.push(self.words[word]);
                }
                self.words[at..][..2].copy_from_slice(&[header::MOVED, moved]);
                return moved;
            }
        }
    }

    /// Follows indirections among the objects that move. The fields of the others may have been updated already.
    fn follow(&self, mut object: Address) -> Address {
        while object as usize >= self.from && self.words[object as usize] == header::INDIRECTION {
            object = self.words[object as usize + 1];
        }
        object
    }

    /// The value of `pair selector`, if that is just a half of a pair that is evaluated and has not been moved.
    /// Without this, a thunk that will take one half would keep the other alive.
    fn select(&self, pair: Address, selector: Address) -> Option<Address> {
        let half = [code::FIRST, code::SECOND].iter().position(|&it| it == selector)?;
        let pair = self.follow(pair) as usize;
        (self.words[pair] == header::PAIR).then(|| self.words[pair + 1 + half])
    }
}

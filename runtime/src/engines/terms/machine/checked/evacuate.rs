//! Copying the live objects, by Cheney's algorithm: the survivors so far are also the queue of those to scan.
//!
//! A full collection also finds which static thunks can still be reached, through the code that refers to them.
//! Otherwise a closed endless list would stay alive from its head for the whole run. An evaluated static thunk that is
//! not reached becomes a black hole, so no reference to a dead object is left, even if the compiler's `needs` were
//! wrong.

use index_vec::{IndexVec, index_vec};

use super::layout::{
    self, Address, BlockInfo, BlockNumber, LEAST_SIZE, PAIR_SIZE, before_static, entry, frame, header, partial,
};
use super::memory::Memory;

/// The tables that say which blocks each block's code may allocate or refer to.
pub(super) struct Code {
    pub blocks: IndexVec<BlockNumber, BlockInfo>,
    pub needs: Vec<BlockNumber>,
}

impl Code {
    pub fn size(&self) -> usize {
        self.needs.len()
    }
}

pub(super) struct Evacuation<'a> {
    words: &'a mut [u32],
    survivors: &'a mut Vec<u32>,
    /// Objects from here up move, and this is where the survivors will start.
    from: usize,
    /// For each block, whether its code can still run. Empty unless the collection is full.
    is_marked: IndexVec<BlockNumber, bool>,
    unscanned_blocks: Vec<BlockNumber>,
}

impl<'a> Evacuation<'a> {
    /// Copies into `survivors` every object at or above `from` that `object`, the stack or an older object reaches, and
    /// returns the new address of `object`. Passing `code` makes the collection full.
    pub fn run(
        memory: &'a mut Memory,
        from: usize,
        object: Address,
        code: Option<&Code>,
        survivors: &'a mut Vec<u32>,
    ) -> Address {
        survivors.clear();
        let is_marked = index_vec![false; code.map_or(0, |code| code.blocks.len())];
        let mut this = Self { words: &mut memory.words, survivors, from, is_marked, unscanned_blocks: Vec::new() };
        let object = Address(this.evacuate(object.0));
        this.scan_stack(memory.stack_top, memory.frame, memory.stack_bottom);
        for thunk in memory.remembered.drain(..).filter(|_| code.is_none()) {
            this.scan_word(thunk.index() + 1);
        }
        let mut scanned = this.scan_survivors(0);
        if let Some(code) = code {
            while let Some(block) = this.unscanned_blocks.pop() {
                this.scan_block(block, code);
                scanned = this.scan_survivors(scanned);
            }
            this.blank_unreached_thunks(code);
        }
        object
    }

    fn is_full(&self) -> bool {
        !self.is_marked.is_empty()
    }

    fn scan_word(&mut self, address: usize) {
        self.words[address] = self.evacuate(self.words[address]);
    }

    fn scan_stack(&mut self, mut top: usize, mut frame: usize, bottom: usize) {
        loop {
            for argument in top..frame {
                self.scan_word(argument);
            }
            if frame == bottom {
                return;
            }
            self.scan_word(frame + frame::THUNK);
            top = frame + frame::SIZE;
            frame += self.words[frame + frame::LINK] as usize;
        }
    }

    /// Scans the survivors from the offset `object` on, and returns the offset at which they end.
    fn scan_survivors(&mut self, mut object: usize) -> usize {
        while object < self.survivors.len() {
            let header = self.survivors[object];
            let size = self.size(header, self.survivors[object + 1]);
            let references = match header {
                header::PARTIAL => partial::FUNCTION..size,
                header::VARIABLE | header::BLACK_HOLE | header::INPUT => 0..0,
                _ => 1..size,
            };
            for field in references {
                self.survivors[object + field] = self.evacuate(self.survivors[object + field]);
            }
            if header > header::MOVED && self.is_full() {
                self.mark(self.block_of_code(header));
            }
            object += size;
        }
        object
    }

    /// Marks the blocks that `block` needs. A static thunk that has begun to run needs none, and keeps only its value.
    fn scan_block(&mut self, block: BlockNumber, code: &Code) {
        let BlockInfo { object, needs, .. } = &code.blocks[block];
        match object.map(|object| (object, self.words[object.index()])) {
            Some((thunk, header::INDIRECTION)) => self.scan_word(thunk.index() + 1),
            Some((_, header::BLACK_HOLE)) => {}
            _ => code.needs[needs.start as usize..needs.end as usize].iter().for_each(|&need| self.mark(need)),
        }
    }

    fn blank_unreached_thunks(&mut self, code: &Code) {
        let unreached = code.blocks.iter().zip(&self.is_marked).filter(|&(_, &is_marked)| !is_marked);
        for object in unreached.filter_map(|(block, _)| block.object) {
            if self.words[object.index()] == header::INDIRECTION {
                self.words[object.index()] = header::BLACK_HOLE;
            }
        }
    }

    fn block_of_code(&self, header: u32) -> BlockNumber {
        BlockNumber::from_raw_unchecked(self.words[header as usize + entry::BLOCK])
    }

    fn block_of_static(&self, object: usize) -> BlockNumber {
        BlockNumber::from_raw_unchecked(self.words[object - before_static::BLOCK])
    }

    fn mark(&mut self, block: BlockNumber) {
        if !std::mem::replace(&mut self.is_marked[block], true) {
            self.unscanned_blocks.push(block);
        }
    }

    #[inline]
    fn size(&self, header: u32, first_field: u32) -> usize {
        match header {
            header::PAIR | header::STUCK | header::APPLY => PAIR_SIZE,
            header::PARTIAL => partial::ARGUMENTS + first_field as usize,
            ..=header::MOVED => LEAST_SIZE,
            code => LEAST_SIZE.max(1 + self.words[code as usize + entry::FIELDS] as usize),
        }
    }

    /// Copies `object` if it moves and has not been copied, and returns its new address. An evaluated thunk that would
    /// move is replaced with its value.
    #[inline(always)]
    fn evacuate(&mut self, mut object: u32) -> u32 {
        loop {
            let at = object as usize;
            if at < self.from {
                if self.is_full() && at > layout::FIRST_REGISTER.index() {
                    self.mark(self.block_of_static(at));
                }
                return object;
            }
            let (header, field) = (self.words[at], self.words[at + 1]);
            if header == header::MOVED {
                return field;
            } else if header == header::INDIRECTION {
                object = field;
            } else if header == header::APPLY
                && let Some(half) = self.selected_half(field, self.words[at + 2])
                && self.follow(half) != object
            {
                self.words[at..][..2].copy_from_slice(&[header::INDIRECTION, half]);
            } else {
                return self.copy(at, header, field);
            }
        }
    }

    #[inline(always)]
    fn copy(&mut self, at: usize, header: u32, first_field: u32) -> u32 {
        let moved = (self.from + self.survivors.len()) as u32;
        // Objects are too short for a call of `memcpy` to pay.
        self.survivors.extend([header, first_field]);
        for word in at + LEAST_SIZE..at + self.size(header, first_field) {
            self.survivors.push(self.words[word]);
        }
        self.words[at..][..2].copy_from_slice(&[header::MOVED, moved]);
        moved
    }

    /// Follows indirections among the objects that move. The fields of the others may have been updated already.
    fn follow(&self, mut object: u32) -> u32 {
        while object as usize >= self.from && self.words[object as usize] == header::INDIRECTION {
            object = self.words[object as usize + 1];
        }
        object
    }

    /// Returns the value of `pair selector`, if that is just a half of a pair that is evaluated and has not been moved.
    /// Without this a thunk that will take one half would keep the other alive, the leak of Wadler's "Fixing some space
    /// leaks with a garbage collector".
    fn selected_half(&self, pair: u32, selector: u32) -> Option<u32> {
        let half = [layout::FIRST.0, layout::SECOND.0].iter().position(|&it| it == selector)?;
        let pair = self.follow(pair) as usize;
        (self.words[pair] == header::PAIR).then(|| self.words[pair + 1 + half])
    }
}

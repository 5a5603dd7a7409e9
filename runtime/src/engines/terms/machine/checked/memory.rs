//! The machine's array of words, with the heap growing up and the stack growing down towards it.
//!
//! The stack holds arguments, cut into runs by update frames. Under the outermost frame, the code that drives the
//! machine keeps the objects that it will need again. Every access in this module is bounds-checked.

use super::layout::{Address, frame, header};
use crate::budget::MOST_MEMORY;

pub(super) struct Memory {
    pub words: Vec<u32>,
    pub heap_start: usize,
    /// Objects below this have survived a collection.
    pub old_end: usize,
    pub heap_end: usize,
    pub stack_top: usize,
    /// The innermost update frame, or the bottom of the stack.
    pub frame: usize,
    pub stack_bottom: usize,
    /// The remembered set: old thunks that have been updated since the last collection, and so may refer to young
    /// objects.
    pub remembered: Vec<Address>,
}

impl Memory {
    /// Makes a memory whose program is `words[..end]`. It has no room yet: the first collection sizes it.
    pub fn new(end: usize, words: Vec<u32>) -> Self {
        let remembered = Vec::new();
        Self {
            words,
            heap_start: end,
            old_end: end,
            heap_end: end,
            stack_top: end,
            frame: end,
            stack_bottom: end,
            remembered,
        }
    }

    pub fn room(&self) -> usize {
        self.stack_top - self.heap_end
    }

    pub fn old_size(&self) -> usize {
        self.old_end - self.heap_start
    }

    pub fn young_size(&self) -> usize {
        self.heap_end - self.old_end
    }

    pub fn stack_size(&self) -> usize {
        self.stack_bottom - self.stack_top
    }

    /// The objects above the innermost frame, the top one first.
    pub fn arguments(&mut self) -> &mut [u32] {
        &mut self.words[self.stack_top..self.frame]
    }

    pub fn header(&self, object: Address) -> u32 {
        self.words[object.index()]
    }

    /// The word at `offset` in an object, whose first field is at 1.
    pub fn word(&self, object: Address, offset: usize) -> u32 {
        self.words[object.index() + offset]
    }

    /// The first words of an object.
    pub fn object<const N: usize>(&self, object: Address) -> [u32; N] {
        *self.words[object.index()..].first_chunk().expect("the object is whole")
    }

    /// Follows indirections: returns the value of an evaluated thunk, and any other object unchanged.
    pub fn follow(&self, mut object: Address) -> Address {
        while self.header(object) == header::INDIRECTION {
            object = Address(self.word(object, 1));
        }
        object
    }

    pub fn allocate<const N: usize>(&mut self, object: [u32; N]) -> Address {
        self.words[self.heap_end..self.stack_top][..N].copy_from_slice(&object);
        self.heap_end += N;
        Address((self.heap_end - N) as u32)
    }

    pub fn top(&self) -> Address {
        Address(self.words[self.stack_top..self.frame][0])
    }

    pub fn push(&mut self, object: Address) {
        assert!(self.room() > 0, "room has been made");
        self.stack_top -= 1;
        self.words[self.stack_top] = object.0;
    }

    pub fn pop(&mut self) -> Address {
        let object = self.top();
        self.stack_top += 1;
        object
    }

    /// Inserts a `STOP` frame under the top `arguments` objects. The inner loop returns when a value reaches it.
    #[inline(always)]
    pub fn push_stop(&mut self, arguments: usize) {
        assert!(self.room() >= frame::SIZE && arguments <= self.arguments().len());
        for word in self.stack_top..self.stack_top + arguments {
            self.words[word - frame::SIZE] = self.words[word];
        }
        self.stack_top -= frame::SIZE;
        let stop = self.stack_top + arguments;
        self.words[stop + frame::THUNK] = frame::STOP as u32;
        self.words[stop + frame::LINK] = (self.frame - stop) as u32;
        self.frame = stop;
    }

    /// Overwrites a thunk with its value.
    pub fn update(&mut self, thunk: Address, value: Address) {
        self.words[thunk.index()..][..2].copy_from_slice(&[header::INDIRECTION, value.0]);
        if thunk.index() < self.old_end {
            self.remembered.push(thunk);
        }
    }

    /// Moves the stack so that its top is at `top`. If the array must grow, only its first `kept` words are kept.
    pub fn move_stack(&mut self, top: usize, kept: usize) {
        let stack = self.stack_top..self.stack_bottom;
        let bottom = top + stack.len();
        if bottom > self.words.len() {
            // Fresh zeros cost nothing until they are touched, except addresses, of which a 32-bit target has few.
            let mut words = vec![0; (2 * bottom).min(MOST_MEMORY / size_of::<u32>()).max(bottom)];
            words[..kept].copy_from_slice(&self.words[..kept]);
            words[top..bottom].copy_from_slice(&self.words[stack.clone()]);
            self.words = words;
        } else {
            self.words.copy_within(stack.clone(), top);
        }
        self.frame = self.frame - stack.start + top;
        (self.stack_top, self.stack_bottom) = (top, bottom);
    }
}

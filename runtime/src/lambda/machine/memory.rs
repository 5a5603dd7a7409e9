//! The machine's array of words, with the heap growing up and the stack growing down towards it.
//!
//! The stack holds arguments, cut into runs by update frames. Below the last frame, the code that drives the machine
//! keeps the objects that it will need again.

use super::code::{self, Address, FRAME, header};

pub(super) struct Memory {
    pub words: Vec<u32>,
    /// Where the heap starts.
    pub statics_end: usize,
    /// Objects below this have survived a collection.
    pub old_end: usize,
    pub heap_end: usize,
    pub stack_top: usize,
    /// The innermost update frame, or the bottom of the stack.
    pub frame: usize,
    pub stack_bottom: usize,
    /// Old thunks that have been updated since the last collection, and so may refer to young objects.
    pub remembered: Vec<Address>,
    /// The size of the heap after the last full collection.
    pub live: usize,
    /// Where the collector copies survivors to.
    pub spare: Vec<u32>,
}

impl Memory {
    /// A memory with no room yet: the first collection sizes it.
    pub fn new(words: Vec<u32>) -> Self {
        let end = words.len();
        let (remembered, spare) = Default::default();
        Self {
            words,
            statics_end: end,
            old_end: end,
            heap_end: end,
            stack_top: end,
            frame: end,
            stack_bottom: end,
            remembered,
            live: 0,
            spare,
        }
    }

    pub fn room(&self) -> usize {
        self.stack_top - self.heap_end
    }

    /// The words allocated since the last collection.
    pub fn allocated(&self) -> usize {
        self.heap_end - self.old_end
    }

    pub fn header(&self, object: Address) -> u32 {
        self.words[object as usize]
    }

    pub fn field(&self, object: Address, n: usize) -> u32 {
        self.words[object as usize + 1 + n]
    }

    /// The value of an evaluated thunk, or any other object itself.
    pub fn follow(&self, mut object: Address) -> Address {
        while self.header(object) == header::INDIRECTION {
            object = self.field(object, 0);
        }
        object
    }

    pub fn allocate<const N: usize>(&mut self, object: [u32; N]) -> Address {
        self.words[self.heap_end..self.stack_top][..N].copy_from_slice(&object);
        self.heap_end += N;
        (self.heap_end - N) as Address
    }

    pub fn push(&mut self, object: Address) {
        self.stack_top -= 1;
        self.words[self.stack_top] = object;
    }

    pub fn pop(&mut self) -> Address {
        self.stack_top += 1;
        self.words[self.stack_top - 1]
    }

    /// Slips a frame that stops the machine under the top `arguments` objects.
    pub fn push_stop(&mut self, arguments: usize) {
        for word in self.stack_top..self.stack_top + arguments {
            self.words[word - FRAME] = self.words[word];
        }
        self.stack_top -= FRAME;
        let frame = self.stack_top + arguments;
        (self.words[frame], self.words[frame + 1]) = (0, (self.frame - frame) as u32);
        self.frame = frame;
    }

    /// Makes the input object `rest` a list that starts with `element`, or the empty list.
    pub fn deliver(&mut self, rest: Address, element: Option<Address>) {
        let list = element.map_or(code::SECOND, |element| {
            let further = self.allocate([header::INPUT, 0]);
            self.allocate([header::PAIR, element, further])
        });
        self.words[rest as usize..][..2].copy_from_slice(&[header::INDIRECTION, list]);
        if (rest as usize) < self.old_end {
            self.remembered.push(rest);
        }
    }
}

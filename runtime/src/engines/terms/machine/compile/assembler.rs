//! Encodes instructions as words, one method for each, in the formats that `checked::layout` defines.

use crate::engines::terms::machine::checked::layout::{Address, BlockNumber, MANY, allocate, case, op};
use crate::vectors::PushAll;

/// A word that is filled in later.
#[derive(Clone, Copy)]
pub(super) struct Blank(usize);

/// The jump targets of a `CASE`. Where one stays blank, the machine goes on with the next instruction.
pub(super) struct Case {
    pub if_first: Blank,
    pub if_second: Blank,
    pub if_pair: Blank,
}

pub(super) struct Assembler {
    pub words: Vec<u32>,
}

impl Assembler {
    pub fn here(&self) -> Address {
        Address(self.words.len() as u32)
    }

    pub fn fill(&mut self, blank: Blank, address: Address) {
        self.words[blank.0] = address.0;
    }

    /// Writes an instruction that ends in a list: its opcode, the list's length, the `fixed` words, and the list.
    fn counted(&mut self, family: u32, fixed: &[u32], list: &[Address]) {
        self.words.extend([family + MANY.min(list.len() as u32), list.len() as u32]);
        self.words.extend(fixed);
        self.words.push_all(list.iter().map(|address| address.0));
    }

    pub fn function(&mut self, block: BlockNumber, parameters: &[Address], captures: &[Address]) {
        self.counted(op::FUNCTION, &[captures.len() as u32, block.raw()], parameters);
        if !captures.is_empty() {
            self.counted(op::UNPACK, &[], captures);
        }
    }

    pub fn thunk(&mut self, block: BlockNumber, captures: &[Address]) {
        self.counted(op::THUNK, &[captures.len() as u32, block.raw()], captures);
    }

    /// Writes an `ALLOCATE` and returns its header word, which is left blank since the object's code may come later.
    pub fn allocate(&mut self, into: Address, fields: &[Address]) -> Blank {
        let header = Blank(self.words.len() + allocate::HEADER);
        self.counted(op::ALLOCATE, &[into.0, 0], fields);
        header
    }

    pub fn push(&mut self, operands: &[Address]) {
        self.counted(op::PUSH, &[], operands);
    }

    pub fn call(&mut self, function: Address, arguments: &[Address]) {
        self.counted(op::CALL, &[function.0], arguments);
    }

    pub fn delay(&mut self, into: Address, function: Address, argument: Address) {
        self.words.extend([op::DELAY, into.0, function.0, argument.0]);
    }

    pub fn case(&mut self, subject: Address, [head_into, tail_into]: [Address; 2]) -> Case {
        let start = self.words.len();
        self.words.extend([op::CASE, subject.0, 0, 0, 0, head_into.0, tail_into.0]);
        let [if_first, if_second, if_pair] =
            [case::IF_FIRST, case::IF_SECOND, case::IF_PAIR].map(|it| Blank(start + it));
        Case { if_first, if_second, if_pair }
    }

    pub fn return_pair(&mut self, head: Address, tail: Address) {
        self.words.extend([op::RETURN_PAIR, head.0, tail.0]);
    }

    pub fn forward(&mut self, into: Address, distance: usize) {
        self.words.extend([op::FORWARD, into.0, distance as u32]);
    }

    pub fn copy(&mut self, into: Address, from: Address) {
        self.words.extend([op::MOVE, into.0, from.0]);
    }

    pub fn jump(&mut self, target: Address) {
        self.words.extend([op::JUMP, target.0]);
    }

    pub fn charge(&mut self, steps: usize) {
        self.words.extend([op::CHARGE, steps as u32]);
    }

    /// Returns the address to jump to for the code from `start` on. If that code is a lone jump, removes it and returns
    /// its target.
    pub fn shortest_way_into(&mut self, start: Address) -> Address {
        let [op::JUMP, target] = self.words[start.index()..] else { return start };
        self.words.truncate(start.index());
        Address(target)
    }
}

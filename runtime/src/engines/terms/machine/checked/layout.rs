//! The formats of the machine's objects, instructions and programs, which the compiler, validator and inner loop share.
//!
//! Everything lives in one array of 32-bit words:
//!
//! ```text
//! built-in words | registers | counts | static objects | code | heap →     ← stack
//! ```
//!
//! An *object* is a header, which is the address of its code, followed by its fields. A *static* object is one that the
//! compiler lays out before the code. An *operand* is the address of a word that holds an object: a register, or the
//! word before a static object. So there is one way to fetch an operand, and one way to enter an object. The *counts*
//! are words that hold 0, 1, 2 and so on, as operands for the first field of a `PARTIAL`.

use std::ops::Range;

use index_vec::{IndexVec, define_index_type};

use crate::vectors::CollectVec;

/// The index of a word in the machine's array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Address(pub u32);

impl Address {
    #[inline(always)]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

define_index_type! { pub(crate) struct BlockNumber = u32; }

/// The headers of objects whose code is built in. Word `n` of the memory holds `n`, so each header is its own opcode as
/// well. Each comment starts with the object's fields in brackets, except that `[[1]]` and `[[0]]` are terms.
pub(crate) mod header {
    /// `[value]`: an evaluated thunk.
    pub const INDIRECTION: u32 = 1;
    /// `[head, tail]`: `[0 head tail]`.
    pub const PAIR: u32 = 2;
    /// `[[1]]`.
    pub const FIRST: u32 = 3;
    /// `[[0]]`.
    pub const SECOND: u32 = 4;
    /// `[count, function, arguments…]`: a function that lacks arguments.
    pub const PARTIAL: u32 = 5;
    /// `[level]`: a variable that stands for an argument while a normal form is read back.
    pub const VARIABLE: u32 = 6;
    /// `[function, argument]`: a variable, applied.
    pub const STUCK: u32 = 7;
    /// `[_]`: a thunk that is being evaluated.
    pub const BLACK_HOLE: u32 = 8;
    /// `[_]`: the rest of the input.
    pub const INPUT: u32 = 9;
    /// `[function, argument]`: the commonest thunk, which needs no code of its own.
    pub const APPLY: u32 = 10;
    /// `[address]`: an object that the collector has moved. Any greater header is the address of compiled code.
    pub const MOVED: u32 = 11;
}

/// Where the fields of a `PARTIAL` are.
pub(crate) mod partial {
    pub const COUNT: usize = 1;
    pub const FUNCTION: usize = 2;
    pub const ARGUMENTS: usize = 3;
}

/// The opcodes. A module below with the same name in lower case has the offsets of an instruction's other words.
///
/// The instructions from `FUNCTION` on end in a list, whose length is their second word. The length, up to [`MANY`], is
/// also added to the opcode, so that the loop has unrolled code for each short list.
pub(crate) mod op {
    /// Appears in no program: the loop begins with this opcode, to enter the object that it is given.
    pub const START: u32 = 0;
    /// Allocates an `APPLY` thunk, unless the value is cheaper to get at once: a half of an evaluated pair, or a
    /// partial application that stays partial.
    pub const DELAY: u32 = 12;
    /// Jumps if its subject is evaluated, and of a kind that has a target. That saves making the closures that it
    /// would only choose between.
    pub const CASE: u32 = 13;
    /// Enters a new pair, which is allocated only if a thunk must keep it.
    pub const RETURN_PAIR: u32 = 14;
    /// Gives a register the address that an object of a cycle will have, for those that are made before it.
    pub const FORWARD: u32 = 15;
    pub const MOVE: u32 = 16;
    pub const JUMP: u32 = 17;
    /// Spends the fuel for a long stretch of code.
    pub const CHARGE: u32 = 18;
    /// The entry of an abstraction, which pops its arguments.
    pub const FUNCTION: u32 = 19;
    /// The entry of an application, which unpacks its fields and pushes an update frame.
    pub const THUNK: u32 = 27;
    /// Unpacks the fields of the function that has been entered.
    pub const UNPACK: u32 = 35;
    pub const ALLOCATE: u32 = 43;
    pub const PUSH: u32 = 51;
    /// Pushes the arguments and enters the function.
    pub const CALL: u32 = 59;
}

/// Lists of this length or more share an opcode.
pub(crate) const MANY: u32 = 7;
/// Where the length of an instruction's list is.
pub(crate) const COUNT: usize = 1;

/// The offsets in a `FUNCTION` or a `THUNK`: the number of fields that its object has, the number of its block, and the
/// registers to fill, with arguments or with fields respectively.
pub(crate) mod entry {
    pub const FIELDS: usize = 2;
    pub const BLOCK: usize = 3;
    pub const REGISTERS: usize = 4;
}

pub(crate) mod unpack {
    pub const REGISTERS: usize = 2;
}

pub(crate) mod allocate {
    pub const INTO: usize = 2;
    pub const HEADER: usize = 3;
    pub const FIELDS: usize = 4;
}

pub(crate) mod push {
    pub const OPERANDS: usize = 2;
}

pub(crate) mod call {
    pub const FUNCTION: usize = 2;
    pub const ARGUMENTS: usize = 3;
}

pub(crate) mod delay {
    pub const INTO: usize = 1;
    pub const FUNCTION: usize = 2;
    pub const ARGUMENT: usize = 3;
    pub const LENGTH: usize = 4;
    /// The largest object that a `DELAY` allocates: a `PARTIAL` of two arguments.
    pub const MAX_ALLOCATION: usize = super::partial::ARGUMENTS + 2;
}

/// The offsets in a `CASE`. A target of 0 goes on with the next instruction.
pub(crate) mod case {
    pub const SUBJECT: usize = 1;
    pub const IF_FIRST: usize = 2;
    pub const IF_SECOND: usize = 3;
    pub const IF_PAIR: usize = 4;
    pub const HEAD_INTO: usize = 5;
    pub const TAIL_INTO: usize = 6;
    pub const LENGTH: usize = 7;
}

pub(crate) mod return_pair {
    pub const HEAD: usize = 1;
    pub const TAIL: usize = 2;
    pub const LENGTH: usize = 3;
}

pub(crate) mod forward {
    pub const INTO: usize = 1;
    /// How many words past the current end of the heap the object will be.
    pub const DISTANCE: usize = 2;
    pub const LENGTH: usize = 3;
}

pub(crate) mod r#move {
    pub const INTO: usize = 1;
    pub const FROM: usize = 2;
    pub const LENGTH: usize = 3;
}

pub(crate) mod jump {
    pub const TARGET: usize = 1;
    pub const LENGTH: usize = 2;
}

pub(crate) mod charge {
    pub const STEPS: usize = 1;
    pub const LENGTH: usize = 2;
}

/// An update frame on the stack.
pub(crate) mod frame {
    /// The thunk to overwrite with the value, or [`STOP`].
    pub const THUNK: usize = 0;
    /// The distance in words to the next frame, towards the bottom of the stack.
    pub const LINK: usize = 1;
    pub const SIZE: usize = 2;
    /// Not an offset: stands in place of the thunk in a frame whose value ends the loop.
    pub const STOP: usize = 0;
}

/// The two words that precede a static object, by their distance from its header.
pub(crate) mod before_static {
    /// The object's own address.
    pub const OPERAND: usize = 1;
    /// The number of its block.
    pub const BLOCK: usize = 2;
}

/// The size in words of a `PAIR`, a `STUCK` or an `APPLY`.
pub(crate) const PAIR_SIZE: usize = 3;
/// The smallest size of an object: a header and one field, for the collector and for an update to write in.
pub(crate) const LEAST_SIZE: usize = 2;

/// The built-in static objects `[[1]]` and `[[0]]`, each after its operand.
pub(crate) const FIRST: Address = Address(17);
pub(crate) const SECOND: Address = Address(19);
/// A register that nothing reads.
pub(crate) const DISCARD: Address = Address(20);
pub(crate) const FIRST_REGISTER: Address = Address(21);

/// Returns the words that every program starts with: 16 that hold their own address, the two booleans, and `DISCARD`.
pub(crate) fn built_in_words() -> Vec<u32> {
    (0..16).chain([FIRST.0, header::FIRST, SECOND.0, header::SECOND, 0]).collect_vec()
}

/// The operand that stands for a static object.
pub(crate) const fn operand_of(object: Address) -> Address {
    Address(object.0 - before_static::OPERAND as u32)
}

/// What the validator and the collector must know of a block.
#[derive(Clone)]
pub(crate) struct BlockInfo {
    /// Where the block's code starts, if it has any.
    pub entry: Option<Address>,
    /// The block's static object, if it has one that is not built in.
    pub object: Option<Address>,
    /// The part of [`Program::needs`] that lists the blocks which this block's code may allocate or refer to.
    pub needs: Range<u32>,
}

/// The compiler's output. Nothing in it is trusted until it has been validated.
#[derive(Clone)]
pub(crate) struct Program {
    /// All the words before the heap.
    pub words: Vec<u32>,
    pub counts: Range<Address>,
    pub code_start: Address,
    /// The static object of each compiled term.
    pub roots: Vec<Address>,
    pub blocks: IndexVec<BlockNumber, BlockInfo>,
    pub needs: Vec<BlockNumber>,
}

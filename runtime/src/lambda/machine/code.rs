//! The machine's words: objects, instructions, and the compiled program.
//!
//! Everything lives in one array of 32-bit words:
//!
//! ```text
//! built-in code | registers | static objects | code | heap →     ← stack
//! ```
//!
//! An object is a header, which is the address of its code, followed by its fields. An operand is the address of a
//! word: a register, or the word before a static object, which holds that object's address. So there is one way to
//! fetch an operand, and one way to enter an object. Before that word, a static object has the number of its block.

use crate::unchecked::Words;

pub(super) type Address = u32;

/// The header of an object whose code is built in. Word `n` holds `n`, so each is its own opcode as well.
pub(super) mod header {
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
    /// `[address]`: an object that the collector has moved.
    pub const MOVED: u32 = 11;
}

/// Opcodes, with the words that follow each.
///
/// Those from `FUNCTION` on start with the length of their list. The opcode has that length added, up to [`MANY`].
pub(super) mod op {
    /// `register, function, argument`: makes an `APPLY`, unless its value is at hand for less. That is so for the
    /// half of a pair, and for a partial application that stays partial.
    pub const DELAY: u32 = 12;
    /// `operand, if first, if second, if pair, head register, tail register`: jumps if the operand is evaluated and
    /// of a kind that has a target. That saves making the closures that it would only choose between.
    pub const CASE: u32 = 13;
    /// `head, tail`: enters a new pair, which is allocated only if a thunk must keep it.
    pub const RETURN_PAIR: u32 = 14;
    /// `register, distance`: the address of an object that is about to be made, for those that refer to it.
    pub const FORESEE: u32 = 15;
    /// `register, operand`.
    pub const MOVE: u32 = 16;
    /// `address`.
    pub const JUMP: u32 = 17;
    /// `arity, fields, block, registers…`: the entry of an abstraction, which pops its arguments.
    pub const FUNCTION: u32 = 18;
    /// `fields, fields, block, registers…`: the entry of an application, which unpacks its fields.
    pub const THUNK: u32 = 26;
    /// `fields, registers…`: unpacks the fields of the function that has been entered.
    pub const UNPACK: u32 = 34;
    /// `fields, register, header, operands…`: makes an object.
    pub const ALLOCATE: u32 = 42;
    /// `count, operands…`.
    pub const PUSH: u32 = 50;
    /// `count, function, operands…`: pushes the operands and enters the function.
    pub const CALL: u32 = 58;
}

/// Lists of this length or more share an opcode.
pub(super) const MANY: u32 = 7;

/// The first two words of an instruction with a list of `count` items.
pub(super) fn counted(family: u32, count: usize) -> [u32; 2] {
    [family + MANY.min(count as u32), count as u32]
}

/// Whether an object with this header is a compiled function that takes more than `arguments`.
#[inline(always)]
pub(super) fn lacks_after(words: Words<u32>, header: u32, arguments: u32) -> bool {
    (op::FUNCTION + arguments + 1..=op::FUNCTION + MANY).contains(&(words.get(header as usize) as u32))
}

/// The built-in static objects, each after the word that is its operand.
pub(super) const FIRST: Address = 17;
pub(super) const SECOND: Address = 19;
/// A register that nothing reads.
pub(super) const DISCARD: Address = 20;
pub(super) const REGISTERS: Address = 21;

/// The words of an update frame: the thunk, or 0 to stop, and the distance to the frame below.
pub(super) const FRAME: usize = 2;

pub(super) fn built_in_words() -> Vec<u32> {
    (0..16).chain([FIRST, header::FIRST, SECOND, header::SECOND, 0]).collect()
}

/// What the collector must know of a block's code.
#[derive(Clone, Default)]
pub(super) struct Liveness {
    /// The static object that this block is, if it is one.
    pub object: Option<Address>,
    /// The part of [`Program::needs`] that lists the blocks which this one may make or mention.
    pub needs: std::ops::Range<u32>,
}

pub(super) struct Program {
    /// The static object of each compiled term.
    pub roots: Vec<Address>,
    /// The most words that can be used between two checks for room.
    pub margin: usize,
    pub blocks: Vec<Liveness>,
    pub needs: Vec<u32>,
}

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
    /// `[pair]`: the thunks `pair [[1]]` and `pair [[0]]`, which the collector can resolve.
    pub const HEAD_OF: u32 = 10;
    pub const TAIL_OF: u32 = 11;
    /// `[address]`: an object that the collector has moved.
    pub const MOVED: u32 = 12;
}

/// Opcodes, with the words that follow each.
pub(super) mod op {
    /// `fields, block, arity, field registers…, parameter registers…`: the entry of an abstraction.
    pub const FUNCTION: u32 = 13;
    /// `fields, block, field registers…`: the entry of an application.
    pub const THUNK: u32 = 14;
    /// `fields, register, header, operands…`: makes an object.
    pub const ALLOCATE: u32 = 15;
    /// `register, header, operand`: makes a `HEAD_OF` or a `TAIL_OF`, unless the pair is there to take it from.
    pub const SELECT: u32 = 16;
    /// `register, distance`: the address of an object that is about to be made, for those that refer to it.
    pub const FORESEE: u32 = 17;
    /// `count, operands…`.
    pub const PUSH: u32 = 18;
    /// `count, function, operands…`: pushes the operands and enters the function.
    pub const CALL: u32 = 19;
    /// `operand, if first, if second, if pair, head register, tail register`: jumps if the operand is evaluated and
    /// of a kind that has a target. That saves making the closures that it would only choose between.
    pub const CASE: u32 = 20;
    /// `register, operand`.
    pub const MOVE: u32 = 21;
    /// `address`.
    pub const JUMP: u32 = 22;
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

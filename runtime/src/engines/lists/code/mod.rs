//! The instructions of the register machine, and the compiler from a [`Program`] to them. `assemble` lays each function
//! out as instructions, and `fuse` then joins common sequences into single instructions.
//!
//! ```text
//! f0(v0):  v1, v2 = split v0;  if v1 is cons then v0 else f0(v2)
//!
//! 2: SplitIfIs  slots 1 and 2 ← the halves of slot 0; unless slot 1 is cons, go to 4
//! 3: Return     slot 0
//! 4: TailCall   address 2, with slot 2 as the argument
//! ```
//!
//! Variable `vN` of a function is slot N of its frame. The slots below the one being defined are always initialised, so
//! they are exactly what the collector must see, and a callee's frame can start right above them. An instruction that
//! can fail holds the source `form` that its error will name.

mod assemble;
mod fuse;
pub(crate) mod tail_cons;

use index_vec::IndexVec;

use super::form::{FunctionId, OfNil, Program, Reason, Sameness};
use super::heap::Ref;
use crate::budget::Budget;
use crate::error::Result;

pub(super) type Slot = u32;
pub(super) type Address = u32;

/// How many arguments a call instruction names itself. Earlier instructions put any further ones in place.
pub(super) const INLINE: usize = 4;
/// The size of a frame's *link*, which lies under its slot 0: the distance to the caller's frame, and the return
/// address.
pub(super) const LINK: Slot = 2;

/// Puts the head of `list` in `into`, and its tail in the next slot.
#[derive(Clone, Copy)]
pub(super) struct Split {
    pub into: Slot,
    pub list: Slot,
    pub of_nil: OfNil,
    pub form: Ref,
}

#[derive(Clone, Copy)]
pub(super) struct Call {
    pub target: Address,
    pub arguments: [Slot; INLINE],
    /// Whether the call has more than two arguments. Most calls have not, and copy only two slots.
    pub is_wide: bool,
}

/// What an `Extend` does after adding its item. A loop that only copies a list, as `append` does, runs entirely inside
/// its `Extend`. The rest of the list to copy is in the slot after `head`.
#[derive(Clone, Copy)]
pub(super) enum AfterExtend {
    Nothing,
    CopyAll,
    /// Copies items up to, but not including, the first that is this atom.
    CopyUntil(Ref),
}

/// What code that was compiled for tracing reports to its language. A call is reported with its first argument, and a
/// return with its result.
#[derive(Clone, Copy)]
pub(crate) enum Event {
    Call,
    TailCall,
    Return,
}

/// A test falls through to the next instruction if it holds, and jumps to `otherwise` if not.
///
/// PERF: With a size that is a power of two, finding the next instruction is one shift.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub(super) enum Instruction {
    Load {
        into: Slot,
        constant: Ref,
    },
    Move {
        into: Slot,
        from: Slot,
    },
    Split(Split),
    /// A split, then [`IfIs`](Self::IfIs) on the head.
    SplitIfIs {
        split: Split,
        atom: Ref,
        otherwise: Address,
    },
    /// A split, then a [`Switch`](Self::Switch) on the head.
    SplitSwitch {
        split: Split,
        table: u32,
    },
    /// Does a whole chain of `IfIs` tests of `value` at once, by jumping through one of [`Code::tables`].
    Switch {
        value: Slot,
        table: u32,
    },
    ExpectList {
        value: Slot,
        form: Ref,
    },
    ExpectAtom {
        value: Slot,
        form: Ref,
    },
    ExpectAtoms {
        values: [Slot; 2],
        form: Ref,
    },
    Cons {
        into: Slot,
        head: Slot,
        tail: Slot,
    },
    /// [`ExpectList`](Self::ExpectList) on `tail`, then [`Cons`](Self::Cons).
    ConsOntoList {
        into: Slot,
        head: Slot,
        tail: Slot,
        form: Ref,
    },
    /// Adds `head` to the open list that the current call will return (see [`tail_cons`]), and makes the call return to
    /// the `Close` at `close`. If the heap is full, the collector keeps the frame's first `live_slots` slots.
    Extend {
        head: Slot,
        close: Address,
        live_slots: Slot,
        then: AfterExtend,
    },
    /// Where a call returns to after an `Extend`: its result becomes the tail of the open list. If there is a `form`,
    /// the result must be a list.
    Close {
        form: Option<Ref>,
    },
    IfIs {
        value: Slot,
        atom: Ref,
        otherwise: Address,
    },
    /// An `IfIs` on `split.list` that, in place of jumping to a `SplitSwitch`, does that instruction's work itself.
    IfIsElseSwitch {
        atom: Ref,
        split: Split,
        table: u32,
    },
    IfNilOr {
        value: Slot,
        atom: Ref,
        otherwise: Address,
    },
    IfAtom {
        value: Slot,
        otherwise: Address,
    },
    /// Falls through if `split.list` is an atom. Otherwise splits it, and jumps.
    IfAtomElseSplit {
        split: Split,
        otherwise: Address,
    },
    /// Falls through if `split.list` is the empty list. Otherwise splits it, and jumps.
    IfNilElseSplit {
        split: Split,
        otherwise: Address,
    },
    If {
        sameness: Sameness,
        a: Slot,
        b: Slot,
        otherwise: Address,
    },
    Jump(Address),
    /// A call whose result goes in this slot. Until it returns, the callee's link starts there.
    Call(Slot, Call),
    TailCall(Call),
    /// A tail call of a function that starts with `IfAtomElseSplit` or `IfNilElseSplit` on the argument that is passed
    /// from this slot. If that argument is a pair, the call does the split too.
    TailCallToSplit(Slot, Call),
    Return(Slot),
    /// Stops the machine so that the language can run `name` on the `arguments` values in the slots from `into` on.
    Primitive {
        into: Slot,
        name: Ref,
        arguments: u32,
        form: Ref,
    },
    Fail {
        reason: Reason,
        culprit: Slot,
        form: Ref,
    },
    Report(Event, Slot),
    /// Spends one step of fuel, on a long path that makes no call.
    Charge,
    Halt,
}

/// A jump table: the address to go to for each [`case`].
type Table = [Address; CASES];

/// The length of a jump table. It covers the atoms with the lowest numbers, which are those built into a language. A
/// test for any other atom stays an `IfIs`.
const CASES: usize = 64;

/// The index of `value` in a jump table: its number if it is one of the first atoms, and otherwise the last index.
#[inline(always)]
pub(super) fn case(value: Ref) -> usize {
    value.rank().min(CASES - 1)
}

pub(crate) struct Code {
    /// All the `Close` instructions, then `Halt`, and then the functions.
    pub(super) instructions: Vec<Instruction>,
    pub(super) tables: Vec<Table>,
    /// Where the entry function returns to.
    pub(super) halt: Address,
    pub(super) entry: FunctionId,
    pub(super) starts: IndexVec<FunctionId, Address>,
    /// An upper bound on the slots of a frame, scratch slots included. No function touches a slot beyond it.
    pub(super) frame_size: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Running,
    /// Each call and each return is reported, so none under a `cons` is made a loop.
    Tracing,
}

impl Code {
    /// Compiles `program`, and counts the size of the code against `memory`.
    pub fn new(program: &Program, purpose: Purpose, memory: &mut Budget) -> Result<Self> {
        let mut code = assemble::assemble(program, purpose);
        fuse::fuse(&mut code);
        memory.hold(size_of_val(code.instructions.as_slice()) + size_of_val(code.tables.as_slice()))?;
        Ok(code)
    }
}

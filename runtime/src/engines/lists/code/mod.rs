//! The instructions of the register machine, and how a [`Program`] is laid out as them.
//!
//! A function's variables are the slots of its frame. The slots below the one being defined are always initialised,
//! so they are exactly what the collector must see, and a callee's frame can start right above them.
//!
//! ```text
//! f0(v0):  v1, v2 = split v0;  if v1 is cons then v0 else f0(v2)
//!
//! 1: SplitIfIs  slots 1 and 2 ← slot 0; unless slot 1 is cons, go to 3
//! 2: Return     slot 0
//! 3: TailCall   1 with slot 2
//! ```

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

/// How many arguments a call carries in its instruction. Calls with more move the others first.
pub(super) const INLINE: usize = 4;
/// The slots under a frame: the distance to the caller's frame, and the return address.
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
    /// Whether it has more than two, since most have not.
    pub is_wide: bool,
}

/// A loop that only copies a list, as `append` does, goes on without leaving its `Extend`. The rest of that list is in
/// the slot after the head.
#[derive(Clone, Copy)]
pub(super) enum AfterExtend {
    Nothing,
    CopyAll,
    /// Up to an item that is this atom.
    CopyUntil(Ref),
}

/// What a traced program tells its language.
#[derive(Clone, Copy)]
pub(crate) enum Event {
    /// With its first argument.
    Call,
    TailCall,
    Return,
}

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
    /// A split, then a whole chain of those tests at once, by one of [`Code::tables`].
    SplitSwitch {
        split: Split,
        table: u32,
    },
    /// Such a chain alone.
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
    /// The same, after [`ExpectList`](Self::ExpectList) on the tail.
    ConsOntoList {
        into: Slot,
        head: Slot,
        tail: Slot,
        form: Ref,
    },
    /// Adds `head` to the list that this call will return, whose tail is left open. See [`tail_cons`].
    Extend {
        head: Slot,
        close: Address,
        live_slots: Slot,
        then: AfterExtend,
    },
    /// Where a call returns to after an `Extend`: its result becomes the open tail. With a form, that must be a list.
    Close {
        form: Option<Ref>,
    },
    IfIs {
        value: Slot,
        atom: Ref,
        otherwise: Address,
    },
    /// The same, but in place of the jump it does the `SplitSwitch` that is there.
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
    /// Goes on if `list` is an atom. A pair is split before the jump.
    IfAtomElseSplit {
        split: Split,
        otherwise: Address,
    },
    /// The same, if `list` is the empty list.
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
    /// With the slot for the result.
    Call(Slot, Call),
    TailCall(Call),
    /// One whose function starts by splitting the argument in this slot, unless that is an atom.
    TailCallToSplit(Slot, Call),
    Return(Slot),
    /// Its arguments are in the slots from `into` on.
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
    /// Spends a step.
    Charge,
    Halt,
}

/// Where to go for each [`case`].
type Table = [Address; CASES];

/// Enough for the atoms that mean something to a language, which have the first numbers.
const CASES: usize = 64;

/// The number of one of the first atoms. Every other value has the last case.
#[inline(always)]
pub(super) fn case(value: Ref) -> usize {
    value.rank().min(CASES - 1)
}

pub(crate) struct Code {
    /// First is each `Close`, then `Halt`, and then the functions.
    pub(super) instructions: Vec<Instruction>,
    pub(super) tables: Vec<Table>,
    /// Where the entry function returns to.
    pub(super) halt: Address,
    pub(super) entry: FunctionId,
    pub(super) starts: IndexVec<FunctionId, Address>,
    /// No function touches a slot beyond this.
    pub(super) frame_size: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Running,
    /// Each call and each return is reported, so none under a `cons` is made a loop.
    Tracing,
}

impl Code {
    /// `memory` holds it.
    pub fn new(program: &Program, purpose: Purpose, memory: &mut Budget) -> Result<Self> {
        let mut code = assemble::assemble(program, purpose);
        fuse::fuse(&mut code);
        memory.hold(size_of_val(code.instructions.as_slice()) + size_of_val(code.tables.as_slice()))?;
        Ok(code)
    }
}

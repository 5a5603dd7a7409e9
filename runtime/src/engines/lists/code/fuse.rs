//! A peephole pass that joins instructions which run one after the other, so that the machine dispatches less often.
//!
//! ```text
//! 2: IfAtom  slot 0, otherwise go to 4      becomes     2: IfAtomElseSplit  slot 0, otherwise split and go to 5
//! 3: Return  slot 0                                     3: Return           slot 0
//! 4: Split   slot 0                                     4: Split            slot 0
//! ```
//!
//! The joined instruction takes the place of the first, and jumps past the others. Those stay for whatever else leads
//! to them, so no address changes.

use super::{Address, AfterExtend, CASES, Code, Instruction, Slot, Table, case};
use crate::engines::lists::heap::Ref;

/// The fewest tests that are replaced by a jump table. A shorter chain of tests is quicker than a table.
const SHORTEST_SWITCH: usize = 3;

pub(super) fn fuse(code: &mut Code) {
    make_switches(code);
    for join in [test_and_split, copying_loop, loop_over_a_list] {
        for at in 0..code.instructions.len() {
            code.instructions[at] = join(&code.instructions, at).unwrap_or(code.instructions[at]);
        }
    }
}

fn make_switches(code: &mut Code) {
    let mut is_in_a_switch = vec![false; code.instructions.len()];
    for at in 0..code.instructions.len() {
        let table = code.tables.len() as u32;
        let (value, atom, rest, switch) = match code.instructions[at] {
            Instruction::SplitIfIs { split, atom, otherwise } => {
                (split.into, atom, otherwise, Instruction::SplitSwitch { split, table })
            }
            Instruction::IfIs { value, atom, otherwise } => {
                (value, atom, otherwise, Instruction::Switch { value, table })
            }
            _ => continue,
        };
        if let Some(table) = table_for(&code.instructions, value, (atom, at as Address + 1), rest, &mut is_in_a_switch)
        {
            code.tables.push(table);
            code.instructions[at] = switch;
        }
    }
}

/// Builds the jump table for `first_case` and the chain of tests of `value` that starts at `rest`. The chain ends at a
/// test that an earlier chain has taken. Returns `None` if it is too short, or the first atom has no case.
fn table_for(
    instructions: &[Instruction],
    value: Slot,
    first_case: (Ref, Address),
    mut rest: Address,
    is_in_a_switch: &mut [bool],
) -> Option<Table> {
    let has_a_case = |atom| case(atom) < CASES - 1;
    let mut cases = vec![Some(first_case).filter(|&(atom, _)| has_a_case(atom))?];
    while let Instruction::IfIs { value: tested, atom, otherwise } = instructions[rest as usize]
        && tested == value
        && has_a_case(atom)
        && !std::mem::replace(&mut is_in_a_switch[rest as usize], true)
    {
        cases.push((atom, rest + 1));
        rest = otherwise;
    }
    (cases.len() >= SHORTEST_SWITCH).then(|| {
        let mut table = [rest; CASES];
        for (atom, target) in cases.into_iter().rev() {
            table[case(atom)] = target;
        }
        table
    })
}

/// Joins a test with the split of the tested value at the start of its `otherwise` branch.
fn test_and_split(instructions: &[Instruction], at: usize) -> Option<Instruction> {
    let (Instruction::IfAtom { value, otherwise } | Instruction::IfIs { value, otherwise, .. }) = instructions[at]
    else {
        return None;
    };
    match (instructions[at], instructions[otherwise as usize]) {
        (Instruction::IfAtom { .. }, Instruction::Split(split)) if split.list == value => {
            Some(Instruction::IfAtomElseSplit { split, otherwise: otherwise + 1 })
        }
        (Instruction::IfIs { atom: Ref::NIL, .. }, Instruction::Split(split)) if split.list == value => {
            Some(Instruction::IfNilElseSplit { split, otherwise: otherwise + 1 })
        }
        (Instruction::IfIs { atom, .. }, Instruction::SplitSwitch { split, table }) if split.list == value => {
            Some(Instruction::IfIsElseSwitch { atom, split, table })
        }
        _ => None,
    }
}

/// Recognises a loop that copies a list: an `Extend` by the list's head, then a tail call on its tail, with the other
/// arguments unchanged, that leads straight back to the `Extend`.
fn copying_loop(instructions: &[Instruction], at: usize) -> Option<Instruction> {
    let [Instruction::Extend { head, close, live_slots, .. }, Instruction::TailCall(call), ..] = instructions[at..]
    else {
        return None;
    };
    let (split, otherwise, then) = match instructions[call.target as usize] {
        Instruction::IfAtomElseSplit { split, otherwise } | Instruction::IfNilElseSplit { split, otherwise } => {
            (split, otherwise, AfterExtend::CopyAll)
        }
        Instruction::SplitIfIs { split, atom, otherwise } => (split, otherwise, AfterExtend::CopyUntil(atom)),
        _ => return None,
    };
    let passes_only_the_tail = call.arguments.get(split.list as usize).is_some()
        && (0..).zip(call.arguments).all(|(slot, given)| given == if slot == split.list { head + 1 } else { slot });
    let is_a_copy = otherwise as usize == at && split.into == head && passes_only_the_tail;
    is_a_copy.then_some(Instruction::Extend { head, close, live_slots, then })
}

/// Joins a tail call with the test and split of an argument that its function starts with. A tail call that follows an
/// `Extend` is left alone, because the `Extend` runs it without a dispatch.
fn loop_over_a_list(instructions: &[Instruction], at: usize) -> Option<Instruction> {
    let [before, Instruction::TailCall(call)] = *instructions[..=at].last_chunk()? else { return None };
    let (Instruction::IfAtomElseSplit { split, .. } | Instruction::IfNilElseSplit { split, .. }) =
        instructions[call.target as usize]
    else {
        return None;
    };
    let list = *call.arguments.get(split.list as usize)?;
    (!matches!(before, Instruction::Extend { .. })).then_some(Instruction::TailCallToSplit(list, call))
}

//! Tests each check of the validator, on a program that has that one fault. Many faults, such as reading a stale
//! register, seldom make a run go visibly wrong, so random changes cannot show that they are refused.

use index_vec::index_vec;

use super::layout::op::{ALLOCATE, CALL, CASE, DELAY, FORWARD, FUNCTION, JUMP, MOVE, PUSH, RETURN_PAIR, THUNK, UNPACK};
use super::layout::{Address, BlockInfo, BlockNumber, DISCARD, FIRST, Program, built_in_words, header};
use super::{Fault, validate};

// The addresses in the program that `with_block` makes.
const R0: u32 = 21;
const R1: u32 = 22;
const R2: u32 = 23;
const COUNT_0: u32 = 24;
const COUNT_1: u32 = 25;
const CLOSURE: u32 = 28;
const PARTIAL: u32 = 32;
const CALLEE: u32 = 36;
const CALLEE_BODY: u32 = 41;
const TESTED: u32 = 46;
const TESTED_BODY: u32 = 51;

/// An end for a path, which takes no room.
const END: [u32; 3] = [CALL, 0, R1];

/// Block 0 is a static function of `R0` that pushes two words, block 1 applies it partially, and block 2 is `code`.
fn with_block(code: &[u32]) -> Program {
    let (registers, counts) = ([0; 3], [0, 1]);
    let closure = [0, CLOSURE, CALLEE, FIRST.0];
    let partial = [1, PARTIAL, header::PARTIAL, 1, CLOSURE, FIRST.0];
    let callee = [FUNCTION + 1, 1, 0, 0, R0, CALL + 2, 2, R0, R0, R0];
    let block = |entry: Option<u32>, object: Option<u32>| BlockInfo {
        entry: entry.map(Address),
        object: object.map(Address),
        needs: 0..1,
    };
    Program {
        words: [&built_in_words()[..], &registers, &counts, &closure, &partial, &callee, code].concat(),
        counts: Address(COUNT_0)..Address(COUNT_1 + 1),
        code_start: Address(CALLEE),
        roots: vec![Address(PARTIAL)],
        blocks: index_vec![block(Some(CALLEE), Some(CLOSURE)), block(None, Some(PARTIAL)), block(Some(TESTED), None)],
        needs: vec![BlockNumber::new(0)],
    }
}

/// Block 2 is a function of `R1`, so that `R0` and `R2` are not written.
fn with_body(instructions: &[&[u32]]) -> Program {
    with_block(&[&[FUNCTION + 1, 1, 0, 2, R1][..], &instructions.concat()].concat())
}

fn changed(change: impl FnOnce(&mut Program)) -> Program {
    let mut program = with_body(&[&END]);
    assert!(validate(&program).is_ok());
    change(&mut program);
    program
}

fn with_word(address: u32, word: u32) -> Program {
    changed(|program| program.words[address as usize] = word)
}

#[track_caller]
fn refused(fault: Fault, programs: &[Program]) {
    assert_eq!(programs.iter().map(validate).collect::<Vec<_>>(), vec![Err(fault); programs.len()]);
}

#[test]
fn the_regions_and_tables_are_checked() {
    refused(
        "the regions are out of order",
        &[
            changed(|it| it.counts.start = DISCARD),
            changed(|it| it.counts.start = Address(CLOSURE)),
            changed(|it| it.counts.end = Address(TESTED)),
            changed(|it| it.code_start = Address(1_000)),
        ],
    );
    refused("the built-in words are wrong", &[with_word(FIRST.0, header::PAIR)]);
    refused(
        "a need is no block",
        &[changed(|it| it.blocks.raw[0].needs = 0..2), changed(|it| it.needs[0] = BlockNumber::new(3))],
    );
    // The second root follows the number of a block, as a static object does.
    refused(
        "a root is no static object",
        &[changed(|it| it.roots.push(Address(R0))), changed(|it| it.roots.push(Address(PARTIAL + 3)))],
    );
}

#[test]
fn static_objects_are_checked() {
    refused("the static objects overlap or have gaps", &[changed(|it| it.counts.end = Address(COUNT_1))]);
    refused("a static object is mislabelled", &[with_word(CLOSURE - 2, 1), with_word(CLOSURE - 1, PARTIAL)]);
    refused("a static object is outside the statics", &[with_word(PARTIAL + 1, 2)]);
    refused("a static field is no static object", &[with_word(CLOSURE + 1, R0), with_word(PARTIAL + 2, R0)]);
    refused("a header is no entry", &[with_word(CLOSURE, CALLEE_BODY)]);
    // Without an argument, `PARTIAL` is taken for an address like any other header.
    refused("an instruction is outside the code", &[with_word(PARTIAL + 1, 0), with_word(CLOSURE, header::MOVED)]);
}

#[test]
fn entries_are_checked() {
    let block = |entry: &[u32]| with_block(&[entry, &END].concat());
    refused("a block has no entry", &[block(&[PUSH, 0])]);
    refused("an entry is mislabelled", &[block(&[FUNCTION + 1, 1, 0, 1, R1])]);
    refused("a function has no parameter", &[block(&[FUNCTION, 0, 0, 2])]);
    refused("a thunk unpacks other fields than it has", &[block(&[THUNK + 1, 1, 0, 2, R1])]);
    refused("a function unpacks other fields than it has", &[block(&[FUNCTION + 1, 1, 0, 2, R1, UNPACK + 1, 1, R2])]);
    let swapped = changed(|it| {
        (it.blocks.raw[0].entry, it.blocks.raw[2].entry) = (Some(Address(TESTED)), Some(Address(CALLEE)));
        (it.words[CALLEE as usize + 3], it.words[TESTED as usize + 3]) = (2, 0);
    });
    refused("the blocks are out of order", &[swapped]);
}

#[test]
fn instructions_are_whole_and_in_their_place() {
    refused("an instruction is outside the code", &[with_body(&[]), with_body(&[&[CALL + 1, 1, R1]])]);
    refused("an opcode and its count differ", &[with_body(&[&[CALL + 1, 0, R1]])]);
    let case = [CASE, R1, 0, 0, 0, R0, R2];
    refused("this opcode cannot stand here", &[with_body(&[&[THUNK, 0]]), with_body(&[&case, &case, &END])]);
    refused("a jump goes to no earlier body", &[CALLEE, TESTED_BODY].map(|target| with_body(&[&[JUMP, target]])));
    refused("a jump leaves a register unwritten", &[with_body(&[&[JUMP, CALLEE_BODY]])]);
}

#[test]
fn only_registers_are_written() {
    let writers = |to| {
        [
            &[MOVE, to, R1][..],
            &[DELAY, to, R1, R1],
            &[ALLOCATE + 2, 2, to, header::PAIR, R1, R1],
            &[FORWARD, to, 0, ALLOCATE + 2, 2, R2, header::PAIR, R1, R1],
            &[CASE, R1, 0, 0, 0, to, R2],
            &[CASE, R1, 0, 0, 0, R2, to],
        ]
        .map(|instruction| with_body(&[instruction, &END]))
    };
    assert!(writers(R0).iter().chain(&writers(DISCARD.0)).all(|program| validate(program).is_ok()));
    refused("a result goes to no register", &writers(FIRST.0));
    refused("a result goes to no register", &writers(COUNT_0));
}

#[test]
fn only_static_objects_and_written_registers_are_read() {
    const UNREADABLE: Fault = "an operand is neither static nor written";
    let readers = |from| {
        [
            &[MOVE, R2, from][..],
            &[DELAY, R2, from, R1],
            &[DELAY, R2, R1, from],
            &[ALLOCATE + 2, 2, R2, header::PAIR, R1, from],
            &[PUSH + 1, 1, from],
            &[CASE, from, 0, 0, 0, R2, R2],
            &[RETURN_PAIR, from, R1],
            &[RETURN_PAIR, R1, from],
            &[CALL, 0, from],
            &[CALL + 1, 1, R1, from],
        ]
        .map(|instruction| with_body(&[instruction, &END]))
    };
    assert!(readers(R1).iter().chain(&readers(CLOSURE - 1)).all(|program| validate(program).is_ok()));
    for operand in [R0, DISCARD.0, COUNT_1, CLOSURE] {
        refused(UNREADABLE, &readers(operand));
    }

    // A `CASE` writes the halves only for a pair, and no branch sees what another has written.
    let (read_r0, write_r0) = ([CALL, 0, R0], [MOVE, R0, R1]);
    let branch = TESTED_BODY + 13;
    let case = |targets: [u32; 3]| [&[CASE, R1][..], &targets, &[R0, R2]].concat();
    assert!(validate(&with_body(&[&case([0, 0, branch]), &write_r0, &END, &read_r0])).is_ok());
    refused(
        UNREADABLE,
        &[with_body(&[&case([0; 3]), &read_r0]), with_body(&[&case([branch, 0, 0]), &write_r0, &END, &read_r0])],
    );
}

#[test]
fn objects_are_made_whole() {
    let making = |instructions: &[u32]| with_body(&[instructions, &END]);
    let partial = |count| making(&[ALLOCATE + 3, 3, R2, header::PARTIAL, count, R1, R1]);
    assert!(validate(&partial(COUNT_1)).is_ok());
    refused("a partial application has no argument", &[partial(COUNT_0)]);
    // The word at 1 holds 1, but is no count.
    refused("an instruction is outside the code", &[partial(1)]);
    refused(
        "an object has other fields than its header says",
        &[making(&[ALLOCATE + 1, 1, R2, header::PAIR, R1]), making(&[ALLOCATE + 2, 2, R2, CALLEE, R1, R1])],
    );
    refused(
        "an object that was promised is not made",
        &[making(&[FORWARD, R0, 0]), making(&[FORWARD, R0, 1, ALLOCATE + 2, 2, R2, header::PAIR, R0, R0])],
    );
}

#[test]
fn the_margin_is_all_that_the_longest_path_takes() {
    // These make the tested block the one that takes most.
    let four_pushed = [PUSH + 4, 4, R1, R1, R1, R1];
    let margin = |rest: &[&[u32]]| validate(&with_body(&[&four_pushed, &rest.concat()]));
    let pair = [ALLOCATE + 2, 2, R2, header::PAIR, R1, R1];
    assert_eq!(margin(&[&END]), Ok(4));
    assert_eq!(margin(&[&[CALL + 1, 1, R1, R1]]), Ok(4 + 1));
    assert_eq!(margin(&[&pair, &END]), Ok(4 + 3));
    assert_eq!(margin(&[&[FORWARD, R0, 3], &pair, &pair, &END]), Ok(4 + 6));
    assert_eq!(margin(&[&[DELAY, R2, R1, R1], &END]), Ok(4 + 5));
    assert_eq!(margin(&[&[RETURN_PAIR, R1, R1]]), Ok(4 + 4));
    assert_eq!(margin(&[&[MOVE, R0, R1], &[JUMP, CALLEE_BODY]]), Ok(4 + 2));
    assert_eq!(margin(&[&[CASE, R1, 0, 0, CALLEE_BODY, R0, R2], &END]), Ok(4 + 2));
    assert_eq!(validate(&with_block(&[&[THUNK + 1, 1, 1, 2, R1][..], &four_pushed, &END].concat())), Ok(2 + 4));
}

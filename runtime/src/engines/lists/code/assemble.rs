//! The assembler, which lays out the nested blocks of every function as one sequence of instructions.
//!
//! ```text
//! f(v0):  v1 = if v0 is an atom then nil else v0;  v2 = cons v1 v0;  v2
//!
//! 2: IfAtom  slot 0, otherwise go to 5       5: Move    slot 1 ← slot 0
//! 3: Load    slot 1 ← nil                    6: Cons    slot 2 ← slots 1 and 0
//! 4: Jump    6                               7: Return  slot 2
//! ```
//!
//! It keeps a stack of [`Task`]s in place of recursing, since the user's program decides how deep blocks nest.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::tail_cons::TailCons;
use super::{Address, AfterExtend, Call, Code, Event, INLINE, Instruction, LINK, Purpose, Slot, Split};
use crate::engines::lists::form::{
    BlockId, Function, FunctionId, Operand, Operation, Program, Sameness, Test, Variable,
};
use crate::engines::lists::heap::Ref;
use crate::vectors::{CollectVec, PushAll};

/// How many operations one step of fuel pays for. A call costs a step, and a path longer than this gets a `Charge` each
/// time it has run this many more, so that fuel bounds time. A lower value would mean more `Charge`s to run.
const OPERATIONS_A_STEP: u32 = 256;

/// The part of a block that is still to be assembled.
#[derive(Clone, Copy)]
struct Rest {
    block: BlockId,
    next_operation: usize,
    /// The slot that the next operation defines.
    height: Slot,
    /// The slot for the block's result, or `None` if the function returns that result.
    into: Option<Slot>,
}

enum Task {
    Assemble(Rest),
    /// The first branch of an `if` has ended, and the second is next. `test` is the address of the test that jumps to
    /// it, and `unpaid` is the value of `Assembler::unpaid` at that test.
    Otherwise {
        test: usize,
        unpaid: u32,
        branch: Rest,
    },
    /// Both branches have ended. `jump` is the address of the jump at the end of the first, and `unpaid` is the value
    /// of `Assembler::unpaid` at that jump.
    Join {
        jump: usize,
        unpaid: u32,
    },
}

struct Assembler {
    purpose: Purpose,
    instructions: Vec<Instruction>,
    /// The address of the `Close` for each form that expects a list. Under `None` is the `Close` that checks nothing.
    closes: FxHashMap<Option<Ref>, Address>,
    tasks: Vec<Task>,
    frame_size: Slot,
    /// The most operations that any path to the next instruction has run since it last spent fuel.
    unpaid: u32,
}

pub(super) fn assemble(program: &Program, purpose: Purpose) -> Code {
    let (instructions, closes, tasks) = Default::default();
    let mut assembler = Assembler { purpose, instructions, closes, tasks, frame_size: 0, unpaid: 0 };
    assembler.closes(program);
    let halt = assembler.here();
    assembler.instructions.push(Instruction::Halt);
    let starts: IndexVec<FunctionId, Address> =
        program.functions.iter().map(|it| assembler.function(it)).collect_index_vec();

    let Assembler { mut instructions, frame_size, .. } = assembler;
    for instruction in &mut instructions {
        if let Instruction::Call(_, Call { target, .. }) | Instruction::TailCall(Call { target, .. }) = instruction {
            *target = starts[*target as usize];
        }
    }
    Code { instructions, tables: Vec::new(), halt, entry: program.entry, starts, frame_size: frame_size as usize }
}

impl Assembler {
    fn here(&self) -> Address {
        self.instructions.len() as Address
    }

    /// Emits each `Close` that the program may need. They come before `Halt`, so that one comparison shows whether a
    /// return address is a `Close`.
    fn closes(&mut self, program: &Program) {
        let blocks = program.functions.iter().flat_map(|function| &function.blocks);
        let checks_after_calls = blocks.flat_map(|block| {
            let last_call = block.operations.iter().rposition(|operation| matches!(operation, Operation::Call(..)));
            block.operations[last_call?..].iter().find_map(|operation| match operation {
                Operation::ExpectList { form, .. } => Some(Some(*form)),
                _ => None,
            })
        });
        for form in checks_after_calls.chain([None]) {
            self.closes.entry(form).or_insert_with(|| {
                self.instructions.push(Instruction::Close { form });
                self.instructions.len() as Address - 1
            });
        }
    }

    fn function(&mut self, function: &Function) -> Address {
        let (start, height) = (self.here(), function.parameters as Slot);
        self.unpaid = 0;
        self.block(function, Rest { block: function.body, next_operation: 0, height, into: None });
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Assemble(rest) => self.block(function, rest),
                Task::Otherwise { test, unpaid, branch } => {
                    if branch.into.is_some() {
                        self.tasks.push(Task::Join { jump: self.instructions.len(), unpaid: self.unpaid });
                        self.instructions.push(Instruction::Jump(0));
                    }
                    self.land(test);
                    self.unpaid = unpaid;
                    self.block(function, branch);
                }
                Task::Join { jump, unpaid } => {
                    self.land(jump);
                    self.unpaid = self.unpaid.max(unpaid);
                }
            }
        }
        start
    }

    /// Points the branch at `from` to the next instruction.
    fn land(&mut self, from: usize) {
        use Instruction::{If, IfAtom, IfIs, IfNilOr, Jump, SplitIfIs};
        let here = self.here();
        if let Jump(target)
        | IfIs { otherwise: target, .. }
        | IfNilOr { otherwise: target, .. }
        | IfAtom { otherwise: target, .. }
        | SplitIfIs { otherwise: target, .. }
        | If { otherwise: target, .. } = &mut self.instructions[from]
        {
            *target = here;
        }
    }

    fn count_operations(&mut self, count: usize) {
        self.unpaid += count as u32;
        while self.unpaid > OPERATIONS_A_STEP {
            self.instructions.push(Instruction::Charge);
            self.unpaid -= OPERATIONS_A_STEP;
        }
    }

    /// Assembles up to the end of the block or its next test, and leaves tasks for what follows that.
    fn block(&mut self, function: &Function, rest: Rest) {
        let Rest { mut height, into, .. } = rest;
        let block = &function.blocks[rest.block];
        for (n, operation) in block.operations.iter().enumerate().skip(rest.next_operation) {
            self.count_operations(1);
            self.frame_size = self.frame_size.max(height + LINK + 2 * INLINE as Slot);
            let defined = Variable::new(height as usize);
            let is_result = n + 1 == block.operations.len() && block.result == Operand::Variable(defined);
            // Nothing jumps to this operation, so it may be fused with the instruction just emitted.
            let may_fuse = n > rest.next_operation;
            match *operation {
                Operation::Split { list, of_nil, form } => {
                    let list = self.slot(list, height);
                    self.instructions.push(Instruction::Split(Split { into: height, list, of_nil, form }));
                }
                Operation::ExpectList { value, form } => {
                    let value = self.slot(value, height);
                    self.instructions.push(Instruction::ExpectList { value, form });
                }
                Operation::ExpectAtoms { values, form } => self.expect_atoms(values, form, height),
                Operation::Cons(head, tail) => self.cons(height, [head, tail], may_fuse),
                Operation::Fail { reason, culprit, form } => {
                    let culprit = self.slot(culprit, height);
                    self.instructions.push(Instruction::Fail { reason, culprit, form });
                }
                Operation::Primitive { name, ref arguments, form } => self.primitive(name, arguments, form, height),
                Operation::Call(callee, ref arguments, _) => {
                    let may_loop = into.is_none() && self.purpose == Purpose::Running;
                    match may_loop.then(|| TailCons::at(block, n, defined)).flatten() {
                        Some(tail_cons) => return self.tail_cons(&tail_cons, height),
                        None if is_result && into.is_none() => return self.tail_call(callee, arguments, height),
                        None => self.call(callee, arguments, height),
                    }
                }
                Operation::If { test, then, otherwise } => {
                    self.test(test, height, may_fuse);
                    if !is_result {
                        self.tasks.push(Task::Assemble(Rest { next_operation: n + 1, height: height + 1, ..rest }));
                    }
                    let into = if is_result { into } else { Some(height) };
                    let branch = |block| Rest { block, next_operation: 0, height, into };
                    let (test, unpaid) = (self.instructions.len() - 1, self.unpaid);
                    self.tasks.push_all([
                        Task::Otherwise { test, unpaid, branch: branch(otherwise) },
                        Task::Assemble(branch(then)),
                    ]);
                    return;
                }
            }
            height += operation.results() as Slot;
        }
        self.frame_size = self.frame_size.max(height + 1);
        match into {
            Some(into) => self.put(into, block.result),
            None => {
                let result = self.slot(block.result, height);
                self.report(Event::Return, result);
                self.instructions.push(Instruction::Return(result));
            }
        }
    }

    fn expect_atoms(&mut self, values: [Operand; 2], form: Ref, height: Slot) {
        let instruction = match values {
            [Operand::Constant(atom), other] | [other, Operand::Constant(atom)] if atom.is_atom() => {
                Instruction::ExpectAtom { value: self.slot(other, height), form }
            }
            [a, b] => Instruction::ExpectAtoms { values: [self.slot(a, height), self.slot(b, height + 1)], form },
        };
        self.instructions.push(instruction);
    }

    fn cons(&mut self, into: Slot, [head, tail]: [Operand; 2], may_fuse: bool) {
        let (head, tail) = (self.slot(head, into), self.slot(tail, into + 1));
        match self.instructions.last_mut() {
            Some(last @ &mut Instruction::ExpectList { value, form }) if may_fuse && value == tail => {
                *last = Instruction::ConsOntoList { into, head, tail, form };
            }
            _ => self.instructions.push(Instruction::Cons { into, head, tail }),
        }
    }

    fn test(&mut self, test: Test, height: Slot, may_fuse: bool) {
        use Operand::{Constant, Variable};
        let instruction = match test {
            Test::Same(sameness, Variable(value), Constant(atom))
            | Test::Same(sameness, Constant(atom), Variable(value))
                if atom.is_symbol() || atom == Ref::NIL && sameness != Sameness::Symbol =>
            {
                match self.instructions.last() {
                    Some(&Instruction::Split(split)) if may_fuse && split.into == value.raw() => {
                        self.instructions.pop();
                        Instruction::SplitIfIs { split, atom, otherwise: 0 }
                    }
                    _ => Instruction::IfIs { value: value.raw(), atom, otherwise: 0 },
                }
            }
            Test::Same(sameness, a, b) => {
                Instruction::If { sameness, a: self.slot(a, height), b: self.slot(b, height + 1), otherwise: 0 }
            }
            Test::IsAtom(value) => Instruction::IfAtom { value: self.slot(value, height), otherwise: 0 },
            Test::IsNilOr(value, atom) => Instruction::IfNilOr { value: self.slot(value, height), atom, otherwise: 0 },
        };
        self.instructions.push(instruction);
    }

    fn primitive(&mut self, name: Ref, arguments: &[Operand], form: Ref, height: Slot) {
        self.count_operations(arguments.len());
        self.frame_size = self.frame_size.max(height + arguments.len() as Slot);
        for (slot, &argument) in (height..).zip(arguments) {
            self.put(slot, argument);
        }
        self.instructions.push(Instruction::Primitive { into: height, name, arguments: arguments.len() as u32, form });
    }

    fn call(&mut self, function: FunctionId, operands: &[Operand], height: Slot) {
        let callee_frame = height + LINK;
        let call = self.inline_arguments(function, operands, callee_frame);
        for (slot, &operand) in (callee_frame..).zip(operands).skip(INLINE) {
            self.put(slot, operand);
        }
        self.report(Event::Call, call.arguments[0]);
        self.instructions.push(Instruction::Call(height, call));
    }

    /// Emits a tail call, whose arguments overwrite the current frame. An argument beyond the inline ones goes straight
    /// to its slot, unless another argument is still to be read from that slot: then it is staged above the frame.
    fn tail_call(&mut self, function: FunctionId, operands: &[Operand], height: Slot) {
        let (count, staging) = (operands.len() as Slot, height.max(operands.len() as Slot));
        let mut call = self.inline_arguments(function, operands, staging);
        let is_in_place = |position: Slot| operands[position as usize] == Operand::parameter(position as usize);
        let moved: Vec<Slot> = (INLINE as Slot..count).filter(|&position| !is_in_place(position)).collect_vec();

        let mut is_read = vec![false; count as usize];
        for operand in operands {
            if let Operand::Variable(variable) = operand
                && let Some(is_read) = is_read.get_mut(variable.index())
            {
                *is_read = true;
            }
        }
        for (position, slot) in (0..count).zip(&mut call.arguments) {
            if moved.binary_search(slot).is_ok() {
                self.instructions.push(Instruction::Move { into: staging + position, from: *slot });
                *slot = staging + position;
            }
        }
        let (staged, direct): (Vec<Slot>, Vec<Slot>) = moved.iter().partition(|&&slot| is_read[slot as usize]);
        for &slot in &staged {
            self.put(staging + slot, operands[slot as usize]);
        }
        for &slot in &direct {
            self.put(slot, operands[slot as usize]);
        }
        self.instructions.push_all(staged.iter().map(|&slot| Instruction::Move { into: slot, from: staging + slot }));
        self.report(Event::TailCall, call.arguments[0]);
        self.instructions.push(Instruction::TailCall(call));
    }

    /// Builds a [`Call`] with the first [`INLINE`] operands, loading any constants into the slots from `scratch` on.
    /// Its `target` is the function's number, until [`assemble`] replaces that with an address.
    fn inline_arguments(&mut self, function: FunctionId, operands: &[Operand], scratch: Slot) -> Call {
        self.count_operations(operands.len().saturating_sub(INLINE));
        self.frame_size = self.frame_size.max(scratch + (operands.len() + INLINE) as Slot);
        let mut arguments = std::array::from_fn(|unused| unused as Slot);
        for ((slot, scratch), &operand) in arguments.iter_mut().zip(scratch..).zip(operands) {
            *slot = self.slot(operand, scratch);
        }
        Call { target: function.raw(), arguments, is_wide: operands.len() > 2 }
    }

    fn tail_cons(&mut self, found: &TailCons, mut height: Slot) {
        self.count_operations(found.other_pairs.len() + found.heads.len());
        for &(variable, halves) in &found.other_pairs {
            // The slots of the call's result and of the pairs that `Extend` will make are skipped, but the collector
            // reads them, so they are cleared.
            for slot in height..variable.raw() {
                self.put(slot, Operand::NIL);
            }
            self.cons(variable.raw(), halves, false);
            height = variable.raw() + 1;
        }
        let close = self.closes[&found.expects_list];
        for &head in &found.heads {
            let head = self.slot(head, height);
            self.instructions.push(Instruction::Extend { head, close, live_slots: height, then: AfterExtend::Nothing });
        }
        self.tail_call(found.function, found.arguments, height);
    }

    fn report(&mut self, event: Event, value: Slot) {
        if self.purpose == Purpose::Tracing {
            self.instructions.push(Instruction::Report(event, value));
        }
    }

    /// The slot that holds `operand`; a constant is loaded into `scratch`.
    fn slot(&mut self, operand: Operand, scratch: Slot) -> Slot {
        match operand {
            Operand::Variable(variable) => variable.raw(),
            Operand::Constant(_) => {
                self.put(scratch, operand);
                scratch
            }
        }
    }

    fn put(&mut self, into: Slot, operand: Operand) {
        match operand {
            Operand::Variable(from) if from.raw() == into => {}
            Operand::Variable(from) => self.instructions.push(Instruction::Move { into, from: from.raw() }),
            Operand::Constant(constant) => self.instructions.push(Instruction::Load { into, constant }),
        }
    }
}

//! The instructions of the register machine, and the assembler that lays a [`Program`] out as them.
//!
//! A function's variables are the slots of its frame. The slots below the one being defined are always initialised,
//! so they are exactly what the collector must see, and a callee's frame can start right above them.
//!
//! ```text
//! f0(v0):  v1, v2 = split v0;  if v1 is cons then v0 else f0(v2)
//!
//! 1: SplitIfAtom  slots 1 and 2 ← slot 0; unless slot 1 is cons, go to 3
//! 2: Return       slot 0
//! 3: TailCall     1 with slot 2
//! ```

use index_vec::IndexVec;

use super::form::{BlockId, FunctionId, Operand, Operation, Program, Sameness, Test};
use super::heap::Ref;
use crate::budget::Budget;
use crate::error::Result;

pub(super) type Slot = u32;
pub(super) type Address = u32;

/// A call is one step, which pays for this many operations. A longer path is charged again after each so many.
const OPERATIONS_A_STEP: u32 = 256;

/// How many arguments a call carries in its instruction. Calls with more move the others first.
pub(super) const INLINE: usize = 4;
/// The slots under a frame: the distance to the caller's frame, and the return address.
pub(super) const LINK: Slot = 2;

/// Puts the head of `list` in `into`, and its tail in the next slot.
#[derive(Clone, Copy)]
pub(super) struct Split {
    pub into: Slot,
    pub list: Slot,
    pub form: Ref,
}

#[derive(Clone, Copy)]
pub(super) struct Call {
    pub target: Address,
    pub arguments: [Slot; INLINE],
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
    /// A split, then [`IfAtom`](Self::IfAtom) on the head.
    SplitIfAtom {
        split: Split,
        atom: Ref,
        otherwise: Address,
    },
    /// A split, then a whole chain of those tests at once, by one of [`Code::tables`].
    SplitSwitch {
        split: Split,
        table: u32,
    },
    ExpectList {
        value: Slot,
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
    IfAtom {
        value: Slot,
        atom: Ref,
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
    Return(Slot),
    Malformed {
        form: Ref,
    },
    /// Spends a step.
    Charge,
    Halt,
}

/// Where to go for each [`case`].
type Table = [Address; 8];

/// The number of one of the seven atoms, or 0 for a list.
#[inline(always)]
pub(super) fn case(value: Ref) -> usize {
    if value.is_atom() { value.number() % 8 } else { 0 }
}

pub(crate) struct Code {
    /// The first instruction is `Halt`, where the entry function returns to.
    pub(super) instructions: Vec<Instruction>,
    pub(super) tables: Vec<Table>,
    pub(super) entry: Address,
    /// No function touches a slot beyond this.
    pub(super) frame_size: usize,
    _memory: Budget,
}

/// A block from one of its operations on.
#[derive(Clone, Copy)]
struct Rest {
    block: BlockId,
    next_operation: usize,
    /// The slot that the next operation defines.
    height: Slot,
    /// Where the result goes, unless it is returned.
    into: Option<Slot>,
}

enum Task {
    Assemble(Rest),
    /// The first branch has ended. `test` skips it, after so many unpaid operations.
    Otherwise {
        test: usize,
        unpaid: u32,
        branch: Rest,
    },
    /// Both branches have ended. `jump` skips the second, after so many unpaid operations.
    Join {
        jump: usize,
        unpaid: u32,
    },
}

struct Assembler<'a> {
    program: &'a Program,
    instructions: Vec<Instruction>,
    tasks: Vec<Task>,
    frame_size: Slot,
    /// The most operations that any path to here has run since it last paid.
    unpaid: u32,
}

pub(crate) fn assemble(program: &Program, budget: &Budget) -> Result<Code> {
    let instructions = vec![Instruction::Halt];
    let mut assembler = Assembler { program, instructions, tasks: Vec::new(), frame_size: 0, unpaid: 0 };
    let starts: IndexVec<FunctionId, Address> = program.functions.indices().map(|id| assembler.function(id)).collect();
    let Assembler { mut instructions, frame_size, .. } = assembler;
    for instruction in &mut instructions {
        if let Instruction::Call(_, Call { target, .. }) | Instruction::TailCall(Call { target, .. }) = instruction {
            *target = starts[*target as usize];
        }
    }
    let mut memory = budget.scope();
    memory.resize(size_of_val(instructions.as_slice()))?;
    let tables = make_switches(&mut instructions);
    Ok(Code { instructions, tables, entry: starts[program.entry], frame_size: frame_size as usize, _memory: memory })
}

/// Turns each long chain of tests on the head of one list into a table.
fn make_switches(instructions: &mut [Instruction]) -> Vec<Table> {
    let mut tables = Vec::new();
    for at in 0..instructions.len() {
        let Instruction::SplitIfAtom { split, atom, mut otherwise } = instructions[at] else { continue };
        let mut cases = vec![(atom, at as Address + 1)];
        while let Instruction::IfAtom { value, atom, otherwise: further } = instructions[otherwise as usize]
            && value == split.into
        {
            cases.push((atom, otherwise + 1));
            otherwise = further;
        }
        if cases.len() > 2 {
            let mut table = [otherwise; 8];
            cases.into_iter().rev().for_each(|(atom, target)| table[case(atom)] = target);
            instructions[at] = Instruction::SplitSwitch { split, table: tables.len() as u32 };
            tables.push(table);
        }
    }
    tables
}

impl Assembler<'_> {
    fn function(&mut self, id: FunctionId) -> Address {
        let (function, start) = (&self.program.functions[id], self.instructions.len() as Address);
        self.unpaid = 0;
        self.block(Rest { block: function.body, next_operation: 0, height: function.parameters as Slot, into: None });
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Assemble(rest) => self.block(rest),
                Task::Otherwise { test, unpaid, branch } => {
                    if branch.into.is_some() {
                        self.tasks.push(Task::Join { jump: self.instructions.len(), unpaid: self.unpaid });
                        self.instructions.push(Instruction::Jump(0));
                    }
                    self.land(test);
                    self.unpaid = unpaid;
                    self.block(branch);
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
        use Instruction::{If, IfAtom, Jump, SplitIfAtom};
        let here = self.instructions.len() as Address;
        if let Jump(target)
        | IfAtom { otherwise: target, .. }
        | SplitIfAtom { otherwise: target, .. }
        | If { otherwise: target, .. } = &mut self.instructions[from]
        {
            *target = here;
        }
    }

    fn count_operation(&mut self) {
        self.unpaid += 1;
        if self.unpaid > OPERATIONS_A_STEP {
            self.instructions.push(Instruction::Charge);
            self.unpaid = 0;
        }
    }

    /// Assembles up to the end of the block or its next test, and leaves tasks for what follows that.
    fn block(&mut self, rest: Rest) {
        let Rest { mut height, into, .. } = rest;
        let block = &self.program.blocks[rest.block];
        for (n, operation) in block.operations.iter().enumerate().skip(rest.next_operation) {
            self.count_operation();
            self.frame_size = self.frame_size.max(height + LINK + 2 * INLINE as Slot);
            let is_result =
                n + 1 == block.operations.len() && block.result == Operand::Variable((height as usize).into());
            match *operation {
                Operation::Split { list, form } => {
                    let list = self.slot(list, height);
                    self.instructions.push(Instruction::Split(Split { into: height, list, form }));
                }
                Operation::ExpectList { value, form } => {
                    let value = self.slot(value, height);
                    self.instructions.push(Instruction::ExpectList { value, form });
                }
                Operation::Cons(head, tail) => {
                    let (head, tail) = (self.slot(head, height), self.slot(tail, height + 1));
                    self.cons(height, head, tail, n > rest.next_operation);
                }
                Operation::Malformed { form } => self.instructions.push(Instruction::Malformed { form }),
                Operation::Call(function, ref arguments) if is_result && into.is_none() => {
                    return self.call(function, arguments, height, true);
                }
                Operation::Call(function, ref arguments) => self.call(function, arguments, height, false),
                Operation::If { test, then, otherwise } => {
                    self.test(test, height, n > rest.next_operation);
                    if !is_result {
                        self.tasks.push(Task::Assemble(Rest { next_operation: n + 1, height: height + 1, ..rest }));
                    }
                    let into = if is_result { into } else { Some(height) };
                    let branch = |block| Rest { block, next_operation: 0, height, into };
                    let (test, unpaid) = (self.instructions.len() - 1, self.unpaid);
                    self.tasks.extend([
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
                self.instructions.push(Instruction::Return(result));
            }
        }
    }

    /// Here and in [`test`](Self::test), `may_fuse` says that nothing jumps to this instruction.
    fn cons(&mut self, into: Slot, head: Slot, tail: Slot, may_fuse: bool) {
        match self.instructions.last_mut() {
            Some(last @ &mut Instruction::ExpectList { value, form }) if may_fuse && value == tail => {
                *last = Instruction::ConsOntoList { into, head, tail, form };
            }
            _ => self.instructions.push(Instruction::Cons { into, head, tail }),
        }
    }

    fn test(&mut self, Test { sameness, a, b }: Test, height: Slot, may_fuse: bool) {
        let instruction = match (a, b) {
            (Operand::Variable(value), Operand::Constant(atom))
            | (Operand::Constant(atom), Operand::Variable(value))
                if atom.is_symbol() || atom == Ref::NIL && sameness == Sameness::Structure =>
            {
                match self.instructions.last() {
                    Some(&Instruction::Split(split)) if may_fuse && split.into == value.raw() => {
                        self.instructions.pop();
                        Instruction::SplitIfAtom { split, atom, otherwise: 0 }
                    }
                    _ => Instruction::IfAtom { value: value.raw(), atom, otherwise: 0 },
                }
            }
            _ => Instruction::If { sameness, a: self.slot(a, height), b: self.slot(b, height + 1), otherwise: 0 },
        };
        self.instructions.push(instruction);
    }

    fn call(&mut self, function: FunctionId, operands: &[Operand], height: Slot, tail: bool) {
        let staging = height + LINK;
        let (count, mut arguments) = (operands.len() as Slot, [0; INLINE]);
        self.frame_size = self.frame_size.max(staging + count + INLINE as Slot);
        if operands.len() <= INLINE {
            for (n, &operand) in (0..).zip(operands) {
                arguments[n as usize] = self.slot(operand, staging + n);
            }
        } else {
            (0..).zip(operands).for_each(|(n, &operand)| self.put(staging + n, operand));
            if tail {
                (0..count).for_each(|n| self.instructions.push(Instruction::Move { into: n, from: staging + n }));
            }
            arguments = std::array::from_fn(|n| n as Slot + if tail { 0 } else { staging });
        }
        let call = Call { target: function.raw(), arguments };
        self.instructions.push(if tail { Instruction::TailCall(call) } else { Instruction::Call(height, call) });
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

//! The instructions of the Yolk machine, and the assembler that lays a [`Program`] out as them.
//!
//! A function's variables are the slots of its frame. The slots below the one being defined are always initialised,
//! so they are exactly what the collector must see, and a callee's frame can start right above them.

use super::flow::{BlockId, Operand, Operation, Program, Variable};
use crate::error::Result;
use crate::meter::Meter;
use crate::sexp::heap::Ref;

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
    pub form: Ref,
}

#[derive(Clone, Copy)]
pub(super) struct Call {
    pub target: Address,
    pub arguments: [Slot; INLINE],
    /// In steps of fuel.
    pub cost: u32,
}

#[derive(Clone, Copy)]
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
    IfAtom {
        value: Slot,
        atom: Ref,
        otherwise: Address,
    },
    IfEq {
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
    Halt,
}

/// Where to go for each [`case`].
type Table = [Address; 8];

/// The number of one of the seven atoms, or 0 for a list.
#[inline(always)]
pub(super) fn case(value: Ref) -> usize {
    if value.is_atom() { value.number() % 8 } else { 0 }
}

pub(super) struct Code {
    /// The first instruction is `Halt`, where the entry function returns to.
    pub instructions: Vec<Instruction>,
    pub tables: Vec<Table>,
    pub entry: Address,
    /// No function touches a slot beyond this.
    pub frame_size: usize,
}

enum Task {
    /// Assemble a block from its operation `next`, which defines `height`. Its result goes to a slot or is returned.
    Block { block: BlockId, next: usize, height: Slot, into: Option<Slot> },
    /// The first branch has ended; `test` skips it.
    Otherwise { test: usize, block: BlockId, height: Slot, into: Option<Slot> },
    /// Both branches have ended; `jump` skips the second.
    Join { jump: usize },
}

struct Assembler<'a> {
    program: &'a Program,
    instructions: Vec<Instruction>,
    tasks: Vec<Task>,
    frame_size: Slot,
}

pub(super) fn assemble(program: &Program, meter: &mut Meter) -> Result<Code> {
    let mut assembler = Assembler { program, instructions: vec![Instruction::Halt], tasks: Vec::new(), frame_size: 0 };
    let mut starts = Vec::new();
    for function in &program.functions {
        starts.push(assembler.instructions.len() as Address);
        assembler.tasks.push(Task::Block { block: function.body, next: 0, height: function.parameters, into: None });
        while let Some(task) = assembler.tasks.pop() {
            assembler.perform(task);
        }
    }
    let Assembler { mut instructions, frame_size, .. } = assembler;
    for instruction in &mut instructions {
        if let Instruction::Call(_, Call { target, .. }) | Instruction::TailCall(Call { target, .. }) = instruction {
            *target = starts[*target as usize];
        }
    }
    meter.reserve(size_of_val(instructions.as_slice()))?;
    let tables = make_switches(&mut instructions);
    Ok(Code { instructions, tables, entry: starts[program.entry], frame_size: frame_size as usize })
}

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
    fn perform(&mut self, task: Task) {
        match task {
            Task::Block { block, next, height, into } => self.block(block, next, height, into),
            Task::Otherwise { test, block, height, into } => {
                if into.is_some() {
                    self.tasks.push(Task::Join { jump: self.instructions.len() });
                    self.instructions.push(Instruction::Jump(0));
                }
                self.land(test);
                self.tasks.push(Task::Block { block, next: 0, height, into });
            }
            Task::Join { jump } => self.land(jump),
        }
    }

    /// Points the branch at `from` to the next instruction.
    fn land(&mut self, from: usize) {
        use Instruction::{IfAtom, IfEq, Jump, SplitIfAtom};
        let here = self.instructions.len() as Address;
        if let Jump(target)
        | IfAtom { otherwise: target, .. }
        | SplitIfAtom { otherwise: target, .. }
        | IfEq { otherwise: target, .. } = &mut self.instructions[from]
        {
            *target = here;
        }
    }

    fn block(&mut self, id: BlockId, next: usize, mut height: Slot, into: Option<Slot>) {
        let block = &self.program.blocks[id.0];
        for (n, operation) in block.operations.iter().enumerate().skip(next) {
            self.frame_size = self.frame_size.max(height + LINK + 2 * INLINE as Slot);
            let is_result = n + 1 == block.operations.len() && block.result == Operand::Variable(Variable(height));
            let instruction = match *operation {
                Operation::Split { list, form } => {
                    Instruction::Split(Split { into: height, list: self.slot(list, height), form })
                }
                Operation::ExpectList { value, form } => {
                    Instruction::ExpectList { value: self.slot(value, height), form }
                }
                Operation::Cons(head, tail) => {
                    Instruction::Cons { into: height, head: self.slot(head, height), tail: self.slot(tail, height + 1) }
                }
                Operation::Malformed { form } => Instruction::Malformed { form },
                Operation::Call(function, ref arguments) => {
                    let tail = is_result && into.is_none();
                    self.call(function.0, arguments, height, tail);
                    if tail {
                        return;
                    }
                    height += 1;
                    continue;
                }
                Operation::IfEq { a, b, then, otherwise } => {
                    self.test(a, b, height, n > next);
                    if !is_result {
                        self.tasks.push(Task::Block { block: id, next: n + 1, height: height + 1, into });
                    }
                    let into = if is_result { into } else { Some(height) };
                    self.tasks.push(Task::Otherwise {
                        test: self.instructions.len() - 1,
                        block: otherwise,
                        height,
                        into,
                    });
                    self.tasks.push(Task::Block { block: then, next: 0, height, into });
                    return;
                }
            };
            self.instructions.push(instruction);
            height += operation.results();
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

    /// `may_fuse` says that nothing jumps to this instruction.
    fn test(&mut self, a: Operand, b: Operand, height: Slot, may_fuse: bool) {
        let instruction = match (a, b) {
            (Operand::Variable(Variable(value)), Operand::Constant(atom))
            | (Operand::Constant(atom), Operand::Variable(Variable(value)))
                if atom.is_atom() && atom != Ref::NIL =>
            {
                match self.instructions.last() {
                    Some(&Instruction::Split(split)) if may_fuse && split.into == value => {
                        self.instructions.pop();
                        Instruction::SplitIfAtom { split, atom, otherwise: 0 }
                    }
                    _ => Instruction::IfAtom { value, atom, otherwise: 0 },
                }
            }
            _ => Instruction::IfEq { a: self.slot(a, height), b: self.slot(b, height + 1), otherwise: 0 },
        };
        self.instructions.push(instruction);
    }

    fn call(&mut self, function: usize, operands: &[Operand], height: Slot, tail: bool) {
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
        // A long function costs more fuel, so that fuel bounds time.
        let call = Call {
            target: function as Address,
            arguments,
            cost: 1 + (self.program.functions[function].size / 256) as u32,
        };
        self.instructions.push(if tail { Instruction::TailCall(call) } else { Instruction::Call(height, call) });
    }

    /// The slot that holds `operand`; a constant is loaded into `scratch`.
    fn slot(&mut self, operand: Operand, scratch: Slot) -> Slot {
        match operand {
            Operand::Variable(Variable(slot)) => slot,
            Operand::Constant(_) => {
                self.put(scratch, operand);
                scratch
            }
        }
    }

    fn put(&mut self, into: Slot, operand: Operand) {
        match operand {
            Operand::Variable(Variable(from)) if from == into => {}
            Operand::Variable(Variable(from)) => self.instructions.push(Instruction::Move { into, from }),
            Operand::Constant(constant) => self.instructions.push(Instruction::Load { into, constant }),
        }
    }
}

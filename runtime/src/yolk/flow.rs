//! Yolk programs as first-order functions made of single operations, the form that the specialiser reads and writes.
//!
//! Variables are numbered by the order in which they come to be along the path from the function's start: the
//! parameters first, then the results of each operation. A block's variables end with the block.

use crate::error::Result;
use crate::meter::Meter;
use crate::sexp::heap::Ref;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Variable(pub u32);

#[derive(Clone, Copy)]
pub(super) struct BlockId(pub usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct FunctionId(pub usize);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operand {
    Variable(Variable),
    Constant(Ref),
}

/// An operation. Those that can fail hold the `form` that they came from, for the message.
pub(super) enum Operation {
    /// Defines two variables: the head and the tail.
    Split {
        list: Operand,
        form: Ref,
    },
    /// Fails on an atom. Defines nothing.
    ExpectList {
        value: Operand,
        form: Ref,
    },
    /// Defines one variable, as the rest do.
    Cons(Operand, Operand),
    Call(FunctionId, Vec<Operand>),
    IfEq {
        a: Operand,
        b: Operand,
        then: BlockId,
        otherwise: BlockId,
    },
    Malformed {
        form: Ref,
    },
}

impl Operation {
    pub fn results(&self) -> u32 {
        match self {
            Self::ExpectList { .. } => 0,
            Self::Split { .. } => 2,
            _ => 1,
        }
    }
}

pub(super) struct Block {
    pub operations: Vec<Operation>,
    pub result: Operand,
}

pub(super) struct Function {
    pub parameters: u32,
    pub body: BlockId,
    /// The number of operations in all its blocks.
    pub size: u64,
}

/// Functions, of which number `entry` starts the run and has one parameter.
#[derive(Default)]
pub(super) struct Program {
    pub functions: Vec<Function>,
    pub blocks: Vec<Block>,
    pub entry: usize,
}

impl Program {
    pub fn size(&self) -> u64 {
        self.functions.iter().map(|function| function.size).sum()
    }

    pub fn bytes(&self) -> usize {
        self.size() as usize * OPERATION_BYTES
    }
}

const OPERATION_BYTES: usize = 2 * size_of::<Operation>();

/// Writes the functions of a program one after another.
#[derive(Default)]
pub(super) struct Builder {
    pub program: Program,
    /// The blocks begun and not ended, each with the number of variables at its start.
    open: Vec<(Vec<Operation>, u32)>,
    variables: u32,
    size: u64,
}

impl Builder {
    pub fn begin_function(&mut self, parameters: u32) {
        (self.variables, self.size) = (parameters, 0);
        self.begin_block();
    }

    pub fn end_function(&mut self, result: Operand) {
        let body = self.end_block(result);
        self.program.functions.push(Function { parameters: self.variables, body, size: self.size });
    }

    pub fn begin_block(&mut self) {
        self.open.push((Vec::new(), self.variables));
    }

    pub fn end_block(&mut self, result: Operand) -> BlockId {
        let (mut operations, variables) = self.open.pop().expect("a block is open");
        operations.shrink_to_fit();
        self.variables = variables;
        self.program.blocks.push(Block { operations, result });
        BlockId(self.program.blocks.len() - 1)
    }

    /// Adds an operation, and returns the first variable that it defines.
    pub fn emit(&mut self, operation: Operation, meter: &mut Meter) -> Result<Variable> {
        meter.reserve(OPERATION_BYTES)?;
        let first = Variable(self.variables);
        self.variables += operation.results();
        self.size += 1;
        self.open.last_mut().expect("a block is open").0.push(operation);
        Ok(first)
    }
}

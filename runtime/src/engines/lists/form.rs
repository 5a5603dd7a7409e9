//! Programs as first-order functions made of single operations: the form that the specialiser reads and writes.
//!
//! Variables are numbered by the order in which they come to be along the path from the function's start: the
//! parameters first, then the results of each operation. A block's variables end with the block.
//!
//! ```text
//! (ifeq (head arg) (quote cons) arg (self (tail arg)))
//!
//! f0(v0):  v1, v2 = split v0
//!          v3 = if v1 is cons then { v0 } else { v3, v4 = split v0;  v5 = f0(v4);  v5 }
//!          v3
//! ```

use index_vec::{IndexVec, define_index_type};

use super::heap::Ref;
use crate::budget::Budget;
use crate::error::Result;

define_index_type! { pub(crate) struct Variable = u32; }
define_index_type! { pub(crate) struct BlockId = u32; }
define_index_type! { pub(crate) struct FunctionId = u32; }

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Operand {
    Variable(Variable),
    Constant(Ref),
}

/// When two values are the same.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sameness {
    /// They are one symbol. The empty list is none.
    Symbol,
    /// They have the same structure.
    Structure,
}

/// An operation. Those that can fail hold the `form` that they came from, for the message.
pub(crate) enum Operation {
    /// Defines two variables: the head and the tail. The tail is always a list.
    Split {
        list: Operand,
        form: Ref,
    },
    /// Fails on a symbol. Defines nothing.
    ExpectList {
        value: Operand,
        form: Ref,
    },
    /// Defines one variable, as the rest do.
    Cons(Operand, Operand),
    Call(FunctionId, Vec<Operand>),
    If {
        test: Test,
        then: BlockId,
        otherwise: BlockId,
    },
    Malformed {
        form: Ref,
    },
}

#[derive(Clone, Copy)]
pub(crate) struct Test {
    pub sameness: Sameness,
    pub a: Operand,
    pub b: Operand,
}

impl Operation {
    pub fn results(&self) -> usize {
        match self {
            Self::ExpectList { .. } => 0,
            Self::Split { .. } => 2,
            Self::Cons(..) | Self::Call(..) | Self::If { .. } | Self::Malformed { .. } => 1,
        }
    }
}

pub(crate) struct Block {
    pub operations: Vec<Operation>,
    pub result: Operand,
}

pub(crate) struct Function {
    pub parameters: usize,
    pub body: BlockId,
    /// The number of operations in all its blocks.
    pub size: u64,
}

pub(crate) struct Program {
    pub functions: IndexVec<FunctionId, Function>,
    pub blocks: IndexVec<BlockId, Block>,
    /// The function that starts the run. It has one parameter.
    pub entry: FunctionId,
    memory: Budget,
}

impl Program {
    pub fn empty(budget: &Budget) -> Self {
        Self { functions: IndexVec::new(), blocks: IndexVec::new(), entry: FunctionId::new(0), memory: budget.scope() }
    }

    pub fn size(&self) -> u64 {
        self.functions.iter().map(|function| function.size).sum()
    }
}

/// Writes the functions of a program one after another.
pub(crate) struct Builder {
    program: Program,
    /// It pays for the work, and holds the memory until the program is finished.
    budget: Budget,
    open_blocks: Vec<OpenBlock>,
    next_variable: Variable,
    function_size: u64,
}

struct OpenBlock {
    operations: Vec<Operation>,
    first_variable: Variable,
}

impl Builder {
    pub fn new(budget: &Budget) -> Self {
        Self::extending(Program::empty(budget), budget)
    }

    pub fn extending(program: Program, budget: &Budget) -> Self {
        Self {
            program,
            budget: budget.scope(),
            open_blocks: Vec::new(),
            next_variable: Variable::new(0),
            function_size: 0,
        }
    }

    /// The function that is being written, or will be next.
    pub fn current_function(&self) -> FunctionId {
        self.program.functions.next_idx()
    }

    pub fn begin_function(&mut self, parameters: usize) {
        (self.next_variable, self.function_size) = (Variable::new(parameters), 0);
        self.begin_block();
    }

    pub fn end_function(&mut self, result: Operand) -> FunctionId {
        let body = self.end_block(result);
        self.program.functions.push(Function { parameters: self.next_variable.index(), body, size: self.function_size })
    }

    pub fn begin_block(&mut self) {
        self.open_blocks.push(OpenBlock { operations: Vec::new(), first_variable: self.next_variable });
    }

    pub fn end_block(&mut self, result: Operand) -> BlockId {
        let OpenBlock { mut operations, first_variable } = self.open_blocks.pop().expect("a block is open");
        operations.shrink_to_fit();
        self.next_variable = first_variable;
        self.program.blocks.push(Block { operations, result })
    }

    /// Adds an operation, and returns the first variable that it defines.
    pub fn emit(&mut self, operation: Operation) -> Result<Variable> {
        self.budget.reserve(2 * size_of::<Operation>())?;
        let first = self.next_variable;
        self.next_variable += operation.results();
        self.function_size += 1;
        self.open_blocks.last_mut().expect("a block is open").operations.push(operation);
        Ok(first)
    }

    /// The program, whose memory is held on `holder`'s account from now on.
    pub fn finish(self, entry: FunctionId, holder: &Budget) -> Program {
        let Program { functions, blocks, memory: earlier, .. } = self.program;
        let mut memory = holder.scope();
        memory.keep(earlier);
        memory.keep(self.budget);
        Program { functions, blocks, entry, memory }
    }
}

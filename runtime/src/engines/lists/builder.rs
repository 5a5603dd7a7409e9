//! Builds one function of the first-order [form](super::form), operation by operation. The builder numbers the
//! variables and reserves memory for each operation. Blocks nest, and an operation goes into the innermost open one.

use index_vec::IndexVec;

use super::form::{Block, BlockId, Function, OfNil, Operand, Operation, Test, Variable};
use super::heap::Ref;
use super::label::Label;
use crate::budget::Budget;
use crate::error::Result;
use crate::vectors::MapBoth;

pub(crate) struct Builder {
    blocks: IndexVec<BlockId, Block>,
    open_blocks: Vec<OpenBlock>,
    next_variable: Variable,
    size: u64,
    /// Holds the memory of the function until `finish` hands it over.
    budget: Budget,
}

struct OpenBlock {
    operations: Vec<Operation>,
    first_variable: Variable,
}

impl Builder {
    pub fn new(parameters: usize, budget: &Budget) -> Self {
        let (blocks, open_blocks) = Default::default();
        let mut builder =
            Self { blocks, open_blocks, next_variable: Variable::new(parameters), size: 0, budget: budget.scope() };
        builder.begin_block();
        builder
    }

    /// Ends the body with `result` and returns the function, whose memory is charged to `holder` from here on.
    pub fn finish(mut self, result: Operand, holder: &Budget) -> Function {
        let (body, mut memory) = (self.end_block(result), holder.scope());
        memory.keep(self.budget);
        self.blocks.shrink_to_fit();
        let (parameters, label) = (self.next_variable.index(), Label::default());
        Function { parameters, blocks: self.blocks, body, size: self.size, label, _memory: memory }
    }

    /// How many operations have been written.
    pub fn size(&self) -> u64 {
        self.size
    }

    pub fn begin_block(&mut self) {
        self.open_blocks.push(OpenBlock { operations: Vec::new(), first_variable: self.next_variable });
    }

    pub fn end_block(&mut self, result: Operand) -> BlockId {
        let OpenBlock { mut operations, first_variable } = self.open_blocks.pop().expect("a block is open");
        operations.shrink_to_fit();
        self.next_variable = first_variable;
        self.blocks.push(Block { operations, result })
    }

    pub fn block(&self, block: BlockId) -> &Block {
        &self.blocks[block]
    }

    /// Removes the block `first` and every block that has been ended after it.
    pub fn discard_from(&mut self, first: BlockId) {
        self.size -= self.blocks.drain(first..).map(|block| block.operations.len() as u64).sum::<u64>();
    }

    /// Adds an operation, and returns the first variable that it defines.
    pub fn emit(&mut self, operation: Operation) -> Result<Variable> {
        let extra = match &operation {
            Operation::Call(_, arguments, _) | Operation::Primitive { arguments, .. } => {
                size_of_val(arguments.as_slice())
            }
            Operation::If { .. } => 2 * size_of::<Block>(),
            _ => 0,
        };
        self.budget.reserve(3 * size_of::<Operation>() / 2 + extra)?;
        let first = self.next_variable;
        self.next_variable += operation.results();
        self.size += 1;
        self.open_blocks.last_mut().expect("a block is open").operations.push(operation);
        Ok(first)
    }

    /// Adds an operation that has one result.
    pub fn value(&mut self, operation: Operation) -> Result<Operand> {
        self.emit(operation).map(Operand::Variable)
    }

    pub fn split(&mut self, list: Operand, of_nil: OfNil, form: Ref) -> Result<[Operand; 2]> {
        let head = self.emit(Operation::Split { list, of_nil, form })?;
        Ok([head, head + 1].map_both(Operand::Variable))
    }

    /// Adds an `If` whose two blocks are written by the closures, and returns its result.
    pub fn branch(
        &mut self,
        test: Test,
        then: impl FnOnce(&mut Self) -> Result<Operand>,
        otherwise: impl FnOnce(&mut Self) -> Result<Operand>,
    ) -> Result<Operand> {
        let (then, otherwise) = (self.whole_block(then)?, self.whole_block(otherwise)?);
        self.value(Operation::If { test, then, otherwise })
    }

    /// Adds an `If` whose result is one of two constants.
    pub fn choose(&mut self, test: Test, then: Ref, otherwise: Ref) -> Result<Variable> {
        let [then, otherwise] = [then, otherwise].map_both(|constant| {
            self.begin_block();
            self.end_block(Operand::Constant(constant))
        });
        self.emit(Operation::If { test, then, otherwise })
    }

    fn whole_block(&mut self, write: impl FnOnce(&mut Self) -> Result<Operand>) -> Result<BlockId> {
        self.begin_block();
        let result = write(self)?;
        Ok(self.end_block(result))
    }
}

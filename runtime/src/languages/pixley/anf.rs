//! Pixley's intermediate representation, *A-normal form* (Flanagan, Sabry, Duba and Felleisen, "The Essence of
//! Compiling with Continuations"). Each operation defines a new variable, and its operands are only variables and
//! constants. [`resolve`](super::resolve) produces it, and the later passes all work on it.
//!
//! ```text
//! (let* ((f (lambda (x) (cons x x)))) (car (f 'a)))
//!
//! v1 = lambda (v0) { v2 = cons v0 v0;  v2 };  v3 = call v1 a;  v4 = car v3;  v4
//! ```

use index_vec::{IndexVec, define_index_type};

use super::values::{CAR, CDR, CONS, IS_EQUAL, IS_LIST};
use crate::budget::Budget;
use crate::engines::lists::heap::Ref;
use crate::error::Result;
use crate::vectors::CollectVec;

define_index_type! { pub(super) struct Variable = u32; }
define_index_type! { pub(super) struct BlockId = u32; }
define_index_type! {
    /// Lambdas are numbered in the order of creation, so each follows those around it and those written before it.
    pub(super) struct LambdaId = u32;
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operand {
    Variable(Variable),
    Constant(Ref),
}

impl Operand {
    pub const NIL: Self = Self::Constant(Ref::NIL);

    pub fn variable(self) -> Option<Variable> {
        if let Self::Variable(variable) = self { Some(variable) } else { None }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Primitive {
    Car,
    Cdr,
    Cons,
    IsEqual,
    IsList,
}

impl Primitive {
    pub const ALL: [Self; 5] = [Self::Car, Self::Cdr, Self::Cons, Self::IsEqual, Self::IsList];

    pub fn name(self) -> Ref {
        [CAR, CDR, CONS, IS_EQUAL, IS_LIST][self as usize]
    }

    pub fn arity(self) -> Arity {
        Arity::Exactly(if matches!(self, Self::Cons | Self::IsEqual) { 2 } else { 1 })
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Arity {
    Exactly(usize),
    /// Takes this many arguments or more. One extra parameter receives the list of the rest.
    AtLeast(usize),
}

impl Arity {
    pub fn accepts(self, arguments: usize) -> bool {
        match self {
            Self::Exactly(required) => arguments == required,
            Self::AtLeast(required) => arguments >= required,
        }
    }

    pub fn required(self) -> usize {
        let (Self::Exactly(required) | Self::AtLeast(required)) = self;
        required
    }

    pub fn has_rest(self) -> bool {
        matches!(self, Self::AtLeast(_))
    }
}

/// Why a program fails.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Problem {
    Unbound,
    NoTestHolds,
    NotAPair,
    NotAProcedure,
    /// A call has the wrong number of arguments for a procedure of this arity.
    WrongArguments(Arity),
}

pub(super) enum Operation {
    Lambda(LambdaId),
    /// For a primitive of one argument, the second operand is the empty list.
    Primitive(Primitive, [Operand; 2]),
    Call(Operand, Vec<Operand>),
    If {
        test: Operand,
        then: BlockId,
        otherwise: BlockId,
    },
    /// Stops the program. The operand is the name or the value at fault.
    Fail(Problem, Operand),
}

impl Operation {
    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        let (first, others): (Option<Operand>, &[Operand]) = match self {
            Self::Lambda(_) => (None, &[]),
            Self::Primitive(_, operands) => (None, operands),
            Self::Call(operator, operands) => (Some(*operator), operands),
            Self::If { test: only, .. } | Self::Fail(_, only) => (Some(*only), &[]),
        };
        first.into_iter().chain(others.iter().copied())
    }
}

pub(super) struct Statement {
    pub variable: Variable,
    pub operation: Operation,
    /// The source form that the statement comes from, for errors and traces.
    pub form: Ref,
}

/// The body of a lambda or a branch of an `If`. `owner` is the innermost lambda around it.
pub(super) struct Block {
    pub statements: Vec<Statement>,
    pub result: Operand,
    pub owner: LambdaId,
}

impl Block {
    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        self.statements.iter().flat_map(|statement| statement.operation.operands()).chain([self.result])
    }

    pub fn only_fails(&self) -> bool {
        matches!(self.statements[..], [Statement { operation: Operation::Fail(..), .. }])
    }
}

pub(super) struct Lambda {
    pub arity: Arity,
    pub parameters: Vec<Variable>,
    pub body: BlockId,
    /// The lambda that directly encloses this one.
    pub outer: LambdaId,
}

pub(super) struct Program {
    pub lambdas: IndexVec<LambdaId, Lambda>,
    pub blocks: IndexVec<BlockId, Block>,
    /// The lambda that each variable belongs to.
    pub owners: IndexVec<Variable, LambdaId>,
    /// The first name that the source binds each variable to.
    pub names: IndexVec<Variable, Option<Ref>>,
    /// The budget that pays for building the program, and holds its memory until the program is dropped.
    budget: Budget,
}

impl Program {
    /// The lambda that stands for the whole program. Its parameters are the inputs.
    pub const MAIN: LambdaId = LambdaId::from_raw_unchecked(0);

    pub fn new(inputs: usize, budget: &Budget) -> Result<Self> {
        let (lambdas, blocks, owners, names) = Default::default();
        let mut program = Self { lambdas, blocks, owners, names, budget: budget.scope() };
        program.add_lambda(Arity::Exactly(inputs), Self::MAIN)?;
        Ok(program)
    }

    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.blocks.iter().flat_map(|block| &block.statements)
    }

    pub fn add_variable(&mut self, owner: LambdaId) -> Result<Variable> {
        self.budget.reserve(2 * size_of::<Statement>())?;
        self.names.push(None);
        Ok(self.owners.push(owner))
    }

    /// Adds an empty block.
    pub fn add_block(&mut self, owner: LambdaId) -> Result<BlockId> {
        self.budget.reserve(2 * size_of::<Block>() + 2 * size_of::<Statement>())?;
        Ok(self.blocks.push(Block { statements: Vec::new(), result: Operand::NIL, owner }))
    }

    /// Adds a lambda with its parameters and an empty body. The caller must emit the statement that creates its
    /// closure.
    pub fn add_lambda(&mut self, arity: Arity, outer: LambdaId) -> Result<LambdaId> {
        let (id, count) = (self.lambdas.next_idx(), arity.required() + usize::from(arity.has_rest()));
        self.budget.reserve(2 * size_of::<Lambda>())?;
        let parameters = (0..count).map(|_| self.add_variable(id)).try_collect_vec()?;
        let body = self.add_block(id)?;
        Ok(self.lambdas.push(Lambda { arity, parameters, body, outer }))
    }

    /// Adds a statement to the end of `block`.
    pub fn emit(&mut self, block: BlockId, operation: Operation, form: Ref) -> Result<Variable> {
        self.budget.reserve(operation.operands().count() * size_of::<Operand>())?;
        let variable = self.add_variable(self.blocks[block].owner)?;
        self.blocks[block].statements.push(Statement { variable, operation, form });
        Ok(variable)
    }

    /// Adds an `If` to the end of `block`. Returns its variable and its two empty branches, `[then, otherwise]`.
    pub fn emit_if(&mut self, block: BlockId, test: Operand, form: Ref) -> Result<(Variable, [BlockId; 2])> {
        let owner = self.blocks[block].owner;
        let (then, otherwise) = (self.add_block(owner)?, self.add_block(owner)?);
        Ok((self.emit(block, Operation::If { test, then, otherwise }, form)?, [then, otherwise]))
    }
}

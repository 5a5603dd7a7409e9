//! The list engine's intermediate representation: first-order functions made of single operations, as in A-normal form.
//! The languages translate to it, and the specialiser both reads and writes it.
//!
//! Variables are numbered in the order in which they are defined along the path from the function's start: the
//! parameters first, then the results of each operation. A block's variables go out of scope when the block ends, and
//! their numbers are used again, as `v3` is in this Yolk program:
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
use super::label::Label;
use crate::budget::Budget;

define_index_type! { pub(crate) struct Variable = u32; }
define_index_type! { pub(crate) struct BlockId = u32; }
define_index_type! { pub(crate) struct FunctionId = u32; }
define_index_type! {
    /// Why a program fails. Each language numbers its own reasons, and turns them into messages.
    pub(crate) struct Reason = u32;
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Operand {
    Variable(Variable),
    Constant(Ref),
}

impl Operand {
    pub const NIL: Self = Self::Constant(Ref::NIL);

    pub const fn parameter(position: usize) -> Self {
        Self::Variable(Variable::from_raw_unchecked(position as u32))
    }
}

/// The kind of equality that a [`Test::Same`] tests for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sameness {
    /// Both values are the same symbol. The empty list does not count as a symbol.
    Symbol,
    /// Both values are the same atom.
    Atom,
    /// Both values are the same atom, or the very same pair in memory.
    Identity,
    /// The two values are equal as trees.
    Structure,
}

#[derive(Clone, Copy)]
pub(crate) enum Test<T = Operand> {
    Same(Sameness, T, T),
    IsAtom(T),
    /// Whether the value is the empty list or the given atom. This is the test for falsehood in a Lisp that has two
    /// false values.
    IsNilOr(T, Ref),
}

impl<T> Test<T> {
    pub fn try_map<U, E>(self, mut convert: impl FnMut(T) -> Result<U, E>) -> Result<Test<U>, E> {
        Ok(match self {
            Self::Same(sameness, a, b) => Test::Same(sameness, convert(a)?, convert(b)?),
            Self::IsAtom(value) => Test::IsAtom(convert(value)?),
            Self::IsNilOr(value, atom) => Test::IsNilOr(convert(value)?, atom),
        })
    }

    pub fn operands(self) -> impl Iterator<Item = T> {
        let (first, second) = match self {
            Self::Same(_, a, b) => (a, Some(b)),
            Self::IsAtom(value) | Self::IsNilOr(value, _) => (value, None),
        };
        [first].into_iter().chain(second)
    }

    pub fn map<U>(self, mut convert: impl FnMut(T) -> U) -> Test<U> {
        let Ok(test) = self.try_map(|value| Ok::<U, std::convert::Infallible>(convert(value)));
        test
    }
}

/// What splitting the empty list does.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum OfNil {
    Fails,
    GivesNil,
}

/// One step of a block. An operation that can fail holds `form`, the source expression to blame in the error message,
/// or `Ref::NIL` if there is none.
pub(crate) enum Operation {
    /// Defines two variables: the head and the tail.
    Split {
        list: Operand,
        of_nil: OfNil,
        form: Ref,
    },
    /// Fails on a symbol. Defines nothing.
    ExpectList {
        value: Operand,
        form: Ref,
    },
    /// Fails if either value is a pair. Defines nothing.
    ExpectAtoms {
        values: [Operand; 2],
        form: Ref,
    },
    /// Defines one variable, as all the variants below do.
    Cons(Operand, Operand),
    /// The callee, the arguments, and the call's `form`.
    Call(FunctionId, Vec<Operand>, Ref),
    /// A call of a function that the language's runtime implements. It may fail, and may do input and output.
    Primitive {
        name: Ref,
        arguments: Vec<Operand>,
        form: Ref,
    },
    If {
        test: Test,
        then: BlockId,
        otherwise: BlockId,
    },
    Fail {
        reason: Reason,
        culprit: Operand,
        form: Ref,
    },
}

impl Operation {
    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        let (pair, list): ([Option<Operand>; 2], &[Operand]) = match *self {
            Self::Split { list: only, .. }
            | Self::ExpectList { value: only, .. }
            | Self::Fail { culprit: only, .. }
            | Self::If { test: Test::IsAtom(only) | Test::IsNilOr(only, _), .. } => ([Some(only), None], &[]),
            Self::ExpectAtoms { values: [a, b], .. }
            | Self::Cons(a, b)
            | Self::If { test: Test::Same(_, a, b), .. } => ([Some(a), Some(b)], &[]),
            Self::Call(_, ref arguments, _) | Self::Primitive { ref arguments, .. } => ([None; 2], arguments),
        };
        pair.into_iter().flatten().chain(list.iter().copied())
    }

    /// The number of variables that the operation defines.
    pub fn results(&self) -> usize {
        match self {
            Self::ExpectList { .. } | Self::ExpectAtoms { .. } => 0,
            Self::Split { .. } => 2,
            Self::Cons(..) | Self::Call(..) | Self::Primitive { .. } | Self::If { .. } | Self::Fail { .. } => 1,
        }
    }
}

pub(crate) struct Block {
    pub operations: Vec<Operation>,
    pub result: Operand,
}

pub(crate) struct Function {
    pub parameters: usize,
    pub blocks: IndexVec<BlockId, Block>,
    pub body: BlockId,
    /// The number of operations in all its blocks.
    pub size: u64,
    pub label: Label,
    pub(super) _memory: Budget,
}

impl Function {
    pub fn labelled(self, label: Label) -> Self {
        Self { label, ..self }
    }

    /// If this function only calls one function on its unchanged parameters and returns the result, that callee.
    pub fn passes_on_to(&self) -> Option<FunctionId> {
        let body = &self.blocks[self.body];
        let [Operation::Call(callee, arguments, _)] = body.operations.as_slice() else { return None };
        let is_unchanged = arguments.iter().copied().eq((0..self.parameters).map(Operand::parameter));
        (is_unchanged && body.result == Operand::parameter(self.parameters)).then_some(*callee)
    }

    /// The operations of all the function's blocks, in no particular order.
    pub fn operations(&self) -> impl Iterator<Item = &Operation> {
        self.blocks.iter().flat_map(|block| &block.operations)
    }

    pub fn constants(&self) -> impl Iterator<Item = Ref> {
        let operands = self.operations().flat_map(Operation::operands).chain(self.blocks.iter().map(|it| it.result));
        operands.filter_map(|operand| if let Operand::Constant(constant) = operand { Some(constant) } else { None })
    }

    /// The callee of each call in the function. A function that is called twice comes twice.
    pub fn callees(&self) -> impl Iterator<Item = FunctionId> {
        self.operations().filter_map(|operation| match operation {
            Operation::Call(callee, ..) => Some(*callee),
            _ => None,
        })
    }

    pub fn renumber_callees(&mut self, mut renumber: impl FnMut(FunctionId) -> FunctionId) {
        for operation in self.blocks.iter_mut().flat_map(|block| &mut block.operations) {
            if let Operation::Call(callee, ..) = operation {
                *callee = renumber(*callee);
            }
        }
    }
}

/// What a language guarantees about its pairs, which decides what the specialiser may assume.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pairs {
    /// A tail is always a list, and a program cannot tell apart two pairs that have the same head and tail.
    OfLists,
    /// A tail may be any value. Equal pairs still cannot be told apart.
    Dotted,
    /// A tail may be any value, and a test of [`Sameness::Identity`] may compare two pairs. So where the original
    /// allocates one pair, an optimised program must not allocate two.
    WithIdentity,
}

pub(crate) struct Program {
    pub functions: IndexVec<FunctionId, Function>,
    /// The function that starts the run.
    pub entry: FunctionId,
    pub pairs: Pairs,
}

impl Program {
    /// Whether any parameter is declared known, as by Lisp's `(DECLARE (KNOWN ...))`.
    pub fn has_declaration(&self) -> bool {
        self.functions.iter().any(|function| function.label.declared().next().is_some())
    }

    pub fn size(&self) -> u64 {
        self.functions.iter().map(|function| function.size).sum()
    }
}

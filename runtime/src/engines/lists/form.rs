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
use super::label::Label;
use crate::budget::Budget;

define_index_type! { pub(crate) struct Variable = u32; }
define_index_type! { pub(crate) struct BlockId = u32; }
define_index_type! { pub(crate) struct FunctionId = u32; }
define_index_type! {
    /// Why a program fails, as its language has numbered the reasons.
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

/// When two values are the same.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sameness {
    /// They are one symbol. The empty list is none.
    Symbol,
    /// They are one atom.
    Atom,
    /// They are one atom, or the very same pair.
    Identity,
    /// They have the same structure.
    Structure,
}

#[derive(Clone, Copy)]
pub(crate) enum Test<T = Operand> {
    Same(Sameness, T, T),
    IsAtom(T),
    /// Whether the value is the empty list or this atom, which is how a Lisp may have two false values.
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

/// An operation. Those that can fail hold the `form` that they came from, for the message.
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
    /// Fails if either is a pair. Defines nothing.
    ExpectAtoms {
        values: [Operand; 2],
        form: Ref,
    },
    /// Defines one variable, as the rest do.
    Cons(Operand, Operand),
    /// With its form, if it has one.
    Call(FunctionId, Vec<Operand>, Ref),
    /// A call of a function that the language runs itself. It may fail, read and write.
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

    /// The function that this one calls on its own parameters, if it does nothing else.
    pub fn passes_on_to(&self) -> Option<FunctionId> {
        let body = &self.blocks[self.body];
        let [Operation::Call(callee, arguments, _)] = body.operations.as_slice() else { return None };
        let is_unchanged = arguments.iter().copied().eq((0..self.parameters).map(Operand::parameter));
        (is_unchanged && body.result == Operand::parameter(self.parameters)).then_some(*callee)
    }

    /// Those of all its blocks, in no particular order.
    pub fn operations(&self) -> impl Iterator<Item = &Operation> {
        self.blocks.iter().flat_map(|block| &block.operations)
    }

    pub fn constants(&self) -> impl Iterator<Item = Ref> {
        let operands = self.operations().flat_map(Operation::operands).chain(self.blocks.iter().map(|it| it.result));
        operands.filter_map(|operand| if let Operand::Constant(constant) = operand { Some(constant) } else { None })
    }

    /// The function of each of its calls.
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

/// What a language promises of its pairs.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pairs {
    /// A tail is always a list, and pairs of the same halves cannot be told apart.
    OfLists,
    /// A tail may be anything.
    Dotted,
    /// Besides, a test of [`Sameness::Identity`] may meet two pairs. So no pair may be made twice.
    WithIdentity,
}

pub(crate) struct Program {
    pub functions: IndexVec<FunctionId, Function>,
    /// The function that starts the run.
    pub entry: FunctionId,
    pub pairs: Pairs,
}

impl Program {
    pub fn has_declaration(&self) -> bool {
        self.functions.iter().any(|function| function.label.declared().next().is_some())
    }

    pub fn size(&self) -> u64 {
        self.functions.iter().map(|function| function.size).sum()
    }
}

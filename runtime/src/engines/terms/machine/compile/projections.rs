//! Calls that are decided as soon as their function is known to be a pair or a boolean.
//!
//! A *projection* is a function that returns one of its arguments, or a constant. The usual test for the empty list is
//! made of projections:
//!
//! ```text
//! l [[[false]]] true x y      if l is a pair:  [[[false]]] head tail true x y  →  false x y  →  y
//!                             if l is false:   true x y  →  x
//! ```
//!
//! So a `CASE` on `l` can jump straight into `x` or `y`, and allocate neither.

use super::blocks::{Block, Blocks, Form};
use crate::engines::terms::simplify::plan::ValueId;

/// A call with more arguments is not analysed, since the code of each outcome pushes its arguments separately.
const MOST_ARGUMENTS: usize = 8;

/// The call that remains once the projections have been applied.
#[derive(Clone, Copy)]
pub(super) struct Outcome<'a> {
    pub function: ValueId,
    pub arguments: &'a [ValueId],
}

/// The outcome of a call if its function is `[[1]]`, `[[0]]` or a pair. A case that is `None` gets no branch.
pub(super) struct Outcomes<'a> {
    pub first: Option<Outcome<'a>>,
    pub second: Option<Outcome<'a>>,
    pub pair: Outcome<'a>,
}

struct Projection {
    arity: usize,
    gives: Gives,
}

enum Gives {
    Argument(usize),
    Constant(ValueId),
}

impl<'a> Outcomes<'a> {
    /// Returns `None` unless the block calls an unknown function on a projection that would drop both halves of a pair.
    pub fn of(blocks: &Blocks, block: &'a Block) -> Option<Self> {
        const HALVES: usize = 2;
        let (&receiver, after_receiver) = block.arguments.split_first()?;
        if !blocks.is_unknown(block.head) || block.arguments.len() > MOST_ARGUMENTS {
            return None;
        }
        let Projection { arity, gives } = projection(blocks, receiver)?;
        let arguments = after_receiver.get(arity.checked_sub(HALVES)?..)?;
        let function = match gives {
            Gives::Argument(position) => after_receiver[position.checked_sub(HALVES)?],
            Gives::Constant(value) => value,
        };
        let chosen = |position: usize| {
            let (choices, arguments) = block.arguments.split_at_checked(2)?;
            Some(Outcome { function: choices[position], arguments }.projected(blocks))
        };
        // Such a call tests a list, so `[[1]]` is not expected, and gets a branch only if that has nothing to push.
        let first = chosen(0).filter(|outcome| outcome.arguments.is_empty());
        Some(Self { first, second: chosen(1), pair: Outcome { function, arguments }.projected(blocks) })
    }
}

impl Outcome<'_> {
    fn projected(mut self, blocks: &Blocks) -> Self {
        while let Some(Projection { arity, gives }) = projection(blocks, self.function)
            && let Some((taken, arguments)) = self.arguments.split_at_checked(arity)
        {
            let function = match gives {
                Gives::Argument(position) => taken[position],
                Gives::Constant(value) => value,
            };
            self = Self { function, arguments };
        }
        self
    }
}

fn projection(blocks: &Blocks, id: ValueId) -> Option<Projection> {
    let block = blocks.get(id)?;
    match block.form {
        Form::Selector { first } => Some(Projection { arity: 2, gives: Gives::Argument(usize::from(!first)) }),
        Form::Function if block.arguments.is_empty() => {
            let gives = match block.parameters.iter().position(|&parameter| parameter == block.head) {
                Some(position) => Gives::Argument(position),
                None => blocks.is_static(block.head).then_some(Gives::Constant(block.head))?,
            };
            Some(Projection { arity: block.parameters.len(), gives })
        }
        _ => None,
    }
}

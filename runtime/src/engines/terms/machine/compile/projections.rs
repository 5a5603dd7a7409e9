//! Calls that are decided as soon as their function is known to be a pair or a boolean.
//!
//! A *projection* gives one of its arguments, or a constant. The usual test for the empty list is made of them:
//!
//! ```text
//! l [[[false]]] true x y      if l is a pair:  [[[false]]] head tail true x y  →  false x y  →  y
//!                             if l is false:   true x y  →  x
//! ```
//!
//! So the code can jump straight into `x` or `y`, and make neither.

use super::blocks::{Block, Blocks, Form};
use crate::engines::terms::simplify::plan::ValueId;

/// A call with more is left alone, since each outcome has code for its arguments.
const MOST_ARGUMENTS: usize = 8;

/// What a call comes to.
#[derive(Clone, Copy)]
pub(super) struct Outcome<'a> {
    pub function: ValueId,
    pub arguments: &'a [ValueId],
}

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
    /// `None` unless the block calls an unknown function, with a projection that would drop both halves of a pair.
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
        // A pair is asked what it is, so `[[1]]` is not expected, and gets code only if that is short.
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

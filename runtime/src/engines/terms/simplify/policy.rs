//! The simplifier's veto: which calls are made now, and which are left for the run.

use super::context::Question;
use super::syntax::{ClosedId, Lambda, NodeId, Syntax};
use crate::error::Result;

/// A call that could be made while simplifying.
pub(crate) struct Call<'a> {
    pub syntax: &'a Syntax,
    pub id: NodeId,
    pub lambda: Lambda,
    /// Whether nothing else refers to this closure, so that making the call copies no code.
    pub is_only_use: bool,
    /// How often this very closure has been called before.
    pub earlier_calls: u32,
    pub argument_is_closed: bool,
    /// Whether the closure is closed data.
    pub is_of_data: bool,
    /// The subterm that the argument is, unless it has been reduced to something else.
    pub argument: Option<NodeId>,
    /// How many abstractions of the result are around the call.
    pub scope: u32,
    /// How many copied bodies the call is in.
    pub copy_depth: u8,
}

/// A closure that is part of the result.
pub(crate) struct Escape {
    pub id: NodeId,
    pub lambda: Lambda,
    /// Whether its body is a call of a function that it has captured, and that is no parameter of the result.
    pub calls_known_function: bool,
}

pub(crate) trait Policy {
    /// Whether closed subterms that end up in the result stay as they were written, and whether the policy is told of
    /// escapes and asked for summaries.
    const SPECIALIZES: bool = false;

    /// An error gives up on the whole term.
    fn allows(&mut self, call: &Call) -> Result<bool>;

    /// A closed term to call with the question's unknowns, in place of a call on data that is shared.
    fn summary(&mut self, _syntax: &mut Syntax, _question: Question) -> Result<Option<ClosedId>> {
        Ok(None)
    }

    /// A closure of this abstraction has been made.
    fn created(&mut self, _lambda: NodeId) {}

    /// A closure is part of the result.
    fn escaped(&mut self, _escape: &Escape) -> Result<()> {
        Ok(())
    }
}

/// What the compiler does to every program: it inlines what is used once or is small.
pub(crate) struct Inlining {
    /// The nodes of small functions that may still be copied.
    nodes_left: usize,
}

impl Inlining {
    /// Copying may make a program about five times as large, but adds no more than to one of 100,000 nodes.
    pub fn for_program(syntax: &Syntax) -> Self {
        Self { nodes_left: 4 * syntax.len().min(100_000) + 1_000 }
    }
}

impl Policy for Inlining {
    fn allows(&mut self, call: &Call) -> Result<bool> {
        const SMALL: u32 = 24;
        /// It stops arithmetic on literals, and loops that were not recognised, from being run here.
        const MAX_COPY_DEPTH: u8 = 6;
        if call.is_only_use {
            return Ok(true);
        }
        let is_copied = call.lambda.size <= SMALL && call.copy_depth < MAX_COPY_DEPTH && self.nodes_left > 0;
        if is_copied {
            self.nodes_left = self.nodes_left.saturating_sub(call.lambda.size as usize);
        }
        Ok(is_copied)
    }
}

/// Reduces the `let`s of a term, and nothing else.
pub(crate) struct Lets;

impl Policy for Lets {
    fn allows(&mut self, call: &Call) -> Result<bool> {
        Ok(call.is_only_use && call.lambda.self_uses == 0)
    }
}

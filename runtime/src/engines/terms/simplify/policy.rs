//! Policies, which decide which calls the simplifier makes and which it leaves for run time. The specialiser's main
//! policy is `Trial`, in `specialize`; the two simple ones are here.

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
    /// Whether the called closure is itself closed data, so that the call takes a constructor apart.
    pub is_of_data: bool,
    /// The subterm that the argument is, unless it has been reduced to something else.
    pub argument: Option<NodeId>,
    /// How many abstractions of the result are around the call.
    pub scope: u32,
    /// How deeply the call is nested in inlined copies of shared functions.
    pub copy_depth: u8,
}

/// A closure that *escapes*: it is left in the result as an abstraction.
pub(crate) struct Escape {
    pub id: NodeId,
    pub lambda: Lambda,
    /// Whether the closure's body calls a captured function that is not a parameter of the result.
    pub calls_known_function: bool,
}

pub(crate) trait Policy {
    /// Whether closed subterms that end up in the result stay as they were written, and whether the policy is told of
    /// escapes and asked for summaries.
    const SPECIALIZES: bool = false;

    /// Returns whether to make the call. An error abandons simplifying the whole term.
    fn allows(&mut self, call: &Call) -> Result<bool>;

    /// Returns a closed term to call with the question's unknowns in place of a call on shared data, if there is one.
    fn summary(&mut self, _syntax: &mut Syntax, _question: Question) -> Result<Option<ClosedId>> {
        Ok(None)
    }

    /// Called whenever a closure of the abstraction is made.
    fn created(&mut self, _lambda: NodeId) {}

    /// Called when a closure is left in the result, if the policy specialises.
    fn escaped(&mut self, _escape: &Escape) -> Result<()> {
        Ok(())
    }
}

/// The compiler's policy: it inlines a function that is used once or is small.
pub(crate) struct Inlining {
    /// How many more nodes may be copied. At zero, only functions that are used once are inlined.
    nodes_left: usize,
}

impl Inlining {
    /// Lets copying make a program about five times as large, but add no more than about 400,000 nodes.
    pub fn for_program(syntax: &Syntax) -> Self {
        Self { nodes_left: 4 * syntax.len().min(100_000) + 1_000 }
    }
}

impl Policy for Inlining {
    fn allows(&mut self, call: &Call) -> Result<bool> {
        /// The largest shared function that is copied, in nodes. A higher limit saves calls and costs code.
        const SMALL: u32 = 24;
        /// The deepest nesting of copies. It stops arithmetic on literals, and loops that were not recognised as fixed
        /// points, from being run while compiling.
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

/// The policy that reduces `let`s: it makes only calls that copy no code, and none of a function that contains `x x`
/// for its parameter `x`.
pub(crate) struct Lets;

impl Policy for Lets {
    fn allows(&mut self, call: &Call) -> Result<bool> {
        Ok(call.is_only_use && call.lambda.self_uses == 0)
    }
}

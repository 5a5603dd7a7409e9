//! The work-safe simplifier, shared by the machine's compiler and the specialiser.
//!
//! It is a lazy evaluator with a veto. [`syntax`] annotates a term, [`graph`] evaluates it, under abstractions too,
//! and makes only those calls that a [`Policy`] allows. Arguments are shared cells that belong to the scope that
//! made them, so no work is ever copied or moved under an abstraction. [`plan`] then says where each cell that is
//! left should be bound, and the result becomes code for the machine or, by [`residual`], a term again.

mod ancestry;
pub(super) mod graph;
pub(super) mod plan;
pub(super) mod residual;
pub(super) mod syntax;

use graph::{Call, Policy};

/// What the compiler does to every program: it inlines what is used once or is small, and no recursive function.
pub(super) struct Inlining {
    /// The nodes of small functions that may still be copied.
    pub budget: i64,
}

impl Policy for Inlining {
    fn allows(&mut self, call: &Call) -> bool {
        const SMALL: u32 = 24;
        /// Copies within copies; it stops arithmetic on literals and unrecognised loops from being run here.
        const NESTING: u8 = 6;
        if call.is_only_use {
            return true;
        }
        let copied = call.lambda.size <= SMALL && call.nesting < NESTING && self.budget > 0;
        if copied {
            self.budget -= i64::from(call.lambda.size);
        }
        copied
    }
}

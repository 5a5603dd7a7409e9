//! The specialiser: an online partial evaluator, in the terms of Jones, Gomard and Sestoft's "Partial Evaluation and
//! Automatic Program Generation". It runs each function on the *static* parts of its arguments, and writes down the
//! operations on the *dynamic* ones, in their original order, so that failures and loops stay as they were.
//!
//! ```text
//! f(v0):  v1, v2 = split v0;  if v1 is head then f(cons tail v2) else v2
//!
//! f0(v0):  v1, v2 = split v0;  if v1 is head then f1(v2) else v2
//! f1(v0):  v0                  the variant for (tail . _): no pair is made, split or tested
//! ```
//!
//! | module | decides |
//! | --- | --- |
//! | [`roles`] | beforehand, which parameters hold program text, and which an association list |
//! | [`body`] | what becomes of each operation of one variant |
//! | [`calls`] | whether a call is unfolded, or which variant it goes to |
//! | [`residual`] | when a pair or a test that has been put off is made |
//! | [`variants`] | what each variant may assume of its callers, and when it must be written again |
//! | [`tables`] | what a search finds in an association list that a variant is never given |

mod body;
mod calls;
mod facts;
mod flow;
mod pattern;
mod probe;
mod residual;
mod roles;
mod tables;
mod value;
mod variants;

use super::form::Program;
use super::heap::Heap;
use crate::budget::Budget;
use crate::error::{Error, ErrorKind, Result};
use body::Body;
use roles::Roles;
use tables::Tables;
use value::Values;
use variants::Variants;

/// What a pass is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    /// A variant for each shape of arguments, and for the atoms in them, until so many operations have been copied.
    Shapes { operations: u64 },
    /// One variant of each function, with small ones unfolded and with what all its callers agree on.
    Inlining,
    /// A variant for each piece of program text. The pass is given up after so many operations.
    Collapsing { operations: u64 },
}

/// One pass over `program`, unless it has nothing to do. `stage` pays for it, and `holder` holds the result. A pass that
/// is given up fails as at a limit.
pub(super) fn specialize(
    program: &Program,
    heap: &Heap,
    goal: Goal,
    stage: &Budget,
    holder: &Budget,
) -> Result<Option<Program>> {
    let roles = Roles::of(program, goal, stage)?;
    let operations_left = match goal {
        Goal::Collapsing { .. } if !roles.has_an_interpreter() => return Ok(None),
        Goal::Shapes { operations } | Goal::Collapsing { operations } => operations,
        Goal::Inlining => u64::MAX,
    };
    let mut pass = Pass {
        program,
        goal,
        variants: Variants::new(program, &roles),
        has_tables: roles.has_tables(),
        roles,
        values: Values::new(heap, stage),
        tables: Tables::default(),
        operations_left,
        budget: stage.scope(),
        holder,
    };
    while let Some(variant) = pass.variants.next_to_write() {
        Body::write(&mut pass, variant)?;
        if pass.is_given_up() {
            return Err(Error::new(ErrorKind::Fuel, "this pass takes more operations than its text explains"));
        }
    }
    Ok(Some(pass.variants.into_program(program.pairs)))
}

struct Pass<'a> {
    program: &'a Program,
    goal: Goal,
    roles: Roles,
    has_tables: bool,
    values: Values<'a>,
    variants: Variants,
    tables: Tables,
    operations_left: u64,
    /// It pays for the work, and holds the variants and the tables.
    budget: Budget,
    holder: &'a Budget,
}

impl Pass<'_> {
    /// Counts towards giving up.
    fn spend(&mut self, operations: u64) {
        if let Goal::Collapsing { .. } = self.goal {
            self.operations_left = self.operations_left.saturating_sub(operations);
        }
    }

    fn is_given_up(&self) -> bool {
        self.operations_left == 0 && matches!(self.goal, Goal::Collapsing { .. })
    }
}

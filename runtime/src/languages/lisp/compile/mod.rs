//! Lisp in the first-order form of the list engine, wherever it can be known which function each call calls.
//!
//! Scope is dynamic, but nothing is assigned. So each function is translated for the functions that are bound when it is
//! called, and takes the variables of its callers that it reads as further parameters:
//!
//! ```text
//! ((LAMBDA (G) (OUTER 'A)) '(LAMBDA () X))      with OUTER as (LAMBDA (X) (G))
//!
//! f0():    f1(A)
//! f1(v0):  f2(v0)       OUTER, where G is that LAMBDA
//! f2(v0):  v0           that LAMBDA, which needs X
//! ```
//!
//! What the expression does not bind itself is taken from the bindings in force, as *assumptions* and *inputs*. A
//! translation has no way back into the general evaluator. Where it would need one, there is none.

mod expression;
mod instances;
mod library;
mod names;
mod operator;

use index_vec::IndexVec;

use super::bindings::Bindings;
use super::library::Library;
use crate::budget::{Budget, unless_at_a_limit};
use crate::engines::lists::form::{Program, Reason};
use crate::engines::lists::heap::Ref;
use crate::engines::lists::passes::Passes;
use crate::error::Result;
use instances::Translator;

/// Why translated code fails, where the engine cannot say.
#[derive(Clone, Copy)]
pub(super) enum Problem {
    Unbound,
    Undefined,
    NoClauseHolds,
    WrongCount {
        wanted: usize,
        given: usize,
    },
    /// The list that `APPLY` has for this function is none, or has another length.
    WrongList {
        function: Ref,
        wanted: usize,
    },
    MaplistOfAnAtom,
}

/// What a translation has to do with the evaluator around it.
#[derive(Default)]
pub(super) struct Linkage {
    /// It is right only while each of these names has this value, or none.
    pub assumptions: Vec<(Ref, Option<Ref>)>,
    /// The names whose values are its arguments.
    pub inputs: Vec<Ref>,
    pub problems: IndexVec<Reason, Problem>,
}

pub(super) struct Translation {
    pub program: Program,
    pub linkage: Linkage,
}

pub(super) enum Outcome {
    Translated(Translation),
    /// It has a call of a function that cannot be known, or a form that only the general evaluator has.
    Refused,
    /// It would take more work than was allowed.
    TooLarge,
}

pub(super) struct Compiler<'a> {
    pub library: &'a Library,
    pub bindings: &'a Bindings,
    /// It pays for the work.
    pub stage: &'a Budget,
    /// It holds the result.
    pub holder: &'a Budget,
}

impl Compiler<'_> {
    fn passes(&self) -> Passes<'_> {
        Passes { heap: &self.library.heap, stage: self.stage, holder: self.holder }
    }

    /// Takes what it does out of `work`, of which a form is one unit.
    pub fn translate(&self, root: Ref, work: &mut u64) -> Result<Outcome> {
        let mut outcome = unless_at_a_limit(Translator::translate(self, root, work))?.unwrap_or(Outcome::Refused);
        if let Outcome::Translated(translation) = &mut outcome {
            self.passes().inline(&mut translation.program)?;
        }
        Ok(outcome)
    }

    /// The translation without the interpreters that it applies to quoted programs, of which it has at least `tower`.
    pub fn collapse(&self, root: Ref, tower: usize) -> Result<Option<Translation>> {
        let mut work = 10_000 + 64 * self.library.heap.fixed_pairs() as u64;
        let Outcome::Translated(mut translation) = self.translate(root, &mut work)? else {
            return Ok(None);
        };
        let passes = self.passes();
        passes.collapse(&mut translation.program, tower, |program| passes.inline(program))?;
        Ok(Some(translation))
    }
}

//! Shifting and substitution.

use super::Term;
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::values::dag::Dag;

impl Term {
    /// Rewrites each free index, given as counted from outside the term, with the number of binders around it.
    fn map_free(
        &self,
        budget: &mut Budget,
        mut rewrite: impl FnMut(u32, u32, &mut Budget) -> Result<Term>,
    ) -> Result<Term> {
        let mapped = self.0.fold_scoped(
            |node, depth| (node.summary().reach <= depth).then(|| node.clone()),
            |node, depth, shape| match *node {
                Dag::Index(index) => Ok(rewrite(index - depth, depth, budget)?.0),
                _ => budget.reserve_nodes(1).map(|()| shape.assemble(node)),
            },
        );
        mapped.map(Term)
    }

    pub(crate) fn shift_within(&self, binders: u32, budget: &mut Budget) -> Result<Term> {
        if binders == 0 || self.is_closed() {
            return Ok(self.clone());
        }
        self.map_free(budget, |index, depth, _| Ok(Term::index((index + depth).saturating_add(binders))))
    }

    /// The body of an abstraction, with `argument` for its variable.
    pub(super) fn substitute(&self, argument: &Term, budget: &mut Budget) -> Result<Term> {
        self.map_free(budget, |index, depth, budget| match index {
            0 => argument.shift_within(depth, budget),
            _ => Ok(Term::index(index - 1 + depth)),
        })
    }

    /// The same term, as it must be written under `binders` more abstractions.
    pub(crate) fn shift(&self, binders: u32) -> Term {
        self.shift_within(binders, &mut Budget::unlimited()).expect("there is no limit to reach")
    }

    /// The same term under `binders` fewer abstractions, unless it refers to one of them.
    pub(crate) fn unshift(&self, binders: u32) -> Option<Term> {
        let lower = |index: u32, depth: u32, _: &mut Budget| match index.checked_sub(binders) {
            Some(index) => Ok(Term::index(index + depth)),
            None => Err(Error::eval("the binder is used")),
        };
        if self.is_closed() { Some(self.clone()) } else { self.map_free(&mut Budget::unlimited(), lower).ok() }
    }
}

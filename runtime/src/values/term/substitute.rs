//! Shifting and substitution.

use std::collections::BTreeSet;

use super::Term;
use crate::budget::Budget;
use crate::error::{Error, ErrorKind, Result};
use crate::values::dag::{Dag, Shape};
use crate::vectors::CollectVec;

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

    /// The same term, as it must be written under `binders` more abstractions: each free index is greater by that.
    ///
    /// An index never wraps around. It stops at `u32::MAX`, which is far more than any reader takes.
    #[must_use]
    pub fn shift(&self, binders: u32) -> Term {
        if binders == 0 || self.is_closed() {
            self.clone()
        } else {
            Budget::without_limits(|budget| self.shift_within(binders, budget))
        }
    }

    /// What the redex `[self] argument` contracts to: the free index 0 becomes `argument`, and each other is one less.
    ///
    /// ```
    /// use metacircular::bruijn;
    ///
    /// assert_eq!(bruijn! { 0 [1] 5 }.instantiate(&bruijn! { 7 }), bruijn! { 7 [8] 4 });
    /// ```
    #[must_use]
    pub fn instantiate(&self, argument: &Term) -> Term {
        Budget::without_limits(|budget| self.substitute(argument, budget))
    }

    /// The free indices as they are counted outside the term, each once, from the least.
    ///
    /// ```
    /// assert_eq!(metacircular::bruijn! { 2 [0 1 3] }.free_indices(), [0, 2]);
    /// ```
    pub fn free_indices(&self) -> Vec<u32> {
        let mut indices = BTreeSet::new();
        let note = |node: &Dag, depth: u32, _: Shape<()>| {
            if let Dag::Index(index) = node {
                indices.insert((index - depth) as usize);
            }
            Ok(())
        };
        self.0
            .fold_scoped(|node, depth| (node.summary().reach <= depth).then_some(()), note)
            .expect("noting cannot fail");
        indices.into_iter().map(|index| index as u32).collect_vec()
    }

    /// Fails if a free index is so great that reducing the term could make it overflow.
    pub(crate) fn check_room_for_shifting(&self) -> Result<()> {
        const MOST: u32 = u32::MAX / 2;
        match self.reach() {
            ..=MOST => Ok(()),
            _ => Err(Error::eval(format!("a free index is past the fixed limit of {}", MOST - 1))),
        }
    }

    /// The same term under `binders` fewer abstractions, unless it refers to one of them.
    pub(crate) fn unshift(&self, binders: u32) -> Option<Term> {
        if self.is_closed() {
            Some(self.clone())
        } else {
            Budget::without_limits(|budget| self.unshift_within(binders, budget))
        }
    }

    pub(super) fn unshift_within(&self, binders: u32, budget: &mut Budget) -> Result<Option<Term>> {
        let lower = |index: u32, depth: u32, _: &mut Budget| match index.checked_sub(binders) {
            Some(index) => Ok(Term::index(index + depth)),
            None => Err(Error::eval("the binder is used")),
        };
        match self.map_free(budget, lower) {
            Err(error) if error.kind() == ErrorKind::Eval => Ok(None),
            lowered => lowered.map(Some),
        }
    }
}

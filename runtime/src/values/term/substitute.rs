//! Shifting and substitution of de Bruijn indices. A subterm with no index to change is shared, and never walked.

use std::collections::BTreeSet;

use super::Term;
use crate::budget::Budget;
use crate::error::{Error, ErrorKind, Result};
use crate::values::dag::{Dag, Shape};
use crate::vectors::CollectVec;

impl Term {
    /// Replaces each free variable with the result of `rewrite`, which receives the index as counted outside the term,
    /// and the number of binders around the variable.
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

    /// Treats `self` as the body of an abstraction, and substitutes `argument` for that abstraction's variable.
    pub(super) fn substitute(&self, argument: &Term, budget: &mut Budget) -> Result<Term> {
        self.map_free(budget, |index, depth, budget| match index {
            0 => argument.shift_within(depth, budget),
            _ => Ok(Term::index(index - 1 + depth)),
        })
    }

    /// Adds `binders` to each free index, so that the term means the same under that many more abstractions.
    ///
    /// An index never wraps around. It stops at `u32::MAX`, which is far more than any reader accepts.
    ///
    /// ```
    /// use metacircular::bruijn;
    ///
    /// assert_eq!(bruijn! { 0 [0 1] }.shift(2), bruijn! { 2 [0 3] });
    /// ```
    #[must_use]
    pub fn shift(&self, binders: u32) -> Term {
        if binders == 0 || self.is_closed() {
            self.clone()
        } else {
            Budget::without_limits(|budget| self.shift_within(binders, budget))
        }
    }

    /// Returns what the redex `[self] argument` contracts to: the free index 0 becomes `argument`, and the other free
    /// indices go down by one.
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

    /// Returns the distinct free indices in ascending order, as they are counted outside the term.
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
        /// The upper half of the range of `u32` is left for the shifts that reduction makes.
        const MOST: u32 = u32::MAX / 2;
        match self.reach() {
            ..=MOST => Ok(()),
            _ => Err(Error::eval(format!("a free index is past the fixed limit of {}", MOST - 1))),
        }
    }

    /// The inverse of `shift`. Returns `None` if the term uses one of the `binders` abstractions that are removed.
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

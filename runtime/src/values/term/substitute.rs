//! Shifting, substitution and single steps of normal order. Traces are made of these; whole reductions are not.

use rustc_hash::FxHashSet;

use super::{Term, View};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::values::dag::{Dag, Hole};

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

/// One step of normal order.
pub(crate) struct Step {
    /// The term before the step, with a mark on the redex that the printer shows.
    pub marked: Term,
    pub reduced: Term,
}

enum Context {
    Body,
    FunctionOf(Term),
    ArgumentOf(Term),
}

/// Contracts the leftmost outermost redex, if there is one.
pub(crate) fn step(term: &Term, budget: &mut Budget) -> Result<Option<Step>> {
    let mut searched = FxHashSet::default();
    let (mut path, mut focus) = (Vec::new(), term.clone());
    let (body, argument) = loop {
        budget.work(1)?;
        let is_new = focus.0.worth_remembering().is_none_or(|identity| searched.insert(identity));
        let (context, inner) = match focus.view() {
            View::Abs(body) if is_new => (Context::Body, body),
            View::App(function, argument) if is_new => match function.view() {
                View::Abs(body) => break (body, argument),
                _ => (Context::FunctionOf(argument), function),
            },
            _ => loop {
                match path.pop() {
                    None => return Ok(None),
                    Some((Context::FunctionOf(argument), function)) => break (Context::ArgumentOf(function), argument),
                    Some(_) => {}
                }
            },
        };
        path.push((context, inner.clone()));
        focus = inner;
    };
    let contracted = body.map_free(budget, |index, depth, budget| match index {
        0 => argument.shift_within(depth, budget),
        _ => Ok(Term::index(index - 1 + depth)),
    })?;
    budget.afford(2 * path.len() * crate::values::dag::NODE_BYTES)?;
    let plug = |hole: Term| {
        path.iter().rfold(hole, |inner, (context, _)| match context {
            Context::Body => Term::abs(inner),
            Context::FunctionOf(argument) => Term::app(inner, argument.clone()),
            Context::ArgumentOf(function) => Term::app(function.clone(), inner),
        })
    };
    Ok(Some(Step { marked: plug(Term::app(Term(Dag::Hole(Hole::Redex)), focus)), reduced: plug(contracted) }))
}

//! The specialiser: it removes interpreters by running them on the programs that they are given. That is the first
//! Futamura projection; Jones, Gomard and Sestoft's "Partial Evaluation and Automatic Program Generation" has the terms.
//!
//! A *site* is a known function applied to closed data. In ``[0 (eval `[0 0])]`` there is one:
//!
//! | step | module | here |
//! | --- | --- | --- |
//! | find the site | [`data`] | `` `[0 0] `` is data, so ``eval `[0 0]`` is a site |
//! | simplify it, making every call that is static | [`trial`] | `eval` takes the data apart, and leaves `[0 0]` |
//! | keep the residual if it is better | [`site`] | `[0 [0 0]]` |
//!
//! A round does that to every site, and so removes one layer of interpretation. Rounds repeat until nothing changes.

mod data;
mod site;
mod trial;

use rustc_hash::FxHashMap;

use super::simplify::graph::Graph;
use super::simplify::plan::Plan;
use super::simplify::policy::Lets;
use super::simplify::residual::residual;
use super::simplify::syntax::{Purpose, Syntax};
use crate::budget::{Budget, unless_at_a_limit};
use crate::error::Result;
use crate::values::dag::Shape;
use crate::values::term::Term;
use data::Data;

/// These two make specialising end, however much fuel there is.
const MAX_CALLS: u64 = 200_000_000;
const MAX_ROUNDS: usize = 2_000;

/// An equivalent of `term` with as few layers of interpretation as the limits allow.
pub(crate) fn specialize(term: &Term, budget: &Budget) -> Result<Term> {
    let budget = budget.specializing_stage();
    let mut specializer =
        Specializer { budget, calls_left: MAX_CALLS, done: FxHashMap::default(), data: Data::default() };
    let mut term = term.clone();
    for _ in 0..MAX_ROUNDS {
        match unless_at_a_limit(specializer.improve(&term))?.flatten() {
            Some(better) => term = better,
            None => break,
        }
    }
    Ok(term)
}

struct Specializer {
    budget: Budget,
    calls_left: u64,
    /// What has become of each site so far.
    done: FxHashMap<Term, Term>,
    data: Data,
}

/// A subterm after a round.
#[derive(Clone)]
struct Visited {
    term: Term,
    /// Whether it is an application with data among its arguments. More arguments may follow, so it is left as it is
    /// until it turns out to be a whole call.
    has_data: bool,
}

impl Specializer {
    /// `term` with one layer less, if there is one to remove.
    fn improve(&mut self, term: &Term) -> Result<Option<Term>> {
        let next = self.round(term)?;
        if next != *term {
            return Ok(Some(next));
        }
        if !term.is_closed() {
            return Ok(None);
        }
        // An interpreter or a program that is bound to a name is at no site until the name is resolved.
        let resolved = self.resolve_names(term)?;
        let next = self.round(&resolved)?;
        Ok((next != resolved && next.size() < term.size()).then_some(next))
    }

    fn resolve_names(&self, term: &Term) -> Result<Term> {
        let (mut syntax, mut policy) = (Syntax::new(Purpose::Resolving, &self.budget), Lets);
        let root = syntax.read(term)?;
        syntax.open_all()?;
        let mut graph = Graph::new(&mut syntax, &mut policy, &self.budget);
        let root = graph.simplify(root)?;
        residual(&Plan::of(graph, &[root], &self.budget)?, &mut self.budget.scope())
    }

    /// Specialises every site once, the inner ones first. If the fuel runs out on the way, the sites so far are kept
    /// and the next round fails at its start.
    fn round(&mut self, term: &Term) -> Result<Term> {
        self.budget.work(1)?;
        let mut nodes = 0;
        let root = term.0.fold(
            |_| None,
            |node, shape: Shape<Visited>| {
                nodes += 1;
                Ok(match shape {
                    Shape::Unary(body) => {
                        let body = self.whole_call(body)?;
                        Visited { term: Term(Shape::Unary(body.0).assemble(node)), has_data: false }
                    }
                    Shape::Binary(function, argument) => {
                        let argument = self.whole_call(argument)?;
                        let has_data = function.has_data || self.data.contains(&argument);
                        Visited { term: Term(Shape::Binary(function.term.0, argument.0).assemble(node)), has_data }
                    }
                    _ => Visited { term: Term(node.clone()), has_data: false },
                })
            },
        )?;
        let result = self.whole_call(root)?;
        unless_at_a_limit(self.budget.work(nodes))?;
        Ok(result)
    }

    fn whole_call(&mut self, Visited { term, has_data }: Visited) -> Result<Term> {
        if !has_data {
            return Ok(term);
        }
        if let Some(earlier) = self.done.get(&term) {
            return Ok(earlier.clone());
        }
        let result = self.specialize_site(&term)?.unwrap_or_else(|| term.clone());
        self.done.insert(term, result.clone());
        Ok(result)
    }
}

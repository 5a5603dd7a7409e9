//! The specialiser: it removes interpreters by running them on the programs that they are given. That is the first
//! Futamura projection. The vocabulary is from Jones, Gomard and Sestoft's "Partial Evaluation and Automatic Program
//! Generation": a *static* call is made while specialising, and the *residual* is the program that is left.
//!
//! A *site* is a known function applied to data. In ``[0 (eval `[0 0])]`` there is one:
//!
//! | step | module | here |
//! | --- | --- | --- |
//! | find the site | [`data`] | `` `[0 0] `` is data, so ``eval `[0 0]`` is a site |
//! | simplify it, making every call that is static | [`trial`] | `eval` takes the data apart, and leaves `[0 0]` |
//! | keep the residual if it is better | [`site`] | `[0 [0 0]]` |
//!
//! Shared data is specialised once, by a [`summary`]. [`effort`] limits the work on a site that shows no sign of being
//! an interpreter.
//!
//! A *round* specialises every site, and so removes one layer of interpretation. Rounds repeat until nothing changes.

mod data;
mod effort;
mod report;
mod site;
mod summary;
mod trial;

use rustc_hash::FxHashMap;

use super::simplify::graph::Graph;
use super::simplify::plan::Plan;
use super::simplify::policy::Lets;
use super::simplify::residual::residual;
use super::simplify::syntax::{Purpose, Syntax};
use crate::budget::{Budget, unless_at_a_limit};
use crate::error::Result;
use crate::values::dag::{Dag, Shape};
use crate::values::term::Term;
use data::{Kind, Look};
use effort::Credit;
use report::Report;

/// Ends specialising even if every round changes the term. Any further layers of interpretation stay.
const MAX_ROUNDS: usize = 2_000;

/// Returns an equivalent of `term` with as few layers of interpretation as the limits allow.
pub(crate) fn specialize(term: &Term, budget: &Budget) -> Result<Term> {
    let (budget, credit) = (budget.specializing_stage(), Credit::for_program(count_nodes(term)));
    let (done, data, report) = Default::default();
    let mut specializer = Specializer { budget, credit, done, data, report };
    let (mut term, mut met_a_limit) = (term.clone(), false);
    for _ in 0..MAX_ROUNDS {
        let outcome = unless_at_a_limit(specializer.improve(&term))?;
        met_a_limit = outcome.is_none();
        let Some(better) = outcome.flatten() else { break };
        term = better;
    }
    specializer.budget.report(|| specializer.report.in_words(met_a_limit));
    Ok(term)
}

/// Counts the abstractions and applications of `term`. A node that is shared counts once.
fn count_nodes(term: &Term) -> u64 {
    let mut nodes = 0;
    let count = |_: &Dag, shape: Shape<()>| {
        nodes += u64::from(matches!(shape, Shape::Unary(_) | Shape::Binary(..)));
        Ok(())
    };
    term.0.fold(|_| None, count).map_or(0, |()| nodes)
}

struct Specializer {
    budget: Budget,
    credit: Credit,
    /// The replacement of each site so far: its residual, or the site itself if nothing better was found.
    done: FxHashMap<Term, Term>,
    /// The data that has been met as an argument.
    data: FxHashMap<Term, Kind>,
    report: Report,
}

/// A subterm after a round.
#[derive(Clone)]
struct Visited {
    term: Term,
    look: Look,
    /// Whether the subterm is an application with data among its arguments. More arguments may follow, so it is not
    /// specialised until its parent shows that the call is complete.
    has_data: bool,
}

impl Specializer {
    /// Returns `term` with one layer of interpretation less, if there is one to remove.
    fn improve(&mut self, term: &Term) -> Result<Option<Term>> {
        /// The credit that resolving names costs for each node, in calls that take about as long.
        const CALLS_A_NODE: u64 = 5;
        let next = self.round(term)?;
        if next.term != *term {
            return Ok(Some(next.term));
        }
        // An interpreter or a program that is bound by a `let` forms no site until its name is resolved.
        if !term.is_closed() || !self.credit.draw(CALLS_A_NODE * count_nodes(term)) {
            return Ok(None);
        }
        let (resolved, report) = (self.resolve_names(term)?, self.report.clone());
        let next = self.round(&resolved)?.term;
        // Resolving rewrites the whole program, which a small gain is not worth.
        let has_removed_one = self.report.interpreters() > report.interpreters();
        if next != resolved && next.size() < if has_removed_one { term.size() } else { term.size() / 2 } {
            return Ok(Some(next));
        }
        self.report = if report.is_empty() { self.report.without_removals() } else { report };
        Ok(None)
    }

    /// Reduces the `let`s of `term`, which brings named functions and data to the places where they are used.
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
    fn round(&mut self, term: &Term) -> Result<Visited> {
        self.budget.work(1)?;
        let mut nodes = 0;
        let root = term.0.fold(
            |_| None,
            |node, shape| {
                nodes += 1;
                self.visit(node, shape)
            },
        )?;
        let result = self.whole_call(root)?;
        unless_at_a_limit(self.budget.work(nodes))?;
        Ok(result)
    }

    /// Rebuilds a node from its visited parts, after specialising those that are complete calls on data.
    fn visit(&mut self, node: &Dag, parts: Shape<Visited>) -> Result<Visited> {
        let (term, looks) = match parts {
            Shape::Unary(body) => {
                let body = self.whole_call(body)?;
                (Shape::Unary(body.term.0).assemble(node), Shape::Unary(body.look))
            }
            Shape::Binary(function, argument) => {
                let Visited { term: argument, look, .. } = self.whole_call(argument)?;
                let term = Term(Shape::Binary(function.term.0, argument.0.clone()).assemble(node));
                let (whole, kind) = (Look::of(&term, Shape::Binary(function.look, look)), look.as_data(&argument));
                // Data that is a field of more data is no argument.
                let kind = kind.filter(|_| !whole.may_be_part_of_data());
                if let Some(kind) = kind {
                    self.data.insert(argument, kind);
                }
                return Ok(Visited { term, look: whole, has_data: function.has_data || kind.is_some() });
            }
            Shape::Index(index) => (node.clone(), Shape::Index(index)),
            _ => (node.clone(), Shape::Nil),
        };
        let term = Term(term);
        Ok(Visited { look: Look::of(&term, looks), term, has_data: false })
    }

    /// Specialises a subterm that gets no further arguments, if it is a call on data.
    fn whole_call(&mut self, call: Visited) -> Result<Visited> {
        if !call.has_data {
            return Ok(call);
        }
        if !self.done.contains_key(&call.term) {
            let result = self.specialize_site(&call.term)?.unwrap_or_else(|| call.term.clone());
            self.done.insert(call.term.clone(), result);
        }
        // If the residual is data, the next round will see that.
        Ok(Visited { term: self.done[&call.term].clone(), look: call.look.as_code(), has_data: false })
    }
}

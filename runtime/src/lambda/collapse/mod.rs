//! The specialiser: it removes interpreters by running them on the programs that they are given.
//!
//! A *site* is a known function applied to closed data, as `eval` is to a quoted term. Each site is handed to the
//! simplifier under the policy in [`trial`], and is replaced if what comes back is an improvement.

mod trial;

use rustc_hash::FxHashMap;

use super::Term;
use super::simplify::graph::{Call, Graph, Policy};
use super::simplify::plan::{Kind, Plan};
use super::simplify::residual::residual;
use super::simplify::syntax::{Options, Syntax};
use crate::dag::Shape;
use crate::error::{ErrorKind, Result};
use crate::meter::Meter;
use trial::Trial;

/// Data must be at least this large to make a site: the size of the smallest quoted closed term.
const SMALLEST_DATA: u32 = 13;
/// The calls that a trial may make for each node of its data, and beside those.
const CALLS_A_NODE: u64 = 40;
const SPARE_CALLS: u64 = 2_000;
/// The calls that all trials together may make.
const TOTAL_CALLS: u64 = 200_000_000;
const TRIALS: usize = 16;
/// Each round can remove one layer of interpretation.
const ROUNDS: usize = 2_000;

/// An equivalent of `term` with as few layers of interpretation as the budget allows.
pub(crate) fn collapse(term: &Term, meter: &Meter) -> Result<Term> {
    let mut specializer =
        Specializer { meter, calls_left: TOTAL_CALLS, done: FxHashMap::default(), inert: FxHashMap::default() };
    let mut term = term.clone();
    for _ in 0..ROUNDS {
        let mut next = specializer.round(&term)?;
        if next == term {
            if !term.is_closed() {
                break;
            }
            // An interpreter or a program that is bound to a name is at no site until the name is resolved.
            let Some(resolved) = give_up_at_limits(resolve_names(&term, meter))? else { break };
            next = specializer.round(&resolved)?;
            if next == resolved || next.size() >= term.size() {
                break;
            }
        }
        term = next;
    }
    Ok(term)
}

/// Running out of fuel or memory is no failure here: the term just stays as it was.
fn give_up_at_limits<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(error) if matches!(error.kind(), ErrorKind::Fuel | ErrorKind::Memory) => Ok(None),
        outcome => outcome.map(Some),
    }
}

/// Reduces the `let`s of a closed term, and nothing else.
fn resolve_names(term: &Term, meter: &Meter) -> Result<Term> {
    struct Lets;

    impl Policy for Lets {
        fn allows(&mut self, call: &Call) -> bool {
            call.is_only_use && call.lambda.self_uses == 0
        }
    }

    let meter = &mut meter.side_account(TOTAL_CALLS);
    let mut syntax = Syntax::new(Options { for_machine: false, distinct_up_to: 0 });
    let root = syntax.read(term, meter)?;
    syntax.open_all(meter)?;
    let mut graph = Graph::new(&mut syntax, meter);
    let root = graph.simplify(root, &mut Lets)?;
    let plan = Plan::of::<Lets>(graph, &[root]);
    residual(&plan, meter)
}

struct Specializer<'a> {
    meter: &'a Meter,
    calls_left: u64,
    done: FxHashMap<Term, Term>,
    /// For the closed terms seen so far, whether each is made of constructors and numerals alone.
    inert: FxHashMap<Term, bool>,
}

impl Specializer<'_> {
    /// Specialises every site once, the inner ones first.
    fn round(&mut self, term: &Term) -> Result<Term> {
        // With each term goes whether it is an application that has data among its arguments.
        let (root, is_site) = term.0.fold(
            |_| None,
            |node, shape: Shape<(Term, bool)>| {
                Ok(match shape {
                    Shape::Unary((body, is_site)) => {
                        (Term(Shape::Unary(self.finish(body, is_site)?.0).assemble(node)), false)
                    }
                    Shape::Binary((function, continues_site), (argument, is_site)) => {
                        let argument = self.finish(argument, is_site)?;
                        let is_site = continues_site || self.is_data(&argument);
                        (Term(Shape::Binary(function.0, argument.0).assemble(node)), is_site)
                    }
                    _ => (Term(node.clone()), false),
                })
            },
        )?;
        self.finish(root, is_site)
    }

    fn finish(&mut self, term: Term, is_site: bool) -> Result<Term> {
        if !is_site {
            return Ok(term);
        }
        if let Some(earlier) = self.done.get(&term) {
            return Ok(earlier.clone());
        }
        let result = self.site(&term)?.unwrap_or_else(|| term.clone());
        self.done.insert(term, result.clone());
        Ok(result)
    }

    fn site(&mut self, term: &Term) -> Result<Option<Term>> {
        let (head, mut arguments) = term.spine();
        if head.as_index().is_some() || is_unknown(&head) {
            return Ok(None);
        }
        // Open arguments after the last closed one stay outside, and large ones before it become parameters.
        let after = arguments.split_off(arguments.iter().rposition(Term::is_closed).unwrap_or_default() + 1);
        let data: u64 = arguments.iter().filter(|it| self.is_data(it)).map(|it| u64::from(it.size())).sum();
        let unknown: Vec<Term> = arguments.iter().filter(|it| is_unknown(it)).cloned().collect();
        let count = unknown.len() as u32;
        let mut parameters = (1..=count).rev().map(Term::index);
        let arguments = arguments
            .iter()
            .filter_map(|it| if is_unknown(it) { parameters.next() } else { Some(it.shift(count + 1)) });
        // The head is bound to a variable so that no part of the call is closed, which would keep it as written.
        let call = Term::app(Term::abs(Term::index(0).apply(arguments)), head.shift(count)).abstracted(count);
        let outer = call.reach();
        let site = call.abstracted(outer);

        let mut best: Option<Term> = None;
        for is_wary in [true, false] {
            let mut trial = Trial::new(is_wary, data);
            if let Some(Some((result, data_left))) = give_up_at_limits(self.try_site(&site, data, &mut trial))? {
                let is_progress =
                    result.size() < site.size() - 3 || data_left < data / 2 && data >= 4 * u64::from(SMALLEST_DATA);
                if is_progress && best.as_ref().is_none_or(|best| result.size() < best.size()) {
                    best = Some(result);
                }
            }
            if !trial.may_have_been_too_wary(best.is_some()) {
                break;
            }
        }
        Ok(best.and_then(|result| result.under(outer)).map(|result| result.apply(unknown.into_iter().chain(after))))
    }

    /// The residual of `site` and the size of the data left in it, once the trials agree on what is dynamic.
    fn try_site(&mut self, site: &Term, data: u64, trial: &mut Trial) -> Result<Option<(Term, u64)>> {
        let mut syntax = Syntax::new(Options { for_machine: false, distinct_up_to: 64 });
        let root = syntax.read(site, &mut self.meter.side_account(0))?;
        for _ in 0..TRIALS {
            let meter = &mut self.meter.side_account(self.calls_left.min(SPARE_CALLS + CALLS_A_NODE * data));
            trial.begin();
            let mut graph = Graph::new(&mut syntax, meter);
            let outcome = give_up_at_limits(graph.simplify(root, trial));
            self.calls_left = self.calls_left.saturating_sub(trial.calls);
            match outcome? {
                _ if trial.is_spoiled() => {}
                None => break,
                Some(root) => {
                    let plan = Plan::of::<Trial>(graph, &[root]);
                    let data_left = plan.values.iter().map(|value| match &value.kind {
                        Kind::Kept(term) if self.is_data(term) => u64::from(term.size()),
                        _ => 0,
                    });
                    return Ok(Some((residual(&plan, meter)?, data_left.sum())));
                }
            }
        }
        Ok(None)
    }

    /// Whether `term` is a constructor, `[…[i field …]…]`, whose fields are data or numerals in turn.
    fn is_data(&mut self, term: &Term) -> bool {
        if !term.is_closed() || term.size() < SMALLEST_DATA || term.under(1).is_none() {
            return false;
        }
        let (_, fields) = term.strip_abstractions().1.spine();
        if fields.is_empty() || !fields.iter().all(Term::is_closed) {
            return false;
        }
        let inert = std::cell::RefCell::new(&mut self.inert);
        let is_abstraction = |term: &Term| term.under(1).is_some();
        let verdict = term.0.fold(
            |node| inert.borrow().get(&Term(node.clone())).copied(),
            |node, shape| {
                let term = Term(node.clone());
                let is_inert = match (shape, term.as_app()) {
                    (Shape::Binary(true, true), Some((function, argument))) => {
                        !is_abstraction(&function) && (argument.is_closed() || !is_abstraction(&argument))
                    }
                    (shape, _) => matches!(shape, Shape::Index(_) | Shape::Unary(true)),
                };
                if term.is_closed() {
                    inert.borrow_mut().insert(term, is_inert);
                }
                Ok(is_inert)
            },
        );
        verdict.unwrap_or(false)
    }
}

/// An open term is read anew for each site that it is part of, so a large one is not looked into.
fn is_unknown(term: &Term) -> bool {
    !term.is_closed() && term.size().max(term.reach()) > 2_000
}

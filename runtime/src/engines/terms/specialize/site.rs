//! Specialises one *site*, a known function applied to data. The call is cut out as a closed term and simplified by a
//! [`Trial`], and the residual takes its place if it is smaller or quicker.
//!
//! ```text
//! the call:  eval `[0 0] x      cut out:  [0 `[0 0]] eval      the residual:  [0 0]      put back:  [0 0] x
//! ```

use super::data::{self, Kind, Look};
use super::report::Verdict;
use super::summary::Summaries;
use super::trial::{Caution, SiteState, Trial};
use super::{Specializer, count_nodes};
use crate::budget::unless_at_a_limit;
use crate::engines::terms::simplify::residual::residual;
use crate::engines::terms::simplify::syntax::{Purpose, Syntax};
use crate::error::Result;
use crate::values::term::Term;
use crate::vectors::CollectVec;

/// Reading this many nodes takes about as long as a call, and costs as much credit.
const NODES_A_CALL: u64 = 2;

/// What has come of a site so far.
struct Attempts {
    best: Option<Term>,
    /// Whether there has been any residual, better or not.
    has_finished: bool,
    nodes_read: u64,
}

#[derive(PartialEq)]
enum Next {
    LessCaution,
    Stop,
}

struct Site {
    /// The call, under an abstraction for each of its free variables and then for each large open argument.
    closed: Term,
    free_variables: u32,
    /// The arguments that the residual must still be applied to: the large open ones, then the open ones at the end.
    left_out: Vec<Term>,
    /// How many abstractions were put around the call to make `closed`.
    binders: u32,
    /// The arguments that are data.
    data: Vec<Term>,
    kind: Kind,
}

impl Specializer {
    /// Returns a better equivalent of `call`, if one is found.
    pub(super) fn specialize_site(&mut self, call: &Term) -> Result<Option<Term>> {
        let Some(site) = self.cut_out(call) else { return Ok(None) };
        if self.credit.is_used_up() {
            self.report.add(Verdict::NoCredit, site.data_size());
            return Ok(None);
        }
        let nodes = site.data.iter().map(count_nodes).sum();
        let (mut effort, budget) = (self.credit.for_site(nodes), self.budget.scope());
        // A dispatch can be observed only on closed data, so any other data is assumed to have one.
        effort.has_dispatched = site.kind != Kind::Whole;
        let mut state = SiteState {
            caution: Caution::SecondCall,
            kind: site.kind,
            effort,
            summaries: Summaries::default(),
            budget,
        };
        let mut attempts = Attempts { best: None, has_finished: false, nodes_read: nodes };
        for caution in [Caution::SecondCall, Caution::ManyCalls] {
            (state.caution, state.summaries) = (caution, Summaries::default());
            if unless_at_a_limit(site.attempt(&mut state, &mut attempts))? != Some(Next::LessCaution) {
                break;
            }
        }
        let Attempts { best, has_finished, nodes_read } = attempts;
        self.credit.settle(&state.effort, nodes_read / NODES_A_CALL, best.is_some());
        let verdict = match (&best, state.effort.is_interpreter) {
            (Some(_), true) => Verdict::Interpreter,
            (Some(_), false) => Verdict::Computed,
            (None, _) if has_finished => Verdict::NoGain,
            (None, true) => Verdict::TooMuchWork,
            (None, false) => Verdict::NoInterpreter,
        };
        self.report.add(verdict, site.data_size());
        Ok(best.and_then(|residual| site.put_back(&residual)))
    }

    /// Turns `call` into a closed term. Returns `None` if its function is a variable, or is large and open.
    fn cut_out(&self, call: &Term) -> Option<Site> {
        let (function, mut arguments) = call.spine();
        let is_data = |argument: &Term| self.data.contains_key(argument);
        let is_opaque = |term: &Term| is_large_and_open(term) && !is_data(term);
        if function.as_index().is_some() || is_opaque(&function) {
            return None;
        }
        let open_at_the_end = arguments.split_off(arguments.iter().rposition(|it| it.is_closed() || is_data(it))? + 1);
        let opaque: Vec<Term> = arguments.iter().filter(|argument| is_opaque(argument)).cloned().collect_vec();
        let parameters = opaque.len() as u32;
        let data: Vec<Term> = arguments.iter().filter(|argument| is_data(argument)).cloned().collect_vec();

        // The simplifier leaves a closed subterm of the result as it was written. So the function is bound to a
        // variable, and then no part of the call is closed but its arguments.
        let (mut body, mut next_parameter) = (Term::index(0), parameters);
        for argument in &arguments {
            if is_opaque(argument) {
                body = Term::app(body, Term::index(next_parameter));
                next_parameter -= 1;
            } else {
                body = Term::app(body, argument.shift(parameters + 1));
            }
        }
        let open = Term::app(Term::abs(body), function.shift(parameters)).abstracted(parameters);
        Some(Site {
            free_variables: open.reach(),
            closed: open.clone().abstracted(open.reach()),
            left_out: [opaque, open_at_the_end].concat(),
            binders: open.reach() + parameters,
            kind: data.iter().map(|term| self.data[term]).max()?,
            data,
        })
    }
}

impl Site {
    fn data_size(&self) -> u64 {
        self.data.iter().map(|term| u64::from(term.size())).sum()
    }

    /// Specialises the site with `state.caution`, records the outcome, and returns whether to retry with less caution.
    fn attempt(&self, state: &mut SiteState, attempts: &mut Attempts) -> Result<Next> {
        let (mut syntax, mut scope) = (Syntax::new(Purpose::Specializing, &state.budget), state.budget.scope());
        for term in self.data.iter().filter(|term| term.is_closed()) {
            syntax.mark_as_data(term)?;
        }
        let root = syntax.read(&self.closed)?;
        let mut trial = Trial::new(state, self.data_size());
        let plan = trial.run(&mut syntax, root);
        attempts.nodes_read += syntax.len() as u64;
        if let Some(plan) = plan? {
            let residual = residual(&plan, &mut scope)?;
            attempts.has_finished = true;
            if self.is_improved_by(&residual, &trial)
                && attempts.best.as_ref().is_none_or(|best| residual.size() < best.size())
            {
                attempts.best = Some(residual);
            }
        }
        let may_go_on = trial.may_have_been_too_cautious(attempts.best.is_some()) && !state.effort.is_used_up();
        Ok(if may_go_on { Next::LessCaution } else { Next::Stop })
    }

    /// Returns whether `residual` should replace the site. A smaller one does if the site is an interpreter or its data
    /// is whole. Other data may really be code, so partly known data needs half the size, and built data never passes.
    ///
    /// A residual that is no smaller must be quicker: it has lost most of a fair amount of data, which an interpreter
    /// would have looked at again and again.
    fn is_improved_by(&self, residual: &Term, trial: &Trial) -> bool {
        /// The nodes that bind the function to a variable.
        const ADDED: u32 = 3;
        let is_interpreter = trial.site.effort.is_interpreter;
        if residual.size() < self.closed.size() - ADDED {
            return is_interpreter
                || match self.kind {
                    Kind::Whole => true,
                    Kind::PartlyKnown => residual.size() < self.closed.size() / 2,
                    Kind::Built => false,
                };
        }
        is_interpreter
            && trial.has_used_data_under(self.binders)
            && self.data_size() >= 4 * u64::from(data::SMALLEST)
            && Look::within(residual).data_size < self.data_size() / 2
    }

    fn put_back(self, residual: &Term) -> Option<Term> {
        Some(residual.under(self.free_variables)?.apply(self.left_out))
    }
}

/// Whether `term` is too costly to look into, since an open term is read anew for each site that it is part of.
fn is_large_and_open(term: &Term) -> bool {
    !term.is_closed() && term.size().max(term.reach()) > 2_000
}

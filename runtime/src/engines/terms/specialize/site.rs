//! One site: cutting it out as a closed term, specialising that, and judging the residual.

use super::trial::{Caution, Trial};
use super::{Specializer, data};
use crate::budget::unless_at_a_limit;
use crate::engines::terms::simplify::graph::Graph;
use crate::engines::terms::simplify::plan::{Kind, Plan};
use crate::engines::terms::simplify::residual::residual;
use crate::engines::terms::simplify::syntax::{Purpose, Syntax};
use crate::error::Result;
use crate::values::term::Term;

/// How often a site is done again, each time with more known of what is dynamic.
const MAX_TRIALS: usize = 16;

struct Site {
    /// The call, under an abstraction for each of its free variables and then for each argument that is left out.
    closed: Term,
    free_variables: u32,
    /// The arguments that the residual must still be applied to.
    left_out: Vec<Term>,
    /// The nodes of data among the other arguments.
    data_size: u64,
}

struct Residual {
    term: Term,
    /// The nodes of data that are still in it.
    data_size: u64,
}

impl Specializer {
    /// A better equivalent of `call`, if one is found.
    pub(super) fn specialize_site(&mut self, call: &Term) -> Result<Option<Term>> {
        let Some(site) = self.cut_out(call) else { return Ok(None) };
        let mut best: Option<Term> = None;
        for caution in [Caution::SecondCall, Caution::ManyCalls] {
            let mut trial = Trial::new(caution, site.data_size);
            if let Some(residual) = unless_at_a_limit(self.run_trials(&site, &mut trial))?.flatten()
                && site.is_improved_by(&residual)
                && best.as_ref().is_none_or(|best| residual.term.size() < best.size())
            {
                best = Some(residual.term);
            }
            if !trial.may_have_been_too_cautious(best.is_some()) {
                break;
            }
        }
        Ok(best.and_then(|residual| site.put_back(&residual)))
    }

    /// `None` if the function is not known.
    fn cut_out(&self, call: &Term) -> Option<Site> {
        let (function, mut arguments) = call.spine();
        if function.as_index().is_some() || is_opaque(&function) {
            return None;
        }
        let open_at_the_end = arguments.split_off(arguments.iter().rposition(Term::is_closed)? + 1);
        let opaque: Vec<Term> = arguments.iter().filter(|argument| is_opaque(argument)).cloned().collect();
        let parameters = opaque.len() as u32;

        // The function is bound to a variable, so that no part of the call is closed, which would keep it as written.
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
            data_size: self.data.size_among(&arguments),
        })
    }

    /// Simplifies the site again and again, until a trial makes no call that turns out to be dynamic.
    fn run_trials(&mut self, site: &Site, trial: &mut Trial) -> Result<Option<Residual>> {
        let mut syntax = Syntax::new(Purpose::Specializing, &self.budget);
        let root = syntax.read(&site.closed)?;
        for _ in 0..MAX_TRIALS {
            trial.begin(self.calls_left);
            let mut graph = Graph::new(&mut syntax, trial, &self.budget);
            let root = graph.simplify(root);
            self.calls_left = self.calls_left.saturating_sub(graph.policy.calls());
            match unless_at_a_limit(root)? {
                _ if graph.policy.is_spoiled() => {}
                Some(root) => return self.residual(&Plan::of(graph, &[root], &self.budget)?).map(Some),
                None => break,
            }
        }
        Ok(None)
    }

    fn residual(&self, plan: &Plan) -> Result<Residual> {
        let kept =
            plan.values.iter().filter_map(|value| if let Kind::Kept(term) = &value.kind { Some(term) } else { None });
        Ok(Residual { data_size: self.data.size_among(kept), term: residual(plan, &mut self.budget.scope())? })
    }
}

impl Site {
    /// A residual is better if it is smaller, or if most of a fair amount of data is gone from it.
    fn is_improved_by(&self, residual: &Residual) -> bool {
        /// The nodes that bind the function to a variable.
        const ADDED: u32 = 3;
        let removed_data = residual.data_size < self.data_size / 2 && self.data_size >= 4 * u64::from(data::SMALLEST);
        residual.term.size() < self.closed.size() - ADDED || removed_data
    }

    fn put_back(self, residual: &Term) -> Option<Term> {
        Some(residual.under(self.free_variables)?.apply(self.left_out))
    }
}

/// An open term is read anew for each site that it is part of, so a large one is not looked into.
fn is_opaque(term: &Term) -> bool {
    !term.is_closed() && term.size().max(term.reach()) > 2_000
}

//! Normal order by substitution, written to read like the rules.

use metacircular::Term;
use metacircular::lambda::View::{Abs, App, Index};

use super::{Judgement, Patience, Stop};

/// Normal order by substitution.
pub fn normalize(term: &Term) -> Judgement<Term> {
    let mut reducer = Reducer { work: Patience(100_000), steps: Patience(300), unfoldings: 0 };
    // A fixed point unfolds once for the first call, and again for each recursive one.
    Judgement { outcome: reducer.normal_form(term), has_recursed: reducer.unfoldings > 1 }
}

/// Whether `term` has an application of the variable `index` to itself.
fn applies_to_itself(term: &Term, index: u32) -> bool {
    match term.view() {
        Index(_) => false,
        Abs(body) => applies_to_itself(&body, index + 1),
        App(function, argument) => {
            function == Term::index(index) && argument == function
                || applies_to_itself(&function, index)
                || applies_to_itself(&argument, index)
        }
    }
}

struct Reducer {
    work: Patience,
    steps: Patience,
    unfoldings: u32,
}

impl Reducer {
    fn normal_form(&mut self, term: &Term) -> Result<Term, Stop> {
        Ok(match self.head_form(term)?.view() {
            Index(index) => Term::index(index),
            Abs(body) => Term::abs(self.normal_form(&body)?),
            App(function, argument) => Term::app(self.normal_form(&function)?, self.normal_form(&argument)?),
        })
    }

    fn head_form(&mut self, term: &Term) -> Result<Term, Stop> {
        self.work.spend()?;
        let App(function, argument) = term.view() else { return Ok(term.clone()) };
        let function = self.head_form(&function)?;
        let Abs(body) = function.view() else { return Ok(Term::app(function, argument)) };
        self.steps.spend()?;
        let contracted = self.map_free(&body, 0, &|this, index, depth| match index - depth {
            0 => this.map_free(&argument, 0, &|_, index, _| Ok(Term::index(index + depth))),
            _ => Ok(Term::index(index - 1)),
        })?;
        self.unfoldings += u32::from(function == argument && applies_to_itself(&body, 0));
        self.head_form(&contracted)
    }

    fn map_free(
        &mut self,
        term: &Term,
        depth: u32,
        f: &dyn Fn(&mut Self, u32, u32) -> Result<Term, Stop>,
    ) -> Result<Term, Stop> {
        self.work.spend()?;
        match term.view() {
            Index(index) if index < depth => Ok(term.clone()),
            Index(index) => f(self, index, depth),
            Abs(body) => Ok(Term::abs(self.map_free(&body, depth + 1, f)?)),
            App(function, argument) => {
                Ok(Term::app(self.map_free(&function, depth, f)?, self.map_free(&argument, depth, f)?))
            }
        }
    }
}

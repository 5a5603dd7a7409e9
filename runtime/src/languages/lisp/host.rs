//! Host functions: Rust closures that a program calls, added by `Environment::define`. See also `methods`.
//!
//! Each is defined as a `LAMBDA`, so it can be passed, applied and traced like any other function. The `LAMBDA` hands
//! its arguments to the one primitive `%HOST`, which the self-interpreters know too:
//!
//! ```text
//! PLUS  is  (LAMBDA (%0 %1) (%HOST 'PLUS (CONS %0 (CONS %1 'NIL))))
//! ```

use rustc_hash::FxHashMap;

use super::{form, quote};
use crate::budget::Budget;
use crate::engines::lists::heap::{Heap, Ref};
use crate::error::{Error, Result};
use crate::text::excerpt::quoted;
use crate::values::sexp::Sexp;
use crate::vectors::CollectVec;

/// A host function, which takes its arguments as one list.
type Host<'a> = Box<dyn FnMut(&Sexp) -> Result<Sexp> + 'a>;

#[derive(Default)]
pub(super) struct Hosts<'a> {
    functions: FxHashMap<Sexp, Host<'a>>,
    /// The results of the calls so far, in order. They are recorded only while a program may have to be run again.
    answers: Option<Vec<Result<Sexp>>>,
    /// How many of `answers` the current run has used.
    answered: usize,
}

/// Returns a parameter name, `%0`, `%1` and so on, that no program is likely to use.
pub(super) fn parameter(position: usize) -> Sexp {
    Sexp::symbol(&format!("%{position}"))
}

/// Returns nested `CONS`es that list the values of `operands`. Unlike `LIST`, they work in any dialect and scope.
pub(super) fn built_list(operands: impl IntoIterator<Item = Sexp>) -> Sexp {
    let operands: Vec<Sexp> = operands.into_iter().collect_vec();
    operands.into_iter().rfold(quote(Sexp::NIL), |rest, operand| form("CONS", [operand, rest]))
}

impl<'a> Hosts<'a> {
    /// Registers `host` under `name`, and returns the `LAMBDA` that calls it.
    pub fn add(&mut self, name: &Sexp, arity: usize, host: Host<'a>) -> Sexp {
        self.functions.insert(name.clone(), host);
        let call = form("%HOST", [quote(name.clone()), built_list((0..arity).map(parameter))]);
        form("LAMBDA", [(0..arity).map(parameter).collect(), call])
    }

    pub fn call(&mut self, name: Ref, arguments: Ref, heap: &mut Heap, budget: &Budget) -> Result<Ref> {
        let mut memory = budget.scope();
        let (name, arguments) = (heap.copy_out(name, &mut memory)?, heap.copy_out(arguments, &mut memory)?);
        let answer = self.answer(&name, &arguments)?;
        heap.copy_in(&answer, &mut memory)
    }

    fn answer(&mut self, name: &Sexp, arguments: &Sexp) -> Result<Sexp> {
        let unknown = || Error::eval(format!("{} is not a host function", quoted(name)));
        let mut ask = || self.functions.get_mut(name).ok_or_else(unknown)?(arguments);
        let Some(answers) = &mut self.answers else { return ask() };
        if self.answered == answers.len() {
            answers.push(ask());
        }
        self.answered += 1;
        answers[self.answered - 1].clone()
    }

    pub fn keep_answers(&mut self) {
        (self.answers, self.answered) = (Some(Vec::new()), 0);
    }

    /// Makes the next run get the recorded results, in order, before any function is called again.
    pub fn repeat_answers(&mut self) {
        self.answered = 0;
    }

    /// Returns hosts that replay the recorded results, and have no function to call after those.
    pub fn only_answers(&self) -> Hosts<'static> {
        Hosts { answers: self.answers.clone(), ..Hosts::default() }
    }

    pub fn forget_answers(&mut self) {
        self.answers = None;
    }
}

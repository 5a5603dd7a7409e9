//! Rust functions that Lisp calls.
//!
//! Each is defined as a `LAMBDA`, so it can be passed, applied and traced as any other. That hands its arguments to the one
//! primitive `%HOST`, which the self-interpreters know too:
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

/// It takes the list of its arguments.
type Host<'a> = Box<dyn FnMut(&Sexp) -> Result<Sexp> + 'a>;

#[derive(Default)]
pub(super) struct Hosts<'a> {
    functions: FxHashMap<Sexp, Host<'a>>,
    /// What the functions have given, while a program may have to be run again.
    answers: Option<Vec<Result<Sexp>>>,
    /// How many of the answers the current run has had.
    answered: usize,
}

/// The name of a parameter that no program is likely to have.
pub(super) fn parameter(position: usize) -> Sexp {
    Sexp::symbol(&format!("%{position}"))
}

/// An expression for the list of the values of `operands`, in any dialect and whatever is bound.
pub(super) fn built_list(operands: impl IntoIterator<Item = Sexp>) -> Sexp {
    let operands: Vec<Sexp> = operands.into_iter().collect_vec();
    operands.into_iter().rfold(quote(Sexp::NIL), |rest, operand| form("CONS", [operand, rest]))
}

impl<'a> Hosts<'a> {
    /// Gives the `LAMBDA` that calls it.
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

    /// The next run gets the answers that have been kept, in their order, before any function is called.
    pub fn repeat_answers(&mut self) {
        self.answered = 0;
    }

    /// Hosts that give the answers that have been kept, and call no function.
    pub fn only_answers(&self) -> Hosts<'static> {
        Hosts { answers: self.answers.clone(), ..Hosts::default() }
    }

    pub fn forget_answers(&mut self) {
        self.answers = None;
    }
}

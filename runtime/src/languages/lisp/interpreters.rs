//! The self-interpreters that a tower can be made of.
//!
//! A trace under a tower shows an interpreter's text, and users keep traces in snapshots. So these texts never change: a
//! better interpreter is a new member of [`Interpreter`].

use std::sync::LazyLock;

use super::declarations::Declaration;
use super::{Dialect, Evaluator, form, quote, read};
use crate::budget::check_tower;
use crate::error::{Error, ErrorKind, Result};
use crate::text::excerpt::choose;
use crate::values::sexp::Sexp;

/// The self-interpreters that a tower can be made of. They give the same values, and differ in their traces.
///
/// ```
/// use metacircular::lisp::{self, Interpreter};
///
/// let evaluator = lisp::Evaluator::new().tower(1).interpreter(Interpreter::First);
/// let trace = evaluator.trace(&metacircular::lisp!("'a"));
/// assert_eq!(trace.steps().nth(2), Some("(EVAL-NAMED QUOTE (A) NIL)"));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Interpreter {
    /// `eval`, which is what [`self_interpreter`] gives.
    #[default]
    Eval,
    /// `first`, whose traces are those of format version 1. It lacks part of the library, so an expression on which it
    /// fails is given to `eval`, except in a trace. The dialect `sectorlisp` does not have it.
    First,
}

impl std::str::FromStr for Interpreter {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        choose("self-interpreter of Lisp", name, &[("eval", Self::Eval), ("first", Self::First)])
    }
}

/// McCarthy's `eval` and `apply` in Lisp, as one function: a `LAMBDA` list that takes an expression and gives its
/// value. It interprets `mccarthy` or `modern`, whichever it runs in, and it can interpret itself.
///
/// ```
/// use metacircular::lisp;
///
/// let interpreter = lisp::self_interpreter();
/// assert_eq!(lisp::eval(&lisp! { (#interpreter (quote (car (quote (a b))))) })?.to_string(), "A");
/// # Ok::<(), metacircular::Error>(())
/// ```
pub fn self_interpreter() -> Sexp {
    static EVAL: LazyLock<Sexp> = LazyLock::new(|| function_of_a_program(include_str!("interpreter.lisp")));
    EVAL.clone()
}

impl Evaluator {
    /// The function that each level of the tower is.
    pub(super) fn level(&self) -> Result<Sexp> {
        static FIRST: LazyLock<Sexp> = LazyLock::new(|| function_of_a_program(include_str!("first.lisp")));
        static SECTORLISP: LazyLock<Sexp> =
            LazyLock::new(|| function_of_a_program(include_str!("sector/interpreter.lisp")));
        match (self.interpreter, self.dialect) {
            (Interpreter::Eval, Dialect::Sectorlisp) => Ok(SECTORLISP.clone()),
            (Interpreter::First, Dialect::Sectorlisp) => {
                Err(Error::unsupported("the dialect `sectorlisp` has no interpreter `first`; leave the choice out"))
            }
            (Interpreter::Eval, _) => Ok(self_interpreter()),
            (Interpreter::First, _) => Ok(FIRST.clone()),
        }
    }

    /// `program` under the tower.
    pub(super) fn tower_over(&self, program: Sexp) -> Result<Sexp> {
        (0..check_tower(self.shared.tower)?).try_fold(program, |inner, _| Ok(Sexp::list([self.level()?, quote(inner)])))
    }

    /// What is left of a collapsed tower is the same for both interpreters, and only `eval` can be translated. The other
    /// calls the functions underneath by names that it computes.
    pub(super) fn for_running(&self) -> Self {
        let has_a_choice = self.shared.collapse && self.dialect != Dialect::Sectorlisp;
        if has_a_choice { self.interpreter(Interpreter::Eval) } else { *self }
    }

    /// A declaration speaks of a function, and under an interpreter that is only text. So a program that has any is
    /// collapsed without its tower, of which nothing would be left.
    pub(super) fn for_declarations(&self, declarations: &[Declaration]) -> Result<Self> {
        check_tower(self.shared.tower)?;
        Ok(if self.shared.collapse && !declarations.is_empty() { self.tower(0) } else { *self })
    }

    /// The evaluator that should try again after `error`, if this one's interpreter may merely lack a function.
    ///
    /// Trying again repeats no effect, because `first` cannot call a host function.
    pub(super) fn successor_after(&self, error: &Error) -> Option<Self> {
        let may_lack_a_function = self.for_running().interpreter == Interpreter::First && self.shared.tower > 0;
        (may_lack_a_function && error.kind() == ErrorKind::Eval).then(|| self.interpreter(Interpreter::Eval))
    }
}

/// The `LAMBDA` of one parameter, `PROGRAM`, whose body is the file of a self-interpreter.
fn function_of_a_program(source: &str) -> Sexp {
    let body = read(source).expect("the self-interpreter is valid Lisp").remove(0);
    form("LAMBDA", [Sexp::list([Sexp::symbol("PROGRAM")]), body])
}

//! The self-interpreters that a tower can be made of.
//!
//! A trace under a tower shows an interpreter's text, and users keep traces in snapshots. So these texts never change:
//! a better interpreter is a new variant of [`Interpreter`]. What the texts lack (`PROGN` and methods) is in an
//! *extension*: more definitions, which are added only for a program that may need them, and only to the innermost
//! level, the one that interprets the program itself.

use std::sync::LazyLock;

use super::declarations::Declaration;
use super::forms::read_forms;
use super::methods::{method_of, methods_in};
use super::{Dialect, Evaluator, form, quote};
use crate::budget::check_tower;
use crate::error::{Error, ErrorKind, Result};
use crate::text::excerpt::choose;
use crate::text::source::Source;
use crate::values::dag::{Dag, Hole, Shape};
use crate::values::reading::Reading;
use crate::values::sexp::Sexp;
use crate::vectors::CollectVec;

const EVAL: &str = include_str!("interpreter.lisp");
const SECTORLISP: &str = include_str!("sector/interpreter.lisp");

/// The self-interpreters that a tower can be made of. They give the same values, and differ in their traces.
///
/// ```
/// use metacircular::lisp::{self, Interpreter};
///
/// let evaluator = lisp::Evaluator::new().tower(1).interpreter(Interpreter::First);
/// let trace = evaluator.trace(&metacircular::lisp!("'a"));
/// assert_eq!(trace.steps().nth(2), Some("(EVAL-NAMED QUOTE (A) NIL)"));
/// ```
///
/// # The source of `eval`
///
#[doc = concat!("```text\n", include_str!("interpreter.lisp"), "```")]
///
/// # What a tower adds for `PROGN` and methods
///
#[doc = concat!("```text\n", include_str!("extension.lisp"), "```")]
///
/// # The source of `eval` in the dialect `sectorlisp`
///
#[doc = concat!("```text\n", include_str!("sector/interpreter.lisp"), "```")]
///
/// # The source of `first`
///
#[doc = concat!("```text\n", include_str!("first.lisp"), "```")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Interpreter {
    /// `eval`, the function that [`self_interpreter`] returns.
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

/// Returns McCarthy's `eval` and `apply` in Lisp, as one function: a `LAMBDA` list that takes an expression and returns
/// its value. It interprets `mccarthy` or `modern`, whichever it runs in, and it can interpret itself.
///
/// ```
/// use metacircular::lisp;
///
/// let interpreter = lisp::self_interpreter();
/// assert_eq!(lisp::eval(&lisp! { (#interpreter (quote (car (quote (a b))))) })?.to_string(), "A");
/// # Ok::<(), metacircular::Error>(())
/// ```
pub fn self_interpreter() -> Sexp {
    static FUNCTION: LazyLock<Sexp> = LazyLock::new(|| function_of_a_program(EVAL));
    FUNCTION.clone()
}

/// Whether the innermost interpreter of a tower has the extension.
#[derive(Clone, Copy)]
pub(super) enum Vocabulary {
    /// The interpreter's text as it was released, without the extension.
    Released,
    /// With the extension: `PROGN`, and the methods that the program names.
    Extended,
}

impl Vocabulary {
    /// Returns `Extended` if `program` mentions `PROGN`, a method, or `%HOST` (whose result may contain `PROGN`).
    pub fn enough_for(program: &Sexp) -> Result<Self> {
        let needs_more = |node: &Dag, shape: Shape<bool>| {
            let is_a_method = matches!(shape, Shape::Name(_)) && method_of(&Sexp(node.clone())).is_some();
            Ok(is_a_method
                || matches!(shape, Shape::Name("PROGN" | "%HOST") | Shape::Binary(true, _) | Shape::Binary(_, true)))
        };
        Ok(if program.0.fold(|_| None, needs_more)? { Self::Extended } else { Self::Released })
    }
}

impl Evaluator {
    /// Returns the interpreter for each level of the tower over `program`, innermost first.
    pub(super) fn levels(&self, program: &Sexp, vocabulary: Vocabulary) -> Result<Vec<Sexp>> {
        let level = |depth| match vocabulary {
            Vocabulary::Extended if depth == 0 => self.level(Some(methods_in(program)?)),
            _ => self.level(None),
        };
        (0..check_tower(self.shared.tower)?).map(level).try_collect_vec()
    }

    /// Returns the interpreter for one level. It has the extension if `methods` is `Some`, even of an empty list,
    /// except that `first` has none and sectorlisp needs one only for methods.
    fn level(&self, methods: Option<Sexp>) -> Result<Sexp> {
        static FIRST: LazyLock<Sexp> = LazyLock::new(|| function_of_a_program(include_str!("first.lisp")));
        static OF_SECTORLISP: LazyLock<Sexp> = LazyLock::new(|| function_of_a_program(SECTORLISP));
        static WITH_PROGN: LazyLock<Sexp> = LazyLock::new(|| extended(EVAL, include_str!("extension.lisp"), Sexp::NIL));
        Ok(match (self.interpreter, self.dialect, methods) {
            (Interpreter::First, Dialect::Sectorlisp, _) => {
                return Err(Error::unsupported(
                    "the dialect `sectorlisp` has no interpreter `first`; leave the choice out",
                ));
            }
            (_, Dialect::Sectorlisp, Some(methods)) if !methods.is_nil() => {
                extended(SECTORLISP, include_str!("sector/extension.lisp"), methods)
            }
            (_, Dialect::Sectorlisp, _) => OF_SECTORLISP.clone(),
            (Interpreter::First, ..) => FIRST.clone(),
            (Interpreter::Eval, _, None) => self_interpreter(),
            (Interpreter::Eval, _, Some(methods)) if methods.is_nil() => WITH_PROGN.clone(),
            (Interpreter::Eval, _, Some(methods)) => extended(EVAL, include_str!("extension.lisp"), methods),
        })
    }

    /// Wraps `program` as `(interpreter 'program)`, once for each level of the tower.
    pub(super) fn tower_over(&self, program: Sexp, vocabulary: Vocabulary) -> Result<Sexp> {
        Ok(self
            .levels(&program, vocabulary)?
            .into_iter()
            .fold(program, |inner, level| Sexp::list([level, quote(inner)])))
    }

    /// Like [`Self::tower_over`], for a run that does not show its interpreters, and so is free to choose them.
    pub(super) fn running_tower_over(&self, program: Sexp) -> Result<Sexp> {
        let vocabulary = if self.shared.tower == 0 { Vocabulary::Released } else { Vocabulary::enough_for(&program)? };
        self.for_running().tower_over(program, vocabulary)
    }

    /// Returns this evaluator, but with the interpreter `eval` if it collapses. Either interpreter would leave the same
    /// program, and `first` cannot be translated: it calls built-in functions by names that it computes.
    pub(super) fn for_running(&self) -> Self {
        let has_a_choice = self.shared.collapse && self.dialect != Dialect::Sectorlisp;
        if has_a_choice { self.interpreter(Interpreter::Eval) } else { *self }
    }

    /// Returns this evaluator, but without its tower if it collapses a program with declarations. A declaration is
    /// about a function, which under an interpreter is only quoted text, and collapsing would remove the tower anyway.
    pub(super) fn for_declarations(&self, declarations: &[Declaration]) -> Result<Self> {
        check_tower(self.shared.tower)?;
        Ok(if self.shared.collapse && !declarations.is_empty() { self.tower(0) } else { *self })
    }

    /// Returns the evaluator to try again with after `error`, if the interpreter `first` may merely lack a function.
    ///
    /// Trying again repeats no effect, because `first` cannot call a host function.
    pub(super) fn successor_after(&self, error: &Error) -> Option<Self> {
        let may_lack_a_function = self.for_running().interpreter == Interpreter::First && self.shared.tower > 0;
        (may_lack_a_function && error.kind() == ErrorKind::Eval).then(|| self.interpreter(Interpreter::Eval))
    }
}

/// The `LAMBDA` of one parameter, `PROGRAM`, whose body is the file of a self-interpreter.
fn function_of_a_program(source: &str) -> Sexp {
    function_read_with(source, Reading::default())
}

fn function_read_with(source: &str, mut reading: Reading) -> Sexp {
    let source = Source::from(source);
    let body = read_forms(&source, &mut reading).and_then(|forms| forms.expressions(&source, &mut reading.budget));
    form("LAMBDA", [Sexp::list([Sexp::symbol("PROGRAM")]), body.expect("the self-interpreter is valid Lisp").remove(0)])
}

/// Returns the interpreter in `source` with the definitions of `extension` put before its last line, the call that
/// starts it. The list `methods` replaces `#methods` in the extension.
fn extended(source: &str, extension: &str, methods: Sexp) -> Sexp {
    let (definitions, call) = source.trim_end().rsplit_once('\n').expect("an interpreter has definitions");
    let mut reading = Reading::default();
    reading.holes.declare("#methods".into(), Hole::Value(0));
    reading.holes.add_sexp(methods);
    function_read_with(&[definitions, extension, call].join("\n"), reading)
}

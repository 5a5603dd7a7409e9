//! The options for evaluating Lisp: [`Evaluator`] and its [`Dialect`]. The work is done in `definitions`.

use super::{Environment, Interpreter};
use crate::error::{Error, Result};
use crate::languages::settings::{Settings, Shared, chosen, shared_options};
use crate::values::sexp::Sexp;
use crate::values::trace::Trace;

/// A dialect of Lisp. `McCarthy` and `Modern` differ only in what is false and in what is undefined.
///
/// ```
/// use metacircular::lisp::{self, Dialect, Evaluator};
///
/// let program = metacircular::lisp!("(atom '(a))");
/// assert_eq!(lisp::eval(&program)?.to_string(), "F");
/// assert!(Evaluator::new().dialect(Dialect::Modern).eval(&program)?.is_nil());
/// # Ok::<(), metacircular::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// The Lisp of McCarthy's paper: `F` and `NIL` are false. `(CAR NIL)`, `EQ` of a pair and a `COND` with no true
    /// clause are errors.
    #[default]
    McCarthy,
    /// The Lisp of "The Roots of Lisp": only `NIL` is false. `(CAR NIL)`, `EQ` of a pair and a `COND` with no true
    /// clause evaluate to `NIL`.
    Modern,
    /// The Lisp of sectorlisp's `lisp.c`, with `READ` and `PRINT`, no library, and its own reader and printer.
    Sectorlisp,
}

impl std::str::FromStr for Dialect {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        crate::text::excerpt::choose(
            "Lisp dialect",
            name,
            &[("mccarthy", Self::McCarthy), ("modern", Self::Modern), ("sectorlisp", Self::Sectorlisp)],
        )
    }
}

/// Evaluates Lisp expressions with chosen options.
///
/// ```
/// use metacircular::lisp;
///
/// assert_eq!(lisp::Evaluator::new().tower(2).eval(&lisp!("(cadr '(a b))"))?.to_string(), "B");
/// # Ok::<(), metacircular::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Evaluator {
    pub(super) shared: Shared,
    pub(super) dialect: Dialect,
    pub(super) interpreter: Interpreter,
}

impl Evaluator {
    /// An evaluator that runs programs directly, in the paper's dialect, within the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn of(settings: &Settings) -> Result<Self> {
        Ok(Self {
            shared: settings.shared,
            dialect: chosen(&settings.dialect)?,
            interpreter: chosen(&settings.interpreter)?,
        })
    }

    shared_options!(shared);

    /// Chooses the dialect.
    pub fn dialect(self, dialect: Dialect) -> Self {
        Self { dialect, ..self }
    }

    /// Chooses the self-interpreter of the tower.
    pub fn interpreter(self, interpreter: Interpreter) -> Self {
        Self { interpreter, ..self }
    }

    /// Returns an empty [`Environment`], which keeps definitions and evaluates with these options.
    pub fn environment(&self) -> Environment<'static> {
        Environment::new(*self)
    }

    /// Returns the value of `expression`.
    pub fn eval(&self, expression: &Sexp) -> Result<Sexp> {
        self.environment().eval(expression)
    }

    /// Evaluates `expression`, and records each call of a `LAMBDA`, `EVAL` or `APPLY` with its arguments and result.
    ///
    /// ```
    /// use metacircular::lisp;
    ///
    /// let trace = lisp::Evaluator::new().trace(&lisp!("(defun twin (x) (cons x x)) (twin 'a)"));
    /// assert_eq!(trace.steps().collect::<Vec<_>>(), ["(TWIN A)", "= (A . A)"]);
    /// ```
    pub fn trace(&self, expression: &Sexp) -> Trace {
        self.environment().trace(expression)
    }
}

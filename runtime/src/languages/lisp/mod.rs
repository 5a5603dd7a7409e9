//! The Lisp of John McCarthy's paper of 1960, in S-expressions and in M-expressions.
//!
//! `forms`, `mexpr` and `sector` read sources, and `definitions` evaluates their forms. A run starts in `machine`, the
//! *general evaluator*, which can run any expression. `compile` *translates* what it can into the first-order form of
//! the list engine, which runs faster and can be specialised. `interpreters` builds towers of self-interpreters, and
//! `notation` connects the language to `Program`, `mci` and the macros.

mod advice;
mod bindings;
mod checks;
mod closure;
mod compile;
mod declarations;
mod definitions;
mod environment;
mod evaluator;
mod file;
mod forms;
mod function;
mod host;
mod interpreters;
mod library;
mod machine;
pub(crate) mod methods;
mod mexpr;
pub(crate) mod notation;
mod quasiquote;
mod residual;
mod second_opinion;
mod sector;
mod symbols;

use std::fmt::Display;

pub use environment::Environment;
pub use evaluator::{Dialect, Evaluator};
pub(crate) use forms::read_datum;
pub use function::Function;
pub use interpreters::{Interpreter, self_interpreter};

use crate::error::Result;
use crate::text::source::Source;
use crate::values::reading::Reading;
use crate::values::sexp::Sexp;
use crate::values::sexp::print::{Printed, Spelling};

/// Reads a Lisp source. Returns one expression for each form that is not a definition, wrapped in the definitions that
/// came before it.
///
/// ```
/// use metacircular::lisp;
///
/// let expressions = lisp::read("(defun twin (x) (cons x x)) (twin 'a) 'b")?;
/// assert_eq!(expressions.len(), 2);
/// assert_eq!(lisp::eval(&expressions[0])?.to_string(), "(A . A)");
/// # Ok::<(), metacircular::Error>(())
/// ```
pub fn read(source: impl Into<Source>) -> Result<Vec<Sexp>> {
    let (source, mut reading) = (source.into(), Reading::default());
    forms::read_forms(&source, &mut reading)?.expressions(&source, &mut reading.budget)
}

/// Reads M-expressions, and returns the S-expressions that they stand for as [`read`] would.
///
/// ```
/// use metacircular::lisp;
///
/// assert_eq!(lisp::read_mexpr("car[(A . B)]")?, lisp::read("(car '(a . b))")?);
/// # Ok::<(), metacircular::Error>(())
/// ```
pub fn read_mexpr(source: impl Into<Source>) -> Result<Vec<Sexp>> {
    let (source, mut reading) = (source.into(), Reading::default());
    mexpr::read_mexpr_forms(&source, &mut reading)?.expressions(&source, &mut reading.budget)
}

/// Evaluates `expression` in the dialect of the paper.
///
/// ```
/// use metacircular::lisp;
///
/// assert_eq!(lisp::eval(&lisp!("(cons 'a '(b))"))?.to_string(), "(A B)");
/// # Ok::<(), metacircular::Error>(())
/// ```
pub fn eval(expression: &Sexp) -> Result<Sexp> {
    Evaluator::new().eval(expression)
}

/// Returns what Lisp reads the word `name` as: the symbol in upper case, or for `nil` the empty list.
///
/// ```
/// use metacircular::lisp;
///
/// let function = lisp::symbol("car");
/// assert_eq!(lisp::eval(&lisp! { (#function (quote (a b))) })?, lisp::symbol("a"));
/// assert!(lisp::symbol("nil").is_nil());
/// # Ok::<(), metacircular::Error>(())
/// ```
pub fn symbol(name: &str) -> Sexp {
    let name = name.to_uppercase();
    if name == "NIL" { Sexp::NIL } else { Sexp::symbol(&name) }
}

/// Returns a wrapper that displays `value` as Lisp does, with `NIL` for the empty list.
///
/// ```
/// use metacircular::{lisp, sexp};
///
/// assert_eq!(lisp::display(&sexp! { (A ()) }).to_string(), "(A NIL)");
/// ```
pub fn display(value: &Sexp) -> impl Display + use<> {
    Printed::Datum(value.clone(), Spelling::Lisp)
}

/// `(name operands...)`.
fn form(name: &str, operands: impl IntoIterator<Item = Sexp>) -> Sexp {
    Sexp::cons(Sexp::symbol(name), Sexp::list(operands))
}

fn quote(datum: Sexp) -> Sexp {
    form("QUOTE", [datum])
}

//! The lambda calculus as a language: the readers of its notations, and the [`Evaluator`] that runs what they read.
//!
//! Every notation is read to the same [`Term`]. [`bruijn`] reads bruijn; `lam` reads `lam`, `textbook` and `debruijn`;
//! `blc` reads binary lambda calculus. `notation`, `program` and `workspace` implement `languages::interface` for them.
//! Reduction itself is in `engines::terms` and `values::term`.

pub(crate) mod blc;
pub mod bruijn;
mod evaluator;
mod function;
mod lam;
pub(crate) mod notation;
mod program;
mod testing;
mod trace;
mod workspace;

pub use evaluator::{Evaluator, Interpreter, normalize, self_interpreter, shorten};
pub use function::Function;
pub use lam::read;
pub(crate) use program::shortened_if_asked;

pub use crate::engines::terms::machine::stream::Io;
pub use crate::values::term::blc::Blc;
pub use crate::values::term::encode::{Binary, Ternary, Unary};
pub use crate::values::term::{Strategy, View};

use crate::budget::{Budget, Limits};
use crate::values::term::Term;

/// Returns the normal form of an unquoted part of a template (`,m`), once the holes in that part are filled.
///
/// Filling a template cannot fail, so if fuel or memory runs out, `term` is returned unreduced. The fuel bounds the
/// wait for a term that has no normal form.
pub(crate) fn reduce_unquoted(term: Term) -> Term {
    let mut budget = Budget::new(Limits::new().fuel(100_000_000));
    crate::engines::terms::machine::normalize(&term, &mut budget).unwrap_or(term)
}

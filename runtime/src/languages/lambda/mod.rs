//! The lambda calculus: its evaluator, and its notations: [`bruijn`], those of `lam`, and those of `blc`.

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

/// The normal form of an interpolated value that is unquoted, or the value itself if that takes too long to find.
pub(crate) fn reduce_unquoted(term: Term) -> Term {
    let mut budget = Budget::new(Limits::new().fuel(100_000_000));
    crate::engines::terms::machine::normalize(&term, &mut budget).unwrap_or(term)
}

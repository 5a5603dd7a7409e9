//! The values, readers, evaluators and self-interpreters behind the `metacircular` crate.
//!
//! Depend on `metacircular`, which re-exports the part of this crate that is a promise. The rest is public only for
//! the macros and for `mci`, and changes without notice.

pub mod bruijn;
mod dag;
pub mod emmental;
mod error;
pub mod excerpt;
pub mod expansion;
pub mod lambda;
mod layout;
mod limits;
pub mod lisp;
mod meter;
mod reading;
mod scanner;
mod sexp;
mod source;
mod trace;
mod unchecked;
pub mod yolk;

pub use dag::Hole;
pub use error::{Error, ErrorKind, Remedy};
pub use lambda::{FromTerm, Term, ToTerm};
pub use limits::{Limits, Monitor};
pub use meter::Meter;
pub use reading::Reading;
pub use sexp::read::read_sexp;
pub use sexp::template::ToSexp;
pub use sexp::{Items, Sexp};
pub use source::{Position, Source, Span, printable};
pub use trace::Trace;

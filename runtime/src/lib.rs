//! The values, readers, evaluators and self-interpreters behind the `metacircular` crate.
//!
//! Depend on `metacircular`, which re-exports the part of this crate that is a promise. The rest is public only for
//! the macros, and changes without notice.
//!
//! The modules are layers, listed here from the bottom up. Each uses only those below it.

mod vectors;

mod error;

mod budget;
pub mod text;

mod values;

mod engines;

pub mod languages;

mod program;

pub mod compile_time;
pub mod expansion;

pub use budget::{Limits, Monitor};
pub use error::{Error, ErrorKind, Position, Remedy};
pub use languages::settings::Show;
pub use program::{Notation, Options, Picture, Program, Session, Stats};
pub use text::source::Source;
pub use values::arguments::{Arguments, Parameters};
pub use values::sexp::decode::FromSexp;
pub use values::sexp::encode::ToSexp;
pub use values::sexp::{Items, Sexp};
pub use values::term::Term;
pub use values::term::decode::FromTerm;
pub use values::term::encode::ToTerm;
pub use values::trace::Trace;

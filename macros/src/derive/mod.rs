//! The derives of `ToSexp`, `FromSexp`, `ToTerm` and `FromTerm`.
//!
//! Derived code handles one level of a value, its *outline*: which variant it is, and references to its fields. The
//! runtime goes on to the fields with a stack of its own, so a deep value cannot overflow Rust's.

mod facade;
mod manifest;
pub mod sexp;
mod subject;
pub mod term;

use proc_macro2::TokenStream;

use crate::diagnostic::{Diagnostic, Result};
use subject::Subject;

pub fn expand(input: TokenStream, derive: fn(Subject) -> Result<TokenStream>) -> TokenStream {
    Subject::parse(input).and_then(derive).unwrap_or_else(Diagnostic::into_tokens)
}

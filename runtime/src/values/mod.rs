//! S-expressions and terms: building, comparing, printing and converting them, with or without holes.

pub(crate) mod arguments;
pub(crate) mod dag;
pub(crate) mod decoder;
pub(crate) mod encoder;
pub(crate) mod reading;
#[cfg(feature = "serde")]
mod serialize;
pub(crate) mod sexp;
pub(crate) mod template;
pub(crate) mod term;
pub(crate) mod trace;

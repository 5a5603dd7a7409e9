//! S-expressions and terms: building, comparing, printing and converting them, with or without holes.

pub(crate) mod dag;
pub(crate) mod reading;
pub(crate) mod sexp;
pub(crate) mod term;
pub(crate) mod trace;

//! The values that programs are made of and work on: S-expressions (`sexp`) and lambda terms (`term`).
//!
//! Both are wrappers of one immutable, shared graph (`dag`). A `template` is a value with holes for Rust values.
//! `encoder` and `decoder` convert from and to Rust values, and `trace` records the steps of a run.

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

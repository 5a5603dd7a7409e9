//! The engine of the S-expression languages: Yolk, Lisp and Pixley.
//!
//! Each language translates its programs to the first-order [`form`], using a [`builder`]. The partial evaluator,
//! [`specialize`], optimises that form, in the runs that [`passes`] arranges. [`code`] assembles the result into
//! instructions, and the [`machine`] runs them on a [`heap`] of pairs. A macro emits the form as [`native`] Rust code
//! instead, and a [`listing`] prints it as Lisp.

pub(crate) mod builder;
pub(crate) mod code;
pub(crate) mod form;
pub(crate) mod heap;
pub(crate) mod label;
pub(crate) mod listing;
pub(crate) mod machine;
pub(crate) mod native;
pub(crate) mod passes;
pub(crate) mod report;
mod specialize;

//! The engine of the S-expression languages.
//!
//! A language is translated to the first-order [`form`]. [`specialize`] improves that, in the order of [`passes`].
//! [`code`] lays it out as instructions, and the [`machine`] runs those on a [`heap`] of pairs. A macro
//! writes it as [`native`] code instead, and a [`listing`] shows it as Lisp.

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

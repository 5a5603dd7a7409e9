//! The engine of the S-expression languages.
//!
//! A language is translated to the first-order [`form`]. [`specialize`] improves that, [`code`] lays it out as
//! instructions, and the [`machine`] runs those on a [`heap`] of pairs.

pub(crate) mod code;
mod facts;
pub(crate) mod form;
pub(crate) mod heap;
pub(crate) mod machine;
mod pattern;
pub(crate) mod specialize;

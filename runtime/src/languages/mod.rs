//! The languages. Each has a reader, a translation to an engine or a machine of its own, and a trace, and all but
//! Emmental have a self-interpreter. The layers above reach each notation of a language through `interface`. No
//! language imports another: what they share is in the other modules here.

pub mod emmental;
pub mod lambda;
pub mod lisp;
pub mod pixley;
pub mod yolk;

pub(crate) mod function;
pub(crate) mod interface;
pub(crate) mod named_values;
pub(crate) mod origins;
pub(crate) mod settings;

//! The languages. Each is a reader, a translation to an engine, a self-interpreter and a trace, and gives the layers
//! above an `interface` for each of its notations. None imports another.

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

//! The last step: values, templates, patterns and functions as Rust code.
//!
//! That code names nothing but the runtime's `expansion` module and the user's own expressions.

pub mod decode;
pub mod emitter;
pub mod function;
mod methods;
pub mod pattern;
pub mod template;

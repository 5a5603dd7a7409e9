//! The first step: what the Rust tokens of a call say, before any of them is taken for a program.

pub mod arms;
pub mod fragments;
pub mod frontend;
pub mod host_type;
pub mod literal;
pub mod notes;
pub mod options;
pub mod rustfmt;
pub mod shape;
pub mod spacing;
pub mod statics;

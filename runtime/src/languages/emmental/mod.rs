//! Emmental, by Chris Pressey: a stack language whose programs change their own interpreter.

mod builder;
mod definitions;
mod evaluator;
mod machine;
mod notation;
mod program;
mod run;

pub use builder::Builder;
pub use evaluator::{Evaluator, run};
pub use machine::Machine;
pub(crate) use notation::SYNTAX;
pub use program::Program;

//! The third step: the runtime reads the text, and the result is a program or a datum, perhaps with holes in it.

pub mod constant;
pub mod loader;
pub mod read;

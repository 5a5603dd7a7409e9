//! Text coming in and going out: decoding, scanning, laying out, and the wording of errors.

pub mod excerpt;
pub(crate) mod layout;
mod report;
pub(crate) mod scanner;
pub(crate) mod source;

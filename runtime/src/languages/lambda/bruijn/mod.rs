//! bruijn, by Marvin Borner: its syntax, its modules, and its library.
//!
//! `lexer` cuts a source into lines of tokens, `expression` turns tokens into terms, and `module` gives the
//! lines their meaning. A name is replaced by its term as it is read, and that term is shared, not copied.

mod advice;
mod expression;
mod glossary;
mod lexer;
mod library;
mod literal;
mod loader;
mod module;
mod scope;

use std::str::FromStr;

pub use crate::languages::interface::Loader;
pub(super) use advice::bare_number;
pub use loader::Folders;
pub use module::{Module, Test, Tests};

use crate::error::{Error, Result};
use crate::values::term::Term;

impl FromStr for Term {
    type Err = Error;

    /// Reads bruijn: the last line is the expression, and the lines before it are a file.
    fn from_str(text: &str) -> Result<Self> {
        Module::new().expression(text)
    }
}

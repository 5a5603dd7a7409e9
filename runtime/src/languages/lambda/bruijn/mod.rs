//! bruijn, by Marvin Borner: its syntax, its modules, and its library.
//!
//! `lexer` cuts a source into lines of tokens, `expression` turns tokens into terms, and `module` carries out the
//! definitions, imports and tests. A name is replaced by its term as it is read, and that term is shared, not copied.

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

    /// Reads bruijn. The last line is the expression, and the lines before it are definitions and imports, as in a
    /// file.
    ///
    /// ```
    /// let term: metacircular::Term = "twin [0 0]\ntwin twin".parse()?;
    /// assert_eq!(term.to_string(), "[0 0] [0 0]");
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    fn from_str(text: &str) -> Result<Self> {
        Module::new().expression(text)
    }
}

//! What each step of an expansion notes on its way, for the last step to write out.

use std::collections::BTreeSet;
use std::path::PathBuf;

use proc_macro2::TokenStream;

use crate::diagnostic::Diagnostic;

#[derive(Default)]
pub struct Notes {
    /// The files that have been read. A change to one must rebuild the crate.
    pub files: BTreeSet<PathBuf>,
    /// The environment variables that have been read, likewise.
    pub variables: BTreeSet<String>,
    /// Whether a position or a path had to be guessed, because the front end would not tell it. An error may then come
    /// of the guess, so it is not shown.
    pub has_guessed: bool,
    /// The items that make the compiler print each warning.
    pub warnings: TokenStream,
    /// Whether the call has `#![allow(warnings)]`.
    pub allows_warnings: bool,
}

impl Notes {
    /// `name` says in a word what is wrong. The compiler shows it beside the message.
    pub fn warn(&mut self, name: &str, warning: Diagnostic) {
        if !self.allows_warnings {
            self.warnings.extend(warning.into_warning(name));
        }
    }
}

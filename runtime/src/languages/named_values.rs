//! Definitions of the form `name = value` in a session, for languages that have no definitions of their own.
//!
//! With [`NamedValues`], a reader turns each use of a defined name into a *hole*, a numbered placeholder in a template.
//! The language then fills the holes with the values.

use std::path::Path;

use crate::budget::Limits;
use crate::error::Result;
use crate::values::dag::Hole;
use crate::values::reading::{Holes, Reading};

/// Splits an entry of the form `name = value` into its name and its value. The `=` needs white space on both sides.
pub(crate) fn definition(entry: &str) -> Option<(&str, &str)> {
    let (name, rest) = entry.trim_start().split_once(char::is_whitespace)?;
    let value = rest.trim_start().strip_prefix('=').filter(|value| value.starts_with(char::is_whitespace))?;
    (!name.contains(['(', '[', '"'])).then_some((name, value.trim_start()))
}

/// Returns the name to which importing `path` binds the file's value: the file name without its extension.
pub(crate) fn name_of_file(path: &str) -> String {
    Path::new(path).file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

pub(crate) struct NamedValues<T> {
    holes: Holes,
    /// The value for each hole, indexed by the hole's number.
    pub values: Vec<T>,
}

impl<T> NamedValues<T> {
    pub fn new() -> Self {
        Self { holes: Holes::default(), values: Vec::new() }
    }

    pub fn define(&mut self, name: &str, value: T) {
        self.holes.declare(name.to_owned(), Hole::Value(self.values.len() as u32));
        self.values.push(value);
    }

    pub fn names(&self) -> impl Iterator<Item = String> {
        self.holes.words().map(str::to_owned)
    }

    /// Calls `read` with a `Reading` in which each defined name is read as its hole.
    pub fn read<U>(&mut self, limits: Limits, read: impl FnOnce(&mut Reading) -> Result<U>) -> Result<U> {
        let mut reading = Reading::new(limits);
        reading.holes = std::mem::take(&mut self.holes);
        let template = read(&mut reading);
        self.holes = reading.holes;
        template
    }
}

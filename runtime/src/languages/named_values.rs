//! The definitions of a session in a language that has none of its own: `name = value` makes a hole for the name.

use std::path::Path;

use crate::budget::Limits;
use crate::error::Result;
use crate::values::dag::Hole;
use crate::values::reading::{Holes, Reading};

/// The halves of `name = value`.
pub(crate) fn definition(entry: &str) -> Option<(&str, &str)> {
    let (name, rest) = entry.trim_start().split_once(char::is_whitespace)?;
    let value = rest.trim_start().strip_prefix('=').filter(|value| value.starts_with(char::is_whitespace))?;
    (!name.contains(['(', '[', '"'])).then_some((name, value.trim_start()))
}

/// The name that the one value of a file gets.
pub(crate) fn name_of_file(path: &str) -> String {
    Path::new(path).file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

pub(crate) struct NamedValues<T> {
    holes: Holes,
    /// By the numbers of their holes.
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

    /// Runs a reader that takes each name for its hole.
    pub fn read<U>(&mut self, limits: Limits, read: impl FnOnce(&mut Reading) -> Result<U>) -> Result<U> {
        let mut reading = Reading::new(limits);
        reading.holes = std::mem::take(&mut self.holes);
        let template = read(&mut reading);
        self.holes = reading.holes;
        template
    }
}

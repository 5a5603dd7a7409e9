//! The languages and notations that `mci` reads.

use std::fmt;
use std::path::Path;

use clap::ValueEnum;

use crate::failure::{Failure, Result};

/// Named by its file extension.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Language {
    Yolk,
    Lisp,
    Mexpr,
    Bruijn,
    Lam,
    Blc,
    Blc8,
    Emmental,
}

impl Language {
    pub fn of(path: &Path) -> Result<Self> {
        Self::from_str(&path.extension().unwrap_or_default().to_string_lossy(), true).map_err(|_| {
            let names: Vec<String> = Self::value_variants().iter().map(Self::to_string).collect();
            let name = if path == Path::new("-") { "standard input".into() } else { path.to_string_lossy() };
            Failure::usage(format!("cannot tell the language of {name}; give --lang with one of {}", names.join(", ")))
        })
    }

    pub fn is_lambda(self) -> bool {
        matches!(self, Self::Bruijn | Self::Lam | Self::Blc | Self::Blc8)
    }
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.to_possible_value().map_or(Ok(()), |value| f.write_str(value.get_name()))
    }
}

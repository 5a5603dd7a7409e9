//! Completion of names with the Tab key.

use metacircular::Notation;
use rustyline::completion::Completer;
use rustyline::{Context, Helper, Highlighter, Hinter, Validator};

/// The candidates for completion. Lisp ignores case, so its names are kept in lower case, and are completed in upper
/// case if the user has typed a capital.
#[derive(Helper, Highlighter, Hinter, Validator)]
pub struct Names {
    sorted: Vec<String>,
    ignores_case: bool,
}

impl Names {
    pub fn new(names: impl Iterator<Item = String>, notation: Notation) -> Self {
        let ignores_case = matches!(notation, Notation::Lisp | Notation::Mexpr);
        let mut sorted: Vec<String> = names.map(|name| if ignores_case { name.to_lowercase() } else { name }).collect();
        sorted.sort();
        sorted.dedup();
        Self { sorted, ignores_case }
    }
}

impl Completer for Names {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        let start = line[..cursor].trim_end_matches(|c: char| !c.is_whitespace() && !"()[]`,;\\".contains(c)).len();
        let typed = line[start..cursor].trim_start_matches('\'');
        let shouts = self.ignores_case && typed.contains(char::is_uppercase);
        let prefix = if shouts { typed.to_lowercase() } else { typed.to_owned() };
        let matches = self.sorted.iter().filter(|name| name.starts_with(&prefix));
        Ok((
            cursor - typed.len(),
            matches.map(|name| if shouts { name.to_uppercase() } else { name.clone() }).collect(),
        ))
    }
}

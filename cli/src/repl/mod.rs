//! `mci repl`: lines are gathered into entries, and each entry is performed.

mod commands;
mod completion;
mod lines;
mod terms;

use std::error::Error as _;

use metacircular::{Notation, Remedy};

use crate::arguments::{Evaluation, Show};
use crate::failure::{Failure, Result};
use crate::output;
use crate::progress::MONITOR;
use commands::Repl;
use completion::Names;
use lines::{Line, Lines};

pub fn repl(notation: Notation, show: Show, evaluation: &Evaluation) -> Result<()> {
    let (mut repl, mut lines) = (Repl::new(notation, show, evaluation)?, Lines::open(notation)?);
    if matches!(lines, Lines::Terminal { .. }) {
        output::line(format_args!("{} Type :help for more.", repl.session.how_to_define()))?;
    }
    let mut entry = Entry::default();
    loop {
        let prompt =
            format!("{:>1$}> ", if entry.text.is_empty() { notation.name() } else { ".." }, notation.name().len());
        let names = || Names::new(repl.session.names().into_iter().chain(repl.commands().map(String::from)), notation);
        let (line, is_last) = match lines.next(&prompt, names)? {
            Line::Text(line) => (line, false),
            Line::End => (String::new(), true),
            Line::Cancelled => {
                entry = Entry::default();
                continue;
            }
        };
        entry.push(&line);
        // An empty line ends an entry, whole or not.
        let may_go_on = !line.is_empty();
        if may_go_on && notation != Notation::Blc && entry.is_long_and_open() {
            continue;
        }
        if repl.is_farewell(&entry.text) {
            return Ok(());
        }
        MONITOR.reset();
        match repl.perform(&entry.text) {
            Err(Failure::Error(error)) if may_go_on && error.remedy() == Some(Remedy::MoreText) => continue,
            // Only a failure of standard output has a cause.
            Err(Failure::Error(error)) if error.source().is_some() => return Err(error.into()),
            Err(failure) => _ = failure.report(),
            Ok(()) => {}
        }
        lines.remember(&std::mem::take(&mut entry).text);
        if is_last {
            return Ok(());
        }
    }
}

/// The lines since the last whole entry.
#[derive(Default)]
struct Entry {
    text: String,
    lines: usize,
    /// At least so many brackets are open.
    open_brackets: isize,
}

impl Entry {
    fn push(&mut self, line: &str) {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
        self.text.push_str(line);
        self.lines += 1;
        // A bracket after one of these may be in a string, a character or a comment.
        let marks = ["\"", "'('", "'['", ";", "#", "--"];
        let plain = &line[..marks.iter().filter_map(|mark| line.find(mark)).min().unwrap_or(line.len())];
        self.open_brackets += plain.matches(['(', '[']).count() as isize - line.matches([')', ']']).count() as isize;
    }

    /// Whether to spare the reader another look, which after each line of a long entry would take quadratic time.
    fn is_long_and_open(&self) -> bool {
        self.lines > 100 && self.open_brackets > 0
    }
}

//! `mci repl`: reads lines until they make a complete *entry* (a definition, an expression or a command), and performs
//! it. The loop learns that an entry is incomplete by trying it: the error then has the remedy `MoreText`.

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
        // An empty line ends an entry, even an incomplete one.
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
            // Only a failure to write standard output has a `source`, and the REPL cannot go on after that.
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

/// The lines typed so far of the current entry.
#[derive(Default)]
struct Entry {
    text: String,
    lines: usize,
    /// A lower bound on the number of open brackets.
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

    /// Returns whether to skip parsing this entry, because it is long and certainly incomplete. Parsing again after
    /// each line shows a syntax error at once, but takes quadratic time, so it stops after 100 lines.
    fn is_long_and_open(&self) -> bool {
        self.lines > 100 && self.open_brackets > 0
    }
}

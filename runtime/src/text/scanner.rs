//! A cursor over source text, on which every reader is built.

use std::fmt::Display;

use crate::error::{Error, Remedy, Result, is_invisible};
use crate::text::excerpt::quoted;
use crate::text::source::{Source, Span};

#[derive(Clone)]
pub(crate) struct Scanner<'a> {
    pub source: &'a Source,
    text: &'a str,
    pub offset: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, text: source.text(), offset: 0 }
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    pub fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    pub fn advance(&mut self) -> Option<char> {
        let c = self.peek()?;
        self.offset += c.len_utf8();
        Some(c)
    }

    /// Steps over `prefix` if it comes next, and returns whether it did.
    pub fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        if found {
            self.offset += prefix.len();
        }
        found
    }

    pub fn take_while(&mut self, mut wanted: impl FnMut(char) -> bool) -> &'a str {
        let start = self.offset;
        for c in self.rest().chars() {
            if !wanted(c) {
                break;
            }
            self.offset += c.len_utf8();
        }
        self.since(start)
    }

    /// Skips white space, and comments that run from `comment` to the end of the line.
    pub fn skip_blank(&mut self, comment: &str) {
        while {
            self.take_while(char::is_whitespace);
            self.eat(comment)
        } {
            self.take_while(|c| c != '\n');
        }
    }

    pub fn since(&self, start: usize) -> &'a str {
        &self.text[start..self.offset]
    }

    /// The span of the next character, empty at the end.
    pub fn here(&self) -> Span {
        self.offset..self.offset + self.peek().map_or(0, char::len_utf8)
    }

    pub fn error(&self, span: Span, message: impl Display) -> Error {
        Error::syntax(message).at(self.source, span)
    }

    /// Returns an error at the next character, which says that `expected` should have come there.
    pub fn unexpected(&self, expected: &str) -> Error {
        let message = match self.peek() {
            None => format!("expected {expected}, found the end of the text"),
            Some('\n') => format!("expected {expected}, found the end of the line"),
            Some(char::REPLACEMENT_CHARACTER) => "these bytes are not UTF-8; save the file as UTF-8".to_owned(),
            Some(c) if is_invisible(c) => format!("the invisible character U+{:04X} cannot stand here", c as u32),
            Some(c) => format!("expected {expected}, found {}", quoted(c)),
        };
        self.error(self.here(), message).mended_by(self.remedy())
    }

    /// Returns an error which says that the bracket or quotation mark at `opening` is never closed.
    pub fn unclosed(&self, opening: Span) -> Error {
        let message = format!("this `{}` is never closed", &self.text[opening.clone()]);
        self.error(opening, message).mended_by(self.remedy())
    }

    fn remedy(&self) -> Option<Remedy> {
        self.rest().is_empty().then_some(Remedy::MoreText)
    }

    /// Fails unless all the text has been read.
    pub fn finish(&self, expected: &str) -> Result<()> {
        if self.rest().is_empty() { Ok(()) } else { Err(self.unexpected(expected)) }
    }
}

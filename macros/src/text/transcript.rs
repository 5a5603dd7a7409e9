//! A macro's input as source text, and the way back from an offset in that text to a token.

use std::path::PathBuf;

use metacircular_runtime::compile_time;
use metacircular_runtime::{Error, Position};
use proc_macro2::{Span, TokenTree};

use super::holes::Interpolation;
use super::repetitions::Original;
use crate::diagnostic::{Diagnostic, explain, illustrate};
use crate::tokens::frontend;

pub struct Transcript {
    pub text: Vec<u8>,
    pub holes: Vec<Interpolation>,
    /// Each token with the offset at which it starts in `text`. It is empty if the text was a string.
    pub(super) spans: Vec<(usize, Span)>,
    /// The file, if the whole text is one `include_str!`.
    pub(super) file: Option<PathBuf>,
    /// The string as the user wrote it, if its repetitions have been respelled.
    pub(super) original: Option<Original>,
    /// The first and the last token of the program.
    pub(super) extent: (Span, Span),
    /// Imports are looked for beside the Rust files of these tokens: each `#![import]`, the name in each `use`, and
    /// last the start of the program.
    pub origins: Vec<TokenTree>,
    /// The file or the module that each `#![import]` names.
    imports: Vec<(String, Span)>,
}

impl Transcript {
    /// A text without holes, whose errors are all reported at `origin`.
    pub fn of_text(text: Vec<u8>, origin: &TokenTree) -> Self {
        Self::new(text, (origin.span(), origin.span()), vec![origin.clone()])
    }

    pub(super) fn new(text: Vec<u8>, extent: (Span, Span), origins: Vec<TokenTree>) -> Self {
        let (holes, spans, imports) = (Vec::new(), Vec::new(), Vec::new());
        Self { text, holes, spans, file: None, original: None, extent, origins, imports }
    }

    /// Notes that the token `origin` imports the file or the module `name`.
    pub fn add_import(&mut self, name: String, origin: TokenTree) {
        self.imports.push((name, origin.span()));
        self.origins.insert(0, origin);
    }

    /// A message about the whole program.
    pub fn about_all(&self, message: String) -> Diagnostic {
        Diagnostic::between(self.extent.0, self.extent.1, message)
    }

    /// A compile error on the last token that is `word`, or else on the whole text.
    pub fn about_word(&self, word: &str, message: String) -> Diagnostic {
        let is_the_word = |at: usize| {
            let rest = self.text[at..].strip_prefix(word.as_bytes());
            rest.is_some_and(|rest| !rest.first().is_some_and(u8::is_ascii_alphanumeric))
        };
        let (first, last) = self.spans.iter().rfind(|&&(at, _)| is_the_word(at)).map_or(self.extent, |it| (it.1, it.1));
        Diagnostic::between(first, last, message)
    }

    /// The token that covers `offset` in the text. `spans` must not be empty.
    fn token(&self, offset: usize) -> Span {
        self.spans[self.spans.partition_point(|&(start, _)| start <= offset).max(1) - 1].1
    }

    /// A function from a point in the text, as an offset and as a position, to the file, the line and the column where
    /// the user wrote it. If the text is a string with escapes, every point is put at the start of the string.
    pub fn locator(&self) -> impl Fn(usize, Position) -> (String, [usize; 2]) {
        let (string, text) = (self.origins.last().map(ToString::to_string), String::from_utf8_lossy(&self.text));
        let opening = string.and_then(|it| it.find('"').map(|at| at + 1).filter(|&at| it[at..].starts_with(&*text)));
        move |offset, within| {
            let token = if self.spans.is_empty() { self.extent.0 } else { self.token(offset) };
            let (file, [line, column]) = frontend::written_at(token);
            match (&self.file, opening.filter(|_| self.spans.is_empty())) {
                (Some(file), _) => (file.to_string_lossy().into_owned(), [within.line, within.column]),
                (None, Some(opening)) if within.line == 1 => (file, [line, column + opening + within.column - 1]),
                (None, Some(_)) => (file, [line + within.line - 1, within.column]),
                (None, None) => (file, [line, column]),
            }
        }
    }

    /// A compile error on the tokens that `error` is about.
    pub fn report(&self, error: &Error) -> Diagnostic {
        let token = |offset| self.token(offset);
        let is_about = |name: &str| match error.file() {
            Some(file) => file.strip_suffix(".bruijn").unwrap_or(file).ends_with(name),
            None => error.position().is_none() && error.message().contains(name),
        };
        if let Some((_, import)) = self.imports.iter().find(|(name, _)| is_about(name)) {
            return Diagnostic::new(*import, illustrate(error));
        }
        match compile_time::span_in_unnamed_text(error) {
            Some(span) if !self.spans.is_empty() => {
                Diagnostic::between(token(span.start), token(span.end.max(span.start + 1) - 1), explain(error))
            }
            span => {
                let as_written = self.original.as_ref().zip(span).map(|(original, span)| original.place(error, span));
                Diagnostic::between(self.extent.0, self.extent.1, illustrate(as_written.as_ref().unwrap_or(error)))
            }
        }
    }
}

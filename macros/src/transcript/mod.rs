//! A macro's input as source text, with the Rust values that it interpolates and the way back to its tokens.

mod items;
mod string;
mod tokens;

use metacircular_runtime::compile_time::{self, Grammar, Hole, Holes, Text};
use metacircular_runtime::{Error, Limits};
use proc_macro2::{Span, TokenStream, TokenTree};

pub use string::expression;

use crate::call::Call;
use crate::diagnostic::{Diagnostic, Result, explain, illustrate};

/// A hole in the text: a Rust expression to put in, or in a pattern a name to bind.
pub struct Interpolation {
    /// What stands for it in the text as one value, and as a splice.
    words: [Option<String>; 2],
    pub tokens: TokenStream,
    pub span: Span,
    /// For a named argument, this is known only once the text has been read.
    pub is_splice: bool,
}

pub struct Transcript {
    text: Vec<u8>,
    pub holes: Vec<Interpolation>,
    /// The offset at which each token starts. A string has none.
    spans: Vec<(usize, Span)>,
    /// The first and the last token.
    extent: (Span, Span),
    /// The tokens beside whose files imports are looked for: the name in each `use`, then the start of the text.
    pub origins: Vec<TokenTree>,
}

impl Transcript {
    /// The text of a string with its named arguments, or of tokens.
    pub fn new(grammar: Grammar, input: &[TokenTree], limits: Limits, call: &mut Call) -> Result<Self> {
        string::transcribe(grammar, input, limits, call).unwrap_or_else(|| match grammar {
            Grammar::Lambdas => Err(Diagnostic::about(input, "this macro takes its term as a string")),
            _ => tokens::transcribe(grammar, input, false, call),
        })
    }

    /// The text of a pattern, in which `_` is a hole too.
    pub fn of_pattern(grammar: Grammar, input: &[TokenTree], call: &mut Call) -> Result<Self> {
        tokens::transcribe(grammar, &crate::host::tokens(input.iter().cloned()), true, call)
    }

    /// Text from elsewhere, whose errors are reported at `origin`.
    pub fn of_text(text: Vec<u8>, origin: &TokenTree) -> Self {
        let extent = (origin.span(), origin.span());
        Self { text, holes: Vec::new(), spans: Vec::new(), extent, origins: vec![origin.clone()] }
    }

    /// Runs a reader on the text.
    pub fn read<T>(&mut self, reader: impl FnOnce(Text, &mut Holes) -> std::result::Result<T, Error>) -> Result<T> {
        let mut words = Holes::default();
        for (n, hole) in (0..).zip(&self.holes) {
            for (word, kind) in hole.words.iter().zip([Hole::Value(n), Hole::Splice(n)]) {
                word.iter().for_each(|word| words.declare(word.clone(), kind));
            }
        }
        let text = Text { name: None, bytes: &self.text, is_file: false };
        let value = reader(text, &mut words).map_err(|error| self.report(&error))?;
        for hole in &mut self.holes {
            hole.is_splice =
                match hole.words.each_ref().map(|word| word.as_ref().is_some_and(|word| words.has_met(word))) {
                    [false, false] => return Err(Diagnostic::new(hole.span, "this argument is never used")),
                    [true, true] => {
                        return Err(Diagnostic::new(hole.span, "this argument is used both with `#` and with `#..`"));
                    }
                    [_, is_splice] => is_splice,
                };
        }
        Ok(value)
    }

    /// Fails if the text interpolates, which `what` cannot allow.
    pub fn expect_constant(&self, what: &str) -> Result<()> {
        self.holes.first().map_or(Ok(()), |hole| {
            let message = format!("{what} while compiling, before this value exists; use an `Evaluator` at run time");
            Err(Diagnostic::new(hole.span, message))
        })
    }

    /// A compile error on the tokens that `error` is about.
    pub fn report(&self, error: &Error) -> Diagnostic {
        let token = |offset: usize| self.spans[self.spans.partition_point(|&(start, _)| start <= offset).max(1) - 1].1;
        match compile_time::span_in_unnamed_text(error) {
            Some(span) if !self.spans.is_empty() => {
                Diagnostic::between(token(span.start), token(span.end.max(span.start + 1) - 1), explain(error))
            }
            _ => Diagnostic::between(self.extent.0, self.extent.1, illustrate(error)),
        }
    }
}

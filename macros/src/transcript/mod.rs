//! A macro's input as source text, with the Rust values that it interpolates and the way back to its tokens.

mod items;
mod string;
mod tokens;

use std::path::PathBuf;

use metacircular_runtime::compile_time::{self, Grammar, Hole, Holes, Misplaced, Outline, Text, Value};
use metacircular_runtime::{Error, Limits, Position};
use proc_macro2::{Span, TokenStream, TokenTree};

use crate::call::Call;
use crate::constant::Constant;
use crate::diagnostic::{Diagnostic, Result, explain, illustrate};

/// In a term, this word is the head of a repetition's body. With a number, it is the word of a hole. Every reader takes it for
/// a name, and no program has it.
const HOLE: &str = "ħħħ";

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Value,
    Splice,
    Repetition,
}

/// A hole in the text: a Rust expression to put in, a name that a pattern binds, or a repetition.
pub struct Interpolation {
    /// The words that stand for it in the text. A named argument has one for each role that it could have.
    words: Vec<(String, Role)>,
    /// A repetition has none.
    pub tokens: TokenStream,
    pub span: Span,
    /// For a named argument, this is known only once the text has been read.
    pub role: Role,
    /// The type in `#{ name: Type }`.
    pub decoded_as: Option<TokenStream>,
}

impl Interpolation {
    fn numbered(number: usize, role: Role, tokens: TokenStream, span: Span) -> Self {
        Self { words: vec![(format!("{HOLE}{number}"), role)], tokens, span, role, decoded_as: None }
    }

    fn word(&self) -> &str {
        &self.words[0].0
    }
}

/// The texts that stand for `#(` and for `)*`. The arguments of a call in an M-expression are in square brackets.
fn brackets_of_a_repetition(word: &str, grammar: Grammar, is_in_a_list: bool) -> (String, &'static str) {
    match grammar {
        _ if grammar.is_lambda() => (format!(" ({word} ({HOLE} "), ")) "),
        Grammar::Mexpr if !is_in_a_list => (format!(" {word}["), "] "),
        _ => (format!(" ({word} "), ") "),
    }
}

const NO_SEPARATOR: &str = "a list needs no separator between its items; write `#( … )*`";

pub struct Transcript {
    text: Vec<u8>,
    pub holes: Vec<Interpolation>,
    /// The offset at which each token starts. A string has none.
    spans: Vec<(usize, Span)>,
    /// The file that the whole text is, if it has come from `include_str!`.
    file: Option<PathBuf>,
    /// A string as it was written, if it has repetitions.
    original: Option<string::Original>,
    /// The first and the last token.
    extent: (Span, Span),
    /// The tokens beside whose files imports are looked for: the name in each `use`, then the start of the text.
    pub origins: Vec<TokenTree>,
    /// The file or the module that each `#![import]` names.
    imports: Vec<(String, Span)>,
    /// The value of each hole, if the macro needs those while compiling.
    constants: Vec<Constant>,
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
        let (holes, spans, file, original, imports, constants) = Default::default();
        Self { text, holes, spans, file, original, extent, origins: vec![origin.clone()], imports, constants }
    }

    /// Notes that the token `origin` imports the file or the module `name`.
    pub fn add_import(&mut self, name: String, origin: TokenTree) {
        self.imports.push((name, origin.span()));
        self.origins.insert(0, origin);
    }

    /// Runs a reader on the text. It also gives the places where the text seems to interpolate, and does not.
    pub fn read<T>(
        &mut self,
        reader: impl FnOnce(Text, &mut Holes) -> std::result::Result<T, Error>,
    ) -> Result<(T, Vec<Diagnostic>)> {
        let mut words = Holes::default();
        for (n, hole) in (0..).zip(&self.holes) {
            for (word, role) in &hole.words {
                let hole = match role {
                    Role::Value => Hole::Value(n),
                    Role::Splice => Hole::Splice(n),
                    Role::Repetition => {
                        words.declare(HOLE.into(), Hole::SoFar);
                        Hole::Repeat(n)
                    }
                };
                words.declare(word.clone(), hole);
            }
        }
        self.constants.iter().for_each(|constant| constant.add_to(&mut words));
        let text = Text { name: None, bytes: &self.text, is_file: false };
        let value = reader(text, &mut words).map_err(|error| self.report(&error))?;
        for hole in &mut self.holes {
            let roles: Vec<Role> = hole.words.iter().filter(|(word, _)| words.has_met(word)).map(|it| it.1).collect();
            hole.role = match roles[..] {
                [role] => role,
                [] if hole.role == Role::Repetition => hole.role,
                [] => return Err(Diagnostic::new(hole.span, "this argument is never used")),
                _ => return Err(Diagnostic::new(hole.span, "this argument is used both with `#` and with `#..`")),
            };
        }
        for (hole, constant) in self.holes.iter().zip(&self.constants) {
            if hole.role == Role::Splice && !constant.has_items() {
                return Err(Diagnostic::new(
                    hole.span,
                    "this value has no items for `#..` to splice; put it in with `#`",
                ));
            }
        }
        // Constants are part of the program now.
        self.holes.drain(..self.constants.len());
        Ok((value, words.habits.iter().map(|habit| self.report(habit)).collect()))
    }

    /// Which holes of `template`, which has been read from the text, stand in which repetitions.
    pub fn outline(&self, template: &Value, is_a_pattern: bool) -> Result<Outline> {
        let report = |Misplaced { hole, problem }| Diagnostic::new(self.holes[hole].span, problem);
        let outline = compile_time::outline(template, is_a_pattern).map_err(report)?;
        let mut pending = Vec::from_iter(&outline.repetitions);
        while let Some(&(hole, ref body)) = pending.pop() {
            if body.holes.is_empty() && body.repetitions.is_empty() {
                return Err(Diagnostic::new(self.holes[hole].span, "this repetition has nothing to repeat"));
            }
            pending.extend(&body.repetitions);
        }
        Ok(outline)
    }

    /// Finds the value of each hole, for a macro that does `what` while compiling.
    pub fn find_constants(&mut self, grammar: Grammar, what: &str, limits: Limits, call: &mut Call) -> Result<()> {
        if let Some(repetition) = self.holes.iter().find(|hole| hole.role == Role::Repetition) {
            return Err(Diagnostic::new(
                repetition.span,
                format!("{what} while compiling, and `#( … )*` repeats at run time"),
            ));
        }
        let constant = |hole: &Interpolation| Constant::of(&hole.tokens, hole.span, grammar, what, limits, call);
        self.constants = self.holes.iter().map(constant).collect::<Result<_>>()?;
        Ok(())
    }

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

    /// The token that has the text at `offset`. There must be tokens.
    fn token(&self, offset: usize) -> Span {
        self.spans[self.spans.partition_point(|&(start, _)| start <= offset).max(1) - 1].1
    }

    /// What gives the file, the line and the column at which a part of the text was written, from its offset and its position
    /// in the text. All of a string with escapes is at the string's start.
    pub fn locator(&self) -> impl Fn(usize, Position) -> (String, [usize; 2]) {
        let (string, text) = (self.origins.last().map(ToString::to_string), String::from_utf8_lossy(&self.text));
        let opening = string.and_then(|it| it.find('"').map(|at| at + 1).filter(|&at| it[at..].starts_with(&*text)));
        move |offset, within| {
            let token = if self.spans.is_empty() { self.extent.0 } else { self.token(offset) };
            let (file, [line, column]) = crate::host::written_at(token);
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
        let is_about = |name: &str| match compile_time::file_of(error) {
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

//! The strings that macros take: a literal, or a call of `concat!`, `env!`, `stringify!` or `include_str!`.
//!
//! The crate `macro-string` does much the same, but it refuses a relative path in `include_str!`, its `stringify!`
//! cuts `case-idx` into three, and it does not tell which files and variables a rebuild must watch.

use std::path::{Path, PathBuf};

use metacircular_runtime::Limits;
use metacircular_runtime::compile_time::read_file;
use proc_macro2::{Delimiter, Group, Span, TokenTree};

use super::fragments::without_fragments;
use super::frontend;
use super::notes::Notes;
use super::shape::{is_punct, is_word};
use super::spacing::Piece;
use crate::diagnostic::{Diagnostic, Result, explain};

/// How deep calls such as `concat!` may nest. It is the compiler's own limit for macros in macros.
const DEEPEST: usize = 128;

/// The value of a string.
pub struct Text {
    pub value: String,
    /// The token that the string came from. If the string is a path, it is relative to the file of this token.
    pub origin: TokenTree,
    /// The file, if the whole string is one `include_str!`.
    pub file: Option<PathBuf>,
}

impl Text {
    /// Evaluates the string that `tokens` spell. `None` if they spell none.
    pub fn parse(tokens: &[TokenTree], limits: Limits, notes: &mut Notes) -> Option<Result<Self>> {
        Strings { limits, notes, depth: 0 }.string(tokens)
    }

    pub fn span(&self) -> Span {
        self.origin.span()
    }

    /// The file that this text names, as seen from the Rust file that it was written in.
    pub fn file(&self, notes: &mut Notes) -> Result<PathBuf> {
        let Some(caller) = frontend::file_naming(&self.origin, Path::new(&self.value)) else {
            notes.has_guessed = true;
            return Err(Diagnostic::new(self.span(), "cannot tell which file this is"));
        };
        let file = caller.parent().unwrap_or(&caller).join(&self.value);
        notes.files.extend(std::path::absolute(&file));
        Ok(file)
    }
}

/// The bytes of a string, of a byte string or of `include_bytes!`. `None` if `tokens` are none of those.
pub fn bytes(tokens: &[TokenTree], limits: Limits, notes: &mut Notes) -> Option<Result<Vec<u8>>> {
    let plain = without_fragments(tokens.iter().cloned());
    if let Some((name, input)) = standard_call(&plain, &["include_bytes"]) {
        let file = Strings { limits, notes, depth: 1 }.file(&name, &without_fragments(input.stream()));
        return Some(file.map(|(bytes, _)| bytes));
    }
    match literal(&plain) {
        Some(syn::Lit::ByteStr(bytes)) => Some(Ok(bytes.value())),
        _ => Some(Text::parse(tokens, limits, notes)?.map(|text| text.value.into_bytes())),
    }
}

fn literal(tokens: &[TokenTree]) -> Option<syn::Lit> {
    if let [TokenTree::Literal(literal)] = tokens { Some(syn::Lit::new(literal.clone())) } else { None }
}

/// Whether `tokens` are a string, whatever its value.
pub fn is_string(tokens: &[TokenTree]) -> bool {
    Spelling::of(tokens).is_some()
}

/// How a string is written: as a literal, or as a call of a standard macro.
enum Spelling {
    Literal(Text),
    Call { name: TokenTree, input: Group },
}

impl Spelling {
    fn of(tokens: &[TokenTree]) -> Option<Self> {
        /// The number of tokens in the longest spelling, `::std::concat!(..)`.
        const LONGEST: usize = 8;
        let tokens = without_fragments(tokens.iter().take(LONGEST + 1).cloned());
        if let Some(syn::Lit::Str(text)) = literal(&tokens) {
            return Some(Self::Literal(Text { value: text.value(), origin: tokens[0].clone(), file: None }));
        }
        let (name, input) = standard_call(&tokens, &["concat", "env", "include_str", "stringify"])?;
        Some(Self::Call { name, input })
    }
}

/// The name and the input, if `tokens` call one of these macros of the standard library.
fn standard_call(tokens: &[TokenTree], names: &[&str]) -> Option<(TokenTree, Group)> {
    let [path @ .., name, bang, TokenTree::Group(input)] = tokens else { return None };
    // In an M-expression, `env![x]` calls a function of that name.
    if !names.iter().any(|known| is_word(name, known))
        || !is_punct(bang, '!')
        || input.delimiter() == Delimiter::Bracket
    {
        return None;
    }
    let path: String = path.iter().map(TokenTree::to_string).collect();
    matches!(path.trim_start_matches("::"), "" | "std::" | "core::").then(|| (name.clone(), input.clone()))
}

/// Evaluates the standard macros that make strings. `depth` of them are being evaluated.
struct Strings<'a> {
    limits: Limits,
    notes: &'a mut Notes,
    depth: usize,
}

impl Strings<'_> {
    fn string(&mut self, tokens: &[TokenTree]) -> Option<Result<Text>> {
        let (name, input) = match Spelling::of(tokens)? {
            Spelling::Literal(text) => return Some(Ok(text)),
            Spelling::Call { name, input } => (name, input),
        };
        let expand = match name.to_string().as_str() {
            "concat" => Self::concat,
            "env" => Self::env,
            "include_str" => Self::include_str,
            _ => Self::stringify,
        };
        if self.depth == DEEPEST {
            return Some(Err(Diagnostic::new(name.span(), "these macros are nested too deeply")));
        }
        self.depth += 1;
        let text = expand(self, &name, &without_fragments(input.stream()));
        self.depth -= 1;
        Some(text)
    }

    fn argument(&mut self, name: &TokenTree, tokens: &[TokenTree]) -> Result<Text> {
        self.string(tokens).unwrap_or_else(|| {
            let message = "expected a literal, or a call of `concat!`, `env!`, `stringify!` or `include_str!`";
            Err(if tokens.is_empty() {
                Diagnostic::new(name.span(), message)
            } else {
                Diagnostic::about(tokens, message)
            })
        })
    }

    /// If the result is used as a path, it is relative to the part that a user's macro was given from another file, or
    /// else to the first part.
    fn concat(&mut self, name: &TokenTree, input: &[TokenTree]) -> Result<Text> {
        let (mut value, mut origins) = (String::new(), Vec::new());
        for tokens in arguments(input) {
            if let Some(constant) = constant(tokens) {
                value += &constant;
            } else {
                let part = self.argument(name, tokens)?;
                value += &part.value;
                origins.push(part.origin);
            }
        }
        let passed_in = origins.iter().find(|origin| frontend::file(origin.span()) != frontend::file(name.span()));
        Ok(Text { value, origin: passed_in.or(origins.first()).unwrap_or(name).clone(), file: None })
    }

    fn env(&mut self, name: &TokenTree, input: &[TokenTree]) -> Result<Text> {
        let mut arguments = arguments(input);
        let variable = self.argument(name, arguments.next().unwrap_or_default())?;
        let Ok(value) = std::env::var(&variable.value) else {
            let message = match arguments.next() {
                Some(message) => self.argument(name, message)?.value,
                None => format!("the environment variable `{}` is not set while compiling", variable.value),
            };
            return Err(Diagnostic::new(variable.span(), message));
        };
        self.notes.variables.insert(variable.value);
        Ok(Text { value, origin: variable.origin, file: None })
    }

    /// The bytes of the file that the macro `name` includes, and its path.
    fn file(&mut self, name: &TokenTree, input: &[TokenTree]) -> Result<(Vec<u8>, Text)> {
        let path = self.argument(name, arguments(input).next().unwrap_or_default())?;
        let bytes = read_file(&path.file(self.notes)?, self.limits);
        Ok((bytes.map_err(|error| Diagnostic::new(path.span(), explain(&error)))?, path))
    }

    fn include_str(&mut self, name: &TokenTree, input: &[TokenTree]) -> Result<Text> {
        let (bytes, path) = self.file(name, input)?;
        let not_text = |_| Diagnostic::new(path.span(), "this file is not UTF-8; `include_program!` takes any");
        let (value, file) = (String::from_utf8(bytes).map_err(not_text)?, Some(path.file(self.notes)?));
        Ok(Text { value, origin: path.origin, file })
    }

    /// Writes `input` on one line, with a space wherever two tokens do not touch.
    fn stringify(&mut self, name: &TokenTree, input: &[TokenTree]) -> Result<Text> {
        enum Task {
            Write(TokenTree),
            Close(char, Span),
        }
        let mut tasks: Vec<Task> = input.iter().rev().cloned().map(Task::Write).collect();
        let (mut value, mut previous) = (String::new(), None::<Piece>);
        while let Some(task) = tasks.pop() {
            let token = match task {
                Task::Write(token) => token,
                Task::Close(bracket, span) => {
                    value.push(bracket);
                    previous = Some(Piece::word(span));
                    continue;
                }
            };
            let piece = Piece::of(&token, previous.is_some());
            if previous.is_some_and(|previous| !previous.touches(piece, self.notes)) {
                value.push(' ');
            }
            if let TokenTree::Group(group) = &token {
                let (opening, closing) = match group.delimiter() {
                    Delimiter::Brace => ('{', '}'),
                    Delimiter::Bracket => ('[', ']'),
                    _ => ('(', ')'),
                };
                value.push(opening);
                tasks.push(Task::Close(closing, group.span_close()));
                tasks.extend(without_fragments(group.stream()).into_iter().rev().map(Task::Write));
            } else {
                value += &token.to_string();
            }
            previous = Some(piece).filter(|_| !matches!(token, TokenTree::Group(_)) && !is_punct(&token, '\''));
        }
        Ok(Text { value, origin: input.first().unwrap_or(name).clone(), file: None })
    }
}

fn arguments(input: &[TokenTree]) -> impl Iterator<Item = &[TokenTree]> {
    input.split(|token| is_punct(token, ',')).filter(|argument| !argument.is_empty())
}

/// What `concat!` makes of a character, a number or a boolean.
fn constant(tokens: &[TokenTree]) -> Option<String> {
    let (sign, magnitude) = match tokens {
        [minus, magnitude @ ..] if is_punct(minus, '-') => ("-", magnitude),
        _ => ("", tokens),
    };
    match (literal(magnitude), tokens) {
        (Some(syn::Lit::Int(number)), _) => Some(format!("{sign}{}", number.base10_digits())),
        (Some(syn::Lit::Float(number)), _) => Some(format!("{sign}{}", number.base10_digits())),
        (Some(syn::Lit::Char(c)), [_]) => Some(c.value().into()),
        (_, [TokenTree::Ident(word)]) if word == "true" || word == "false" => Some(word.to_string()),
        _ => None,
    }
}

//! Holes: the places in a program's text where Rust values go in, or where a pattern binds a name.
//!
//! The runtime's readers know nothing of `#`. Each hole is written as a word that no program has, and the reader is
//! told those words. So `(f #x #(#ys)*)` is read as `(f ħħħ0 (ħħħ1 ħħħ2))`.

use metacircular_runtime::compile_time::Grammar;
use proc_macro2::{Span, TokenStream};

/// The start of the word for a hole, which ends with the hole's number. Every reader takes it for a name.
///
/// In a term, a repetition adds arguments to a function. There the bare word stands for that function, with the
/// arguments that it has so far.
pub const HOLE: &str = "ħħħ";

/// What goes into a hole.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// One value: `#x`.
    Value,
    /// The items of a collection: `#..xs`.
    Splice,
    /// A body, once for each item: `#( … )*`.
    Repetition,
}

/// A hole in the text: a Rust expression to put in, a name that a pattern binds, or a repetition.
pub struct Interpolation {
    /// The words that stand for the hole in the text. A named argument of a string has two, `#x` and `#..x`.
    pub words: Vec<(String, Role)>,
    /// The expression or the name. A repetition has no tokens.
    pub tokens: TokenStream,
    pub span: Span,
    /// The role of a named argument is known only once the text has been read.
    pub role: Role,
    /// The type in `#{ name: Type }`.
    pub decoded_as: Option<TokenStream>,
}

impl Interpolation {
    pub fn numbered(number: usize, role: Role, tokens: TokenStream, span: Span) -> Self {
        Self { words: vec![(format!("{HOLE}{number}"), role)], tokens, span, role, decoded_as: None }
    }

    pub fn word(&self) -> &str {
        &self.words[0].0
    }
}

/// The texts that stand for `#(` and for `)*`. The arguments of a call in an M-expression are in square brackets.
pub fn brackets_of_a_repetition(word: &str, grammar: Grammar, is_in_a_list: bool) -> (String, &'static str) {
    match grammar {
        _ if grammar.is_lambda() => (format!(" ({word} ({HOLE} "), ")) "),
        Grammar::Mexpr if !is_in_a_list => (format!(" {word}["), "] "),
        _ => (format!(" ({word} "), ") "),
    }
}

pub const NO_SEPARATOR: &str = "a list needs no separator between its items; write `#( … )*`";

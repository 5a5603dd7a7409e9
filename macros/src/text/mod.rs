//! The second step: a macro's input as source text, which the same reader reads as would read a file.
//!
//! The input is in the *string form*, `lisp!("(car #x)", x = ..)`, or in the *token form*, `lisp! { (car #x) }`.

pub mod holes;
mod items;
mod repetitions;
mod string_form;
pub mod transcript;
mod writer;

use metacircular_runtime::Limits;
use metacircular_runtime::compile_time::Grammar;
use proc_macro2::TokenTree;

use crate::diagnostic::{Diagnostic, Result};
use crate::tokens::frontend;
use crate::tokens::literal::Text;
use crate::tokens::notes::Notes;
use crate::tokens::shape::is_punct;
use transcript::Transcript;
use writer::Writer;

/// The text of a program in either form.
pub fn of_program(grammar: Grammar, input: &[TokenTree], limits: Limits, notes: &mut Notes) -> Result<Transcript> {
    let first_comma = input.iter().position(|token| is_punct(token, ','));
    let (first, arguments) = input.split_at(first_comma.unwrap_or(input.len()));
    if let Some(string) = Text::parse(first, limits, notes) {
        return string_form::transcribe(grammar, string?, arguments);
    }
    let mut writer = Writer::new(grammar, false, notes);
    let expression = match grammar {
        Grammar::Lambdas => return Err(Diagnostic::about(input, "this macro takes its term as a string")),
        Grammar::Indices => items::write(input, &mut writer)?,
        _ => input,
    };
    writer.finish_with(expression)
}

/// The text of a pattern, which is in the token form. There `_` is a hole too.
pub fn of_pattern(grammar: Grammar, input: &[TokenTree], notes: &mut Notes) -> Result<Transcript> {
    Writer::new(grammar, true, notes).finish_with(&frontend::tokens(input.iter().cloned()))
}

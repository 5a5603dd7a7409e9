//! The macros themselves. Each kind has one function, which takes a call through the steps from tokens to tokens.

mod call;
mod constants;
mod evaluate;
mod function;
mod include;
mod matching;
mod quotation;

use metacircular_runtime::Notation;
use metacircular_runtime::compile_time::{Grammar, Style};
use proc_macro2::{Span, TokenStream, TokenTree};

use crate::diagnostic::{Diagnostic, Result};
use crate::tokens::frontend;
use call::{Call, Expansion};
use quotation::Level;

/// `input` is the path of the public crate, the name of a macro, and that macro's own input.
pub fn expand_call(input: TokenStream) -> TokenStream {
    let tokens = frontend::tokens(input);
    let [facade, name, input @ ..] = tokens.as_slice() else { return misuse().into_tokens() };
    let mut call = Call::new(facade.clone(), dispatch);
    let outcome = dispatch(&name.to_string(), input, &mut call).unwrap_or_else(|| Err(misuse()));
    call.finish(outcome)
}

/// Expands the macro `name`. `None` if there is no such macro.
fn dispatch(name: &str, input: &[TokenTree], call: &mut Call) -> Option<Result<Expansion>> {
    // Most macros are named after a notation and a purpose, as `lisp_eval` is.
    let (notation, purpose) = name.split_once('_').unwrap_or((name, ""));
    Some(match (name, notation.parse::<Notation>(), purpose) {
        ("sexp", ..) => quotation::datum(input, call),
        ("include_program", ..) => include::program(input, call),
        ("sexp_match", ..) => matching::expand(Grammar::Lists(Style::Plain), input, call),
        ("lisp_match", ..) => matching::expand(Grammar::Lists(Style::Lisp), input, call),
        ("term_match", ..) => matching::expand(Grammar::Indices, input, call),
        (_, Ok(notation), "") => quotation::program(notation, Level::Itself, input, call),
        (_, Ok(notation), "quote") => quotation::program(notation, Level::Quoted, input, call),
        (_, Ok(notation), "eval") => evaluate::program(notation, input, call),
        (_, Ok(notation), "fn") => function::program(notation, input, call),
        _ => return None,
    })
}

fn misuse() -> Diagnostic {
    Diagnostic::new(Span::call_site(), "use the macros of the `metacircular` crate")
}

//! The procedural macro behind those of the `metacircular` crate, which documents them.
//!
//! Rust tokens become source text with spans (`transcript`), the runtime's readers and evaluators do their work on
//! that text, and the result becomes Rust tokens again (`emit`).

mod call;
mod decode;
mod diagnostic;
mod emit;
mod evaluate;
mod host;
mod include;
mod literal;
mod loader;
mod matching;
mod options;
mod quotation;
mod read;
mod rustfmt;
mod spacing;
#[cfg(test)]
mod tests;
mod token;
mod transcript;

use metacircular_runtime::Notation;
use metacircular_runtime::compile_time::Grammar;
use proc_macro2::{Span, TokenStream, TokenTree};

use call::Call;
use diagnostic::{Diagnostic, Result};
use quotation::Level;

/// Takes `$crate`, the name of a macro, and that macro's input.
#[proc_macro]
pub fn expand(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand_call(input.into()).into()
}

fn expand_call(input: TokenStream) -> TokenStream {
    let tokens = host::tokens(input);
    let [facade, name, input @ ..] = tokens.as_slice() else { return misuse().into_tokens() };
    let mut call = Call::new(facade.clone());
    let outcome = dispatch(&name.to_string(), input, &mut call);
    call.finish(outcome)
}

fn dispatch(name: &str, input: &[TokenTree], call: &mut Call) -> Result<TokenStream> {
    match name {
        "sexp" => return quotation::datum(input, call),
        "include_program" => return include::program(input, call),
        "sexp_match" => return matching::expand(Grammar::Lists, input, call),
        "lisp_match" => return matching::expand(Grammar::Lisp, input, call),
        "term_match" => return matching::expand(Grammar::Indices, input, call),
        _ => {}
    }
    // The others are named after a notation.
    let (notation, purpose) = name.split_once('_').unwrap_or((name, ""));
    let notation: Notation = notation.parse().map_err(|_| misuse())?;
    match purpose {
        "" => quotation::program(notation, Level::Itself, input, call),
        "quote" => quotation::program(notation, Level::Quoted, input, call),
        "eval" => evaluate::program(notation, input, call),
        _ => Err(misuse()),
    }
}

fn misuse() -> Diagnostic {
    Diagnostic::new(Span::call_site(), "use the macros of the `metacircular` crate")
}

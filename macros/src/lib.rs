//! The procedural macro behind those of the `metacircular` crate, which documents them.
//!
//! Rust tokens become source text with spans (`transcript`), the runtime's readers and evaluators do their work on
//! that text, and the result becomes Rust tokens again (`emit`).

mod decode;
mod diagnostic;
mod emit;
mod evaluate;
mod include;
mod matching;
mod options;
mod quotation;
mod read;
mod transcript;

use proc_macro2::{Span, TokenStream, TokenTree};

use diagnostic::{Diagnostic, Result};
use emit::Emitter;
use read::Language;

/// Takes `$crate`, the name of a macro, and that macro's input.
#[proc_macro]
pub fn expand(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    dispatch(input.into()).unwrap_or_else(Diagnostic::into_tokens).into()
}

fn dispatch(input: TokenStream) -> Result<TokenStream> {
    let tokens: Vec<TokenTree> = input.into_iter().collect();
    let misuse = || Diagnostic::new(Span::call_site(), "use the macros of the `metacircular` crate");
    let [facade, name, input @ ..] = tokens.as_slice() else { return Err(misuse()) };
    let emitter = &Emitter::new(facade.clone());
    match name.to_string().as_str() {
        "sexp" => quotation::value(Language::Sexp, input, emitter),
        "yolk" => quotation::value(Language::Yolk, input, emitter),
        "lisp" => quotation::value(Language::Lisp, input, emitter),
        "mexpr" => quotation::value(Language::Mexpr, input, emitter),
        "bruijn" => quotation::term(Language::Bruijn, false, input, emitter),
        "bruijn_quote" => quotation::term(Language::Bruijn, true, input, emitter),
        "lambda" => quotation::term(Language::Lambda, false, input, emitter),
        "blc" => quotation::term(Language::Blc, false, input, emitter),
        "emmental" => quotation::emmental(input, emitter),
        "yolk_eval" => evaluate::yolk(input, emitter),
        "lisp_eval" => evaluate::lisp(input, emitter),
        "bruijn_eval" => evaluate::bruijn(input, emitter),
        "emmental_eval" => evaluate::emmental(input),
        "include_program" => include::program(input, emitter),
        "sexp_match" => matching::expand(Language::Sexp, input, emitter),
        "term_match" => matching::expand(Language::Bruijn, input, emitter),
        _ => Err(misuse()),
    }
}

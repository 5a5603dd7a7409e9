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

use proc_macro2::{Span, TokenStream, TokenTree};

use call::Call;
use diagnostic::{Diagnostic, Result};
use read::Language;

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
        "sexp" => quotation::value(Language::Sexp, input, call),
        "yolk" => quotation::value(Language::Yolk, input, call),
        "lisp" => quotation::value(Language::Lisp, input, call),
        "mexpr" => quotation::value(Language::Mexpr, input, call),
        "bruijn" => quotation::term(Language::Bruijn, false, input, call),
        "bruijn_quote" => quotation::term(Language::Bruijn, true, input, call),
        "lambda" => quotation::term(Language::Lambda, false, input, call),
        "blc" => quotation::term(Language::Blc, false, input, call),
        "emmental" => quotation::emmental(input, call),
        "yolk_eval" => evaluate::yolk(input, call),
        "lisp_eval" => evaluate::lisp(input, call),
        "bruijn_eval" => evaluate::bruijn(input, call),
        "emmental_eval" => evaluate::emmental(input, call),
        "include_program" => include::program(input, call),
        "sexp_match" => matching::expand(Language::Sexp, input, call),
        "lisp_match" => matching::expand(Language::Lisp, input, call),
        "term_match" => matching::expand(Language::Bruijn, input, call),
        _ => Err(misuse()),
    }
}

fn misuse() -> Diagnostic {
    Diagnostic::new(Span::call_site(), "use the macros of the `metacircular` crate")
}

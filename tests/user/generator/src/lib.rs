//! Procedural macros that generate calls of `metacircular`'s macros, from tokens that have no source positions.

use metacircular::{Sexp, Term, emmental};
use proc_macro::TokenStream;
use quote::{ToTokens, quote};

#[proc_macro]
pub fn operators(_: TokenStream) -> TokenStream {
    quote!(metacircular::sexp! { (<= -1 x (- 2) -> null? (a . b)) }).into()
}

#[proc_macro]
pub fn parsed(_: TokenStream) -> TokenStream {
    "metacircular::sexp! { (==> -1 case-idx) }".parse().unwrap()
}

#[proc_macro]
pub fn numerals(_: TokenStream) -> TokenStream {
    quote!(metacircular::bruijn_eval! { #![decode(i8)] use std::Number as N; N.add (+3) (-5) }).into()
}

#[proc_macro]
pub fn infix(_: TokenStream) -> TokenStream {
    quote!(metacircular::bruijn_eval! { #![decode(i8)] use std::Number::*; [[1 - 0]] (+3) (+5) }).into()
}

#[proc_macro]
pub fn conditional(_: TokenStream) -> TokenStream {
    quote!(metacircular::mexpr! { [F || T -> A] }).into()
}

/// The tokens of the caller keep their positions.
#[proc_macro]
pub fn passed_on(input: TokenStream) -> TokenStream {
    let input: proc_macro2::TokenStream = input.into();
    quote!(metacircular::sexp! { (<= #input) }).into()
}

#[proc_macro]
pub fn value(_: TokenStream) -> TokenStream {
    Sexp::list(["null?", "a \"b\"", "∘"].map(Sexp::symbol)).into_token_stream().into()
}

#[proc_macro]
pub fn term(_: TokenStream) -> TokenStream {
    "[0 2]".parse::<Term>().unwrap().into_token_stream().into()
}

#[proc_macro]
pub fn program(_: TokenStream) -> TokenStream {
    emmental::Program::new(b"#65.\xff").into_token_stream().into()
}

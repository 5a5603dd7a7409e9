//! The procedural macro behind those of the `metacircular` crate, which documents them.
//!
//! Rust tokens become source text with spans (`transcript`), the runtime's readers and evaluators do their work on
//! that text, and the result becomes Rust tokens again (`emit`).

mod call;
mod constant;
mod decode;
mod derive;
mod diagnostic;
mod emit;
mod evaluate;
mod function;
mod host;
mod include;
mod literal;
mod loader;
mod matching;
mod methods;
mod options;
mod quotation;
mod read;
mod rustfmt;
mod spacing;
mod statics;
mod template;
#[cfg(test)]
mod tests;
mod token;
mod transcript;

use metacircular_runtime::Notation;
use metacircular_runtime::compile_time::Grammar;
use proc_macro2::{Span, TokenStream, TokenTree};

use call::{Call, Expansion};
use diagnostic::{Diagnostic, Result};
use quotation::Level;

/// Takes `$crate`, the name of a macro, and that macro's input.
#[proc_macro]
pub fn expand(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand_call(input.into()).into()
}

/// Derives `ToSexp`. A variant or a struct is its name in kebab case, or a list of that and its fields.
///
/// ```
/// use metacircular::{ToSexp, lisp, sexp};
///
/// #[derive(ToSexp)]
/// enum Shape {
///     Point,
///     RoundedBox { width: u32, height: u32 },
/// }
///
/// assert_eq!(Shape::RoundedBox { width: 2, height: 3 }.to_sexp(), sexp! { (rounded-box 2 3) });
/// assert_eq!(Shape::Point.to_lisp(), lisp! { point });
/// ```
#[proc_macro_derive(ToSexp, attributes(metacircular))]
pub fn to_sexp(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    derive::expand(input.into(), derive::sexp::to_sexp).into()
}

/// Derives `FromSexp`, for the encoding that `ToSexp` is derived with.
///
/// ```
/// #[derive(metacircular::FromSexp)]
/// struct Age(u8);
///
/// assert_eq!(metacircular::sexp! { (age 7) }.decode::<Age>().unwrap().0, 7);
/// ```
#[proc_macro_derive(FromSexp, attributes(metacircular))]
pub fn from_sexp(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    derive::expand(input.into(), derive::sexp::from_sexp).into()
}

/// Derives `ToTerm`, with the Mogensen-Scott encoding: a value takes a function for each variant, and gives its fields to
/// its own.
///
/// ```
/// use metacircular::{ToTerm, bruijn};
///
/// #[derive(ToTerm)]
/// enum Answer {
///     Unknown,
///     Known(bool),
/// }
///
/// assert_eq!(Answer::Known(true).to_term(), bruijn! { [[0 [[1]]]] });
/// ```
#[proc_macro_derive(ToTerm, attributes(metacircular))]
pub fn to_term(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    derive::expand(input.into(), derive::term::to_term).into()
}

/// Derives `FromTerm`, for the encoding that `ToTerm` is derived with.
///
/// ```
/// #[derive(metacircular::FromTerm)]
/// struct Age(u8);
///
/// assert_eq!(metacircular::bruijn! { [0 (+7)] }.decode::<Age>().unwrap().0, 7);
/// ```
#[proc_macro_derive(FromTerm, attributes(metacircular))]
pub fn from_term(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    derive::expand(input.into(), derive::term::from_term).into()
}

fn expand_call(input: TokenStream) -> TokenStream {
    let tokens = host::tokens(input);
    let [facade, name, input @ ..] = tokens.as_slice() else { return misuse().into_tokens() };
    let mut call = Call::new(facade.clone(), dispatch);
    let outcome = dispatch(&name.to_string(), input, &mut call).unwrap_or_else(|| Err(misuse()));
    call.finish(outcome)
}

/// `None` if we have no macro of this name.
fn dispatch(name: &str, input: &[TokenTree], call: &mut Call) -> Option<Result<Expansion>> {
    // Most are named after a notation.
    let (notation, purpose) = name.split_once('_').unwrap_or((name, ""));
    Some(match (name, notation.parse::<Notation>(), purpose) {
        ("sexp", ..) => quotation::datum(input, call),
        ("include_program", ..) => include::program(input, call).map(Expansion::Value),
        ("sexp_match", ..) => matching::expand(Grammar::Lists, input, call).map(Expansion::Code),
        ("lisp_match", ..) => matching::expand(Grammar::Lisp, input, call).map(Expansion::Code),
        ("term_match", ..) => matching::expand(Grammar::Indices, input, call).map(Expansion::Code),
        (_, Ok(notation), "") => quotation::program(notation, Level::Itself, input, call),
        (_, Ok(notation), "quote") => quotation::program(notation, Level::Quoted, input, call),
        (_, Ok(notation), "eval") => evaluate::program(notation, input, call),
        (_, Ok(notation), "fn") => function::program(notation, input, call).map(Expansion::Code),
        _ => return None,
    })
}

fn misuse() -> Diagnostic {
    Diagnostic::new(Span::call_site(), "use the macros of the `metacircular` crate")
}

//! The procedural macros of the `metacircular` crate, which documents them.
//!
//! A call goes one way, from tokens to text to a value to tokens. For `yolk! { (head #rest) }`:
//!
//! | module | its step | its result |
//! | --- | --- | --- |
//! | `tokens` | finds the options, the strings, and which tokens touch | no options; `#` touches `rest` |
//! | `text` | writes the tokens as source text, with a placeholder word for each Rust value | `(head ħħħ0)` |
//! | `value` | reads that text with the runtime's reader for the language | a list with a hole in it |
//! | `emit` | writes the value as a Rust expression | `fill_sexp(&TEMPLATE, &[sexp_value(&rest, ..)])` |
//!
//! `expand` has one function for each kind of macro, which takes those steps in order. The derives and the
//! manual need none of them. Each module uses only those declared before it.

mod diagnostic;

mod tokens;

mod text;

mod value;

mod emit;

mod expand;

mod derive;

mod manual;

#[cfg(test)]
mod tests;

/// Takes `$crate`, the name of a macro, and that macro's input.
#[proc_macro]
pub fn expand(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand::expand_call(input.into()).into()
}

/// The text of a file in the folder `docs`, with links and pictures that work in rustdoc. It is for the crate's own
/// manual.
#[doc(hidden)]
#[proc_macro]
pub fn manual_page(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    manual::expand(input.into()).unwrap_or_else(diagnostic::Diagnostic::into_tokens).into()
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

/// Derives `ToTerm`, with the Mogensen-Scott encoding: a value takes one function for each variant of its type, and
/// applies the function for its own variant to its fields.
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

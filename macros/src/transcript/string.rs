//! The string form: one literal, then `name = expr` arguments.

use proc_macro2::{TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};

use super::{Interpolation, Transcript, is_punct, unwrapped};
use crate::diagnostic::{Diagnostic, Result};
use crate::read::Language;

fn literal(token: &TokenTree) -> Option<syn::Lit> {
    if let TokenTree::Literal(literal) = unwrapped(token) { Some(syn::Lit::new(literal)) } else { None }
}

/// `None` if the input is not in this form.
pub(super) fn transcribe(language: Language, input: &[TokenTree]) -> Option<Result<Transcript>> {
    let (first, arguments) =
        input.split_first().filter(|(_, rest)| rest.first().is_none_or(|next| is_punct(next, ',')))?;
    let syn::Lit::Str(text) = literal(first)? else { return None };
    let holes = (|input: ParseStream| named_arguments(input, language)).parse2(arguments.iter().cloned().collect());
    let transcript = Transcript::of_source((&text.value()).into(), text.span());
    Some(holes.map(|holes| Transcript { holes, ..transcript }).map_err(Diagnostic::from))
}

fn named_arguments(input: ParseStream, language: Language) -> syn::Result<Vec<Interpolation>> {
    let mut holes: Vec<Interpolation> = Vec::new();
    while !input.is_empty() && input.parse::<syn::Token![,]>().map(|_| !input.is_empty())? {
        let name: syn::Ident =
            input.parse().map_err(|error| syn::Error::new(error.span(), "expected `name = expression`"))?;
        let tokens = match input.parse::<Option<syn::Token![=]>>()? {
            Some(_) => expression(input, |input| input.parse())?,
            None => TokenTree::from(name.clone()).into(),
        };
        let word = name.to_string().trim_start_matches("r#").to_owned();
        let words = if language.is_lambda() {
            [Some(word), None]
        } else {
            ["#", "#.."].map(|mark| Some(format!("{mark}{word}")))
        };
        if holes.iter().any(|hole| hole.words == words) {
            return Err(syn::Error::new(name.span(), format!("`{name}` is given twice")));
        }
        let span = tokens.clone().into_iter().next().map_or(name.span(), |first| first.span());
        holes.push(Interpolation { words, tokens, span, is_splice: false });
    }
    Ok(holes)
}

/// The tokens of the Rust expression that comes next. syn only finds where it ends.
pub fn expression(input: ParseStream, parse: fn(ParseStream) -> syn::Result<syn::Expr>) -> syn::Result<TokenStream> {
    let mut cursor = input.cursor();
    parse(input)?;
    let tokens = std::iter::from_fn(|| {
        let token;
        (token, cursor) = cursor.token_tree().filter(|_| cursor < input.cursor())?;
        Some(token)
    });
    Ok(tokens.collect())
}

/// The bytes of a string or a byte string.
pub fn literal_bytes(token: &TokenTree) -> Result<Vec<u8>> {
    match literal(token) {
        Some(syn::Lit::Str(text)) => Ok(text.value().into_bytes()),
        Some(syn::Lit::ByteStr(bytes)) => Ok(bytes.value()),
        _ => Err(Diagnostic::new(token.span(), "expected a string or a byte string")),
    }
}

//! The string form: one string, then `name = expr` arguments.

use metacircular_runtime::Limits;
use metacircular_runtime::compile_time::Grammar;
use proc_macro2::TokenTree;
use syn::parse::{ParseStream, Parser};

use super::{Interpolation, Transcript};
use crate::call::Call;
use crate::diagnostic::Result;
use crate::literal::Text;
use crate::token::{consumed_by, is_punct};

/// `None` if the input is not in this form.
pub(super) fn transcribe(
    grammar: Grammar,
    input: &[TokenTree],
    limits: Limits,
    call: &mut Call,
) -> Option<Result<Transcript>> {
    let (string, arguments) = input.split_at(input.iter().position(|it| is_punct(it, ',')).unwrap_or(input.len()));
    Some(Text::parse(string, limits, call)?.and_then(|text| {
        let parse = |input: ParseStream| named_arguments(input, grammar);
        let holes = parse.parse2(arguments.iter().cloned().collect())?;
        Ok(Transcript { holes, file: text.file, ..Transcript::of_text(text.value.into_bytes(), &text.origin) })
    }))
}

fn named_arguments(input: ParseStream, grammar: Grammar) -> syn::Result<Vec<Interpolation>> {
    let mut holes: Vec<Interpolation> = Vec::new();
    while !input.is_empty() && input.parse::<syn::Token![,]>().map(|_| !input.is_empty())? {
        let name: syn::Ident =
            input.parse().map_err(|error| syn::Error::new(error.span(), "expected `name = expression`"))?;
        let tokens = match input.parse::<Option<syn::Token![=]>>()? {
            Some(_) => consumed_by(input, |input| input.parse::<syn::Expr>())?,
            None => TokenTree::from(name.clone()).into(),
        };
        let word = name.to_string().trim_start_matches("r#").to_owned();
        let words = if grammar.is_lambda() {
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

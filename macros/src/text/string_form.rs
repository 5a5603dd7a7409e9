//! The string form of a call: one string, and then named arguments, as in `sexp!("(f #x)", x = 1 + 2)`.

use metacircular_runtime::compile_time::Grammar;
use proc_macro2::TokenTree;
use syn::parse::{ParseStream, Parser};

use super::holes::{Interpolation, Role};
use super::repetitions::with_repetitions;
use super::transcript::Transcript;
use crate::diagnostic::Result;
use crate::tokens::literal::Text;
use crate::tokens::shape::consumed_by;

/// `arguments` are the tokens after the string, from the first comma on.
pub(super) fn transcribe(grammar: Grammar, string: Text, arguments: &[TokenTree]) -> Result<Transcript> {
    let parse = |input: ParseStream| named_arguments(input, grammar);
    let mut holes = parse.parse2(arguments.iter().cloned().collect())?;
    let (text, original) = with_repetitions(string.value, &mut holes, grammar, string.origin.span())?;
    let mut transcript = Transcript::of_text(text.into_bytes(), &string.origin);
    (transcript.holes, transcript.file, transcript.original) = (holes, string.file, original);
    Ok(transcript)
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
            vec![(word, Role::Value)]
        } else {
            vec![(format!("#{word}"), Role::Value), (format!("#..{word}"), Role::Splice)]
        };
        if holes.iter().any(|hole| hole.words == words) {
            return Err(syn::Error::new(name.span(), format!("`{name}` is given twice")));
        }
        let span = tokens.clone().into_iter().next().map_or(name.span(), |first| first.span());
        holes.push(Interpolation { words, tokens, span, role: Role::Value, decoded_as: None });
    }
    Ok(holes)
}

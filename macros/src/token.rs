//! Questions about single tokens.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::parse::ParseStream;

pub fn is_punct(token: &TokenTree, c: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == c)
}

pub fn is_word(token: &TokenTree, word: &str) -> bool {
    matches!(token, TokenTree::Ident(ident) if ident == word)
}

pub fn is_number(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Literal(literal) if literal.to_string().starts_with(|c: char| c.is_ascii_digit()))
}

/// `tokens` without the invisible brackets that `macro_rules!` puts around fragments.
pub fn without_fragments(tokens: impl IntoIterator<Item = TokenTree>) -> Vec<TokenTree> {
    let mut pending = crate::host::tokens(tokens);
    let mut plain = Vec::new();
    while let Some(token) = pending.pop() {
        match token {
            TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
                pending.extend(crate::host::tokens(group.stream()));
            }
            token => plain.push(token),
        }
    }
    plain.reverse();
    plain
}

/// The token inside those brackets, if there is just one.
pub fn unwrapped(token: &TokenTree) -> TokenTree {
    match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
            <[TokenTree; 1]>::try_from(without_fragments(group.stream())).map_or_else(|_| token.clone(), |[only]| only)
        }
        _ => token.clone(),
    }
}

/// The tokens of the Rust syntax that comes next. syn only finds where it ends.
pub fn consumed_by<T>(input: ParseStream, parse: fn(ParseStream) -> syn::Result<T>) -> syn::Result<TokenStream> {
    let mut cursor = input.cursor();
    parse(input)?;
    let tokens = std::iter::from_fn(|| {
        let token;
        (token, cursor) = cursor.token_tree().filter(|_| cursor < input.cursor())?;
        Some(token)
    });
    Ok(tokens.collect())
}

//! Questions about single tokens.

use proc_macro2::{Delimiter, TokenTree};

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

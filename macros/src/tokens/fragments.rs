//! Fragments: what a user's `macro_rules!` passes on for a `$value:expr`. They arrive in invisible brackets.

use proc_macro2::{Delimiter, TokenTree};

use super::frontend;

/// `tokens` with the invisible brackets of fragments taken away, however they are nested.
pub fn without_fragments(tokens: impl IntoIterator<Item = TokenTree>) -> Vec<TokenTree> {
    let mut pending = frontend::tokens(tokens);
    let mut plain = Vec::new();
    while let Some(token) = pending.pop() {
        match token {
            TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
                pending.extend(frontend::tokens(group.stream()));
            }
            token => plain.push(token),
        }
    }
    plain.reverse();
    plain
}

/// The content of a fragment that is a single token. Any other `token` is returned as it is.
pub fn unwrapped(token: &TokenTree) -> TokenTree {
    match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
            <[TokenTree; 1]>::try_from(without_fragments(group.stream())).map_or_else(|_| token.clone(), |[only]| only)
        }
        _ => token.clone(),
    }
}

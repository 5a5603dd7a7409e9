//! Small tests of what a token is, and cuts of token lists that several macros make.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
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

pub fn as_group(token: &TokenTree) -> Option<&Group> {
    if let TokenTree::Group(group) = token { Some(group) } else { None }
}

pub fn is_group(token: &TokenTree, delimiter: Delimiter) -> bool {
    as_group(token).is_some_and(|group| group.delimiter() == delimiter)
}

/// Whether the first token in `group` is `word`.
pub fn starts_with_word(group: &Group, word: &str) -> bool {
    group.stream().into_iter().next().is_some_and(|first| is_word(&first, word))
}

pub fn without_trailing_comma(tokens: &[TokenTree]) -> &[TokenTree] {
    match tokens {
        [rest @ .., last] if is_punct(last, ',') => rest,
        _ => tokens,
    }
}

/// Runs `parse`, and returns the tokens that it has read. So syn only finds where an expression or a type ends, and the
/// user's own tokens go into the expansion.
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

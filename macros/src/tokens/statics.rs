//! Finding out whether a call is the whole value of a `static` or a `const`.
//!
//! A macro is not told where it stands, so this reads the Rust file. It puts a mark in front of the call's input, turns
//! the file into tokens, and looks for the item that has the mark.

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use super::frontend;
use super::shape::{as_group, is_group, is_punct, is_word, starts_with_word};

/// An identifier that no Rust file has.
const MARK: &str = "ħħħ";

/// Whether the call whose input starts with `first_token` is such a value. `None` if that is in doubt.
pub fn is_the_value_of_an_item(first_token: &TokenTree) -> Option<bool> {
    let (before, after) = frontend::text_around(first_token.span())?;
    let statement = before.trim_end().strip_suffix(['(', '[', '{'])?.rsplit([';', '{', '}']).next()?;
    if !statement.contains("static ") && !statement.contains("const ") {
        return None;
    }
    let mut lists: Vec<TokenStream> = vec![format!("{before} {MARK} {after}").parse().ok()?];
    while let Some(list) = lists.pop() {
        let tokens = Vec::from_iter(list);
        let ends_an_item = |token: &TokenTree| is_punct(token, ';') || is_group(token, Delimiter::Brace);
        for item in tokens.split_inclusive(ends_an_item) {
            if let Some(is_the_call) = is_the_marked_constant(item) {
                return Some(is_the_call);
            }
            // Another macro, such as `thread_local!`, may run what looks like a constant.
            if !item.iter().any(|token| is_punct(token, '!'))
                || item.iter().any(|token| is_word(token, "fn") || is_word(token, "mod"))
            {
                lists.extend(item.last().and_then(as_group).map(|body| body.stream()));
            }
        }
    }
    None
}

/// Whether `item` is a `static` or a `const` whose value is the marked call. `None` if `item` does not have that call.
fn is_the_marked_constant(item: &[TokenTree]) -> Option<bool> {
    let is_marked = |token: &TokenTree| as_group(token).is_some_and(|group| starts_with_word(group, MARK));
    let mut before = &item[..item.iter().position(is_marked)?];
    // An attribute other than a comment may be a macro that makes the item lazy.
    while let [hash, TokenTree::Group(attribute), rest @ ..] | [hash, _, TokenTree::Group(attribute), rest @ ..] =
        before
        && is_punct(hash, '#')
        && (starts_with_word(attribute, "doc") || is_punct(&before[1], '!'))
    {
        before = rest;
    }
    let keyword = before.iter().find(|token| !is_word(token, "pub") && !is_group(token, Delimiter::Parenthesis))?;
    let path = before.rsplit(|token| is_punct(token, '=')).next()?;
    let is_a_path = path.iter().all(|it| matches!(it, TokenTree::Ident(_)) || is_punct(it, ':') || is_punct(it, '!'));
    Some(is_a_path && path.len() < before.len() && (is_word(keyword, "static") || is_word(keyword, "const")))
}

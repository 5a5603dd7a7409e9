//! The `use` and `let` items of bruijn's token form, written as the lines of a bruijn file.
//!
//! ```text
//! use std::Math::*;        :import std/Math .
//! let twin = [0 0];        twin [0 0]
//! ```

use proc_macro2::TokenTree;

use super::writer::{Edge, Writer};
use crate::diagnostic::{Diagnostic, Result};
use crate::tokens::fragments::{unwrapped, without_fragments};
use crate::tokens::shape::{is_punct, is_word};

/// Writes the items that `input` starts with, and returns the expression after them.
pub(super) fn write<'a>(mut input: &'a [TokenTree], writer: &mut Writer) -> Result<&'a [TokenTree]> {
    while let [keyword, rest @ ..] = input
        && (is_word(keyword, "use") || is_word(keyword, "let"))
    {
        let end = rest.iter().position(|token| is_punct(token, ';'));
        let end = end.ok_or_else(|| {
            Diagnostic::new(keyword.span(), format!("this `{keyword}` needs a `;`, and an expression after it"))
        })?;
        if is_word(keyword, "use") {
            import(&without_fragments(input[..=end].iter().cloned()), writer)?
        } else {
            definition(&input[..=end], writer)?
        }
        writer.attach("\n", rest[end].span(), Edge::Start);
        input = &rest[end + 1..];
    }
    Ok(input)
}

fn import(item: &[TokenTree], writer: &mut Writer) -> Result<()> {
    let (path, namespace) = match &item[1..] {
        [path @ .., _, colon, star] if is_punct(colon, ':') && is_punct(star, '*') => {
            (path, Some((".".to_owned(), star)))
        }
        [path @ .., keyword, name] if is_word(keyword, "as") => (path, Some((name.to_string(), name))),
        path => (path, None),
    };
    writer.attach(":import ", item[0].span(), Edge::Start);
    for (n, token) in path.iter().enumerate() {
        match (n % 3, token) {
            (0, TokenTree::Ident(name)) if name == "super" => writer.attach("..", token.span(), Edge::Start),
            (0, TokenTree::Ident(name)) => writer.attach(&name.to_string(), token.span(), Edge::Start),
            (1, colon) if is_punct(colon, ':') => writer.attach("/", token.span(), Edge::Start),
            (2, colon) if is_punct(colon, ':') => {}
            _ => {
                return Err(Diagnostic::about(
                    item,
                    "an import is `use std::Math::*;`, `use std::Math;` or `use std::Math as M;`",
                ));
            }
        }
    }
    writer.origins.extend(path.last().cloned());
    namespace.iter().for_each(|(name, token)| writer.attach(&format!(" {name}"), token.span(), Edge::Start));
    Ok(())
}

fn definition(item: &[TokenTree], writer: &mut Writer) -> Result<()> {
    let equals = item.iter().position(|token| is_punct(token, '=')).filter(|&at| at > 1 && at + 1 < item.len());
    let equals = equals.ok_or_else(|| Diagnostic::about(item, "a definition is `let name = term;`"))?;
    let name: String = item[1..equals].iter().map(|token| unwrapped(token).to_string()).collect();
    if item[1..equals].windows(2).any(|pair| pair.iter().all(|token| matches!(token, TokenTree::Ident(_)))) {
        return Err(Diagnostic::about(&item[1..equals], "a definition has no parameters; write `let name = [..];`"));
    }
    writer.attach(&format!("{} ", name.trim_start_matches("r#")), item[1].span(), Edge::Start);
    writer.tokens(&item[equals + 1..])
}

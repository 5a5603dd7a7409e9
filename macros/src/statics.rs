//! A call that interpolates, where it is the value of a `static` or a `const`. rustc would only say that some function of ours
//! is not `const`, once for each that the expansion calls.
//!
//! A macro is not told where it stands, so that is read from the file. In doubt, the error is left to rustc.

use metacircular_runtime::compile_time::Grammar;
use proc_macro2::{Delimiter, TokenStream, TokenTree};

use crate::diagnostic::{Diagnostic, Result};
use crate::host;
use crate::token::{is_punct, is_word};
use crate::transcript::Interpolation;

/// It is put in front of the call's input, to find that among the tokens of the file.
const MARK: &str = "ħħħ";

pub fn refuse_interpolation(input: &[TokenTree], holes: &[Interpolation], grammar: Grammar) -> Result<()> {
    // Most calls name a local variable, and need no look at the file.
    let is_a_variable = |hole: &Interpolation| hole.tokens.to_string().chars().all(|c| c.is_lowercase() || c == '_');
    let is_a_constant = !holes.iter().any(|hole| !hole.tokens.is_empty() && is_a_variable(hole))
        && input.first().and_then(is_the_value_of_an_item).unwrap_or(false);
    let Some(hole) = holes.iter().find(|hole| is_a_constant && !hole.tokens.is_empty()) else { return Ok(()) };
    let kind = if grammar.is_lambda() { "Term" } else { "Sexp" };
    let message = format!(
        "values are put in at run time, so this call cannot be the value of a `static` or a `const`\n\
         write `static NAME: LazyLock<{kind}> = LazyLock::new(|| …);`, with `std::sync::LazyLock`, and use it as `#{{ *NAME }}`"
    );
    Err(Diagnostic::new(hole.span, message))
}

fn is_the_value_of_an_item(first_token: &TokenTree) -> Option<bool> {
    let (before, after) = host::text_around(first_token.span())?;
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
                lists.extend(
                    item.last().and_then(|last| if let TokenTree::Group(it) = last { Some(it.stream()) } else { None }),
                );
            }
        }
    }
    None
}

/// `None` unless the marked call is among the tokens of `item`.
fn is_the_marked_constant(item: &[TokenTree]) -> Option<bool> {
    let is_marked = |token: &TokenTree| matches!(token, TokenTree::Group(group) if group.stream().into_iter().next().is_some_and(|it| is_word(&it, MARK)));
    let mut before = &item[..item.iter().position(is_marked)?];
    // An attribute other than a comment may be a macro that makes the item lazy.
    while let [hash, TokenTree::Group(attribute), rest @ ..] | [hash, _, TokenTree::Group(attribute), rest @ ..] =
        before
        && is_punct(hash, '#')
        && (attribute.stream().into_iter().next().is_some_and(|it| is_word(&it, "doc")) || is_punct(&before[1], '!'))
    {
        before = rest;
    }
    let keyword = before.iter().find(|token| !is_word(token, "pub") && !is_group(token, Delimiter::Parenthesis))?;
    let path = before.rsplit(|token| is_punct(token, '=')).next()?;
    let is_a_path = path.iter().all(|it| matches!(it, TokenTree::Ident(_)) || is_punct(it, ':') || is_punct(it, '!'));
    Some(is_a_path && path.len() < before.len() && (is_word(keyword, "static") || is_word(keyword, "const")))
}

fn is_group(token: &TokenTree, delimiter: Delimiter) -> bool {
    matches!(token, TokenTree::Group(group) if group.delimiter() == delimiter)
}

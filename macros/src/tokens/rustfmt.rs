//! Foreseeing whether rustfmt would change the meaning of a call, so that the macro can warn of it.
//!
//! rustfmt leaves a call in braces alone. In parentheses or square brackets, it lays out whatever parses as Rust
//! expressions: it sets the spaces around punctuation, and drops doubled parentheses. So `sexp!((a . b))` becomes
//! `sexp!((a.b))`.

use metacircular_runtime::compile_time::{Grammar, Style};
use proc_macro2::{Delimiter, Spacing, Span, TokenTree};
use syn::parse::Parser;
use syn::punctuated::Punctuated;

use super::frontend;
use super::literal::is_string;
use super::notes::Notes;
use super::shape::{as_group, is_punct};
use super::spacing::Piece;

/// A longer call is not examined, since syn recurses on its input. Few long programs happen to parse as Rust.
const MOST_TOKENS: usize = 256;

/// The operators of more than one character, the longest first.
const LONG_OPERATORS: [&str; 22] = [
    "<<=", ">>=", "..=", "..", "::", "&&", "||", "<<", ">>", "==", "!=", "<=", ">=", "+=", "-=", "*=", "/=", "%=",
    "^=", "&=", "|=", "->",
];

/// What the commas in a call are.
#[derive(Clone, Copy, PartialEq)]
pub enum Commas {
    /// Commas are part of the program.
    AreText,
    /// A comma stands between a program and its input.
    Separate,
}

/// A token of `input` that would mean something else in `grammar` once rustfmt had been over the call.
pub fn fragile_token(grammar: Grammar, commas: Commas, input: &[TokenTree], notes: &mut Notes) -> Option<Span> {
    let first = input.first().filter(|first| frontend::file(first.span()).is_some())?;
    if input.split(|token| is_punct(token, ',')).next().is_some_and(is_string) {
        return None;
    }
    let lists = token_lists(input)?;
    Punctuated::<syn::Expr, syn::Token![,]>::parse_terminated.parse2(input.iter().cloned().collect()).ok()?;
    let fragile = lists.iter().find_map(|list| changed_token(grammar, commas, list, notes))?;
    opens_call_without_braces(first.span())?.then_some(fragile)
}

/// `input` and the contents of each group in it, unless there are too many tokens.
fn token_lists(input: &[TokenTree]) -> Option<Vec<Vec<TokenTree>>> {
    let (mut lists, mut tokens_left) = (Vec::new(), MOST_TOKENS);
    let mut pending = vec![input.iter().take(MOST_TOKENS + 1).cloned().collect::<Vec<_>>()];
    while let Some(list) = pending.pop() {
        tokens_left = tokens_left.checked_sub(list.len())?;
        pending.extend(list.iter().filter_map(as_group).map(|group| group.stream().into_iter().collect()));
        lists.push(list);
    }
    Some(lists)
}

/// Whether the call is in parentheses or square brackets. The `macro_rules!` in front of this crate hides the
/// delimiter, so it is read from the file.
fn opens_call_without_braces(first_token: Span) -> Option<bool> {
    let (before, _) = frontend::text_around(first_token)?;
    Some(before.trim_end().strip_suffix(['(', '['])?.trim_end().ends_with('!'))
}

/// The first token of `list` that rustfmt would join to its neighbour, part from it, or drop, where that matters.
fn changed_token(grammar: Grammar, commas: Commas, list: &[TokenTree], notes: &mut Notes) -> Option<Span> {
    let mut layout = Layout::default();
    for (at, token) in list.iter().enumerate() {
        // After an operand, parentheses hold the arguments of a call.
        if !grammar.is_lambda() && !layout.is_after_operand && is_doubled_parenthesis(token) {
            return Some(token.span());
        }
        let will_touch = layout.advance(&list[at..]);
        if let Some(before) = list[..at].last()
            && spacing_matters(grammar, commas, before, token)
            && Piece::of(before, false).touches(Piece::of(token, false), notes) != will_touch
        {
            return Some(if matches!(before, TokenTree::Punct(_)) { before.span() } else { token.span() });
        }
    }
    None
}

/// `((a))`, but not `((a, b))` or `(())`, whose inner parentheses make a tuple.
fn is_doubled_parenthesis(token: &TokenTree) -> bool {
    let inside = |token: &TokenTree| {
        let group = as_group(token).filter(|group| group.delimiter() == Delimiter::Parenthesis)?;
        Some(group.stream().into_iter().collect::<Vec<_>>())
    };
    let Some([only]) = &inside(token).and_then(|tokens| <[TokenTree; 1]>::try_from(tokens).ok()) else { return false };
    inside(only).is_some_and(|items| !items.is_empty() && !items.iter().any(|item| is_punct(item, ',')))
}

/// Whether the two tokens read differently with and without a space between them.
fn spacing_matters(grammar: Grammar, commas: Commas, before: &TokenTree, after: &TokenTree) -> bool {
    let has = |marks: &str| marks.chars().any(|mark| is_punct(before, mark) || is_punct(after, mark));
    let has_punctuation = [before, after].iter().any(|token| matches!(token, TokenTree::Punct(_)));
    let has_bracket = as_group(before).or(as_group(after)).is_some();
    match grammar {
        _ if commas == Commas::Separate && has(",") => false,
        Grammar::Lists(Style::Lisp) if has(",") => false,
        Grammar::Lists(_) => has_punctuation && !has_bracket,
        Grammar::Mexpr => has("-?!*+/.") && !has_bracket && !has(",;=&|"),
        Grammar::Indices => has_punctuation && !has(".") && as_group(before).is_none(),
        Grammar::Names | Grammar::Lambdas | Grammar::Bits | Grammar::Bytes => false,
    }
}

/// A model of where rustfmt puts spaces, as it goes through the tokens of an expression.
#[derive(Default)]
struct Layout {
    is_after_operand: bool,
    /// The characters of the current operator that are still to come.
    operator_left: usize,
    /// Whether what follows that operator will touch it.
    operator_is_tight: bool,
}

impl Layout {
    /// Steps over the first of `tokens`, and returns whether rustfmt will write it with no space in front.
    fn advance(&mut self, tokens: &[TokenTree]) -> bool {
        if self.operator_left > 0 {
            self.operator_left -= 1;
            return true;
        }
        let follows_tight_operator = std::mem::take(&mut self.operator_is_tight);
        let Some(operator) = operator(tokens) else {
            self.is_after_operand = true;
            return follows_tight_operator;
        };
        let is_prefix = !self.is_after_operand;
        let is_macro_call = !is_prefix && operator == "!" && tokens.get(1).and_then(as_group).is_some();
        let is_tight = is_macro_call || matches!(operator.as_str(), "." | ".." | "..=" | "::");
        self.operator_left = operator.len() - 1;
        self.operator_is_tight = is_prefix || is_tight;
        self.is_after_operand = is_macro_call || operator == "?";
        if is_prefix { follows_tight_operator } else { is_tight || matches!(operator.as_str(), "?" | "," | ";" | ":") }
    }
}

/// The operator that `tokens` start with, if they start with punctuation.
fn operator(tokens: &[TokenTree]) -> Option<String> {
    let mut run = String::new();
    while let Some(TokenTree::Punct(punct)) = tokens.get(run.len()) {
        run.push(punct.as_char());
        if punct.spacing() == Spacing::Alone {
            break;
        }
    }
    LONG_OPERATORS.into_iter().find(|long| run.starts_with(long)).or(run.get(..1)).map(str::to_owned)
}

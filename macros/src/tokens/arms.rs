//! The input of `sexp_match!` and its kind, cut into a value and arms: `value, { pattern if guard => body, .. }`.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};

use super::notes::Notes;
use super::shape::{consumed_by, is_punct, is_word, without_trailing_comma};
use super::spacing::Piece;
use crate::diagnostic::{Diagnostic, Result};

pub struct Match<'a> {
    /// The expression whose value is matched.
    pub value: &'a [TokenTree],
    /// The arms that may fail, in order.
    pub arms: Vec<Arm>,
    /// The arm that matches every value.
    pub last: Arm,
}

impl<'a> Match<'a> {
    pub fn parse(input: &'a [TokenTree]) -> Result<Self> {
        let input = without_trailing_comma(input);
        let (value, braces) = match input {
            [value @ .., comma, TokenTree::Group(arms)]
                if is_punct(comma, ',') && arms.delimiter() == Delimiter::Brace =>
            {
                (value, arms)
            }
            _ => return Err(Diagnostic::about(input, "expected `value, { pattern => expression, .. }`")),
        };
        let parse_all =
            |input: ParseStream| std::iter::from_fn(|| (!input.is_empty()).then(|| Arm::parse(input))).collect();
        let mut arms: Vec<Arm> = Parser::parse2(parse_all, braces.stream())?;
        let Some(last) = arms.iter().position(|arm| arm.catch_all().is_some()) else {
            return Err(Diagnostic::new(braces.span_close(), "some values match no arm; end with `_ => ..`"));
        };
        if let Some(unreachable) = arms.get(last + 1) {
            return Err(Diagnostic::about(
                &unreachable.pattern,
                "this arm is never reached: the one before it matches everything",
            ));
        }

        let last = arms.remove(last);
        Ok(Self { value, arms, last })
    }
}

pub struct Arm {
    pub pattern: Vec<TokenTree>,
    /// The guard with its `if`, or no tokens.
    pub guard: TokenStream,
    pub body: TokenStream,
}

impl Arm {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let mut pattern: Vec<TokenTree> = Vec::new();
        while !input.peek(syn::Token![=>]) {
            pattern.push(input.parse().map_err(|_| input.error("expected `pattern => expression`"))?);
        }
        input.parse::<syn::Token![=>]>()?;
        let guard_at = pattern.iter().skip(1).position(|token| is_word(token, "if")).map_or(pattern.len(), |at| at + 1);
        let guard = pattern.split_off(guard_at).into_iter().collect();
        let body = consumed_by(input, syn::Expr::parse_with_earlier_boundary_rule)?;
        input.parse::<Option<syn::Token![,]>>()?;
        Ok(Self { pattern, guard, body })
    }

    /// The name or the `_` that is the whole pattern, if that is so and there is no guard.
    pub fn catch_all(&self) -> Option<&TokenTree> {
        match self.pattern.as_slice() {
            _ if !self.guard.is_empty() => None,
            [wildcard] if is_word(wildcard, "_") => Some(wildcard),
            [hash, name @ TokenTree::Ident(_)] if is_punct(hash, '#') => Some(name),
            _ => None,
        }
    }
}

/// The patterns between the bars of `pattern`. A bar that touches a name is part of the name, as in `a|b`.
pub fn alternatives<'a>(pattern: &'a [TokenTree], notes: &mut Notes) -> Vec<&'a [TokenTree]> {
    let mut are_one_name = |pair: &[TokenTree]| {
        let has_a_bracket = pair.iter().any(|token| matches!(token, TokenTree::Group(_)));
        !has_a_bracket && Piece::of(&pair[0], false).touches(Piece::of(&pair[1], false), notes)
    };
    let (mut alternatives, mut start) = (Vec::new(), 0);
    for at in (0..pattern.len().saturating_sub(1)).filter(|&at| is_punct(&pattern[at], '|')) {
        if !pattern[at.saturating_sub(1)..=at + 1].windows(2).any(&mut are_one_name) && (at == 0 || at > start) {
            alternatives.extend((at > 0).then(|| &pattern[start..at]));
            start = at + 1;
        }
    }
    alternatives.push(&pattern[start..]);
    alternatives
}

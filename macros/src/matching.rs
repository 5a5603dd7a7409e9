//! `sexp_match!` and its kind. Each arm becomes a real `match`, so guards, `return` and `break` mean what they do.

use metacircular_runtime::Notation;
use metacircular_runtime::compile_time::{self, Grammar, Value};
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::quote;
use syn::parse::{ParseStream, Parser};

use crate::call::Call;
use crate::diagnostic::{Diagnostic, Result};
use crate::options::{DEFAULT_LIMITS, Options};
use crate::read;
use crate::token::{consumed_by, is_punct, is_word};
use crate::transcript::Transcript;

struct Arm {
    pattern: Vec<TokenTree>,
    /// With its `if`; empty if there is none.
    guard: TokenStream,
    body: TokenStream,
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
    fn catch_all(&self) -> Option<&TokenTree> {
        match self.pattern.as_slice() {
            _ if !self.guard.is_empty() => None,
            [wildcard] if is_word(wildcard, "_") => Some(wildcard),
            [hash, name @ TokenTree::Ident(_)] if is_punct(hash, '#') => Some(name),
            _ => None,
        }
    }
}

pub fn expand(grammar: Grammar, input: &[TokenTree], call: &mut Call) -> Result<TokenStream> {
    let input = input.split_last().filter(|(last, _)| is_punct(last, ',')).map_or(input, |(_, rest)| rest);
    let (value, braces) = match input {
        [value @ .., comma, TokenTree::Group(arms)] if is_punct(comma, ',') && arms.delimiter() == Delimiter::Brace => {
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

    let (runtime, subject) = (call.emitter.runtime.clone(), Ident::new("subject", Span::mixed_site()));
    let last = arms.remove(last);
    let (name, body) = (last.catch_all(), &last.body);
    let mut rest = quote!(match ::core::clone::Clone::clone(#subject) { #name => #body });
    let attempts = arms.iter().map(|arm| attempt(grammar, arm, &subject, call)).collect::<Result<Vec<_>>>()?;
    for (Arm { guard, body, .. }, (attempt, names)) in arms.iter().zip(attempts).rev() {
        rest = quote!(match #attempt { #runtime::Some((#(#names,)*)) #guard => #body, _ => #rest });
    }
    let borrow = if grammar.is_lambda() { quote!(term_subject) } else { quote!(sexp_subject) };
    Ok(quote!(match #runtime::#borrow(&(#(#value)*)) { #subject => #rest }))
}

/// An expression for the tuple of what the arm's pattern binds, if it matches, and the names to give those.
fn attempt(grammar: Grammar, arm: &Arm, subject: &Ident, call: &mut Call) -> Result<(TokenStream, Vec<TokenStream>)> {
    let runtime = call.emitter.runtime.clone();
    let mut transcript = Transcript::of_pattern(grammar, &arm.pattern, call)?;
    let (matcher, pattern) = if grammar.is_lambda() {
        let program = read::program(Notation::Bruijn, &mut transcript, &Options::NONE, call)?;
        let term = compile_time::to_value(&program, &Default::default()).map_err(|error| transcript.report(&error))?;
        (quote!(match_term), term)
    } else {
        (quote!(match_sexp), Value::Sexp(read::datum(grammar, &mut transcript, DEFAULT_LIMITS)?))
    };
    let pattern = call.emitter.value(&pattern);
    let matched = quote!(#runtime::#matcher(&#pattern, #subject));
    check_holes(&arm.pattern)?;
    let mut seen = Vec::new();
    for hole in &transcript.holes {
        let name = hole.tokens.to_string();
        if name != "_" && seen.contains(&name) {
            return Err(Diagnostic::new(
                hole.span,
                format!("`{name}` is bound twice; use two names, and compare them in a guard"),
            ));
        }
        seen.push(name);
    }
    let parts: Vec<Ident> = (0..seen.len()).map(|n| Ident::new(&format!("part{n}"), Span::mixed_site())).collect();
    let values = transcript.holes.iter().zip(&parts).map(|(hole, part)| match (grammar.is_lambda(), hole.is_splice) {
        (false, true) => quote!(#runtime::bound_items(#part)),
        (true, false) => quote!(#runtime::bound_term(#part)),
        _ => quote!(#part),
    });
    Ok((
        quote!(#matched.map(|[#(#parts),*]| (#(#values,)*))),
        transcript.holes.iter().map(|hole| hole.tokens.clone()).collect(),
    ))
}

/// Refuses two `#..` in one list, which could match in more than one way.
fn check_holes(pattern: &[TokenTree]) -> Result<()> {
    let mut lists = vec![pattern.to_vec()];
    while let Some(list) = lists.pop() {
        if let Some(second) = list.windows(4).filter(|it| is_punct(&it[0], '#') && is_punct(&it[1], '.')).nth(1) {
            return Err(Diagnostic::about(second, "a list in a pattern can have only one `#..`"));
        }
        lists.extend(list.iter().filter_map(|token| {
            if let TokenTree::Group(it) = token { Some(it.stream().into_iter().collect()) } else { None }
        }));
    }
    Ok(())
}

//! `sexp_match!` and its kind. Each arm becomes a real `match`, so guards, `return` and `break` mean what they do.

use metacircular_runtime::Notation;
use metacircular_runtime::compile_time::{self, Grammar, Outline, Value};
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::quote;
use syn::parse::{ParseStream, Parser};

use crate::call::Call;
use crate::diagnostic::{Diagnostic, Result};
use crate::options::{DEFAULT_LIMITS, Options};
use crate::read;
use crate::spacing::Piece;
use crate::token::{consumed_by, is_punct, is_word};
use crate::transcript::{Interpolation, Role, Transcript};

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
    for arm in arms.iter().rev() {
        let Arm { guard, body, .. } = arm;
        let attempts =
            alternatives(&arm.pattern, call).into_iter().map(|pattern| Attempt::new(grammar, pattern, &subject, call));
        let attempts = attempts.collect::<Result<Vec<_>>>()?;
        check_names(&attempts)?;
        // As in any `match`, the guard is tried for each alternative that matches.
        let patterns = attempts.iter().enumerate().map(|(position, Attempt { names, .. })| {
            let earlier = std::iter::repeat_n(quote!(_), position);
            quote!((#(#earlier,)* #runtime::Some((#(#names,)*)), ..))
        });
        let expressions = attempts.iter().map(|attempt| &attempt.expression);
        rest = quote!(match (#(#expressions,)*) { #(#patterns)|* #guard => #body, _ => #rest });
    }
    let borrow = if grammar.is_lambda() { quote!(term_subject) } else { quote!(sexp_subject) };
    Ok(quote!(match #runtime::#borrow(&(#(#value)*)) { #subject => #rest }))
}

/// The patterns between the bars of `pattern`. A bar that touches a name is part of that.
fn alternatives<'a>(pattern: &'a [TokenTree], call: &mut Call) -> Vec<&'a [TokenTree]> {
    let mut are_one_name = |pair: &[TokenTree]| {
        let has_a_bracket = pair.iter().any(|token| matches!(token, TokenTree::Group(_)));
        !has_a_bracket && Piece::of(&pair[0], false).touches(Piece::of(&pair[1], false), call)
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

/// One alternative of an arm.
struct Attempt<'a> {
    pattern: &'a [TokenTree],
    /// It gives the tuple of what the pattern binds, if that matches.
    expression: TokenStream,
    names: Vec<TokenStream>,
}

impl<'a> Attempt<'a> {
    fn new(grammar: Grammar, pattern: &'a [TokenTree], subject: &Ident, call: &mut Call) -> Result<Self> {
        let mut transcript = Transcript::of_pattern(grammar, pattern, call)?;
        let (language, template) = if grammar.is_lambda() {
            let program = read::program(Notation::Bruijn, &mut transcript, &Options::NONE, call)?;
            ("term", compile_time::to_value(&program, &Default::default()).map_err(|error| transcript.report(&error))?)
        } else {
            ("sexp", Value::Sexp(read::datum(grammar, &mut transcript, DEFAULT_LIMITS, call)?))
        };
        let (outline, holes, emitter) = (transcript.outline(&template, true)?, &transcript.holes, &call.emitter);
        let (matched, decoded) =
            (Ident::new("matched", Span::mixed_site()), emitter.item(&format!("{language}_decoded")));
        let items = Ident::new("items", Span::mixed_site());
        let (mut names, mut values): (Vec<TokenStream>, Vec<TokenStream>) = Default::default();
        for (number, Interpolation { tokens: name, span, role, decoded_as, .. }) in holes.iter().enumerate() {
            let is_a_wildcard = name.to_string() == "_";
            if *role == Role::Repetition || is_a_wildcard && decoded_as.is_none() {
                continue;
            }
            if !is_a_wildcard && has_name(&names, name) {
                let message = format!("`{name}` is bound twice; use two names, and compare them in a guard");
                return Err(Diagnostic::new(*span, message));
            }
            let all = quote!(#matched.values(#number));
            let all = decoded_as.as_ref().map_or(all.clone(), |decoded_as| quote!(#decoded::<#decoded_as>(#all)?));
            let groups =
                (*role == Role::Splice).then_some(number).into_iter().chain(repetitions_around(number, &outline));
            let grouped =
                groups.fold(all, |all, group| quote!(match #all { #items => #matched.grouped(#items, #group) }));
            let bound = emitter.item("bound");
            values.push(quote!(#bound(#grouped)));
            names.push(name.clone());
        }
        let (runtime, count) = (&emitter.runtime, holes.len());
        let (matcher, template) = (emitter.item(&format!("match_{language}")), emitter.value(&template));
        let expression =
            quote!(#matcher::<#count>(&#template, #subject).and_then(|mut #matched| #runtime::Some((#(#values,)*))));
        Ok(Self { pattern, expression, names })
    }
}

/// The repetitions that `hole` stands in, from the innermost on.
fn repetitions_around(hole: usize, mut outline: &Outline) -> impl Iterator<Item = usize> {
    let mut around = Vec::new();
    while let Some(&(repetition, ref body)) =
        outline.repetitions.iter().find(|(_, body)| body.all_holes().contains(&hole))
    {
        around.push(repetition);
        outline = body;
    }
    around.into_iter().rev()
}

fn has_name(names: &[TokenStream], name: &TokenStream) -> bool {
    names.iter().any(|other| other.to_string() == name.to_string())
}

fn check_names(attempts: &[Attempt]) -> Result<()> {
    for name in attempts.iter().flat_map(|attempt| &attempt.names).filter(|name| name.to_string() != "_") {
        if let Some(lacking) = attempts.iter().find(|attempt| !has_name(&attempt.names, name)) {
            let message =
                format!("this alternative does not bind `{name}`, as another does; each must bind the same names");
            return Err(Diagnostic::about(lacking.pattern, message));
        }
    }
    Ok(())
}

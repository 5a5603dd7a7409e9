//! The arms of `sexp_match!` and its kind as nested Rust `match`es, so that guards, `return` and `break` work as usual.
//!
//! ```text
//! (a #x) | (b #x) if guard => body,      match (attempt_1, attempt_2) {
//! …                                          (Some((x,)), ..) | (_, Some((x,)), ..) if guard => body,
//!                                            _ => …
//!                                        }
//! ```

use metacircular_runtime::compile_time::{Outline, Value};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::quote;

use super::emitter::Emitter;
use crate::diagnostic::{Diagnostic, Result};
use crate::text::holes::{Interpolation, Role};
use crate::tokens::arms::Arm;

/// The variable that refers to the value that is matched.
fn subject() -> Ident {
    Ident::new("subject", Span::mixed_site())
}

/// The whole `match`: it borrows `value`, which is a term if `is_a_term`, and goes on with `arms`.
pub fn whole(emitter: &Emitter, is_a_term: bool, value: &[TokenTree], arms: &TokenStream) -> TokenStream {
    let (borrow, subject) = (emitter.item(if is_a_term { "term_subject" } else { "sexp_subject" }), subject());
    quote!(match #borrow(&(#(#value)*)) { #subject => #arms })
}

/// The arm that matches every value.
pub fn last_arm(arm: &Arm) -> TokenStream {
    let (subject, name, body) = (subject(), arm.catch_all(), &arm.body);
    quote!(match ::core::clone::Clone::clone(#subject) { #name => #body })
}

/// An arm that has one attempt for each alternative of its pattern, and that goes on with `later_arms` if all fail.
pub fn arm(emitter: &Emitter, arm: &Arm, attempts: &[Attempt], later_arms: &TokenStream) -> Result<TokenStream> {
    check_names(attempts)?;
    let (runtime, Arm { guard, body, .. }) = (&emitter.runtime, arm);
    // As in any `match`, the guard is tried for each alternative that matches.
    let patterns = attempts.iter().enumerate().map(|(position, Attempt { names, .. })| {
        let earlier = std::iter::repeat_n(quote!(_), position);
        quote!((#(#earlier,)* #runtime::Some((#(#names,)*)), ..))
    });
    let expressions = attempts.iter().map(|attempt| &attempt.expression);
    Ok(quote!(match (#(#expressions,)*) { #(#patterns)|* #guard => #body, _ => #later_arms }))
}

/// The code that tries one alternative of an arm.
pub struct Attempt<'a> {
    pattern: &'a [TokenTree],
    /// An `Option` of the tuple of what the pattern binds.
    expression: TokenStream,
    names: Vec<TokenStream>,
}

impl<'a> Attempt<'a> {
    /// `template` is what the tokens of `pattern` have been read as.
    pub fn new(
        emitter: &Emitter,
        pattern: &'a [TokenTree],
        template: &Value,
        outline: &Outline,
        holes: &[Interpolation],
    ) -> Result<Self> {
        let language = if matches!(template, Value::Term(_)) { "term" } else { "sexp" };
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
                (*role == Role::Splice).then_some(number).into_iter().chain(repetitions_around(number, outline));
            let grouped =
                groups.fold(all, |all, group| quote!(match #all { #items => #matched.grouped(#items, #group) }));
            let bound = emitter.item("bound");
            values.push(quote!(#bound(#grouped)));
            names.push(name.clone());
        }
        let (runtime, subject, count) = (&emitter.runtime, subject(), holes.len());
        let (matcher, template) = (emitter.item(&format!("match_{language}")), emitter.value(template));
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

/// Fails unless all the alternatives bind the same names.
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

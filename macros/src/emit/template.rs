//! A template with Rust values in its holes, as an expression.
//!
//! Each of the caller's expressions is evaluated once, in order. A repetition then is a loop that gathers its rounds:
//!
//! ```text
//! (f #(#xs #y)*)       match (xs.rounds(), y.rounds()) {
//!                          (mut xs, mut y) => fill(&TEMPLATE, &[NONE, NONE, { loop { … rounds.push(x); rounds.push(y) } }])
//!                      }
//! ```

use metacircular_runtime::compile_time::{Outline, Style, Value};
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};

use super::emitter::Emitter;
use crate::text::holes::{Interpolation, Role};

struct Writer<'a> {
    emitter: &'a Emitter,
    /// How the values are spelled in an S-expression. A term has no style.
    style: Option<Style>,
    holes: &'a [Interpolation],
}

/// The expression that fills the `holes` of `template` at run time.
pub fn filled(
    emitter: &Emitter,
    style: Option<Style>,
    template: &Value,
    outline: &Outline,
    holes: &[Interpolation],
) -> TokenStream {
    let fill = if style.is_some() { "fill_sexp" } else { "fill_term" };
    let (fill, template, writer) = (emitter.item(fill), emitter.value(template), Writer { emitter, style, holes });
    if holes.iter().all(|hole| hole.role != Role::Repetition) {
        let fillings = (0..holes.len()).map(|hole| writer.filling(hole, &writer.operand(hole)));
        return quote!(#fill(&#template, &[#(#fillings),*]));
    }
    let (expressions, patterns): (Vec<_>, Vec<_>) = (0..holes.len()).map(|hole| writer.uses(hole, outline)).unzip();
    let runtime = &emitter.runtime;
    let fillings = (0..holes.len()).map(|hole| match outline.body_of(hole) {
        Some(body) => writer.rounds(hole, body),
        None if outline.holes.contains(&hole) => local("filling", &[hole]).into_token_stream(),
        None => quote!(#runtime::Filling::NONE),
    });
    quote!({
        use #runtime::repetition::{Borrowed as _, Consumed as _};
        match (#(#expressions,)*) { (#(#patterns,)*) => #fill(&#template, &[#(#fillings),*]) }
    })
}

/// A variable such as `source_2_3`, which the caller's expressions cannot name.
fn local(name: &str, numbers: &[usize]) -> Ident {
    Ident::new(&numbers.iter().fold(name.to_owned(), |name, number| format!("{name}_{number}")), Span::mixed_site())
}

impl Writer<'_> {
    /// The caller's expression for `hole`, such that a method can be called on it.
    fn operand(&self, hole: usize) -> TokenStream {
        let Interpolation { tokens, span, .. } = &self.holes[hole];
        // Lints object to parentheses that are not needed.
        let is_an_operand = match &tokens.clone().into_iter().collect::<Vec<_>>()[..] {
            [TokenTree::Group(group)] => group.delimiter() != Delimiter::None,
            tokens => tokens.len() == 1,
        };
        if is_an_operand { tokens.clone() } else { quote_spanned!(*span=> (#tokens)) }
    }

    /// The runtime's `Filling` for `hole`, made of `operand`. A few of its tokens have the caller's span, so that a
    /// type error points at the caller's expression.
    fn filling(&self, hole: usize, operand: &TokenStream) -> TokenStream {
        let (runtime, span) = (&self.emitter.runtime, self.holes[hole].span);
        let style = self
            .style
            .map(|style| format_ident!("{}", format!("{style:?}")))
            .map(|name| quote!(#runtime::Style::#name));
        let language = if style.is_some() { "sexp" } else { "term" };
        if self.holes[hole].role == Role::Splice {
            let splice = self.emitter.item(&format!("{language}_splice"));
            let items = quote_spanned!(span=> #operand.items_to_splice());
            quote!({ use #runtime::splice::*; #splice(#items, #style) })
        } else {
            let (value, borrowed) = (self.emitter.item(&format!("{language}_value")), quote_spanned!(span=> &#operand));
            quote!(#value(#borrowed, #style))
        }
    }

    /// An expression that evaluates the caller's value for `hole` once, and a pattern that names its results: a filling
    /// if the hole stands outside all repetitions, and a source of items for each repetition that it stands in. A named
    /// argument of a string may have several such uses, and is then borrowed.
    fn uses(&self, hole: usize, outline: &Outline) -> (TokenStream, TokenStream) {
        let repetitions = outline.repetitions.iter().filter(|(_, body)| body.all_holes().contains(&hole));
        let sources: Vec<Ident> = repetitions.map(|&(repetition, _)| local("source", &[repetition, hole])).collect();
        let filling = outline.holes.contains(&hole).then(|| local("filling", &[hole]));
        let tuple = |operand: &TokenStream| {
            let filling = filling.iter().map(|_| self.filling(hole, operand));
            let sources = sources.iter().map(|_| quote!(#operand.offer_to_repeat().rounds()));
            quote!((#(#filling,)* #(#sources,)*))
        };
        let (operand, shared) = (self.operand(hole), local("shared", &[]));
        let expression = match filling.iter().len() + sources.len() {
            0 | 1 => tuple(&operand),
            _ => {
                let tuple = tuple(&quote!((*#shared)));
                quote!(match &#operand { #shared => #tuple })
            }
        };
        let filling = filling.iter();
        (expression, quote!((#(#filling,)* #(mut #sources,)*)))
    }

    /// The loop that makes the filling of `repetition`. It expects a variable `source_*` for each value in its `body`.
    fn rounds(&self, repetition: usize, body: &Outline) -> TokenStream {
        let (runtime, rounds) = (&self.emitter.runtime, local("rounds", &[repetition]));
        // A type error points at the name that the item comes from.
        let item = |hole: usize| Ident::new(&format!("__item_{repetition}_{hole}"), self.holes[hole].span);
        let (items, sources): (Vec<Ident>, Vec<Ident>) =
            body.all_holes().into_iter().map(|hole| (item(hole), local("source", &[repetition, hole]))).unzip();
        let kinds = sources
            .iter()
            .fold(quote!(#runtime::repetition::OnlySingleValues), |others, source| quote!(#source.or(#others)));

        let of_holes = body.holes.iter().map(|&hole| self.filling(hole, &item(hole).into_token_stream()));
        let of_repetitions = body.repetitions.iter().map(|&(inner, ref inner_body)| {
            let sources = inner_body.all_holes().into_iter().map(|hole| {
                let (source, item) = (local("source", &[inner, hole]), item(hole));
                quote!(let mut #source = #item.offer_to_repeat().rounds();)
            });
            let rounds = self.rounds(inner, inner_body);
            quote!({ #(#sources)* #rounds })
        });
        let numbers = body.holes.iter().chain(body.repetitions.iter().map(|(inner, _)| inner));
        let fillings = of_holes.chain(of_repetitions);
        let kind = Ident::new("__values", self.holes[repetition].span);
        quote!({
            let #kind = #kinds;
            #runtime::repetition::must_end(#kind);
            let mut #rounds = #runtime::Rounds::of(&[#(#numbers),*]);
            loop {
                #(let #runtime::Some(#items) = #sources.for_a_round() else { break };)*
                #(#rounds.push(#fillings);)*
            }
            #rounds.finish()
        })
    }
}

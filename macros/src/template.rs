//! A template with Rust values in its holes, as an expression.
//!
//! Each of the caller's expressions is evaluated once, in order. A repetition then is a loop that gathers its rounds:
//!
//! ```text
//! (f #(#xs #y)*)       match (xs.rounds(), y.rounds()) {
//!                          (mut xs, mut y) => fill(&TEMPLATE, &[NONE, NONE, { loop { … rounds.push(x); rounds.push(y) } }])
//!                      }
//! ```

use metacircular_runtime::compile_time::{Grammar, Outline, Value};
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};

use crate::emit::Emitter;
use crate::transcript::{Interpolation, Role};

struct Writer<'a> {
    emitter: &'a Emitter,
    /// The runtime's `{spelling}_value` and `{spelling}_splice` convert the values.
    spelling: &'static str,
    holes: &'a [Interpolation],
}

pub fn filled(
    emitter: &Emitter,
    grammar: Grammar,
    template: &Value,
    outline: &Outline,
    holes: &[Interpolation],
) -> TokenStream {
    let (fill, spelling) = match grammar {
        Grammar::Lists | Grammar::Bytes => ("fill_sexp", "sexp"),
        Grammar::Scheme => ("fill_sexp", "scheme"),
        Grammar::Lisp | Grammar::Mexpr => ("fill_sexp", "lisp"),
        Grammar::Indices | Grammar::Names | Grammar::Lambdas | Grammar::Bits => ("fill_term", "term"),
    };
    let (fill, template, writer) = (emitter.item(fill), emitter.value(template), Writer { emitter, spelling, holes });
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

/// A variable that the caller's expressions cannot name.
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

    /// With the caller's span on a few tokens, a type error points at the caller's expression.
    fn filling(&self, hole: usize, operand: &TokenStream) -> TokenStream {
        let (runtime, span) = (&self.emitter.runtime, self.holes[hole].span);
        if self.holes[hole].role == Role::Splice {
            let splice = self.emitter.item(&format!("{}_splice", self.spelling));
            let items = quote_spanned!(span=> #operand.items_to_splice());
            quote!({ use #runtime::splice::*; #splice(#items) })
        } else {
            let (value, borrowed) =
                (self.emitter.item(&format!("{}_value", self.spelling)), quote_spanned!(span=> &#operand));
            quote!(#value(#borrowed))
        }
    }

    /// The tuple of all that the whole template takes of the expression for `hole`, and a pattern for that. An argument of a
    /// string may stand in several places, and is then borrowed.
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

    /// The filling of `repetition`, where there is a `source` for each value in its `body`.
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

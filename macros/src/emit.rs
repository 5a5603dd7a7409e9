//! Values and templates as Rust expressions. However deep a value is, its expression is flat.

use metacircular_runtime::expansion::tokens;
use metacircular_runtime::{Sexp, Term};
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};

use crate::read::Language;
use crate::transcript::Interpolation;

pub struct Emitter {
    /// The path of the runtime's `expansion` module, by whatever name the caller knows our crate.
    pub runtime: TokenStream,
}

impl Emitter {
    pub fn new(facade: TokenTree) -> Self {
        Self { runtime: quote!(#facade::__private) }
    }

    pub fn sexp(&self, value: &Sexp) -> TokenStream {
        tokens::sexp(value, &self.runtime)
    }

    pub fn term(&self, term: &Term) -> TokenStream {
        tokens::term(term, &self.runtime)
    }

    pub fn emmental(&self, program: &[u8]) -> TokenStream {
        tokens::emmental(program, &self.runtime)
    }

    pub fn sexp_type(&self) -> TokenStream {
        self.item("Sexp")
    }

    pub fn term_type(&self) -> TokenStream {
        self.item("Term")
    }

    pub fn emmental_type(&self) -> TokenStream {
        self.item("Program")
    }

    /// Stands for a value that could not be found out.
    pub fn placeholder(&self, result_type: &TokenStream) -> TokenStream {
        let function = self.item("placeholder");
        quote!(#function::<#result_type>())
    }

    pub fn sexp_template(&self, language: Language, template: &Sexp, holes: &[Interpolation]) -> TokenStream {
        let spelling = if matches!(language, Language::Lisp | Language::Mexpr) { "lisp" } else { "sexp" };
        self.fill("fill_sexp", self.sexp(template), spelling, holes)
    }

    pub fn term_template(&self, template: &Term, holes: &[Interpolation]) -> TokenStream {
        self.fill("fill_term", self.term(template), "term", holes)
    }

    /// Rust values are converted by the runtime's `{spelling}_value` and `{spelling}_splice`.
    fn fill(&self, fill: &str, template: TokenStream, spelling: &str, holes: &[Interpolation]) -> TokenStream {
        if holes.is_empty() {
            return template;
        }
        let (runtime, fill) = (&self.runtime, self.item(fill));
        let (value, splice) = (self.item(&format!("{spelling}_value")), self.item(&format!("{spelling}_splice")));
        let values = holes.iter().map(|Interpolation { tokens, span, is_splice, .. }| {
            // With the caller's span on these few tokens, a type error points at the caller's expression.
            let span = *span;
            let operand = if is_operand(tokens) { tokens.clone() } else { quote_spanned!(span=> (#tokens)) };
            if *is_splice {
                let items = quote_spanned!(span=> #operand.items_to_splice());
                quote!({ use #runtime::splice::*; #splice(#items) })
            } else {
                let borrowed = quote_spanned!(span=> &#operand);
                quote!(#value(#borrowed))
            }
        });
        quote!(#fill(&#template, &[#(#values),*]))
    }

    fn item(&self, name: &str) -> TokenStream {
        let (runtime, name) = (&self.runtime, Ident::new(name, Span::call_site()));
        quote!(#runtime::#name)
    }
}

/// Whether an expression needs no parentheses around it, which lints would then object to.
fn is_operand(expression: &TokenStream) -> bool {
    match &expression.clone().into_iter().collect::<Vec<_>>()[..] {
        [TokenTree::Group(group)] => group.delimiter() != Delimiter::None,
        tokens => tokens.len() == 1,
    }
}

//! Values and templates as Rust expressions. However deep a value is, its expression is flat.

use std::path::PathBuf;

use metacircular_runtime::expansion::{ImageData, sexp_image, term_image};
use metacircular_runtime::{Sexp, Term};
use proc_macro2::{Delimiter, Ident, Literal, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};

use crate::transcript::Interpolation;

pub struct Emitter {
    /// The path of the runtime's `expansion` module, by whatever name the caller knows our crate.
    pub runtime: TokenStream,
}

impl Emitter {
    pub fn new(facade: TokenTree) -> Self {
        Self { runtime: quote!(#facade::__private) }
    }

    pub fn sexp(&self, template: &Sexp, holes: &[Interpolation]) -> TokenStream {
        self.template("sexp", sexp_image(template), holes)
    }

    pub fn term(&self, template: &Term, holes: &[Interpolation]) -> TokenStream {
        self.template("term", term_image(template), holes)
    }

    pub fn emmental(&self, program: &[u8]) -> TokenStream {
        let (runtime, bytes) = (&self.runtime, Literal::byte_string(program));
        quote!(#runtime::Program::from_static(#bytes))
    }

    fn template(&self, kind: &str, image: ImageData, holes: &[Interpolation]) -> TokenStream {
        let runtime = &self.runtime;
        let function = |name: String| Ident::new(&name, Span::call_site());
        let (constant, records, names) = (function(kind.to_owned()), Literal::byte_string(&image.records), image.names);
        let template = quote!(#runtime::#constant(&#runtime::Image { records: #records, names: #names }));
        if holes.is_empty() {
            return template;
        }
        let (fill, value, splice) =
            (function(format!("fill_{kind}")), function(format!("{kind}_value")), function(format!("{kind}_splice")));
        let values = holes.iter().map(|Interpolation { tokens, span, is_splice, .. }| {
            // With the caller's span on these few tokens, a type error points at the caller's expression.
            let span = *span;
            let operand = if is_operand(tokens) { tokens.clone() } else { quote_spanned!(span=> (#tokens)) };
            if *is_splice {
                let items = quote_spanned!(span=> #operand.items_to_splice());
                quote!({ use #runtime::splice::*; #runtime::#splice(#items) })
            } else {
                let borrowed = quote_spanned!(span=> &#operand);
                quote!(#runtime::#value(#borrowed))
            }
        });
        quote!(#runtime::#fill(&#template, &[#(#values),*]))
    }
}

/// Whether an expression needs no parentheses around it, which lints would then object to.
fn is_operand(expression: &TokenStream) -> bool {
    match &expression.clone().into_iter().collect::<Vec<_>>()[..] {
        [TokenTree::Group(group)] => group.delimiter() != Delimiter::None,
        tokens => tokens.len() == 1,
    }
}

/// Makes the compiler build `expression` again whenever one of `files` changes.
pub fn depending_on(files: &[PathBuf], expression: TokenStream) -> TokenStream {
    if files.is_empty() {
        return expression;
    }
    let paths = files.iter().map(|file| file.to_string_lossy());
    quote!({ #(const _: &[::core::primitive::u8] = ::core::include_bytes!(#paths);)* #expression })
}

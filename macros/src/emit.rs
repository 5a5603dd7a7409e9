//! Values and templates as Rust expressions. However deep a value is, its expression is flat.

use std::path::PathBuf;

use metacircular_runtime::expansion::{ImageData, sexp_image, term_image};
use metacircular_runtime::{Sexp, Term};
use proc_macro2::{Ident, Literal, Span, TokenStream, TokenTree};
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
            // Type errors point at the caller's expression, while lints see that a macro wrote the rest.
            let span = span.resolved_at(Span::mixed_site());
            if *is_splice {
                let items = quote_spanned!(span=> (#tokens).items_to_splice());
                quote!({ use #runtime::splice::*; #runtime::#splice(#items) })
            } else {
                let borrowed = quote_spanned!(span=> &(#tokens));
                quote!(#runtime::#value(#borrowed))
            }
        });
        quote!(#runtime::#fill(&#template, &[#(#values),*]))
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

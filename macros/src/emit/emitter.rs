//! Constant values as Rust expressions, and paths into the runtime.
//!
//! A value is written as one byte string and one string of names, so rustc does not recurse on it however deep it is.

use metacircular_runtime::compile_time::{self, Grammar, ImageData, Value};
use proc_macro2::{Ident, Literal, Span, TokenStream, TokenTree};
use quote::quote;

pub struct Emitter {
    /// The path of the public crate.
    pub facade: TokenTree,
    /// The path of the runtime's `expansion` module, by whatever name the caller knows our crate.
    pub runtime: TokenStream,
}

impl Emitter {
    pub fn new(facade: TokenTree) -> Self {
        Self { runtime: quote!(#facade::__private), facade }
    }

    pub fn value(&self, value: &Value) -> TokenStream {
        let runtime = &self.runtime;
        let (constructor, ImageData { records, names }) = match value {
            Value::Sexp(value) => (self.item("sexp"), compile_time::image_of_sexp(value)),
            Value::Term(term) => (self.item("term"), compile_time::image_of_term(term)),
            Value::Bytes(program) => {
                let bytes = Literal::byte_string(program);
                return quote!(#runtime::emmental(#bytes));
            }
        };
        let records = Literal::byte_string(&records);
        quote!(#constructor(&#runtime::Image { records: #records, names: #names }))
    }

    /// The type of the programs of `grammar`.
    pub fn type_of(&self, grammar: Grammar) -> TokenStream {
        self.item(match grammar {
            Grammar::Bytes => "Program",
            _ if grammar.is_lambda() => "Term",
            _ => "Sexp",
        })
    }

    /// An expression of `result_type`, for an editor, where the real value could not be found out.
    pub fn placeholder(&self, result_type: &TokenStream) -> TokenStream {
        let function = self.item("placeholder");
        quote!(#function::<#result_type>())
    }

    /// The path of `name` in the runtime.
    pub fn item(&self, name: &str) -> TokenStream {
        let (runtime, name) = (&self.runtime, Ident::new(name, Span::call_site()));
        quote!(#runtime::#name)
    }
}

//! Values and templates as Rust expressions. However deep a value is, its expression is flat.

use metacircular_runtime::compile_time::{self, Grammar, ImageData, Value};
use proc_macro2::{Delimiter, Ident, Literal, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};

use crate::transcript::Interpolation;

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
            Grammar::Lists | Grammar::Scheme | Grammar::Lisp | Grammar::Mexpr => "Sexp",
            Grammar::Indices | Grammar::Names | Grammar::Lambdas | Grammar::Bits => "Term",
            Grammar::Bytes => "Program",
        })
    }

    /// Stands for a value that could not be found out.
    pub fn placeholder(&self, result_type: &TokenStream) -> TokenStream {
        let function = self.item("placeholder");
        quote!(#function::<#result_type>())
    }

    /// `template` with Rust values in its holes, which the runtime's `{spelling}_value` and `{spelling}_splice` convert.
    pub fn template(&self, grammar: Grammar, template: &Value, holes: &[Interpolation]) -> TokenStream {
        let template = self.value(template);
        let (fill, spelling) = match grammar {
            Grammar::Lists | Grammar::Bytes => ("fill_sexp", "sexp"),
            Grammar::Scheme => ("fill_sexp", "scheme"),
            Grammar::Lisp | Grammar::Mexpr => ("fill_sexp", "lisp"),
            Grammar::Indices | Grammar::Names | Grammar::Lambdas | Grammar::Bits => ("fill_term", "term"),
        };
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

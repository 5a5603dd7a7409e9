//! Values as constant Rust expressions. `runtime` is the path by which those reach [`expansion`](crate::expansion).

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

use crate::languages::emmental::Program;
use crate::values::dag::{Dag, ImageData};
use crate::values::sexp::Sexp;
use crate::values::term::Term;

/// The expression for a value or a template.
pub fn sexp(value: &Sexp, runtime: &TokenStream) -> TokenStream {
    let image = image(&value.0, runtime);
    quote!(#runtime::sexp(#image))
}

/// The expression for a term or a template.
pub fn term(term: &Term, runtime: &TokenStream) -> TokenStream {
    let image = image(&term.0, runtime);
    quote!(#runtime::term(#image))
}

/// The expression for an Emmental program.
pub fn emmental(program: &[u8], runtime: &TokenStream) -> TokenStream {
    let bytes = Literal::byte_string(program);
    quote!(#runtime::emmental(#bytes))
}

fn image(value: &Dag, runtime: &TokenStream) -> TokenStream {
    let ImageData { records, names } = ImageData::of(value);
    let records = Literal::byte_string(&records);
    quote!(&#runtime::Image { records: #records, names: #names })
}

fn by_the_name_of_the_crate() -> TokenStream {
    quote!(::metacircular::__private)
}

/// A constant expression, for a crate that depends on the same version of `metacircular` under that name.
impl ToTokens for Sexp {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(sexp(self, &by_the_name_of_the_crate()));
    }
}

/// A constant expression, for a crate that depends on the same version of `metacircular` under that name.
impl ToTokens for Term {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(term(self, &by_the_name_of_the_crate()));
    }
}

/// A constant expression, for a crate that depends on the same version of `metacircular` under that name.
impl ToTokens for Program {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(emmental(self.as_bytes(), &by_the_name_of_the_crate()));
    }
}

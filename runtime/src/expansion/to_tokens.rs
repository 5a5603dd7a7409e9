//! The feature `quote`: values as constant Rust expressions, for a build script or another macro.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

use crate::languages::emmental::Program;
use crate::values::dag::ImageData;
use crate::values::sexp::Sexp;
use crate::values::term::Term;

fn image(ImageData { records, names }: ImageData) -> TokenStream {
    let records = Literal::byte_string(&records);
    quote!(&::metacircular::__private::Image { records: #records, names: #names })
}

/// A constant expression, for a crate that depends on the same version of `metacircular` under that name.
impl ToTokens for Sexp {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let image = image(ImageData::of(&self.0));
        tokens.extend(quote!(::metacircular::__private::sexp(#image)));
    }
}

/// A constant expression, for a crate that depends on the same version of `metacircular` under that name.
impl ToTokens for Term {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let image = image(ImageData::of(&self.0));
        tokens.extend(quote!(::metacircular::__private::term(#image)));
    }
}

/// A constant expression, for a crate that depends on the same version of `metacircular` under that name.
impl ToTokens for Program {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let bytes = Literal::byte_string(self.as_bytes());
        tokens.extend(quote!(::metacircular::__private::emmental(#bytes)));
    }
}

//! `ToTerm` and `FromTerm`: the Mogensen-Scott encoding, in which the second of two variants is `[[0 a b]]`.

use proc_macro2::TokenStream;
use quote::quote;

use super::subject::Subject;
use crate::diagnostic::Result;

pub fn to_term(subject: Subject) -> Result<TokenStream> {
    let (Subject { facade, runtime, .. }, count) = (&subject, subject.variants.len());
    let outline = subject.outline_each(|position, fields| quote!(#runtime::term_outline(#position, #count, #fields)));
    let items = quote! {
        fn to_term(&self) -> #facade::Term {
            #runtime::encode_term(self)
        }

        fn term_outline(&self) -> #runtime::TermOutline<'_> {
            #outline
        }
    };
    Ok(subject.implement("ToTerm", &items))
}

pub fn from_term(subject: Subject) -> Result<TokenStream> {
    let fields = subject.variants.iter().map(|variant| variant.fields.len());
    let items = subject.decoding("Term", &quote!(&[#(#fields),*]));
    Ok(subject.implement("FromTerm", &items))
}

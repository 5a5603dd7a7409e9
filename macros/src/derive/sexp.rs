//! `ToSexp` and `FromSexp`: `RoundedBox(2, 3)` is `(rounded-box 2 3)`.

use std::collections::HashMap;

use heck::ToKebabCase;
use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;

use super::subject::{Subject, local};
use crate::diagnostic::{Diagnostic, Result};

pub fn to_sexp(subject: Subject) -> Result<TokenStream> {
    let (Subject { facade, runtime, .. }, variants, style) = (&subject, variants(&subject)?, local("style"));
    let outline = subject.outline_each(|position, fields| {
        let variant = &variants[position];
        quote!(#runtime::Variant::outline(&#variant, #fields, #style))
    });
    let items = quote! {
        fn to_sexp(&self) -> #facade::Sexp {
            #runtime::encode_sexp(self, #runtime::Style::Plain)
        }

        fn to_lisp(&self) -> #facade::Sexp {
            #runtime::encode_sexp(self, #runtime::Style::Lisp)
        }

        fn sexp_outline(&self, #style: #runtime::Style) -> #runtime::SexpOutline<'_> {
            #outline
        }
    };
    Ok(subject.implement("ToSexp", &items))
}

pub fn from_sexp(subject: Subject) -> Result<TokenStream> {
    let variants = variants(&subject)?;
    let items = subject.decoding("Sexp", &quote!(&[#(#variants),*]));
    Ok(subject.implement("FromSexp", &items))
}

/// The runtime's description of each variant. Fails if two would be the same symbol.
fn variants(subject: &Subject) -> Result<Vec<TokenStream>> {
    let (runtime, mut named, mut variants) = (&subject.runtime, HashMap::new(), Vec::new());
    for variant in &subject.variants {
        let name = variant.name.unraw().to_string().to_kebab_case();
        let (lisp_name, fields) = (name.to_uppercase(), variant.fields.len());
        if let Some(other) = named.insert(lisp_name.clone(), &variant.name) {
            let message = format!("`{other}` and `{}` would both be the symbol `{name}`; rename one", variant.name);
            return Err(Diagnostic::new(variant.name.span(), message));
        }
        variants.push(quote!(#runtime::Variant { name: #name, lisp_name: #lisp_name, fields: #fields }));
    }
    Ok(variants)
}

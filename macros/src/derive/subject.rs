//! The type that a derive is for, and the parts of the code that S-expressions and terms have in common.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, Fields, Member, parse_quote};

use super::facade;
use crate::diagnostic::{Diagnostic, Result};

/// An enum, or a struct, which is taken for an enum with one variant of the struct's own name.
pub struct Subject {
    input: DeriveInput,
    pub variants: Vec<Variant>,
    /// The path of the public crate.
    pub facade: TokenStream,
    /// The path of the module that derived code calls.
    pub runtime: TokenStream,
}

pub struct Variant {
    pub name: Ident,
    /// `Self::Name`, or `Self` for a struct.
    path: TokenStream,
    pub fields: Vec<Field>,
}

pub struct Field {
    member: Member,
    /// The local variable for the field. It has the span of the field's type, so that an error about the type points
    /// there.
    variable: Ident,
}

/// A local variable. Its name starts with `__`, since hygiene does not keep it apart from a user's constant of the same
/// name.
pub fn local(name: &str) -> Ident {
    format_ident!("__{name}", span = Span::mixed_site())
}

impl Subject {
    pub fn parse(input: TokenStream) -> Result<Self> {
        let input: DeriveInput = syn::parse2(input)?;
        let variants = match &input.data {
            Data::Struct(data) => vec![Variant::new(&input.ident, quote!(Self), &data.fields)],
            Data::Enum(data) => data
                .variants
                .iter()
                .map(|syn::Variant { ident, fields, .. }| Variant::new(ident, quote!(Self::#ident), fields))
                .collect(),
            Data::Union(data) => {
                return Err(Diagnostic::new(
                    data.union_token.span,
                    "a union does not say which field it has; use an enum",
                ));
            }
        };
        let facade = facade::path(&input.attrs)?;
        Ok(Self { runtime: quote!(#facade::__private::derive), facade, variants, input })
    }

    /// The `impl` of the trait `name`, with these `items`. Each type parameter must implement that trait too.
    pub fn implement(mut self, name: &str, items: &TokenStream) -> TokenStream {
        let (facade, name, subject) = (&self.facade, Ident::new(name, Span::call_site()), &self.input.ident);
        for parameter in self.input.generics.type_params_mut() {
            parameter.bounds.push(parse_quote!(#facade::#name));
        }
        let (generics, arguments, conditions) = self.input.generics.split_for_impl();
        quote! {
            #[automatically_derived]
            impl #generics #facade::#name for #subject #arguments #conditions { #items }
        }
    }

    /// A `match` on `self`. `outline` writes each arm, from the position of the variant and a slice of references to
    /// its fields.
    pub fn outline_each(&self, outline: impl Fn(usize, TokenStream) -> TokenStream) -> TokenStream {
        let arms = self.variants.iter().enumerate().map(|(position, Variant { path, fields, .. })| {
            let members = fields.iter().map(|field| &field.member);
            let variables: Vec<&Ident> = fields.iter().map(|field| &field.variable).collect();
            let outline = outline(position, quote!(&[#(#variables),*]));
            quote!(#path { #(#members: #variables),* } => #outline,)
        });
        if self.variants.is_empty() { quote!(match *self {}) } else { quote!(match self { #(#arms)* }) }
    }

    /// The items of `FromSexp` or `FromTerm`, where `kind` is `Sexp` or `Term`. `variants` is an expression that
    /// describes the variants to the runtime.
    pub fn decoding(&self, kind: &str, variants: &TokenStream) -> TokenStream {
        let (facade, runtime, lower) = (&self.facade, &self.runtime, kind.to_lowercase());
        let [from, decode, variant, part] = ["from_{}", "decode_{}", "{}_variant", "{}_part"]
            .map(|name| Ident::new(&name.replace("{}", &lower), Span::call_site()));
        let (kind, [value, decoder, found]) = (format_ident!("{kind}"), ["value", "decoder", "fields"].map(local));

        let arms = self.variants.iter().enumerate().map(|(position, Variant { name, path, fields })| {
            let owner = name.unraw().to_string();
            let parts = fields.iter().enumerate().map(|(position, Field { member, variable })| {
                let name = member.to_token_stream().to_string().replace("r#", "");
                let part = Ident::new(&part.to_string(), variable.span());
                let call = quote_spanned!(variable.span()=> #runtime::#part);
                quote!(let #variable = #call(#decoder, #runtime::Step::Field(#name, #owner), &#found[#position])?;)
            });
            let assembled = fields.iter().map(|Field { member, variable }| quote!(#member: #variable.take()));
            quote!((#position, #found) => { #(#parts)* #decoder.assemble(move || #path { #(#assembled),* }) })
        });
        quote! {
            fn #from(#value: &#facade::#kind) -> #runtime::Option<Self> {
                #value.decode().ok()
            }

            fn #decode<'__a>(#value: &#facade::#kind, #decoder: &mut #runtime::Decoder<'__a>) -> #runtime::Decoded<Self>
            where
                Self: '__a,
            {
                match #runtime::#variant::<Self>(#value, #variants)? {
                    #(#arms)*
                    _ => #runtime::no_other_variant(),
                }
            }
        }
    }
}

impl Variant {
    fn new(name: &Ident, path: TokenStream, fields: &Fields) -> Self {
        let field = |(position, (member, field)): (usize, (Member, &syn::Field))| {
            let mut variable = local(&format!("field_{position}"));
            variable.set_span(variable.span().located_at(field.ty.span()));
            Field { member, variable }
        };
        Self { name: name.clone(), path, fields: fields.members().zip(fields).enumerate().map(field).collect() }
    }
}

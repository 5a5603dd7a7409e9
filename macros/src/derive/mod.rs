//! The derives. A struct is taken for an enum of one variant, whose name is the struct's.
//!
//! What they write handles one level of a value, and leaves its fields to the runtime. So none of it recurses.

mod facade;
mod manifest;
pub mod sexp;
pub mod term;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, Fields, Member, parse_quote};

use crate::diagnostic::{Diagnostic, Result};

/// The type that something is derived for.
pub struct Subject {
    input: DeriveInput,
    variants: Vec<Variant>,
    /// The path of our crate, and that of what it has for derived code.
    facade: TokenStream,
    runtime: TokenStream,
}

struct Variant {
    name: Ident,
    path: TokenStream,
    fields: Vec<Field>,
}

struct Field {
    member: Member,
    /// The local variable for it. It has the place of the field's type, to which an error about that should point.
    variable: Ident,
}

/// Items are not hygienic, so a user's constant could be taken for a local variable of a plainer name.
fn local(name: &str) -> Ident {
    format_ident!("__{name}", span = Span::mixed_site())
}

pub fn expand(input: TokenStream, derive: fn(Subject) -> Result<TokenStream>) -> TokenStream {
    Subject::parse(input).and_then(derive).unwrap_or_else(Diagnostic::into_tokens)
}

impl Subject {
    fn parse(input: TokenStream) -> Result<Self> {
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

    /// The `impl` of our trait of this name, which each type parameter must have too.
    fn implement(mut self, name: &str, items: &TokenStream) -> TokenStream {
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

    /// A `match` on `self`. `outline` is given the position of a variant, and a list of references to its fields.
    fn outline_each(&self, outline: impl Fn(usize, TokenStream) -> TokenStream) -> TokenStream {
        let arms = self.variants.iter().enumerate().map(|(position, Variant { path, fields, .. })| {
            let members = fields.iter().map(|field| &field.member);
            let variables: Vec<&Ident> = fields.iter().map(|field| &field.variable).collect();
            let outline = outline(position, quote!(&[#(#variables),*]));
            quote!(#path { #(#members: #variables),* } => #outline,)
        });
        if self.variants.is_empty() { quote!(match *self {}) } else { quote!(match self { #(#arms)* }) }
    }

    /// The items of `FromSexp` or `FromTerm`, where `kind` is `Sexp` or `Term`. `variants` describes those to the runtime.
    fn decoding(&self, kind: &str, variants: &TokenStream) -> TokenStream {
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

//! `#![host(Type: method, ...)]`: the trait through which a Lisp function calls those methods, and its implementation.
//!
//! Each call of a method has the span of its name in the attribute, so rustc reports a wrong name, type or number of arguments
//! there.

use metacircular_runtime::Options;
use metacircular_runtime::compile_time::{CallShape, IntegerLiteral, Usage, check_method};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};

use crate::diagnostic::{Diagnostic, Result};
use crate::token::consumed_by;

/// The type whose methods a function calls.
pub struct HostType {
    pub name: TokenStream,
    methods: Vec<Ident>,
}

impl HostType {
    pub fn parse(argument: &TokenStream, span: Span, options: &Options) -> Result<Self> {
        let parse = |input: ParseStream| {
            let name = consumed_by(input, |input| input.parse::<syn::Type>())?;
            input.parse::<syn::Token![:]>()?;
            let methods = input.parse_terminated(Ident::parse_any, syn::Token![,])?;
            Ok(Self { name, methods: methods.into_iter().collect() })
        };
        let host = parse.parse2(argument.clone()).ok().filter(|host| !host.methods.is_empty());
        let host = host.ok_or_else(|| {
            Diagnostic::new(span, "`host` takes a type and its methods, as in `#![host(Tape: add, shift)]`")
        })?;
        for (method, name) in host.methods.iter().zip(host.method_names()) {
            check_method(&name, options).map_err(|error| Diagnostic::new(method.span(), error.message()))?;
        }
        Ok(host)
    }

    pub fn method_names(&self) -> Vec<String> {
        self.methods.iter().map(|method| method.unraw().to_string()).collect()
    }

    /// The items of the trait `Host`, for the module `__function`. `shapes` are those of the calls, by their numbers.
    pub fn signatures(shapes: &[CallShape]) -> TokenStream {
        let signatures = shapes.iter().enumerate().map(|(number, shape)| signature(number, shape, &quote!(self)));
        let by_name = signature_by_name(&quote!(self));
        quote!(#by_name; #(#signatures;)*)
    }

    /// It stands outside the module `__function`, where the caller's names mean what the caller has meant.
    pub fn implementation(&self, shapes: &[CallShape]) -> TokenStream {
        let (host, module) = (&self.name, &quote!(__function));
        let arms = self.methods.iter().zip(self.method_names()).map(|(method, name)| {
            let call = quote_spanned!(at(method)=> Method::invoke(Self::#method, __host, __call)?);
            let answer = quote_spanned!(at(method)=> __call.answer((&&&&&returns(&__result)).settle(__result)));
            quote!(#name => { let __result = #call; #answer })
        });
        let by_name = signature_by_name(module);
        let calls = shapes.iter().enumerate().map(|(number, shape)| {
            let (signature, body) = (signature(number, shape, module), self.call(shape));
            // Without optimisation, each inlined call would only make its caller's frame larger.
            quote!(#[cfg_attr(not(debug_assertions), inline(always))] #signature { use __function::*; #body })
        });
        quote! {
            impl __function::Host for #host {
                #by_name {
                    use __function::*;
                    match __name { #(#arms)* _ => __call.unknown() }
                }

                #(#calls)*
            }
        }
    }

    fn call(&self, CallShape { method, arguments, usage }: &CallShape) -> TokenStream {
        let method = self.methods.iter().find(|it| it.unraw() == method).expect("only its methods are called");
        let arguments = arguments.iter().enumerate().map(|(position, literal)| {
            let (value, at_once) = match *literal {
                Some(IntegerLiteral { integer, atom }) => {
                    (quote!(constant(#atom)), quote_spanned!(at(method)=> from_the_literal(#integer)))
                }
                None => {
                    let value = parameter(position);
                    (quote!(#value), quote_spanned!(at(method)=> from_the_atom(#value)))
                }
            };
            quote_spanned!(at(method)=> match #at_once { Some(__it) => __it, None => from_the_heap(__run, #value)? })
        });
        let usage = match usage {
            Usage::Dropped => quote!(dropped),
            Usage::Compared => quote!(compared),
            Usage::Kept => quote!(kept),
        };
        quote_spanned! {at(method)=>
            let __result = Self::#method(__host, #(#arguments),*);
            #usage(__run, (&&&&&returns(&__result)).settle(__result))
        }
    }
}

/// Errors point at `method`, but lints take the code for a macro's.
fn at(method: &Ident) -> Span {
    Span::call_site().located_at(method.span())
}

fn parameter(position: usize) -> Ident {
    format_ident!("__argument{position}")
}

/// `module` is the path of the module `__function`.
fn signature(number: usize, shape: &CallShape, module: &TokenStream) -> TokenStream {
    let name = format_ident!("__call{number}");
    let parameters =
        shape.arguments.iter().enumerate().filter(|(_, literal)| literal.is_none()).map(|(n, _)| parameter(n));
    quote! {
        fn #name(__host: &mut Self, __run: &mut #module::Run<'_>, #(#parameters: #module::Ref),*) -> #module::Option<#module::Ref>
    }
}

fn signature_by_name(module: &TokenStream) -> TokenStream {
    quote!(fn __by_name(__host: &mut Self, __name: &#module::Name, __call: &mut #module::Call<'_>) -> #module::Answer)
}

//! The trait `Host`, through which a Lisp function calls the methods that `#![host(Type: method, ...)]` lists, and its
//! implementation for that type.
//!
//! The trait has one function `__callN` for each *shape* of call in the native code: a method, which of its arguments
//! are integer literals, and what becomes of its result. `__by_name` serves the code that is not native. Each call has
//! the span of the method's name in the option, so rustc reports a wrong name, type or number of arguments there.

use metacircular_runtime::compile_time::{CallShape, IntegerLiteral, Usage};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;

use crate::tokens::host_type::HostType;

/// The items of the trait `Host`, for the module `__function`. The native code calls `__callN` for `shapes[N]`.
pub fn signatures(shapes: &[CallShape]) -> TokenStream {
    let signatures = shapes.iter().enumerate().map(|(number, shape)| signature(number, shape, &quote!(self)));
    let by_name = signature_by_name(&quote!(self));
    quote!(#by_name; #(#signatures;)*)
}

/// The `impl` of `Host`. It stands outside the module `__function`, so that the caller's names are in scope.
pub fn implementation(host: &HostType, shapes: &[CallShape]) -> TokenStream {
    let (name_of_host, module) = (&host.name, &quote!(__function));
    let arms = host.methods.iter().zip(host.method_names()).map(|(method, name)| {
        let call = quote_spanned!(at(method)=> Method::invoke(Self::#method, __host, __call)?);
        let answer = quote_spanned!(at(method)=> __call.answer((&&&&&returns(&__result)).settle(__result)));
        quote!(#name => { let __result = #call; #answer })
    });
    let by_name = signature_by_name(module);
    let calls = shapes.iter().enumerate().map(|(number, shape)| {
        let (signature, body) = (signature(number, shape, module), call(host, shape));
        // Without optimisation, each inlined call would only make its caller's frame larger.
        quote!(#[cfg_attr(not(debug_assertions), inline(always))] #signature { use __function::*; #body })
    });
    quote! {
        impl __function::Host for #name_of_host {
            #by_name {
                use __function::*;
                match __name { #(#arms)* _ => __call.unknown() }
            }

            #(#calls)*
        }
    }
}

/// The body of one `__callN`: it converts the arguments, calls the method, and converts the result.
fn call(host: &HostType, CallShape { method, arguments, usage }: &CallShape) -> TokenStream {
    let method = host.methods.iter().find(|it| it.unraw() == method).expect("only its methods are called");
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

/// A span at which errors point at `method`, while lints still take the code for a macro's and keep quiet.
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

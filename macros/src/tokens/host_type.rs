//! The option `#![host(Type: method, ...)]`, which lets a Lisp function call the methods of a Rust type.

use metacircular_runtime::Options;
use metacircular_runtime::compile_time::check_method;
use proc_macro2::{Ident, Span, TokenStream};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};

use super::shape::consumed_by;
use crate::diagnostic::{Diagnostic, Result};

/// The type whose methods a function calls.
pub struct HostType {
    pub name: TokenStream,
    pub methods: Vec<Ident>,
}

impl HostType {
    /// Parses the `argument` of the option, and checks that Lisp can call each method under `options`.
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
}

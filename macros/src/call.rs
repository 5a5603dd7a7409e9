//! One call of a macro: what its expansion depends on, and whether its errors can be trusted.

use std::collections::BTreeSet;
use std::path::PathBuf;

use metacircular_runtime::compile_time::Value;
use proc_macro2::{Literal, Span, TokenStream, TokenTree};
use quote::quote;

use crate::diagnostic::{Diagnostic, Result};
use crate::emit::Emitter;

/// What a macro makes of its input.
pub enum Expansion {
    /// A constant program or result.
    Value(Value),
    /// What an Emmental program has written.
    Output(Vec<u8>),
    /// A result that `#![decode]` has made a literal, and that literal with its type.
    Decoded {
        literal: TokenStream,
        typed: TokenStream,
    },
    Code(TokenStream),
}

/// Expands the macro of this name, if there is one.
pub type Dispatch = fn(&str, &[TokenTree], &mut Call) -> Option<Result<Expansion>>;

pub struct Call {
    pub emitter: Emitter,
    /// It expands our macros where they stand inside this one, and `depth` of them are being expanded.
    pub dispatch: Dispatch,
    pub depth: usize,
    /// The files and the environment variables that have been read.
    pub files: BTreeSet<PathBuf>,
    pub variables: BTreeSet<String>,
    /// Whether the host left out something that the compiler would tell, so that an error may be no error.
    pub has_guessed: bool,
    /// The type of the expansion, or `_` until that is known.
    pub result_type: TokenStream,
    /// A token whose meaning rustfmt would change.
    pub fragile_token: Option<Span>,
    /// The items that make the compiler warn of anything else.
    warnings: TokenStream,
    /// Whether the call has `#![allow(warnings)]`.
    pub allows_warnings: bool,
}

impl Call {
    pub fn new(facade: TokenTree, dispatch: Dispatch) -> Self {
        Self {
            emitter: Emitter::new(facade),
            dispatch,
            depth: 0,
            files: BTreeSet::new(),
            variables: BTreeSet::new(),
            has_guessed: false,
            result_type: quote!(_),
            fragile_token: None,
            warnings: TokenStream::new(),
            allows_warnings: false,
        }
    }

    /// The whole expansion, given what the macro made of its input.
    pub fn finish(self, outcome: Result<Expansion>) -> TokenStream {
        let expression = match outcome {
            Ok(Expansion::Value(value)) => self.emitter.value(&value),
            Ok(Expansion::Output(bytes)) => {
                let bytes = Literal::byte_string(&bytes);
                quote!(#bytes.as_slice())
            }
            Ok(Expansion::Code(expression) | Expansion::Decoded { typed: expression, .. }) => expression,
            Err(_) if self.has_guessed => return self.emitter.placeholder(&self.result_type),
            Err(diagnostic) => return diagnostic.into_tokens(),
        };
        let items: TokenStream =
            self.dependencies().chain(self.warning_of_rustfmt()).chain([self.warnings.clone()]).collect();
        if items.is_empty() { expression } else { quote!({ #items #expression }) }
    }

    /// `name` says in a word what is wrong. The compiler shows it beside the message.
    pub fn warn(&mut self, name: &str, warning: Diagnostic) {
        self.warnings.extend((!self.allows_warnings).then(|| warning.into_warning(name)));
    }

    fn warning_of_rustfmt(&self) -> Option<TokenStream> {
        let note = "`cargo fmt` would change the meaning of this call; write it with braces, as in `sexp! { .. }`";
        Some(Diagnostic::new(self.fragile_token?, note).into_warning("MacroCallWithoutBraces"))
    }

    /// Items that make the compiler expand the call again when a file or a variable changes.
    fn dependencies(&self) -> impl Iterator<Item = TokenStream> {
        let files = self.files.iter().map(|file| {
            let path = file.to_string_lossy();
            quote!(
                const _: &[::core::primitive::u8] = ::core::include_bytes!(#path);
            )
        });
        files.chain(self.variables.iter().map(|name| {
            quote!(
                const _: &::core::primitive::str = ::core::env!(#name);
            )
        }))
    }
}

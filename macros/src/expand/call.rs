//! One call of a macro: its state while it is expanded, and the tokens that it ends as.

use metacircular_runtime::compile_time::{Grammar, Value};
use proc_macro2::{Literal, Span, TokenStream, TokenTree};
use quote::quote;

use crate::diagnostic::{Diagnostic, Result};
use crate::emit::decode::Decoded;
use crate::emit::emitter::Emitter;
use crate::tokens::notes::Notes;
use crate::tokens::rustfmt::{self, Commas};

/// What a macro makes of its input.
pub enum Expansion {
    /// A constant program or result.
    Value(Value),
    /// What an Emmental program has written.
    Output(Vec<u8>),
    /// A result that `#![decode]` has made a literal.
    Decoded(Decoded),
    /// An expression that has its value only at run time.
    Code(TokenStream),
}

/// Expands the macro of this name, if there is one.
pub type Dispatch = fn(&str, &[TokenTree], &mut Call) -> Option<Result<Expansion>>;

pub struct Call {
    pub emitter: Emitter,
    pub notes: Notes,
    /// Expands a macro of this crate that stands in a `#{ .. }` of this call.
    pub dispatch: Dispatch,
    /// How many such macros and slices are around the value that is being looked at.
    pub depth: usize,
    /// The type of the expansion, or `_` until that is known. A placeholder needs it.
    pub result_type: TokenStream,
    /// A token whose meaning rustfmt would change.
    pub fragile_token: Option<Span>,
}

impl Call {
    pub fn new(facade: TokenTree, dispatch: Dispatch) -> Self {
        let (emitter, notes) = (Emitter::new(facade), Notes::default());
        Self { emitter, notes, dispatch, depth: 0, result_type: quote!(_), fragile_token: None }
    }

    /// Looks for a token of `input` whose meaning rustfmt would change, to warn of it in the end.
    pub fn check_formatting(&mut self, grammar: Grammar, commas: Commas, input: &[TokenTree]) {
        self.fragile_token = rustfmt::fragile_token(grammar, commas, input, &mut self.notes);
    }

    /// The whole expansion, given what the macro made of its input.
    pub fn finish(self, outcome: Result<Expansion>) -> TokenStream {
        let expression = match outcome {
            Ok(Expansion::Value(value)) => self.emitter.value(&value),
            Ok(Expansion::Output(bytes)) => {
                let bytes = Literal::byte_string(&bytes);
                quote!(#bytes.as_slice())
            }
            Ok(Expansion::Code(expression) | Expansion::Decoded(Decoded { typed: expression, .. })) => expression,
            Err(_) if self.notes.has_guessed => return self.emitter.placeholder(&self.result_type),
            Err(diagnostic) => return diagnostic.into_tokens(),
        };
        let items: TokenStream =
            self.dependencies().chain(self.warning_of_rustfmt()).chain([self.notes.warnings.clone()]).collect();
        if items.is_empty() { expression } else { quote!({ #items #expression }) }
    }

    fn warning_of_rustfmt(&self) -> Option<TokenStream> {
        let note = "`cargo fmt` would change the meaning of this call; write it with braces, as in `sexp! { .. }`";
        Some(Diagnostic::new(self.fragile_token?, note).into_warning("MacroCallWithoutBraces"))
    }

    /// Items that make the compiler expand the call again when a file or a variable changes.
    fn dependencies(&self) -> impl Iterator<Item = TokenStream> {
        let files = self.notes.files.iter().map(|file| {
            let path = file.to_string_lossy();
            quote!(
                const _: &[::core::primitive::u8] = ::core::include_bytes!(#path);
            )
        });
        files.chain(self.notes.variables.iter().map(|name| {
            quote!(
                const _: &::core::primitive::str = ::core::env!(#name);
            )
        }))
    }
}

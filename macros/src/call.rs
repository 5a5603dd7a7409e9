//! One call of a macro: what its expansion depends on, and whether its errors can be trusted.

use std::collections::BTreeSet;
use std::path::PathBuf;

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};

use crate::diagnostic::Result;
use crate::emit::Emitter;

pub struct Call {
    pub emitter: Emitter,
    /// The files and the environment variables that have been read.
    pub files: BTreeSet<PathBuf>,
    pub variables: BTreeSet<String>,
    /// Whether the host left out something that the compiler would tell, so that an error may be no error.
    pub has_guessed: bool,
    /// The type of the expansion, or `_` until that is known.
    pub result_type: TokenStream,
    /// A token whose meaning rustfmt would change.
    pub fragile_token: Option<Span>,
}

impl Call {
    pub fn new(facade: TokenTree) -> Self {
        Self {
            emitter: Emitter::new(facade),
            files: BTreeSet::new(),
            variables: BTreeSet::new(),
            has_guessed: false,
            result_type: quote!(_),
            fragile_token: None,
        }
    }

    /// The whole expansion, given what the macro made of its input.
    pub fn finish(self, outcome: Result<TokenStream>) -> TokenStream {
        let expression = match outcome {
            Ok(expression) => expression,
            Err(_) if self.has_guessed => return self.emitter.placeholder(&self.result_type),
            Err(diagnostic) => return diagnostic.into_tokens(),
        };
        let items: TokenStream = self.dependencies().chain(self.fragile_token.map(rustfmt_warning)).collect();
        if items.is_empty() { expression } else { quote!({ #items #expression }) }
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

/// A macro cannot warn on stable Rust, but it can use something deprecated. The call compiled before there was a
/// warning, so the levels are set such that `deny(warnings)` does not make it an error.
fn rustfmt_warning(span: Span) -> TokenStream {
    let note = "`cargo fmt` would change the meaning of this call; write it with braces, as in `sexp! { .. }`";
    let use_of_it = quote_spanned!(span=> MacroCallWithoutBraces);
    quote! {
        #[warn(warnings, deprecated)]
        const _: () = {
            #[deprecated(note = #note)]
            struct MacroCallWithoutBraces;
            let _ = #use_of_it;
        };
    }
}

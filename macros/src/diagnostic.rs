//! Compile errors and warnings, and how they are written as tokens on stable Rust.

use metacircular_runtime::{Error, Remedy, compile_time};
use proc_macro2::{Delimiter, Group, Ident, Literal, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};

pub type Result<T> = std::result::Result<T, Diagnostic>;

/// A message about the tokens from `first` to `last`.
pub struct Diagnostic {
    first: Span,
    last: Span,
    message: String,
}

impl Diagnostic {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self::between(span, span, message)
    }

    pub fn between(first: Span, last: Span, message: impl Into<String>) -> Self {
        Self { first, last, message: message.into() }
    }

    /// A message about all of `tokens`, or about the whole call if there are none.
    pub fn about(tokens: &[TokenTree], message: impl Into<String>) -> Self {
        let (first, last) = extent(tokens);
        Self::between(first, last, message)
    }

    pub fn message(&self) -> &str {
        &self.message
    }

    /// Adds a line with the error that this mistake has led to.
    pub fn and_so(self, consequence: &str) -> Self {
        Self { message: format!("{}\nas it is: {consequence}", self.message), ..self }
    }

    /// An item that makes the compiler print the message as a warning. A macro cannot warn on stable Rust, but it can
    /// use a deprecated struct, which is called `name`. The lint levels are set so that a new warning does not break a
    /// crate that has `deny(warnings)`.
    pub fn into_warning(self, name: &str) -> TokenStream {
        let (name, note) = (Ident::new(name, self.first), self.message);
        quote! {
            #[warn(warnings, deprecated)]
            const _: () = {
                #[deprecated(note = #note)]
                struct #name;
                let _ = #name;
            };
        }
    }

    /// A `compile_error!` with the message. Spans cannot be joined on stable Rust, but the compiler underlines that
    /// call from its first token to its last, so those get the two spans.
    pub fn into_tokens(self) -> TokenStream {
        let mut message = Group::new(Delimiter::Brace, TokenTree::from(Literal::string(&self.message)).into());
        message.set_span(self.last);
        quote_spanned!(self.first=> ::core::compile_error! #message)
    }
}

impl From<syn::Error> for Diagnostic {
    fn from(error: syn::Error) -> Self {
        Self::new(error.span(), error.to_string())
    }
}

/// The spans of the first and the last of `tokens`, or of the whole call if there are none.
pub fn extent(tokens: &[TokenTree]) -> (Span, Span) {
    [tokens.first(), tokens.last()].map(|token| token.map_or_else(Span::call_site, TokenTree::span)).into()
}

/// The message of `error`. If it is about a limit, this adds the option that raises the limit.
pub fn explain(error: &Error) -> String {
    let way_out = match error.remedy() {
        Some(Remedy::MoreFuel) => "; if the program does end, raise the limit with `#![fuel(..)]`",
        Some(Remedy::MoreMemory) => "; raise it with `#![memory(..)]`, in bytes",
        _ => "",
    };
    format!("{}{way_out}", error.message())
}

/// Like [`explain`], with the line of source and a caret. It is for strings and files, into which a span cannot point.
pub fn illustrate(error: &Error) -> String {
    compile_time::illustration(error).map_or_else(|| explain(error), |lines| format!("{}\n{lines}", explain(error)))
}

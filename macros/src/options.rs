//! The inner attributes in front of a macro's input, such as `#![tower(2)]`.

use metacircular_runtime::text::excerpt::suggestion;
use metacircular_runtime::{Limits, Notation, Options as Running};
use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};

use crate::diagnostic::{Diagnostic, Result};
use crate::host;
use crate::token::is_punct;

/// Macros are compiled without optimisation, and this many steps then take a few seconds at most.
pub const DEFAULT_LIMITS: Limits = Limits::new().fuel(5_000_000).memory(256 << 20);

/// A method that chooses something by its name.
type Choice = fn(Running, &str) -> Running;

pub struct Options {
    pub limits: Limits,
    pub tower: usize,
    pub collapse: bool,
    /// The options that are read later, each with its argument.
    others: Vec<(String, TokenStream, Span)>,
}

impl Options {
    pub const NONE: Self = Self { limits: DEFAULT_LIMITS, tower: 0, collapse: false, others: Vec::new() };

    /// Splits the options from the rest of `input`. `fuel` and `memory` are allowed beside those named.
    pub fn parse<'a>(mut input: &'a [TokenTree], allowed: &[&str]) -> Result<(Self, &'a [TokenTree])> {
        let mut options = Self::NONE;
        let allowed = [allowed, &["fuel", "memory"]].concat();
        while let [hash, bang, TokenTree::Group(attribute), rest @ ..] = input
            && is_punct(hash, '#')
            && is_punct(bang, '!')
            && attribute.delimiter() == Delimiter::Bracket
        {
            input = rest;
            let (name, argument) = match host::tokens(attribute.stream()).as_slice() {
                [name] => (name.clone(), TokenStream::new()),
                [name, TokenTree::Group(argument)] => {
                    (name.clone(), host::tokens(argument.stream()).into_iter().collect())
                }
                _ => return Err(Diagnostic::new(attribute.span(), "an option is written like `#![tower(2)]`")),
            };
            let (span, name) = (name.span(), name.to_string());
            let needs = |what: &str| Diagnostic::new(attribute.span(), format!("`{name}` takes {what}"));
            let number = || {
                syn::parse2::<syn::LitInt>(argument.clone())
                    .and_then(|it| it.base10_parse::<u64>())
                    .map_err(|_| needs("one integer literal"))
            };
            match name.as_str() {
                _ if !allowed.contains(&name.as_str()) => {
                    let hint = suggestion(&name, allowed.iter().copied());
                    let hint = if hint.is_empty() { format!("; it has `{}`", allowed.join("`, `")) } else { hint };
                    return Err(Diagnostic::new(span, format!("this macro has no option `{name}`{hint}")));
                }
                "fuel" => options.limits = options.limits.fuel(number()?),
                "memory" => options.limits = options.limits.memory(number()?.try_into().unwrap_or(usize::MAX)),
                "tower" => options.tower = number()?.try_into().unwrap_or(usize::MAX),
                "collapse" if argument.is_empty() => options.collapse = true,
                "collapse" => return Err(needs("no argument")),
                _ if argument.is_empty() => return Err(needs("an argument")),
                _ => options.others.push((name, argument, attribute.span())),
            }
        }
        Ok((options, input))
    }

    pub fn get(&self, name: &str) -> Option<(&TokenStream, Span)> {
        self.others.iter().rfind(|(option, ..)| option == name).map(|(_, argument, span)| (argument, *span))
    }

    /// The runtime's options for a program in `notation`.
    pub fn for_running(&self, notation: Notation) -> Result<Running> {
        let mut running = Running::new().tower(self.tower).collapse(self.collapse).limits(self.limits);
        let choices: [(&str, Choice); 2] = [("dialect", Running::dialect), ("interpreter", Running::interpreter)];
        for (name, choose) in choices {
            let Some((argument, span)) = self.get(name) else { continue };
            running = choose(running, &argument.to_string());
            running.check(notation).map_err(|error| Diagnostic::new(span, error.message()))?;
        }
        Ok(running)
    }
}

//! The inner attributes in front of a macro's input, such as `#![tower(2)]`.

use metacircular_runtime::languages::lambda::Strategy;
use metacircular_runtime::text::excerpt::suggestion;
use metacircular_runtime::{Limits, Notation, Options as Running, compile_time};
use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};

use crate::call::Call;
use crate::diagnostic::{Diagnostic, Result};
use crate::host;
use crate::token::is_punct;

/// Macros are compiled without optimisation, and this many steps then take a few seconds at most.
const DEFAULT_FUEL: u64 = 5_000_000;
const DEFAULT_MEMORY: usize = 256 << 20;
pub const DEFAULT_LIMITS: Limits = Limits::new().fuel(DEFAULT_FUEL).memory(DEFAULT_MEMORY);

/// A method that chooses something by its name.
type Choice = fn(Running, &str) -> Running;

pub struct Options {
    pub limits: Limits,
    /// Those of the limits that have been given.
    fuel: Option<u64>,
    memory: Option<usize>,
    pub tower: usize,
    /// Where `#![collapse]` is written, if it is.
    pub collapse: Option<Span>,
    pub strategy: Strategy,
    pub eta: bool,
    pub shorten: bool,
    /// The argument of each `#![import]`.
    pub imports: Vec<(Vec<TokenTree>, Span)>,
    /// The options that are read later, each with its argument.
    others: Vec<(String, TokenStream, Span)>,
}

impl Options {
    pub const NONE: Self = Self {
        limits: DEFAULT_LIMITS,
        fuel: None,
        memory: None,
        tower: 0,
        collapse: None,
        strategy: Strategy::Normal,
        eta: false,
        shorten: false,
        imports: Vec::new(),
        others: Vec::new(),
    };

    /// Splits the options from the rest of `input`. `fuel`, `memory` and `allow` are allowed beside those named.
    pub fn parse<'a>(mut input: &'a [TokenTree], allowed: &[&str], call: &mut Call) -> Result<(Self, &'a [TokenTree])> {
        let mut options = Self::NONE;
        let allowed = [allowed, &["fuel", "memory", "allow"]].concat();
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
                "fuel" => options.fuel = Some(number()?),
                "memory" => options.memory = Some(number()?.try_into().unwrap_or(usize::MAX)),
                "tower" => options.tower = number()?.try_into().unwrap_or(usize::MAX),
                "collapse" | "eta" | "shorten" if !argument.is_empty() => return Err(needs("no argument")),
                "collapse" => options.collapse = Some(attribute.span()),
                "eta" => options.eta = true,
                "shorten" => options.shorten = true,
                _ if argument.is_empty() => return Err(needs("an argument")),
                "strategy" => {
                    let strategy = argument.to_string().replace(' ', "").parse::<Strategy>();
                    options.strategy = strategy.map_err(|error| Diagnostic::new(attribute.span(), error.message()))?;
                }
                "allow" if argument.to_string() == "warnings" => call.allows_warnings = true,
                "allow" => return Err(needs("the word `warnings`")),
                "host" if options.get("host").is_some() => return Err(needs("one type, and stands once")),
                "import" => options.imports.push((argument.into_iter().collect(), attribute.span())),
                _ => options.others.push((name, argument, attribute.span())),
            }
        }
        if let [hash, TokenTree::Group(attribute), ..] = input
            && is_punct(hash, '#')
            && attribute.delimiter() == Delimiter::Bracket
            && attribute.stream().into_iter().next().is_some_and(|name| allowed.contains(&name.to_string().as_str()))
        {
            let message = format!("an option needs a `!` after the `#`; write `#![{}]`", attribute.stream());
            return Err(Diagnostic::between(hash.span(), attribute.span(), message));
        }
        options.limits = options.limits_or(DEFAULT_LIMITS);
        Ok((options, input))
    }

    fn limits_or(&self, defaults: Limits) -> Limits {
        let limits = self.fuel.map_or(defaults, |fuel| defaults.fuel(fuel));
        self.memory.map_or(limits, |memory| limits.memory(memory))
    }

    /// A function keeps the limits that are given, and has those of any run otherwise. For compiling it, they can only
    /// raise the defaults.
    pub fn take_limits_of_a_call(&mut self) -> Limits {
        let (fuel, memory) = (self.fuel.unwrap_or(0).max(DEFAULT_FUEL), self.memory.unwrap_or(0).max(DEFAULT_MEMORY));
        self.limits = Limits::new().fuel(fuel).memory(memory);
        self.limits_or(Limits::new())
    }

    pub fn get(&self, name: &str) -> Option<(&TokenStream, Span)> {
        self.others.iter().rfind(|(option, ..)| option == name).map(|(_, argument, span)| (argument, *span))
    }

    /// The runtime's options for a program in `notation`.
    pub fn for_running(&self, notation: Notation) -> Result<Running> {
        let mut running = Running::new()
            .tower(self.tower)
            .collapse(self.collapse.is_some())
            .limits(self.limits)
            .strategy(self.strategy)
            .eta(self.eta)
            .shorten(self.shorten);
        let choices: [(&str, Choice); 2] = [("dialect", Running::dialect), ("interpreter", Running::interpreter)];
        for (name, choose) in choices {
            let Some((argument, span)) = self.get(name) else { continue };
            running = choose(running, &argument.to_string());
            running.check(notation).map_err(|error| Diagnostic::new(span, error.message()))?;
        }
        Ok(running)
    }

    /// Gives those options to `run`, and has `call` warn if they ask for a collapsing that removes nothing.
    pub fn run<T>(&self, notation: Notation, call: &mut Call, run: impl FnOnce(&Running) -> T) -> Result<T> {
        let running = self.for_running(notation)?;
        let Some(span) = self.collapse else { return Ok(run(&running)) };
        let (outcome, report) = compile_time::watch_collapsing(running, run);
        if let Some(report) = report {
            call.warn(
                "NothingCollapsed",
                Diagnostic::new(span, format!("`#![collapse]` has removed nothing\n{report}")),
            );
        }
        Ok(outcome)
    }
}

//! A macro's options: the inner attributes in front of its input, such as `#![tower(2)]`.

use metacircular_runtime::languages::lambda::Strategy;
use metacircular_runtime::text::excerpt::suggestion;
use metacircular_runtime::{Limits, Notation, Options as Running, compile_time};
use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};

use super::frontend;
use super::notes::Notes;
use super::shape::is_punct;
use crate::diagnostic::{Diagnostic, Result};

/// Macros are compiled without optimisation, and this many steps then take a few seconds at most.
const DEFAULT_FUEL: u64 = 5_000_000;
/// A program that grows without end should fail before it troubles the machine that builds, or the editor.
const DEFAULT_MEMORY: usize = 256 << 20;
pub const DEFAULT_LIMITS: Limits = Limits::new().fuel(DEFAULT_FUEL).memory(DEFAULT_MEMORY);

/// A method of the runtime's options that chooses a dialect or an interpreter by its name.
type Choice = fn(Running, &str) -> Running;

pub struct Options {
    /// The limits of the work while compiling.
    pub limits: Limits,
    /// `#![fuel]` and `#![memory]`, as they are given.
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
    /// The options whose arguments are parsed where they are used: `decode`, `host`, `dialect` and `interpreter`.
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

    /// Splits the options from the rest of `input`. `fuel`, `memory` and `allow` are accepted beside the `allowed`
    /// ones.
    pub fn parse<'a>(
        mut input: &'a [TokenTree],
        allowed: &[&str],
        notes: &mut Notes,
    ) -> Result<(Self, &'a [TokenTree])> {
        let mut options = Self::NONE;
        let allowed = [allowed, &["fuel", "memory", "allow"]].concat();
        while let [hash, bang, TokenTree::Group(attribute), rest @ ..] = input
            && is_punct(hash, '#')
            && is_punct(bang, '!')
            && attribute.delimiter() == Delimiter::Bracket
        {
            input = rest;
            let (name, argument) = match frontend::tokens(attribute.stream()).as_slice() {
                [name] => (name.clone(), TokenStream::new()),
                [name, TokenTree::Group(argument)] => {
                    (name.clone(), frontend::tokens(argument.stream()).into_iter().collect())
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
                "allow" if argument.to_string() == "warnings" => notes.allows_warnings = true,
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

    /// For a `*_fn!` macro, `#![fuel]` and `#![memory]` limit each call of the function. This returns those limits. The
    /// limits for compiling it become the greater of them and the defaults.
    pub fn take_limits_of_a_call(&mut self) -> Limits {
        let (fuel, memory) = (self.fuel.unwrap_or(0).max(DEFAULT_FUEL), self.memory.unwrap_or(0).max(DEFAULT_MEMORY));
        self.limits = Limits::new().fuel(fuel).memory(memory);
        self.limits_or(Limits::new())
    }

    /// The argument of the option `name`, which is one of `others`, and the span of that option.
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

    /// Calls `run` with the runtime's options, and notes a warning if they ask for a collapsing that then removes
    /// nothing.
    pub fn run<T>(&self, notation: Notation, notes: &mut Notes, run: impl FnOnce(&Running) -> T) -> Result<T> {
        let running = self.for_running(notation)?;
        let Some(span) = self.collapse else { return Ok(run(&running)) };
        let (outcome, report) = compile_time::watch_collapsing(running, run);
        if let Some(report) = report {
            notes.warn(
                "NothingCollapsed",
                Diagnostic::new(span, format!("`#![collapse]` has removed nothing\n{report}")),
            );
        }
        Ok(outcome)
    }
}

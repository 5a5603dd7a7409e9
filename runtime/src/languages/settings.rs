//! The options of a run, for any language, and the part of them that every `Evaluator` shares.

use std::path::PathBuf;
use std::str::FromStr;

use crate::budget::Limits;
use crate::error::{Error, Result};
use crate::values::term::Strategy;

/// How a lambda term's result is written, and its trace.
///
/// ```
/// use metacircular::{Notation, Options, Program, Show};
///
/// let mut output = Vec::new();
/// let options = Options::new().apply(false).show(Show::Number);
/// Program::read(Notation::Bruijn, "(+3u) (+2u)")?.run(&options, std::io::empty(), &mut output)?;
/// assert_eq!(output, b"8\n");
/// # Ok::<(), metacircular::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Show {
    /// A program's output as bytes, and a normal form with its data decoded.
    #[default]
    Auto,
    /// In bruijn's syntax, with nothing decoded.
    Term,
    /// In binary lambda calculus.
    Blc,
    /// A numeral of any of bruijn's four kinds, in decimal.
    Number,
    /// A string, as its bytes.
    Text,
    /// With named variables, as `.lam` has them. A trace then keeps the names of its source, and shows a definition by
    /// its name until it is needed.
    Lam,
}

/// What is inside an `Options`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub shared: Shared,
    pub dialect: Option<String>,
    pub interpreter: Option<String>,
    pub folders: Vec<PathBuf>,
    pub imports: Vec<String>,
    /// The methods of the host that a `lisp_fn!` names, as Rust spells them.
    pub methods: Vec<String>,
    pub free: bool,
    pub bits: bool,
    pub apply: Option<bool>,
    pub show: Show,
    pub state: bool,
    pub quote: bool,
    pub strategy: Strategy,
    pub eta: bool,
    pub shorten: bool,
}

/// A setting that only some languages have.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Setting {
    Tower,
    Collapse,
    Dialect,
    Interpreter,
    Import,
    Free,
    Bits,
    Show,
    State,
    Strategy,
    Eta,
    Shorten,
}

impl Setting {
    pub fn name(self) -> &'static str {
        match self {
            Self::Tower => "tower",
            Self::Collapse => "collapse",
            Self::Dialect => "dialect",
            Self::Interpreter => "interpreter",
            Self::Import => "import",
            Self::Free => "free",
            Self::Bits => "bits",
            Self::Show => "as",
            Self::State => "state",
            Self::Strategy => "strategy",
            Self::Eta => "eta",
            Self::Shorten => "shorten",
        }
    }
}

impl Settings {
    /// Those that ask for something.
    pub fn given(&self) -> impl Iterator<Item = Setting> {
        let settings = [
            (Setting::Tower, self.shared.tower > 0),
            (Setting::Collapse, self.shared.collapse),
            (Setting::Dialect, self.dialect.is_some()),
            (Setting::Interpreter, self.interpreter.is_some()),
            (Setting::Import, !self.imports.is_empty()),
            (Setting::Free, self.free),
            (Setting::Bits, self.bits),
            (Setting::Show, !matches!(self.show, Show::Auto | Show::Term)),
            (Setting::State, self.state),
            (Setting::Strategy, self.strategy != Strategy::Normal),
            (Setting::Eta, self.eta),
            (Setting::Shorten, self.shorten),
        ];
        settings.into_iter().filter_map(|(setting, is_given)| is_given.then_some(setting))
    }
}

/// The dialect or the interpreter of this name, or without one the default.
pub(crate) fn chosen<T: FromStr<Err = Error> + Default>(name: &Option<String>) -> Result<T> {
    name.as_deref().map_or_else(|| Ok(T::default()), str::parse)
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Shared {
    pub tower: usize,
    pub collapse: bool,
    pub limits: Limits,
}

/// The methods of a builder that has its [`Shared`] at this path.
macro_rules! shared_options {
    ($($shared:ident).+) => {
        /// Runs programs under `depth` self-interpreters, each running the next.
        pub fn tower(mut self, depth: usize) -> Self {
            self.$($shared).+.tower = depth;
            self
        }

        /// Specialises interpreters, the tower's and the program's own, to the programs that they are given.
        pub fn collapse(mut self, collapse: bool) -> Self {
            self.$($shared).+.collapse = collapse;
            self
        }

        /// Bounds each run.
        pub fn limits(mut self, limits: $crate::budget::Limits) -> Self {
            self.$($shared).+.limits = limits;
            self
        }
    };
}
pub(crate) use shared_options;

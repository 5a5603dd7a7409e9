//! The settings of a run in any language, and the three that `Options` and the evaluators with towers share.

use std::path::PathBuf;
use std::str::FromStr;

use crate::budget::Limits;
use crate::error::{Error, Result};
use crate::values::term::Strategy;

/// How a lambda term's result and its trace are printed.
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
    /// With named variables, as in a `.lam` file. A trace then keeps the names of its source, and shows a definition by
    /// its name until it is needed.
    Lam,
}

/// The contents of the public `Options`, whose methods document most of these fields.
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
    /// Returns the setting's name as the flags of `mci` spell it.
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
    /// Returns the optional settings that are in use, so that a notation which lacks one can refuse it.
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

/// Parses the name of a dialect or an interpreter. Without a name, returns the default.
pub(crate) fn chosen<T: FromStr<Err = Error> + Default>(name: &Option<String>) -> Result<T> {
    name.as_deref().map_or_else(|| Ok(T::default()), str::parse)
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Shared {
    pub tower: usize,
    pub collapse: bool,
    pub limits: Limits,
}

/// Writes the methods `tower`, `collapse` and `limits` for a builder whose [`Shared`] is at the given path of fields.
macro_rules! shared_options {
    ($($shared:ident).+) => {
        /// Runs programs under a *tower* of `depth` self-interpreters, each interpreting the next. The default, 0, runs
        /// them directly. The result is the same at any depth, but each level multiplies the time unless the tower is
        /// [collapsed](Self::collapse). A run under more than 1,000 levels fails.
        pub fn tower(mut self, depth: usize) -> Self {
            self.$($shared).+.tower = depth;
            self
        }

        /// Chooses whether to *collapse* interpreters before a run: to specialise each to the program that it is given,
        /// so that the run need not interpret. This is tried on the [tower](Self::tower), and on interpreters that the
        /// program itself applies to quoted code. It is off by default. Limits aside, a program returns the same value
        /// or fails alike, though the message of a failure may differ. For example, in Yolk:
        ///
        /// ```
        /// use metacircular::{Limits, yolk};
        ///
        /// let tower = yolk::Evaluator::new().tower(5).limits(Limits::new().fuel(100_000));
        /// let (program, input) = (yolk! { (tail arg) }, yolk! { (head cons) });
        /// assert_eq!(tower.run(&program, &input).unwrap_err().kind(), metacircular::ErrorKind::Fuel);
        /// assert_eq!(tower.collapse(true).run(&program, &input)?, yolk! { (cons) });
        /// # Ok::<(), metacircular::Error>(())
        /// ```
        pub fn collapse(mut self, collapse: bool) -> Self {
            self.$($shared).+.collapse = collapse;
            self
        }

        /// Sets the [`Limits`](crate::Limits) of each run, such as its fuel and its memory.
        pub fn limits(mut self, limits: $crate::budget::Limits) -> Self {
            self.$($shared).+.limits = limits;
            self
        }
    };
}
pub(crate) use shared_options;

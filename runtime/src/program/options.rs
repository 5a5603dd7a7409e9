//! How to read and run a program, whatever its language.

use std::path::PathBuf;

use super::Notation;
use crate::error::{Error, Result};
use crate::languages::settings::{Setting, Settings, Show, shared_options};
use crate::values::term::Strategy;

/// How to read and run a [`Program`](super::Program). These are the options of `mci`.
///
/// An option that a program's language does not have is an error of the kind
/// [`Unsupported`](crate::ErrorKind::Unsupported).
///
/// ```
/// use metacircular::{Limits, Notation, Options};
///
/// let options = Options::new().tower(1).dialect("modern").limits(Limits::new().fuel(100_000));
/// assert!(options.check(Notation::Lisp).is_ok() && options.check(Notation::Emmental).is_err());
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) settings: Settings,
}

impl Options {
    /// The options that run a program directly, in its default dialect, within the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    shared_options!(settings.shared);

    /// Chooses the dialect of Yolk or Lisp by its name.
    pub fn dialect(mut self, name: &str) -> Self {
        self.settings.dialect = Some(name.to_owned());
        self
    }

    /// Chooses the self-interpreter of a tower by its name: `eval`, or else `tiny` or `tinier` for a term and `first` for Lisp.
    pub fn interpreter(mut self, name: &str) -> Self {
        self.settings.interpreter = Some(name.to_owned());
        self
    }

    /// Adds a folder in which to look for bruijn modules.
    pub fn search(mut self, folder: impl Into<PathBuf>) -> Self {
        self.settings.folders.push(folder.into());
        self
    }

    /// Adds a bruijn module, without a namespace, or a file of definitions. It counts when a program is read.
    pub fn import(mut self, name: &str) -> Self {
        self.settings.imports.push(name.to_owned());
        self
    }

    /// Lets a name that nothing binds in `.lam` be a free variable, and writes results with names. It counts when a
    /// program is read.
    pub fn free(mut self, free: bool) -> Self {
        self.settings.free = free;
        self
    }

    /// Makes a lambda program read and write bits, not bytes.
    pub fn bits(mut self, bits: bool) -> Self {
        self.settings.bits = bits;
        self
    }

    /// Says whether a lambda term or a Pixley procedure is applied to the input, or left as it stands. Other languages ignore it.
    ///
    /// By default a run applies the term, and a trace does so unless the input is empty.
    pub fn apply(mut self, apply: bool) -> Self {
        self.settings.apply = Some(apply);
        self
    }

    /// Chooses how a lambda term's result is written.
    pub fn show(mut self, show: Show) -> Self {
        self.settings.show = show;
        self
    }

    /// Makes an Emmental run write the state of its machine after its output.
    pub fn state(mut self, state: bool) -> Self {
        self.settings.state = state;
        self
    }

    /// Makes a conversion write a lambda term [quoted](crate::Term::quote).
    pub fn quote(mut self, quote: bool) -> Self {
        self.settings.quote = quote;
        self
    }

    /// Chooses the order in which a lambda term is reduced.
    pub fn strategy(mut self, strategy: Strategy) -> Self {
        self.settings.strategy = strategy;
        self
    }

    /// Makes a lambda term's reduction go on with eta.
    pub fn eta(mut self, eta: bool) -> Self {
        self.settings.eta = eta;
        self
    }

    /// Makes a conversion write a lambda term [shortened](crate::languages::lambda::shorten), and
    /// [`stats_with`](super::Program::stats_with) count that.
    pub fn shorten(mut self, shorten: bool) -> Self {
        self.settings.shorten = shorten;
        self
    }

    /// Fails if programs in `notation` cannot be run with these options.
    pub fn check(&self, notation: Notation) -> Result<()> {
        for setting in self.settings.given() {
            notation.expect(setting)?;
        }
        (notation.syntax().check)(&self.settings)
    }
}

impl Notation {
    pub(super) fn expect(self, setting: Setting) -> Result<()> {
        if self.syntax().settings.contains(&setting) {
            return Ok(());
        }
        Err(Error::unsupported(format!("the option `{}` does not apply to {self} programs", setting.name())))
    }
}

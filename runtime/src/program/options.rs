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
    /// Returns the default options, which run a program directly, in its default dialect and within the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    shared_options!(settings.shared);

    /// Chooses a dialect by name: `spec` or `reference` for Yolk, and `mccarthy`, `modern` or `sectorlisp` for Lisp.
    pub fn dialect(mut self, name: &str) -> Self {
        self.settings.dialect = Some(name.to_owned());
        self
    }

    /// Chooses the self-interpreter of a tower by name. The default is `eval`. Lambda terms also have `tiny` and
    /// `tinier`, and Lisp has `first`.
    ///
    /// ```
    /// use metacircular::{Notation, Options};
    ///
    /// let options = Options::new().tower(1).interpreter("tiny");
    /// assert!(options.check(Notation::Bruijn).is_ok() && options.check(Notation::Lisp).is_err());
    /// ```
    pub fn interpreter(mut self, name: &str) -> Self {
        self.settings.interpreter = Some(name.to_owned());
        self
    }

    /// Adds a folder in which to look for bruijn modules.
    pub fn search(mut self, folder: impl Into<PathBuf>) -> Self {
        self.settings.folders.push(folder.into());
        self
    }

    /// Imports a bruijn module, whose names then need no prefix, or in other notations a file of definitions. This
    /// takes effect when the program is read.
    ///
    /// ```
    /// # use metacircular::{Notation, Options, Program};
    /// let (options, mut output) = (Options::new().import("std/Math").apply(false), Vec::new());
    /// let program = Program::read_expression(Notation::Bruijn, "sum", &b"(+2) + (+3)"[..], &options)?;
    /// program.run(&options, std::io::empty(), &mut output)?;
    /// assert_eq!(output, b"(+5)\n");
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn import(mut self, name: &str) -> Self {
        self.settings.imports.push(name.to_owned());
        self
    }

    /// Treats an unbound name in `.lam` as a free variable instead of an error, and writes results with names. This
    /// takes effect when the program is read.
    ///
    /// ```
    /// # use metacircular::{Notation, Options, Program};
    /// let (options, mut output) = (Options::new().free(true).apply(false), Vec::new());
    /// let program = Program::read_from(Notation::Lam, "open", &br"(\x. f x) y"[..], &options)?;
    /// program.run(&options, std::io::empty(), &mut output)?;
    /// assert_eq!(output, b"f y\n");
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn free(mut self, free: bool) -> Self {
        self.settings.free = free;
        self
    }

    /// Makes a lambda program read and write bits, as the characters `0` and `1`, instead of bytes.
    ///
    /// ```
    /// # use metacircular::{Notation, Options, Program};
    /// let (first_bit_twice, mut output) = (Program::read(Notation::Bruijn, "[[0 (1 [[1]]) 1]]")?, Vec::new());
    /// first_bit_twice.run(&Options::new().bits(true), &b"10"[..], &mut output)?;
    /// assert_eq!(output, b"110");
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn bits(mut self, bits: bool) -> Self {
        self.settings.bits = bits;
        self
    }

    /// Chooses whether a lambda term or a Pixley procedure is applied to the input, or evaluated as it stands. Other
    /// languages ignore this option.
    ///
    /// By default a run applies the term, and a trace does so unless the input is empty.
    ///
    /// ```
    /// # use metacircular::{Notation, Options, Program};
    /// let (identity, mut output) = (Program::read(Notation::Bruijn, "[0] [0]")?, Vec::new());
    /// identity.run(&Options::new(), &b"echo "[..], &mut output)?;
    /// identity.run(&Options::new().apply(false), &b"unread"[..], &mut output)?;
    /// assert_eq!(output, b"echo [0]\n");
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn apply(mut self, apply: bool) -> Self {
        self.settings.apply = Some(apply);
        self
    }

    /// Chooses how a lambda term's result is written. [`Show`] has an example.
    ///
    /// ```
    /// use metacircular::{Notation, Options, Program, Show};
    ///
    /// let (options, mut output) = (Options::new().apply(false).show(Show::Number), Vec::new());
    /// Program::read(Notation::Lam, "3 2")?.run(&options, std::io::empty(), &mut output)?;
    /// assert_eq!(output, b"8\n");
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn show(mut self, show: Show) -> Self {
        self.settings.show = show;
        self
    }

    /// Makes an Emmental run write the state of its machine after its output.
    ///
    /// ```
    /// # use metacircular::{Notation, Options, Program};
    /// let (program, mut output) = (Program::read(Notation::Emmental, "#65.#66")?, Vec::new());
    /// program.run(&Options::new().state(true), std::io::empty(), &mut output)?;
    /// assert_eq!(output, b"A\nstack: [66]\nqueue: []\n");
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn state(mut self, state: bool) -> Self {
        self.settings.state = state;
        self
    }

    /// Makes [`convert`](super::Program::convert) write a lambda term [quoted](crate::Term::quote), that is, as data
    /// for a self-interpreter.
    ///
    /// ```
    /// # use metacircular::{Notation, Options, Program, bruijn};
    /// let mut output = Vec::new();
    /// Program::read(Notation::Bruijn, "[0]")?.convert(Notation::Bruijn, &Options::new().quote(true), &mut output)?;
    /// assert_eq!(output, format!("{}\n", bruijn! { quote([0]) }).as_bytes());
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn quote(mut self, quote: bool) -> Self {
        self.settings.quote = quote;
        self
    }

    /// Chooses the order in which a lambda term is reduced.
    ///
    /// ```
    /// use metacircular::{Notation, Options, Program, lambda::Strategy};
    ///
    /// // Call by name does not reduce under an abstraction.
    /// let options = Options::new().strategy(Strategy::CallByName).apply(false);
    /// let trace = Program::read(Notation::Lam, r"\x. (\y. y) x")?.trace(&options, std::io::empty());
    /// assert_eq!(trace.to_string(), "result: [[0] 0]");
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn strategy(mut self, strategy: Strategy) -> Self {
        self.settings.strategy = strategy;
        self
    }

    /// Continues a lambda term's reduction with eta steps when no beta step is left.
    ///
    /// ```
    /// # use metacircular::{Notation, Options, Program};
    /// let (options, mut output) = (Options::new().eta(true).apply(false), Vec::new());
    /// Program::read(Notation::Bruijn, "[[1 0]]")?.run(&options, std::io::empty(), &mut output)?;
    /// assert_eq!(output, b"[0]\n");
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn eta(mut self, eta: bool) -> Self {
        self.settings.eta = eta;
        self
    }

    /// Makes [`convert`](super::Program::convert) and [`stats_with`](super::Program::stats_with)
    /// [shorten](crate::languages::lambda::shorten) a lambda term first. `stats_with` has an example.
    ///
    /// ```
    /// use metacircular::{Notation, Options, Program};
    ///
    /// let (program, mut output) = (Program::read(Notation::Lam, r"\f\x. f x")?, Vec::new());
    /// program.convert(Notation::Blc, &Options::new().shorten(true), &mut output)?;
    /// assert_eq!(output, b"0010\n");
    /// # Ok::<(), metacircular::Error>(())
    /// ```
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
    /// Fails unless this notation supports `setting`.
    pub(super) fn expect(self, setting: Setting) -> Result<()> {
        if self.syntax().settings.contains(&setting) {
            return Ok(());
        }
        Err(Error::unsupported(format!("the option `{}` does not apply to {self} programs", setting.name())))
    }
}

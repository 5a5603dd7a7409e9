//! Any program, whatever its language: reading, running, tracing, measuring, converting and drawing it.
//!
//! This is the layer that `mci` and the macros are built on. A `Notation` selects a language's reader, which returns a
//! `dyn Code`. `Program` wraps that, and `Session` wraps a language's `dyn Workspace` in the same way.

mod convert;
mod draw;
mod notation;
mod options;
mod session;
mod stats;

use std::fmt;
use std::io::{Read, Write};
use std::path::Path;
use std::sync::Arc;

pub use draw::Picture;
pub use notation::Notation;
pub use options::Options;
pub use session::Session;
pub use stats::Stats;

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::languages::interface::{Code, Context, Loader, Structure, Text};
use crate::languages::settings::Setting;
use crate::values::reading::{Holes, Reading};
use crate::values::trace::Trace;

/// A program in any language, which does what the commands of `mci` do. It is cheap to clone.
///
/// ```
/// use metacircular::{Notation, Options, Program};
///
/// let program = Program::read(Notation::Yolk, "(tail arg)")?;
/// let mut output = Vec::new();
/// program.run(&Options::new().tower(1), &b"(head cons)"[..], &mut output)?;
/// assert_eq!(output, b"(cons)\n");
/// assert_eq!(program.trace(&Options::new(), &b"(self)"[..]).to_string(), "self (self)\nresult: ()");
/// # Ok::<(), metacircular::Error>(())
/// ```
#[derive(Clone)]
pub struct Program {
    notation: Notation,
    pub(crate) code: Arc<dyn Code>,
}

impl Program {
    /// Reads a file, in the notation that its extension names.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_as(Notation::of_path(&path)?, path, &Options::new())
    }

    /// Reads a file in `notation`, within the limits of `options` and with its imports.
    ///
    /// ```no_run
    /// use metacircular::{Notation, Options, Program};
    ///
    /// // As `mci run notes.txt --lang bruijn -I vendor --import std/Math` reads it.
    /// let options = Options::new().search("vendor").import("std/Math");
    /// Program::load_as(Notation::Bruijn, "notes.txt", &options)?.run(&options, std::io::stdin(), std::io::stdout())?;
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn load_as(notation: Notation, path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        let bytes = Budget::new(options.settings.shared.limits).read_file(path.as_ref())?;
        Self::of_bytes(
            notation,
            Text { name: Some(&path.as_ref().to_string_lossy()), bytes: &bytes, is_file: true },
            options,
        )
    }

    /// Reads a program from `text`, which is written as a whole file would be. Errors call it `<source>`.
    pub fn read(notation: Notation, text: impl AsRef<[u8]>) -> Result<Self> {
        Self::read_from(notation, "<source>", text.as_ref(), &Options::new())
    }

    /// Like [`load_as`](Self::load_as), but reads from `reader`. `name` stands for the file's path: errors show it, and
    /// imports are looked for beside it.
    ///
    /// ```
    /// # use metacircular::{Notation, Options, Program};
    /// let error = Program::read_from(Notation::Yolk, "typo.yolk", &b"(tail agr)"[..], &Options::new()).unwrap_err();
    /// assert_eq!(error.file(), Some("typo.yolk"));
    /// ```
    pub fn read_from(notation: Notation, name: &str, reader: impl Read, options: &Options) -> Result<Self> {
        let bytes = Budget::new(options.settings.shared.limits).read_all(reader)?;
        Self::of_bytes(notation, Text { name: Some(name), bytes: &bytes, is_file: true }, options)
    }

    /// Like [`read_from`](Self::read_from), but reads an expression, as `mci eval LANG SOURCE` does. In bruijn the last
    /// line is the program and no `main` is needed. In BLC no input may follow the term.
    ///
    /// ```
    /// # use metacircular::{Notation, Options, Program};
    /// let program = Program::read_expression(Notation::Bruijn, "entry", &b"id [0]\nid id"[..], &Options::new())?;
    /// assert_eq!(program.stats()?.get("bits"), Some(10)); // `[0] [0]`
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn read_expression(notation: Notation, name: &str, reader: impl Read, options: &Options) -> Result<Self> {
        let bytes = Budget::new(options.settings.shared.limits).read_all(reader)?;
        Self::of_bytes(notation, Text { name: Some(name), bytes: &bytes, is_file: false }, options)
    }

    fn of_bytes(notation: Notation, text: Text, options: &Options) -> Result<Self> {
        Self::of_template(notation, text, options, &mut Holes::default(), None)
    }

    /// Reads a program in which some words may be `holes`, which stand for a macro's Rust values. `loader`, if given,
    /// finds bruijn modules in place of the folders of `options`.
    pub(crate) fn of_template(
        notation: Notation,
        text: Text,
        options: &Options,
        holes: &mut Holes,
        loader: Option<&mut dyn Loader>,
    ) -> Result<Self> {
        let settings = &options.settings;
        if !settings.imports.is_empty() {
            notation.expect(Setting::Import)?;
        }
        let loader = loader.map(|loader| -> &mut dyn Loader { loader });
        let mut context = Context { reading: Reading::new(settings.shared.limits), settings, loader };
        std::mem::swap(holes, &mut context.reading.holes);
        let code = (notation.syntax().read)(text, &mut context);
        *holes = context.reading.holes;
        Ok(Self { notation, code: code?.into() })
    }

    /// Returns the notation that the program was read in.
    pub fn notation(&self) -> Notation {
        self.notation
    }

    /// Returns a warning if the source was accepted but probably does not mean what its author intended.
    ///
    /// ```
    /// # use metacircular::{Notation, Program};
    /// let program = Program::read(Notation::Emmental, b"\xff\xfe#\0")?;
    /// assert!(program.warning().unwrap().contains("UTF-16"));
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn warning(&self) -> Option<String> {
        self.code.warning().as_deref().map(crate::error::printable)
    }

    /// Returns what follows the term in a BLC file, which is the start of the program's input. In other notations it is
    /// empty.
    ///
    /// ```
    /// # use metacircular::{Notation, Program};
    /// assert_eq!(Program::read(Notation::Blc, "0010 110")?.embedded_input(), b"110"); // `0010` is the identity
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn embedded_input(&self) -> &[u8] {
        match self.code.structure() {
            Structure::Term(_, around) => around.input,
            Structure::Forms(_) | Structure::Symbols(_) => &[],
        }
    }

    /// Runs the program, and writes to `output` what `mci run` would print. `input` is read only as far as the program
    /// needs it.
    pub fn run(&self, options: &Options, mut input: impl Read, mut output: impl Write) -> Result<()> {
        options.check(self.notation)?;
        self.code.run(&options.settings, &mut input, &mut output)
    }

    /// Returns whether this is a lambda term, such as a numeral, that does not return a list when it is applied to an
    /// input. Running such a term writes nothing, so the user probably wants its normal form instead.
    ///
    /// The check tries the term on a sample input within small limits, which takes some milliseconds. If it reaches a
    /// limit, the answer is `false`.
    ///
    /// ```
    /// # use metacircular::{Notation, Options, Program};
    /// assert!(Program::read(Notation::Bruijn, "(+3)")?.is_plainly_no_program(&Options::new()));
    /// assert!(!Program::read(Notation::Bruijn, "[0]")?.is_plainly_no_program(&Options::new()));
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn is_plainly_no_program(&self, options: &Options) -> bool {
        self.code.is_plainly_no_program(&options.settings)
    }

    /// Runs the program step by step, and returns the trace that `mci trace` would print. A failure is recorded in
    /// [`Trace::error`]. For a Lisp source, the traces of its expressions follow one another, up to the first that
    /// fails.
    pub fn trace(&self, options: &Options, mut input: impl Read) -> Trace {
        let traced = options.check(self.notation).and_then(|()| match options.settings.shared.collapse {
            true => Err(Error::unsupported("a trace shows a tower as it stands; converting shows a collapsed term")),
            false => self.code.trace(&options.settings, &mut input),
        });
        traced.unwrap_or_else(Trace::failed)
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Program").field("notation", &self.notation).finish_non_exhaustive()
    }
}

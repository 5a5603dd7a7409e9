//! Any program, whatever its language: reading, running, tracing, measuring, converting and drawing it.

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
    pub fn load_as(notation: Notation, path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        let bytes = Budget::new(options.settings.shared.limits).read_file(path.as_ref())?;
        Self::of_bytes(
            notation,
            Text { name: Some(&path.as_ref().to_string_lossy()), bytes: &bytes, is_file: true },
            options,
        )
    }

    /// Reads the text of a file.
    pub fn read(notation: Notation, text: impl AsRef<[u8]>) -> Result<Self> {
        Self::read_from(notation, "<source>", text.as_ref(), &Options::new())
    }

    /// Like [`load_as`](Self::load_as), from any reader. Errors are placed in `name`, and imports looked for beside it.
    pub fn read_from(notation: Notation, name: &str, reader: impl Read, options: &Options) -> Result<Self> {
        let bytes = Budget::new(options.settings.shared.limits).read_all(reader)?;
        Self::of_bytes(notation, Text { name: Some(name), bytes: &bytes, is_file: true }, options)
    }

    /// Like [`read_from`](Self::read_from), for the text that `mci eval` takes: in bruijn the last line is the
    /// program, with no `main`, and in BLC no input may follow it.
    pub fn read_expression(notation: Notation, name: &str, reader: impl Read, options: &Options) -> Result<Self> {
        let bytes = Budget::new(options.settings.shared.limits).read_all(reader)?;
        Self::of_bytes(notation, Text { name: Some(name), bytes: &bytes, is_file: false }, options)
    }

    fn of_bytes(notation: Notation, text: Text, options: &Options) -> Result<Self> {
        Self::of_template(notation, text, options, &mut Holes::default(), None)
    }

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

    /// The notation that it was read in.
    pub fn notation(&self) -> Notation {
        self.notation
    }

    /// What its author should know although it has been read, such as that an Emmental file looks like UTF-16.
    pub fn warning(&self) -> Option<String> {
        self.code.warning().as_deref().map(crate::error::printable)
    }

    /// What follows the term in a BLC file, as the start of its input.
    pub fn embedded_input(&self) -> &[u8] {
        match self.code.structure() {
            Structure::Term(_, around) => around.input,
            Structure::Forms(_) | Structure::Symbols(_) => &[],
        }
    }

    /// Writes what `mci run` would. `input` is read only as far as the program needs it.
    pub fn run(&self, options: &Options, mut input: impl Read, mut output: impl Write) -> Result<()> {
        options.check(self.notation)?;
        self.code.run(&options.settings, &mut input, &mut output)
    }

    /// Whether it is a lambda term that gives no list for an input, as a numeral does not. Running one writes nothing,
    /// and its normal form is likelier wanted. Finding out takes some milliseconds, and in doubt the answer is no.
    pub fn is_plainly_no_program(&self, options: &Options) -> bool {
        self.code.is_plainly_no_program(&options.settings)
    }

    /// What `mci trace` would print. A Lisp source has the traces of its expressions one after another, up to the
    /// first that fails.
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

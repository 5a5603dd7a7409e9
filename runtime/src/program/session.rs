//! Entries one after another, each of which sees what the earlier ones defined.

use std::fmt;
use std::io::Write;

use super::{Notation, Options, Program};
use crate::error::{Error, Result};
use crate::languages::interface::{Entry, Workspace};

/// What `mci repl` keeps between entries. A failed entry leaves the earlier definitions as they were.
///
/// ```
/// use metacircular::{Notation, Options, Session};
///
/// let (mut session, mut output) = (Session::new(Notation::Lisp, Options::new())?, Vec::new());
/// session.enter("(defun twin (x) (cons x x))", &mut output)?;
/// session.enter("(twin 'a)", &mut output)?;
/// assert_eq!(output, b"(A . A)\n");
/// # Ok::<(), metacircular::Error>(())
/// ```
pub struct Session {
    notation: Notation,
    options: Options,
    input: Vec<u8>,
    workspace: Box<dyn Workspace>,
    warn: fn(&str),
}

impl Session {
    /// A session with nothing defined.
    pub fn new(notation: Notation, options: Options) -> Result<Self> {
        options.check(notation)?;
        let workspace = (notation.syntax().workspace)(&options.settings)?;
        Ok(Self { notation, workspace, options, input: Vec::new(), warn: |_| () })
    }

    /// The options that entries run with.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Changes those, unless the language cannot honour the new ones.
    pub fn set_options(&mut self, options: Options) -> Result<()> {
        options.check(self.notation).map(|()| self.options = options)
    }

    /// Whether the language's programs have an input that [`set_input`](Self::set_input) can give.
    pub fn takes_input(&self) -> bool {
        self.notation.syntax().has_argument || self.workspace.reads_input(&self.options.settings)
    }

    /// Gives each further entry this input.
    pub fn set_input(&mut self, input: impl AsRef<[u8]>) -> Result<()> {
        if !self.takes_input() {
            return Err(Error::unsupported(format!("{} entries have no input", self.notation)));
        }
        input.as_ref().clone_into(&mut self.input);
        Ok(())
    }

    /// Has each entry's [warning](Program::warning) given to `warn`, before the entry is evaluated.
    pub fn on_warning(&mut self, warn: fn(&str)) {
        self.warn = warn;
    }

    /// Makes the definition in `entry`, or writes its value. In bruijn it may be a `:test` line too.
    ///
    /// If the entry is not whole yet, the error has the remedy [`MoreText`](crate::Remedy::MoreText).
    pub fn enter(&mut self, entry: &str, mut output: impl Write) -> Result<()> {
        self.with_entry(&mut output, |workspace, circumstances| workspace.enter(entry, circumstances))
    }

    /// Like [`enter`](Self::enter), but writes a trace in place of a value.
    pub fn trace(&mut self, entry: &str, mut output: impl Write) -> Result<()> {
        self.with_entry(&mut output, |workspace, plain| workspace.enter(entry, Entry { is_traced: true, ..plain }))
    }

    /// An entry as a program that has the definitions so far, to be measured, converted or drawn. Emmental has none.
    pub fn program(&mut self, entry: &str) -> Result<Program> {
        Ok(Program { notation: self.notation, code: self.workspace.code(entry, &self.options.settings)?.into() })
    }

    /// Brings in a bruijn module, or in other languages a file. A file of one value gives that the file's name.
    pub fn import(&mut self, name: &str, mut output: impl Write) -> Result<()> {
        self.with_entry(&mut output, |workspace, circumstances| workspace.import(name, circumstances))
    }

    /// The names that an entry may use, in no particular order.
    pub fn names(&self) -> Vec<String> {
        self.workspace.names()
    }

    /// A sentence on how to make a definition in this notation.
    pub fn how_to_define(&self) -> &'static str {
        self.notation.syntax().how_to_define
    }

    fn with_entry(
        &mut self,
        output: &mut dyn Write,
        act: impl FnOnce(&mut dyn Workspace, Entry) -> Result<()>,
    ) -> Result<()> {
        let (settings, input) = (&self.options.settings, &self.input);
        act(&mut *self.workspace, Entry { settings, is_traced: false, input, output, warn: self.warn })
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Session")
            .field("notation", &self.notation)
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}

//! Interactive sessions: a sequence of entries, each of which sees what the earlier ones defined.

use std::fmt;
use std::io::Write;

use super::{Notation, Options, Program};
use crate::error::{Error, Result};
use crate::languages::interface::{Entry, Workspace};

/// The state of a REPL, such as `mci repl`. An *entry* is one complete piece of text that the user types, such as a
/// definition or an expression. A failed entry leaves the earlier definitions as they were.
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
    /// Starts a session with nothing defined.
    pub fn new(notation: Notation, options: Options) -> Result<Self> {
        options.check(notation)?;
        let workspace = (notation.syntax().workspace)(&options.settings)?;
        Ok(Self { notation, workspace, options, input: Vec::new(), warn: |_| () })
    }

    /// Returns the options that entries run with.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Replaces the options for later entries, and keeps the definitions. Fails, and changes nothing, if the language
    /// does not support the new options.
    ///
    /// ```
    /// use metacircular::{Notation, Options, Session};
    ///
    /// let (mut session, mut output) = (Session::new(Notation::Lisp, Options::new())?, Vec::new());
    /// session.enter("(defun flat (x) (atom x))", std::io::sink())?;
    /// session.set_options(session.options().clone().dialect("modern"))?;
    /// session.enter("(flat '(a))", &mut output)?;
    /// assert_eq!(output, b"NIL\n");
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn set_options(&mut self, options: Options) -> Result<()> {
        options.check(self.notation).map(|()| self.options = options)
    }

    /// Returns whether entries can have an input, as they can in Yolk, Pixley, Emmental and Lisp's dialect
    /// `sectorlisp`.
    pub fn takes_input(&self) -> bool {
        self.notation.syntax().has_argument || self.workspace.reads_input(&self.options.settings)
    }

    /// Sets the input that each later entry runs on. Fails unless the session [takes input](Self::takes_input).
    ///
    /// ```
    /// # use metacircular::{Notation, Options, Session};
    /// let (mut session, mut output) = (Session::new(Notation::Yolk, Options::new())?, Vec::new());
    /// session.set_input("(head cons)")?;
    /// session.enter("(tail arg)", &mut output)?;
    /// assert_eq!(output, b"(cons)\n");
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn set_input(&mut self, input: impl AsRef<[u8]>) -> Result<()> {
        if !self.takes_input() {
            return Err(Error::unsupported(format!("{} entries have no input", self.notation)));
        }
        input.as_ref().clone_into(&mut self.input);
        Ok(())
    }

    /// Sets the function that is called with an entry's [warning](Program::warning), before the entry is evaluated. By
    /// default warnings are dropped.
    ///
    /// ```
    /// use std::sync::Mutex;
    /// use metacircular::{Notation, Options, Session};
    ///
    /// static WARNINGS: Mutex<Vec<String>> = Mutex::new(Vec::new());
    /// let mut session = Session::new(Notation::Lam, Options::new())?;
    /// session.on_warning(|warning| WARNINGS.lock().unwrap().push(warning.to_owned()));
    /// session.enter("λxy.xy", std::io::sink())?;
    /// assert!(WARNINGS.lock().unwrap()[0].contains("textbook"));
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn on_warning(&mut self, warn: fn(&str)) {
        self.warn = warn;
    }

    /// Records the definition in `entry`, or evaluates `entry` and writes its value. In bruijn an entry may also be a
    /// `:test` line.
    ///
    /// If the entry is incomplete, the error has the remedy [`MoreText`](crate::Remedy::MoreText). Call this again with
    /// the whole text so far.
    ///
    /// ```
    /// # use metacircular::{Notation, Options, Remedy, Session};
    /// let mut session = Session::new(Notation::Lisp, Options::new())?;
    /// assert_eq!(session.enter("(cons 'a", Vec::new()).unwrap_err().remedy(), Some(Remedy::MoreText));
    /// session.enter("(cons 'a\n'b)", Vec::new())?;
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn enter(&mut self, entry: &str, mut output: impl Write) -> Result<()> {
        self.with_entry(&mut output, |workspace, circumstances| workspace.enter(entry, circumstances))
    }

    /// Like [`enter`](Self::enter), but writes a trace in place of a value.
    pub fn trace(&mut self, entry: &str, mut output: impl Write) -> Result<()> {
        self.with_entry(&mut output, |workspace, plain| workspace.enter(entry, Entry { is_traced: true, ..plain }))
    }

    /// Reads `entry`, without running it, as a [`Program`] that can use the definitions so far. The program can then be
    /// measured, converted or drawn. In Emmental this always fails.
    ///
    /// ```
    /// # use metacircular::{Notation, Options, Session};
    /// let mut session = Session::new(Notation::Bruijn, Options::new())?;
    /// session.enter("id = [0]", std::io::sink())?;
    /// assert_eq!(session.program("id id")?.stats()?.get("bits"), Some(10)); // `[0] [0]`
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn program(&mut self, entry: &str) -> Result<Program> {
        Ok(Program { notation: self.notation, code: self.workspace.code(entry, &self.options.settings)?.into() })
    }

    /// Imports the bruijn module `name`, or in other languages the file at that path. If the file holds a single value,
    /// the value is defined under the file's name. Whatever the file prints goes to `output`.
    ///
    /// ```
    /// # use metacircular::{Notation, Options, Session};
    /// let mut session = Session::new(Notation::Bruijn, Options::new())?;
    /// session.import("std/Math", std::io::sink())?;
    /// assert!(session.names().contains(&"fac".to_owned()));
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn import(&mut self, name: &str, mut output: impl Write) -> Result<()> {
        self.with_entry(&mut output, |workspace, circumstances| workspace.import(name, circumstances))
    }

    /// Returns the names that an entry may use, built-in ones included, in no particular order.
    pub fn names(&self) -> Vec<String> {
        self.workspace.names()
    }

    /// Returns one sentence of help that tells the user how to write a definition in this notation.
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

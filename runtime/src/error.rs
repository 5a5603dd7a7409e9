//! The library's one error type. Its text never holds a control character, so it is safe to print anywhere.

use std::fmt::{self, Display};
use std::io;
use std::ops::Range;
use std::path::{MAIN_SEPARATOR, Path};
use std::sync::Arc;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, broadly.
///
/// ```
/// use metacircular::{ErrorKind, yolk};
///
/// assert_eq!(yolk::read("(haed arg)").unwrap_err().kind(), ErrorKind::Syntax);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text is not a program. Unknown names and imports are of this kind too.
    Syntax,
    /// The program failed while it ran.
    Eval,
    /// The program needs more steps than [`Limits`](crate::Limits) allows.
    Fuel,
    /// The program needs more memory than [`Limits`](crate::Limits) allows.
    Memory,
    /// Reading or writing failed.
    Io,
    /// A term or an S-expression does not encode a value of the requested type.
    Decode,
    /// The evaluator was given options that it cannot honour.
    Unsupported,
    /// A [`Monitor`](crate::Monitor) stopped the run.
    Interrupted,
}

/// A failure to read or to run a program.
///
/// ```
/// let error = metacircular::yolk::read("(head\n  agr)").unwrap_err();
/// assert_eq!(error.to_string(), "2:3: `agr` is not a Yolk atom; did you mean `arg`?");
/// ```
#[derive(Clone)]
pub struct Error(Box<Details>);

/// What might make an error go away, short of rewriting the program.
///
/// ```
/// use metacircular::{Remedy, yolk};
///
/// assert_eq!(yolk::read("(head").unwrap_err().remedy(), Some(Remedy::MoreText));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Remedy {
    /// The text ended too soon.
    MoreText,
    /// A higher limit on fuel.
    MoreFuel,
    /// A higher limit on memory.
    MoreMemory,
    /// Letting names that nothing binds stay [free](crate::Options::free).
    FreeNames,
    /// Another folder to [search](crate::Options::search) for a module.
    AnotherFolder,
}

/// A line and a column, both counted from 1. Columns count characters.
///
/// ```
/// let position = metacircular::yolk::read("(head\n  agr)").unwrap_err().position().unwrap();
/// assert_eq!((position.line, position.column), (2, 3));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The column.
    pub column: usize,
}

impl Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

/// Where an error is, with enough of the source text to show it.
#[derive(Clone)]
pub(crate) struct Place {
    pub file: Option<String>,
    pub position: Position,
    /// The offending bytes, as offsets in the whole text.
    pub span: Range<usize>,
    /// The line, cut to a readable length and made printable: what is before the span, in it, and after it.
    pub line: [String; 3],
}

/// Identifies one form of a program, for as long as the program lives: the address of its node, or of the pack or image
/// that holds it, and then its `record` in that.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Identity {
    pub address: usize,
    pub record: u32,
}

/// How good the advice in an error's message is, so that later code can decide whether to add advice of its own.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Diagnosis {
    /// The message only says what has happened.
    None,
    /// The message says that the dialect of this name allows the one operation that failed.
    AllowedIn(&'static str),
    /// The message has the best advice that there is.
    Final,
}

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    message: String,
    place: Option<Place>,
    /// The form whose evaluation failed. Code that knows where that form was read turns it into a `place`.
    culprit: Option<Identity>,
    remedy: Option<Remedy>,
    diagnosis: Diagnosis,
    cause: Option<Arc<dyn std::error::Error + Send + Sync>>,
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Display) -> Self {
        let message = printable(&message.to_string());
        let diagnosis = Diagnosis::None;
        Self(Box::new(Details { kind, message, place: None, culprit: None, remedy: None, diagnosis, cause: None }))
    }

    pub(crate) fn syntax(message: impl Display) -> Self {
        Self::new(ErrorKind::Syntax, message)
    }

    pub(crate) fn eval(message: impl Display) -> Self {
        Self::new(ErrorKind::Eval, message)
    }

    pub(crate) fn unsupported(message: impl Display) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    /// Gives the error a place, unless it has one.
    pub(crate) fn placed(mut self, place: impl FnOnce() -> Place) -> Self {
        self.0.place.get_or_insert_with(place);
        self
    }

    pub(crate) fn without_place(mut self) -> Self {
        self.0.place = None;
        self
    }

    /// Drops the error's place unless it is in a named file. This is for an error that may be in a text which we have
    /// made up, and the user has never seen.
    pub(crate) fn without_unnamed_place(mut self) -> Self {
        self.0.place.take_if(|place| place.file.is_none());
        self
    }

    /// A message says what has happened and then, after a semicolon, what to do about it. Returns the offset at which
    /// the first part ends. A semicolon between backquotes does not count.
    fn end_of_problem(&self) -> usize {
        let message = self.message();
        let is_outside_quotes = |&at: &usize| message[..at].matches('`').count().is_multiple_of(2);
        message.match_indices("; ").map(|(at, _)| at).find(is_outside_quotes).unwrap_or(message.len())
    }

    /// Adds `circumstance`, after a comma, to the part of the message that says what has happened.
    pub(crate) fn with_circumstance(mut self, circumstance: impl Display) -> Self {
        let end = self.end_of_problem();
        self.0.message.insert_str(end, &printable(&format!(", {circumstance}")));
        self
    }

    /// Puts `subject` in front of a message that starts with its verb.
    pub(crate) fn with_subject(mut self, subject: impl Display) -> Self {
        self.0.message.insert_str(0, &printable(&format!("{subject} ")));
        self
    }

    /// Sets the part of the message that says what to do, replacing any that is there.
    pub(crate) fn with_advice(mut self, advice: impl Display) -> Self {
        let end = self.end_of_problem();
        self.0.message.replace_range(end.., &printable(&format!("; {advice}")));
        self
    }

    pub(crate) fn mended_by(mut self, remedy: impl Into<Option<Remedy>>) -> Self {
        self.0.remedy = remedy.into();
        self
    }

    pub(crate) fn diagnosed(mut self, diagnosis: Diagnosis) -> Self {
        self.0.diagnosis = diagnosis;
        self
    }

    pub(crate) fn diagnosis(&self) -> Diagnosis {
        self.0.diagnosis
    }

    pub(crate) fn caused_by(mut self, cause: Arc<dyn std::error::Error + Send + Sync>) -> Self {
        self.0.cause = Some(cause);
        self
    }

    /// Records the form whose evaluation failed.
    pub(crate) fn blame(mut self, form: Option<Identity>) -> Self {
        self.0.culprit = form;
        self
    }

    pub(crate) fn culprit(&self) -> Option<Identity> {
        self.0.culprit
    }

    pub(crate) fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    /// The broad kind of failure.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What happened, without the position.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where in the source the error is, if that is known.
    pub fn position(&self) -> Option<Position> {
        self.place().map(|place| place.position)
    }

    /// The name of the file or source that the [`position`](Self::position) is in, if it has one.
    pub fn file(&self) -> Option<&str> {
        self.0.place.as_ref()?.file.as_deref()
    }

    /// Returns the same error with each path in `folder` made relative to that folder, and the file's name written with
    /// `/`. So a snapshot of the error is the same on every machine.
    ///
    /// ```
    /// use metacircular::{Source, yolk};
    ///
    /// let error = yolk::read(Source::decode("/project/programs/rest.yolk", b"(tial arg)")?).unwrap_err();
    /// assert!(error.relative_to("/project").to_string().starts_with("programs/rest.yolk:1:2: "));
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn relative_to(mut self, folder: impl AsRef<Path>) -> Self {
        // insta's `glob!` gives paths in which links have been followed.
        for folder in folder.as_ref().canonicalize().into_iter().chain([folder.as_ref().to_owned()]) {
            let prefix = printable(&folder.join("").to_string_lossy());
            let Details { message, place, .. } = &mut *self.0;
            *message = without_prefixes(message, &prefix);
            if let Some(Place { file: Some(file), .. }) = place
                && let Some(rest) = file.strip_prefix(&prefix)
            {
                *file = rest.replace(MAIN_SEPARATOR, "/");
            }
        }
        self
    }

    /// What might make the error go away, if anything. It does not follow from the [`kind`](Self::kind): a term that
    /// needs its own value fails with [`ErrorKind::Fuel`], but more fuel would not help, so it has no remedy.
    ///
    /// ```
    /// use metacircular::{Remedy, Sexp};
    ///
    /// assert_eq!("(a (b".parse::<Sexp>().unwrap_err().remedy(), Some(Remedy::MoreText));
    /// assert_eq!("a)".parse::<Sexp>().unwrap_err().remedy(), None);
    /// ```
    pub fn remedy(&self) -> Option<Remedy> {
        self.0.remedy
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.place() {
            Some(Place { file: Some(file), position, .. }) => write!(f, "{file}:{position}: {}", self.message()),
            Some(Place { position, .. }) => write!(f, "{position}: {}", self.message()),
            None => f.write_str(self.message()),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?} error: {self}", self.kind())
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.0.cause.as_deref()?)
    }
}

impl From<io::Error> for Error {
    fn from(cause: io::Error) -> Self {
        Self::new(ErrorKind::Io, &cause).caused_by(Arc::new(cause))
    }
}

/// Removes `prefix` from the start of each word of `message` that has it.
fn without_prefixes(message: &str, prefix: &str) -> String {
    let (mut shortened, mut rest) = (String::new(), message);
    while let Some((before, after)) = rest.split_once(prefix).filter(|_| !prefix.is_empty()) {
        let starts_a_word = before.ends_with([' ', '`']) || before.is_empty() && rest.len() == message.len();
        shortened.extend([before, if starts_a_word { "" } else { prefix }]);
        rest = after;
    }
    shortened + rest
}

/// Whether `c` would act on a terminal or hide in a name, rather than show.
pub(crate) fn is_invisible(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

/// `text` with its invisible characters spelled out as escapes.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_invisible(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown
}

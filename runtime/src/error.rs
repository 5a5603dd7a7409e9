//! The one error type. Its text never holds a control character, so it is safe to print anywhere.

use std::fmt::{self, Display};
use std::io;

use crate::dag::Identity;
use crate::source::{Position, Source, Span, printable};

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
    /// A term does not encode a value of the requested type.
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

/// What might make an error go away. The macros and `mci` each have their own way to offer it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remedy {
    /// Nothing but another program.
    None,
    /// The text ended too soon.
    MoreText,
    /// A higher limit on fuel.
    MoreFuel,
    /// A higher limit on memory.
    MoreMemory,
}

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    message: String,
    place: Option<(Source, Span)>,
    /// The form whose evaluation failed, for whoever knows where that form was read.
    culprit: Option<Identity>,
    remedy: Remedy,
    cause: Option<std::sync::Arc<io::Error>>,
}

impl Error {
    #[doc(hidden)]
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Display) -> Self {
        let message = printable(&message.to_string());
        Self(Box::new(Details { kind, message, place: None, culprit: None, remedy: Remedy::None, cause: None }))
    }

    pub(crate) fn syntax(message: impl Display) -> Self {
        Self::new(ErrorKind::Syntax, message)
    }

    pub(crate) fn eval(message: impl Display) -> Self {
        Self::new(ErrorKind::Eval, message)
    }

    /// Gives the error a place, unless it has one.
    pub(crate) fn at(mut self, source: &Source, span: Span) -> Self {
        self.0.place.get_or_insert_with(|| (source.clone(), span));
        self
    }

    /// Says that a place which has no file's name is in the file `name`.
    #[doc(hidden)]
    #[must_use]
    pub fn in_file(mut self, name: &str) -> Self {
        self.0.place = self.0.place.map(|(source, span)| (source.or_named(name), span));
        self
    }

    pub(crate) fn mended_by(mut self, remedy: Remedy) -> Self {
        self.0.remedy = remedy;
        self
    }

    #[doc(hidden)]
    pub fn remedy(&self) -> Remedy {
        self.0.remedy
    }

    pub(crate) fn blame(mut self, form: Option<Identity>) -> Self {
        self.0.culprit = form;
        self
    }

    pub(crate) fn culprit(&self) -> Option<Identity> {
        self.0.culprit
    }

    /// The broad kind of failure.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What happened, without the position.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where in the source it happened, if that is known.
    pub fn position(&self) -> Option<Position> {
        self.place().map(|(source, span)| source.position(span.start))
    }

    #[doc(hidden)]
    pub fn place(&self) -> Option<(&Source, Span)> {
        self.0.place.as_ref().map(|(source, span)| (source, span.clone()))
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some((source, span)) = self.place() {
            if let Some(name) = source.name() {
                write!(f, "{}:", printable(name))?;
            }
            write!(f, "{}: ", source.position(span.start))?;
        }
        f.write_str(self.message())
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
        let mut error = Self::new(ErrorKind::Io, &cause);
        error.0.cause = Some(cause.into());
        error
    }
}

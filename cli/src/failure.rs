//! How `mci` ends when something goes wrong: what it prints, and its exit status.

use std::error::Error as _;
use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use metacircular_runtime::{Error, ErrorKind, Remedy, printable};

pub type Result<T> = std::result::Result<T, Failure>;

pub enum Failure {
    Error(Error),
    /// It has been shown already, and gives this status.
    Shown(u8),
}

impl Failure {
    pub fn usage(message: impl Display) -> Self {
        Error::new(ErrorKind::Unsupported, message).into()
    }

    /// Prints the failure to standard error, in colour where that is a terminal which wants it.
    pub fn report(&self) -> ExitCode {
        let error = match self {
            Self::Shown(status) => return ExitCode::from(*status),
            Self::Error(error) if is_closed_pipe(error) => return ExitCode::SUCCESS,
            Self::Error(error) => error,
        };
        let mut report = Group::with_title(Level::ERROR.primary_title(error.message()));
        let excerpt = error.place().map(|(source, span)| (source.name().map(printable), source.line_around(span)));
        if let (Some((name, (line, marked))), Some(position)) = (&excerpt, error.position()) {
            let origin =
                Origin::path(name.as_deref().unwrap_or("<source>")).line(position.line).char_column(position.column);
            let snippet = Snippet::source(line)
                .line_start(position.line)
                .annotation(AnnotationKind::Primary.span(marked.clone()));
            report = report.element(origin).element(snippet);
        }
        let flag = match error.remedy() {
            Remedy::MoreFuel => Some("--fuel STEPS"),
            Remedy::MoreMemory => Some("--memory SIZE"),
            _ => None,
        };
        if let Some(flag) = flag {
            report = report.element(Level::HELP.message(format!("raise it with {flag}")));
        }
        show(report);
        ExitCode::from(status(error))
    }
}

pub fn status(error: &Error) -> u8 {
    match error.kind() {
        ErrorKind::Eval | ErrorKind::Decode | ErrorKind::Interrupted => 1,
        ErrorKind::Fuel | ErrorKind::Memory => 3,
        _ => 2,
    }
}

pub fn warn(message: &str) {
    show(Group::with_title(Level::WARNING.primary_title(printable(message))));
}

/// If standard error cannot be written, there is nowhere left to say so.
fn show(report: Group) {
    _ = writeln!(anstream::stderr(), "{}", Renderer::styled().render(&[report]));
}

fn is_closed_pipe(error: &Error) -> bool {
    let cause = error.source().and_then(|cause| cause.downcast_ref::<io::Error>());
    cause.is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Error(error.into())
    }
}

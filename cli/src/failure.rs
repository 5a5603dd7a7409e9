//! How `mci` ends when something goes wrong: what it prints, and its exit status.

use std::error::Error as _;
use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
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
        if let (Some((source, span)), Some(position)) = (error.place(), error.position()) {
            let (line, marked) = source.line_around(span);
            // The renderer counts the column itself, so what was cut from a long line is made up with spaces.
            let cut = (position.column - 1).saturating_sub(line[..marked.start].chars().count());
            let snippet = Snippet::source(" ".repeat(cut) + &line).line_start(position.line);
            let mark = AnnotationKind::Primary.span(cut + marked.start..cut + marked.end);
            report = report.element(snippet.path(printable(source.name().unwrap_or("<source>"))).annotation(mark));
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

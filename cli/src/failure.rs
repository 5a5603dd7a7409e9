//! How `mci` ends when something goes wrong: what it prints, and its exit status.

use std::error::Error as _;
use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::builder::styling::{AnsiColor, Style};
use metacircular::{Error, ErrorKind, Remedy};

pub type Result<T> = std::result::Result<T, Failure>;

pub enum Failure {
    Error(Error),
    /// `mci` cannot do what it was told to.
    Usage(String),
    /// It has been shown already, and gives this status.
    Shown(u8),
}

impl Failure {
    pub fn usage(message: impl Display) -> Self {
        Self::Usage(message.to_string())
    }

    /// Prints the failure to standard error, in colour where that is a terminal which wants it.
    pub fn report(&self) -> ExitCode {
        let error = match self {
            Self::Shown(status) => return ExitCode::from(*status),
            Self::Error(error) if is_closed_pipe(error) => return ExitCode::SUCCESS,
            Self::Error(error) => error,
            // As an `Error`, the user's words in it cannot act on a terminal.
            Self::Usage(message) => &io::Error::other(message.as_str()).into(),
        };
        show(format_args!("{:#}", error.report()));
        match error.remedy() {
            Some(Remedy::MoreFuel) => show("help: raise it with --fuel STEPS"),
            Some(Remedy::MoreMemory) => show("help: raise it with --memory SIZE"),
            Some(Remedy::FreeNames) => show("help: keep it as a free variable with --free"),
            Some(Remedy::AnotherFolder) => show("help: if it is in another folder, give that with -I DIR"),
            _ => {}
        }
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
    const YELLOW: Style = AnsiColor::BrightYellow.on_default().bold();
    show(format_args!("{YELLOW}warning{YELLOW:#}: {message}"));
}

/// If standard error cannot be written, there is nowhere left to say so.
fn show(text: impl Display) {
    _ = writeln!(anstream::stderr(), "{text}");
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

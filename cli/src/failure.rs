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
    /// An error from `mci` itself and not from the library, such as a wrong argument.
    Usage(String),
    /// A failure that has been printed already. Only its exit status is left to return.
    Shown(u8),
}

impl Failure {
    pub fn usage(message: impl Display) -> Self {
        Self::Usage(message.to_string())
    }

    /// Prints the failure to standard error, in colour if that is a terminal which allows it, and returns the exit
    /// status. A closed output pipe, as in `mci run … | head`, counts as success.
    pub fn report(&self) -> ExitCode {
        let error = match self {
            Self::Shown(status) => return ExitCode::from(*status),
            Self::Error(error) if is_closed_pipe(error) => return ExitCode::SUCCESS,
            Self::Error(error) => error,
            // An `Error` makes its message printable, so that the user's text in it cannot control the terminal.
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

/// Returns the exit status for `error`: 1 if the program failed, 3 if it reached a limit, and otherwise 2.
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

/// Prints a line to standard error. A failure to write is ignored, since there is nowhere left to report it.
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

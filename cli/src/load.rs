//! Loading a program from a file, from standard input, or from an argument.

use std::ffi::OsStr;
use std::io;
use std::path::Path;

use metacircular::{Notation, Options, Program};

use crate::arguments::{Reading, Subject};
use crate::failure::{Failure, Result};

/// The file name that stands for standard input or standard output.
pub const STANDARD: &str = "-";

/// Loads the program in `path`. It needs the command's full `options`, since a dialect may have a reader of its own.
pub fn file(path: &Path, reading: &Reading, options: Options) -> Result<Program> {
    let (notation, options) = (reading.language.map_or_else(|| notation_of(path), Ok)?, reading.with_imports(options));
    Ok(match path == Path::new(STANDARD) {
        true => Program::read_from(notation, "<stdin>", io::stdin(), &options)?,
        false => Program::load_as(notation, path, &options)?,
    })
}

/// Loads a program that is given either as `FILE` or as `LANG SOURCE`.
pub fn subject(Subject { first, source }: &Subject, reading: &Reading, options: Options) -> Result<Program> {
    let language = first.to_string_lossy().parse::<Notation>();
    match (language, source) {
        (Ok(language), Some(source)) => expression(language, source, reading, options),
        (Ok(language), None) if !Path::new(first).exists() => {
            Err(Failure::usage(format!("the source text is missing; it follows `{language}`")))
        }
        (_, None) => file(Path::new(first), reading, options),
        (Err(_), Some(extra)) if Notation::of_path(first).is_ok() => {
            Err(Failure::usage(format!("unexpected argument `{}` after a file; try --help", extra.display())))
        }
        (Err(error), Some(_)) => Err(error.into()),
    }
}

fn expression(notation: Notation, text: &OsStr, reading: &Reading, options: Options) -> Result<Program> {
    let options = reading.with_imports(options);
    Ok(match text == STANDARD {
        true => Program::read_expression(notation, "<stdin>", io::stdin(), &options)?,
        false => Program::read_expression(notation, "<source>", text.as_encoded_bytes(), &options)?,
    })
}

fn notation_of(path: &Path) -> Result<Notation> {
    Notation::of_path(path).map_err(|_| {
        let names: Vec<&str> = Notation::ALL.iter().map(|notation| notation.name()).collect();
        let name = if path == Path::new(STANDARD) { "standard input".into() } else { path.to_string_lossy() };
        Failure::usage(format!("cannot tell the language of {name}; give --lang with one of {}", names.join(", ")))
    })
}

//! Loading a program from a file, from standard input, or from an argument.

use std::ffi::OsStr;
use std::io;
use std::path::Path;

use metacircular::{Notation, Program};

use crate::arguments::Reading;
use crate::failure::{Failure, Result, warn};

/// What names standard input or standard output in place of a file.
pub const STANDARD: &str = "-";

pub fn file(path: &Path, reading: &Reading) -> Result<Program> {
    let (notation, options) = (reading.language.map_or_else(|| notation_of(path), Ok)?, reading.options_with_imports());
    Ok(with_its_warning(match path == Path::new(STANDARD) {
        true => Program::read_from(notation, "<stdin>", io::stdin(), &options)?,
        false => Program::load_as(notation, path, &options)?,
    }))
}

pub fn expression(notation: Notation, text: &OsStr, reading: &Reading) -> Result<Program> {
    let options = reading.options_with_imports();
    Ok(with_its_warning(match text == STANDARD {
        true => Program::read_expression(notation, "<stdin>", io::stdin(), &options)?,
        false => Program::read_expression(notation, "<source>", text.as_encoded_bytes(), &options)?,
    }))
}

fn notation_of(path: &Path) -> Result<Notation> {
    Notation::of_path(path).map_err(|_| {
        let names: Vec<&str> = Notation::ALL.iter().map(|notation| notation.name()).collect();
        let name = if path == Path::new(STANDARD) { "standard input".into() } else { path.to_string_lossy() };
        Failure::usage(format!("cannot tell the language of {name}; give --lang with one of {}", names.join(", ")))
    })
}

fn with_its_warning(program: Program) -> Program {
    program.warning().inspect(|warning| warn(warning));
    program
}

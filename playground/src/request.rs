//! What the page asks for, and how it is told of a failure.

use std::str::FromStr;

use metacircular::lambda::Strategy;
use metacircular::{Error, Limits, Notation, Options, Program};
use serde::{Deserialize, Deserializer, Serialize, de};

/// The limits of every run. The memory limit is low because WebAssembly never gives memory back, and a phone has
/// little.
pub const LIMITS: Limits = Limits::new().memory(256 << 20);
/// The file name given to the editor's text. It tells an error there from one in the input or in the library.
const EDITOR: &str = "program";

#[derive(Deserialize)]
pub struct Request {
    #[serde(deserialize_with = "by_name")]
    pub language: Notation,
    pub source: String,
    pub input: String,
    pub tower: usize,
    pub collapse: bool,
    #[serde(deserialize_with = "by_name")]
    pub strategy: Strategy,
}

fn by_name<'a, D: Deserializer<'a>, T: FromStr<Err = Error>>(name: D) -> Result<T, D::Error> {
    String::deserialize(name)?.parse().map_err(de::Error::custom)
}

impl Request {
    /// Returns whether the program is a lambda term. Only lambda notations accept the option `eta`.
    pub fn is_term(&self) -> bool {
        Options::new().eta(true).check(self.language).is_ok()
    }

    pub fn options(&self) -> Options {
        let options = Options::new().limits(LIMITS).tower(self.tower).collapse(self.collapse);
        options.strategy(self.strategy).apply(!self.input.is_empty())
    }

    pub fn program(&self, options: &Options) -> Result<Program, Error> {
        Program::read_expression(self.language, EDITOR, self.source.as_bytes(), options)
    }
}

/// Returns the text of `program` in the notation `to`.
pub fn converted(program: &Program, to: Notation, options: &Options) -> Result<String, Error> {
    let mut text = Vec::new();
    program.convert(to, options, &mut text)?;
    Ok(String::from_utf8_lossy(&text).into_owned())
}

#[derive(Serialize)]
pub struct Failure {
    message: String,
    /// The line and the column in the editor.
    place: Option<(usize, usize)>,
}

impl From<&Error> for Failure {
    fn from(error: &Error) -> Self {
        let position = error.position().filter(|_| error.file() == Some(EDITOR));
        Self { message: error.to_string(), place: position.map(|position| (position.line, position.column)) }
    }
}

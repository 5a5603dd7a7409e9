//! Loading a program from a file, from standard input, or from an argument.

use std::ffi::OsStr;
use std::io::{self, Read};
use std::path::Path;

use metacircular_runtime::bruijn::read_file;
use metacircular_runtime::{Error, Limits, Reading, Sexp, Source, Term, emmental, lambda, lisp, yolk};

use crate::arguments::{self, refuse};
use crate::failure::{Result, warn};
use crate::language::Language;
use crate::output::afford;

pub enum Code {
    Yolk(Sexp),
    Lisp(lisp::Forms),
    /// A term, with the input that follows it in a BLC file.
    Lambda(Term, Vec<u8>),
    Emmental(emmental::Program),
}

pub struct Program {
    pub language: Language,
    pub code: Code,
    name: String,
    /// The text, and where its forms stand in it.
    places: Option<(Source, Reading)>,
}

/// The name and the bytes of a file, or of standard input for `-`.
pub fn read(path: &Path, limits: Limits) -> Result<(String, Vec<u8>)> {
    if path != Path::new("-") {
        return Ok((path.display().to_string(), read_file(path, limits)?));
    }
    let mut bytes = Vec::new();
    while io::stdin().lock().take(1 << 20).read_to_end(&mut bytes)? > 0 {
        afford(2 * bytes.len() as u64, limits)?;
    }
    Ok(("<stdin>".to_owned(), bytes))
}

impl Program {
    pub fn from_file(path: &Path, options: &arguments::Reading) -> Result<Self> {
        let language = options.language.map_or_else(|| Language::of(path), Ok)?;
        let (name, bytes) = read(path, options.limits())?;
        Self::new(language, name, &bytes, true, options)
    }

    pub fn from_argument(language: Language, text: &OsStr, options: &arguments::Reading) -> Result<Self> {
        let (name, bytes) = match text == "-" {
            true => read(Path::new(text), options.limits())?,
            false => ("<source>".to_owned(), text.as_encoded_bytes().to_vec()),
        };
        Self::new(language, name, &bytes, false, options)
    }

    fn new(
        language: Language,
        name: String,
        bytes: &[u8],
        is_file: bool,
        options: &arguments::Reading,
    ) -> Result<Self> {
        refuse(language, &[("--import", language != Language::Bruijn && !options.imports.is_empty())])?;
        let mut reading = Reading::new(options.limits()).with_places();
        let source = match language {
            Language::Blc8 | Language::Emmental => Source::from(""),
            _ => Source::decode(&name, bytes)?,
        };
        let code = match language {
            Language::Yolk => Code::Yolk(yolk::read_with(&source, &mut reading)?),
            Language::Lisp => Code::Lisp(lisp::read_forms(&source, &mut reading)?),
            Language::Mexpr => Code::Lisp(lisp::read_mexpr_forms(&source, &mut reading)?),
            Language::Lam => Code::Lambda(lambda::read_with(&source, &mut reading)?, Vec::new()),
            Language::Blc if is_file => {
                lambda::read_blc(&source, &mut reading).map(|(term, rest)| Code::Lambda(term, rest))?
            }
            Language::Blc => Code::Lambda(lambda::read_whole_blc(&source, &mut reading)?, Vec::new()),
            Language::Blc8 => {
                lambda::read_blc8(bytes, &mut reading).map(|(term, rest)| Code::Lambda(term, rest.to_vec()))?
            }
            Language::Bruijn => {
                let mut module = options.module()?;
                options.import_into(&mut module)?;
                Code::Lambda(if is_file { module.main(&source)? } else { module.expression(&source)? }, Vec::new())
            }
            Language::Emmental => {
                if matches!(bytes, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) {
                    warn(&format!(
                        "{name} starts with a UTF-16 byte-order mark, but Emmental takes each byte as a symbol"
                    ));
                }
                Code::Emmental(emmental::Program::new(bytes))
            }
        };
        let places = matches!(code, Code::Yolk(_) | Code::Lisp(_)).then_some((source, reading));
        Ok(Self { language, code, name, places })
    }

    /// Gives a failure of this program its place in the file, where that can be found.
    pub fn locate(&self, error: Error) -> Error {
        match &self.places {
            Some((source, reading)) => reading.locate(error, source),
            None => error.in_file(&self.name),
        }
    }
}

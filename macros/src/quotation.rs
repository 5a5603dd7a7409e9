//! The macros that give a program as a value: `sexp!`, `bruijn!` and their kind.

use metacircular_runtime::expansion::quote;
use proc_macro2::{TokenStream, TokenTree};

use crate::diagnostic::{Diagnostic, Result};
use crate::emit::{Emitter, depending_on};
use crate::options::Options;
use crate::read::{self, Language};
use crate::transcript::{Transcript, literal_bytes};

pub fn value(language: Language, input: &[TokenTree], emitter: &Emitter) -> Result<TokenStream> {
    let (options, input) = Options::parse(input, &[])?;
    let mut transcript = Transcript::new(language, input)?;
    let template = read::value(language, &mut transcript, &mut options.reading())?;
    Ok(emitter.sexp(&template, &transcript.holes))
}

pub fn term(language: Language, is_quoted: bool, input: &[TokenTree], emitter: &Emitter) -> Result<TokenStream> {
    let (options, input) = Options::parse(input, &["tower", "interpreter", "collapse"])?;
    let (mut transcript, mut reading) = (Transcript::new(language, input)?, options.reading());
    if let Some(hole) = transcript.holes.first().filter(|_| language == Language::Blc) {
        return Err(Diagnostic::new(hole.span, "`blc!` takes only bits"));
    }
    let (mut template, files) = read::term(language, &mut transcript, &mut reading)?;
    if options.collapse || options.tower > 0 {
        transcript.expect_constant("a tower is built and collapsed")?;
        template = options.lambda_evaluator()?.prepare(&template).map_err(|error| transcript.report(&error))?;
    }
    if is_quoted {
        template = quote(&template, &mut reading).map_err(|error| transcript.report(&error))?;
    }
    Ok(depending_on(&files, emitter.term(&template, &transcript.holes)))
}

pub fn emmental(input: &[TokenTree], emitter: &Emitter) -> Result<TokenStream> {
    match input {
        [program] => Ok(emitter.emmental(&literal_bytes(program)?)),
        _ => Err(Diagnostic::about(input, "`emmental!` takes one string or byte string")),
    }
}

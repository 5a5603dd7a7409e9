//! The macros that run a program while compiling, and give its result as a constant.

use metacircular_runtime::{Error, Reading, Sexp, emmental, lisp, yolk};
use proc_macro2::{Literal, TokenStream, TokenTree};
use quote::quote;

use crate::decode::decoded;
use crate::diagnostic::{Diagnostic, Result, illustrate};
use crate::emit::{Emitter, depending_on};
use crate::options::Options;
use crate::read::{self, Language};
use crate::transcript::{Transcript, is_punct, literal_bytes};

/// A program or an input that has been read, and can tell where a failing form stood.
struct Read {
    value: Sexp,
    transcript: Transcript,
    reading: Reading,
}

impl Read {
    fn new(language: Language, input: &[TokenTree], options: &Options) -> Result<Self> {
        let (mut transcript, mut reading) = (constant_transcript(language, input)?, options.reading().with_places());
        Ok(Self { value: read::value(language, &mut transcript, &mut reading)?, transcript, reading })
    }

    fn report(&self, error: Error) -> Diagnostic {
        self.transcript.report(&self.reading.locate(error, &self.transcript.source))
    }
}

fn constant_transcript(language: Language, input: &[TokenTree]) -> Result<Transcript> {
    let transcript = Transcript::new(language, input)?;
    transcript.expect_constant("this program runs").map(|()| transcript)
}

/// Splits `program, input` at its comma.
fn program_and_input(tokens: &[TokenTree]) -> Result<(&[TokenTree], Option<&[TokenTree]>)> {
    let mut parts = tokens.split(|token| is_punct(token, ','));
    let (program, input) = (parts.next().unwrap_or_default(), parts.next().filter(|input| !input.is_empty()));
    match parts.find(|extra| !extra.is_empty()) {
        Some(extra) => Err(Diagnostic::about(extra, "expected only `program, input`")),
        None => Ok((program, input)),
    }
}

pub fn yolk(tokens: &[TokenTree], emitter: &Emitter) -> Result<TokenStream> {
    let (options, tokens) = Options::parse(tokens, &["tower", "dialect", "collapse", "decode"])?;
    let (program, input) = program_and_input(tokens)?;
    let program = Read::new(Language::Yolk, program, &options)?;
    let input = input
        .map_or(Ok(Sexp::symbol("ifeq")), |input| Read::new(Language::Yolk, input, &options).map(|it| it.value))?;
    let evaluator = yolk::Evaluator::new().tower(options.tower).collapse(options.collapse).limits(options.limits);
    let result = evaluator
        .dialect(options.choice("dialect")?)
        .run(&program.value, &input)
        .map_err(|error| program.report(error))?;
    decoded(&result, &options).unwrap_or_else(|| Ok(emitter.sexp(&result, &[])))
}

pub fn lisp(tokens: &[TokenTree], emitter: &Emitter) -> Result<TokenStream> {
    let (options, tokens) = Options::parse(tokens, &["tower", "dialect", "collapse", "decode"])?;
    let program = Read::new(Language::Lisp, tokens, &options)?;
    let evaluator = lisp::Evaluator::new().tower(options.tower).collapse(options.collapse).limits(options.limits);
    let result =
        evaluator.dialect(options.choice("dialect")?).eval(&program.value).map_err(|error| program.report(error))?;
    decoded(&result, &options).unwrap_or_else(|| Ok(emitter.sexp(&result, &[])))
}

pub fn bruijn(tokens: &[TokenTree], emitter: &Emitter) -> Result<TokenStream> {
    let (options, tokens) = Options::parse(tokens, &["tower", "interpreter", "collapse", "decode"])?;
    let mut transcript = constant_transcript(Language::Bruijn, tokens)?;
    let (term, files) = read::term(Language::Bruijn, &mut transcript, &mut options.reading())?;
    let result = options.lambda_evaluator()?.normalize(&term).map_err(|error| transcript.report(&error))?;
    Ok(depending_on(&files, decoded(&result, &options).unwrap_or_else(|| Ok(emitter.term(&result, &[])))?))
}

pub fn emmental(tokens: &[TokenTree]) -> Result<TokenStream> {
    let (options, tokens) = Options::parse(tokens, &["decode"])?;
    let (program, input) = match program_and_input(tokens)? {
        ([program], None) => (program, Vec::new()),
        ([program], Some([input])) => (program, literal_bytes(input)?),
        _ => {
            return Err(Diagnostic::about(
                tokens,
                "expected a program, and perhaps its input, as strings or byte strings",
            ));
        }
    };
    let output =
        emmental::Evaluator::new().limits(options.limits).run(&emmental::Program::new(literal_bytes(program)?), &input);
    let output = output.map_err(|error| Diagnostic::new(program.span(), illustrate(&error)))?;
    let bytes = Literal::byte_string(&output);
    decoded(&output, &options).unwrap_or_else(|| Ok(quote!(#bytes.as_slice())))
}

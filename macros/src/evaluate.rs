//! The macros that run a program while compiling, and give its result as a constant.

use metacircular_runtime::{Error, Reading, Sexp, emmental, lisp, yolk};
use proc_macro2::{Literal, TokenStream, TokenTree};
use quote::quote;

use crate::call::Call;
use crate::decode::decoded;
use crate::diagnostic::{Diagnostic, Result, illustrate};
use crate::options::Options;
use crate::read::{self, Language};
use crate::token::is_punct;
use crate::transcript::Transcript;
use crate::{literal, rustfmt};

/// A program or an input that has been read, and can tell where a failing form stood.
struct Read {
    value: Sexp,
    transcript: Transcript,
    reading: Reading,
}

impl Read {
    fn new(language: Language, input: &[TokenTree], options: &Options, call: &mut Call) -> Result<Self> {
        let mut transcript = constant_transcript(language, input, options, call)?;
        let mut reading = options.reading().with_places();
        Ok(Self { value: read::value(language, &mut transcript, &mut reading)?, transcript, reading })
    }

    fn report(&self, error: Error) -> Diagnostic {
        self.transcript.report(&self.reading.locate(error, &self.transcript.source))
    }
}

fn constant_transcript(
    language: Language,
    input: &[TokenTree],
    options: &Options,
    call: &mut Call,
) -> Result<Transcript> {
    let transcript = Transcript::new(language, input, options.limits, call)?;
    transcript.expect_constant("this program runs").map(|()| transcript)
}

/// The type that `decode` asks for, or else the macro's own.
fn result_type(options: &Options, own: TokenStream) -> TokenStream {
    options.get("decode").map_or(own, |(decoded, _)| decoded.clone())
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

pub fn yolk(tokens: &[TokenTree], call: &mut Call) -> Result<TokenStream> {
    call.fragile_token = rustfmt::fragile_token(Language::Yolk, tokens, call);
    let (options, tokens) = Options::parse(tokens, &["tower", "dialect", "collapse", "decode"])?;
    call.result_type = result_type(&options, call.emitter.sexp_type());
    let (program, input) = program_and_input(tokens)?;
    let program = Read::new(Language::Yolk, program, &options, call)?;
    let input = match input {
        Some(input) => Read::new(Language::Yolk, input, &options, call)?.value,
        None => yolk::empty_input(),
    };
    let evaluator = yolk::Evaluator::new().tower(options.tower).collapse(options.collapse).limits(options.limits);
    let result = evaluator
        .dialect(options.choice("dialect")?)
        .run(&program.value, &input)
        .map_err(|error| program.report(error))?;
    decoded(&result, &options).unwrap_or_else(|| Ok(call.emitter.sexp(&result)))
}

pub fn lisp(tokens: &[TokenTree], call: &mut Call) -> Result<TokenStream> {
    call.fragile_token = rustfmt::fragile_token(Language::Lisp, tokens, call);
    let (options, tokens) = Options::parse(tokens, &["tower", "dialect", "collapse", "decode"])?;
    call.result_type = result_type(&options, call.emitter.sexp_type());
    let program = Read::new(Language::Lisp, tokens, &options, call)?;
    let evaluator = lisp::Evaluator::new().tower(options.tower).collapse(options.collapse).limits(options.limits);
    let result =
        evaluator.dialect(options.choice("dialect")?).eval(&program.value).map_err(|error| program.report(error))?;
    decoded(&result, &options).unwrap_or_else(|| Ok(call.emitter.sexp(&result)))
}

pub fn bruijn(tokens: &[TokenTree], call: &mut Call) -> Result<TokenStream> {
    call.fragile_token = rustfmt::fragile_token(Language::Bruijn, tokens, call);
    let (options, tokens) = Options::parse(tokens, &["tower", "interpreter", "collapse", "decode"])?;
    call.result_type = result_type(&options, call.emitter.term_type());
    let mut transcript = constant_transcript(Language::Bruijn, tokens, &options, call)?;
    let term = read::term(Language::Bruijn, &mut transcript, options.limits, call)?;
    let result = options.lambda_evaluator()?.normalize(&term).map_err(|error| transcript.report(&error))?;
    decoded(&result, &options).unwrap_or_else(|| Ok(call.emitter.term(&result)))
}

pub fn emmental(tokens: &[TokenTree], call: &mut Call) -> Result<TokenStream> {
    let (options, tokens) = Options::parse(tokens, &["decode"])?;
    call.result_type = result_type(&options, quote!(&'static [::core::primitive::u8]));
    let (program, input) = program_and_input(tokens)?;
    let mut bytes = |tokens: &[TokenTree]| {
        literal::bytes(tokens, options.limits, call).unwrap_or_else(|| {
            Err(Diagnostic::about(tokens, "expected a program, and perhaps its input, as strings or byte strings"))
        })
    };
    let (code, input) = (emmental::Program::new(bytes(program)?), input.map_or(Ok(Vec::new()), bytes)?);
    let output = emmental::Evaluator::new().limits(options.limits).run(&code, &input);
    let output = output.map_err(|error| Diagnostic::about(program, illustrate(&error)))?;
    let bytes = Literal::byte_string(&output);
    decoded(&output, &options).unwrap_or_else(|| Ok(quote!(#bytes.as_slice())))
}

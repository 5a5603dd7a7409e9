//! The macros that give a program as a value: `sexp!`, `bruijn!` and their kind.

use metacircular_runtime::expansion::quote;
use proc_macro2::{TokenStream, TokenTree};

use crate::call::Call;
use crate::diagnostic::{Diagnostic, Result};
use crate::literal;
use crate::options::{self, Options};
use crate::read::{self, Language};
use crate::transcript::Transcript;

pub fn value(language: Language, input: &[TokenTree], call: &mut Call) -> Result<TokenStream> {
    call.result_type = call.emitter.sexp_type();
    call.fragile_token = crate::rustfmt::fragile_token(language, input, call);
    let (options, input) = Options::parse(input, &[])?;
    let mut transcript = Transcript::new(language, input, options.limits, call)?;
    let template = read::value(language, &mut transcript, &mut options.reading())?;
    Ok(call.emitter.sexp_template(language, &template, &transcript.holes))
}

pub fn term(language: Language, is_quoted: bool, input: &[TokenTree], call: &mut Call) -> Result<TokenStream> {
    call.result_type = call.emitter.term_type();
    call.fragile_token = crate::rustfmt::fragile_token(language, input, call);
    let (options, input) = Options::parse(input, &["tower", "interpreter", "collapse"])?;
    let mut transcript = Transcript::new(language, input, options.limits, call)?;
    if let Some(hole) = transcript.holes.first().filter(|_| language == Language::Blc) {
        return Err(Diagnostic::new(hole.span, "`blc!` takes only bits"));
    }
    let mut template = read::term(language, &mut transcript, options.limits, call)?;
    if options.collapse || options.tower > 0 {
        transcript.expect_constant("a tower is built and collapsed")?;
        template = options.lambda_evaluator()?.prepare(&template).map_err(|error| transcript.report(&error))?;
    }
    if is_quoted {
        template = quote(&template, &mut options.reading()).map_err(|error| transcript.report(&error))?;
    }
    Ok(call.emitter.term_template(&template, &transcript.holes))
}

pub fn emmental(input: &[TokenTree], call: &mut Call) -> Result<TokenStream> {
    call.result_type = call.emitter.emmental_type();
    let misuse = || Err(Diagnostic::about(input, "`emmental!` takes one string or byte string"));
    let program = literal::bytes(input, options::DEFAULT_LIMITS, call).unwrap_or_else(misuse)?;
    Ok(call.emitter.emmental(&program))
}

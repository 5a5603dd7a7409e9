//! The macros that give a program as a value: `sexp!`, `bruijn!` and their kind.

use metacircular_runtime::Notation;
use metacircular_runtime::compile_time::{self, Grammar, Purpose, Value};
use proc_macro2::TokenTree;

use crate::call::{Call, Expansion};
use crate::diagnostic::{Diagnostic, Result};
use crate::options::{self, Options};
use crate::rustfmt::{self, Commas};
use crate::transcript::Transcript;
use crate::{literal, read, statics, template};

/// Whether a macro gives a term, or the term that encodes it.
#[derive(Clone, Copy, PartialEq)]
pub enum Level {
    Itself,
    Quoted,
}

pub fn datum(input: &[TokenTree], call: &mut Call) -> Result<Expansion> {
    call.result_type = call.emitter.type_of(Grammar::Lists);
    call.fragile_token = rustfmt::fragile_token(Grammar::Lists, Commas::AreText, input, call);
    let (options, text) = Options::parse(input, &[], call)?;
    let mut transcript = Transcript::new(Grammar::Lists, text, options.limits, call)?;
    let template = read::datum(Grammar::Lists, &mut transcript, options.limits, call)?;
    filled(Grammar::Lists, Value::Sexp(template), &transcript, input, call)
}

pub fn program(notation: Notation, level: Level, input: &[TokenTree], call: &mut Call) -> Result<Expansion> {
    let grammar = compile_time::grammar(notation);
    call.result_type = call.emitter.type_of(grammar);
    if grammar == Grammar::Bytes {
        let misuse = || Err(Diagnostic::about(input, format!("`{notation}!` takes one string or byte string")));
        let program = literal::bytes(input, options::DEFAULT_LIMITS, call).unwrap_or_else(misuse)?;
        return Ok(Expansion::Value(Value::Bytes(program)));
    }
    call.fragile_token = rustfmt::fragile_token(grammar, Commas::AreText, input, call);
    // A residual is a term or Lisp. It cannot be written in Yolk or Pixley.
    let can_hold_a_residual = grammar.is_lambda() || matches!(notation, Notation::Lisp | Notation::Mexpr);
    let option_names =
        if can_hold_a_residual { compile_time::option_names(notation, Purpose::Giving) } else { Vec::new() };
    let (options, text) = Options::parse(input, &option_names, call)?;
    let mut transcript = Transcript::new(grammar, text, options.limits, call)?;
    if let Some(hole) = transcript.holes.first().filter(|_| grammar == Grammar::Bits) {
        return Err(Diagnostic::new(hole.span, format!("`{notation}!` takes only bits")));
    }
    if options.collapse.is_some() || options.tower > 0 {
        transcript.find_constants(grammar, "a tower is built and collapsed", options.limits, call)?;
    } else if options.shorten {
        transcript.find_constants(grammar, "a term is shortened", options.limits, call)?;
    }
    let program = read::program(notation, &mut transcript, &options, call)?;
    let value = options.run(notation, call, |running| compile_time::to_value(&program, running))?;
    let template = value.and_then(|value| match value {
        Value::Term(term) if level == Level::Quoted => compile_time::quote(&term, options.limits).map(Value::Term),
        value => Ok(value),
    });
    filled(grammar, template.map_err(|error| transcript.report(&error))?, &transcript, input, call)
}

fn filled(
    grammar: Grammar,
    template: Value,
    transcript: &Transcript,
    input: &[TokenTree],
    call: &Call,
) -> Result<Expansion> {
    if transcript.holes.is_empty() {
        return Ok(Expansion::Value(template));
    }
    statics::refuse_interpolation(input, &transcript.holes, grammar)?;
    let outline = transcript.outline(&template, false)?;
    Ok(Expansion::Code(template::filled(&call.emitter, grammar, &template, &outline, &transcript.holes)))
}

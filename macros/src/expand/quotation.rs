//! The macros whose value is the program itself: `sexp!`, `lisp!`, `bruijn!` and their kind.

use metacircular_runtime::Notation;
use metacircular_runtime::compile_time::{self, Grammar, Purpose, Style, Value};
use proc_macro2::TokenTree;

use super::call::{Call, Expansion};
use super::constants;
use crate::diagnostic::{Diagnostic, Result};
use crate::emit::template;
use crate::text::holes::Interpolation;
use crate::text::{self, transcript::Transcript};
use crate::tokens::options::{self, Options};
use crate::tokens::rustfmt::Commas;
use crate::tokens::{literal, statics};
use crate::value::read;

/// Whether a macro gives a term, or the term that encodes it.
#[derive(Clone, Copy, PartialEq)]
pub enum Level {
    Itself,
    Quoted,
}

/// `sexp!`.
pub fn datum(input: &[TokenTree], call: &mut Call) -> Result<Expansion> {
    let grammar = Grammar::Lists(Style::Plain);
    call.result_type = call.emitter.type_of(grammar);
    call.check_formatting(grammar, Commas::AreText, input);
    let (options, tokens) = Options::parse(input, &[], &mut call.notes)?;
    let mut transcript = text::of_program(grammar, tokens, options.limits, &mut call.notes)?;
    let template = read::datum(Style::Plain, &mut transcript, options.limits, &mut call.notes)?;
    filled(grammar, Value::Sexp(template), &transcript, input, call)
}

/// The macro that is named after `notation`, or `bruijn_quote!`.
pub fn program(notation: Notation, level: Level, input: &[TokenTree], call: &mut Call) -> Result<Expansion> {
    let grammar = compile_time::grammar(notation);
    call.result_type = call.emitter.type_of(grammar);
    if grammar == Grammar::Bytes {
        let misuse = || Err(Diagnostic::about(input, format!("`{notation}!` takes one string or byte string")));
        let program = literal::bytes(input, options::DEFAULT_LIMITS, &mut call.notes).unwrap_or_else(misuse)?;
        return Ok(Expansion::Value(Value::Bytes(program)));
    }
    call.check_formatting(grammar, Commas::AreText, input);
    // The options build a tower or collapse one, and the result of that can only be written as a term or as Lisp.
    let can_hold_a_residual = grammar.is_lambda() || matches!(notation, Notation::Lisp | Notation::Mexpr);
    let option_names =
        if can_hold_a_residual { compile_time::option_names(notation, Purpose::Giving) } else { Vec::new() };
    let (options, tokens) = Options::parse(input, &option_names, &mut call.notes)?;
    let mut transcript = text::of_program(grammar, tokens, options.limits, &mut call.notes)?;
    if let Some(hole) = transcript.holes.first().filter(|_| grammar == Grammar::Bits) {
        return Err(Diagnostic::new(hole.span, format!("`{notation}!` takes only bits")));
    }
    let work_while_compiling = if options.collapse.is_some() || options.tower > 0 {
        Some("a tower is built and collapsed")
    } else {
        options.shorten.then_some("a term is shortened")
    };
    let constants = match work_while_compiling {
        Some(what) => constants::find(&transcript.holes, grammar, what, options.limits, call)?,
        None => Vec::new(),
    };
    let program = read::program(notation, &mut transcript, &constants, &options, &mut call.notes)?;
    let value = options.run(notation, &mut call.notes, |running| compile_time::to_value(&program, running))?;
    let template = value.and_then(|value| match value {
        Value::Term(term) if level == Level::Quoted => compile_time::quote(&term, options.limits).map(Value::Term),
        value => Ok(value),
    });
    filled(grammar, template.map_err(|error| transcript.report(&error))?, &transcript, input, call)
}

/// `template` as a constant if it has no holes, and otherwise as code that fills them.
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
    refuse_in_a_static(input, &transcript.holes, grammar)?;
    let outline = read::outline(transcript, &template, false)?;
    Ok(Expansion::Code(template::filled(&call.emitter, grammar.style(), &template, &outline, &transcript.holes)))
}

/// Fails if a call with `holes` is the value of a `static` or a `const`. rustc would refuse that too, but it would only
/// say that each function which the expansion calls is not `const`.
fn refuse_in_a_static(input: &[TokenTree], holes: &[Interpolation], grammar: Grammar) -> Result<()> {
    // Most calls name a local variable, and need no look at the file.
    let is_a_variable = |hole: &Interpolation| hole.tokens.to_string().chars().all(|c| c.is_lowercase() || c == '_');
    let is_a_constant = !holes.iter().any(|hole| !hole.tokens.is_empty() && is_a_variable(hole))
        && input.first().and_then(statics::is_the_value_of_an_item).unwrap_or(false);
    let Some(hole) = holes.iter().find(|hole| is_a_constant && !hole.tokens.is_empty()) else { return Ok(()) };
    let kind = if grammar.is_lambda() { "Term" } else { "Sexp" };
    let message = format!(
        "values are put in at run time, so this call cannot be the value of a `static` or a `const`\n\
         write `static NAME: LazyLock<{kind}> = LazyLock::new(|| …);`, with `std::sync::LazyLock`, and use it as `#{{ *NAME }}`"
    );
    Err(Diagnostic::new(hole.span, message))
}

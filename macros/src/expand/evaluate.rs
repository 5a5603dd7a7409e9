//! The `*_eval!` macros, which run a program while compiling. Its result becomes a constant.

use metacircular_runtime::compile_time::{self, Grammar, Purpose, Value};
use metacircular_runtime::{Notation, Program};
use proc_macro2::TokenTree;
use quote::quote;

use super::call::{Call, Expansion};
use super::constants;
use crate::diagnostic::{Diagnostic, Result, explain};
use crate::emit::decode::decoded;
use crate::text::{self, transcript::Transcript};
use crate::tokens::literal;
use crate::tokens::options::Options;
use crate::tokens::rustfmt::Commas;
use crate::tokens::shape::is_punct;
use crate::value::read;

pub fn program(notation: Notation, tokens: &[TokenTree], call: &mut Call) -> Result<Expansion> {
    let (grammar, has_argument) = (compile_time::grammar(notation), compile_time::has_argument(notation));
    let commas = if has_argument { Commas::Separate } else { Commas::AreText };
    call.check_formatting(grammar, commas, tokens);
    let (options, tokens) = Options::parse(
        tokens,
        &[compile_time::option_names(notation, Purpose::Running), vec!["decode"]].concat(),
        &mut call.notes,
    )?;
    call.result_type = match options.get("decode") {
        Some((decoded, _)) => decoded.clone(),
        None if grammar == Grammar::Bytes => quote!(&'static [::core::primitive::u8]),
        None => call.emitter.type_of(grammar),
    };

    let (program, argument) = if has_argument { program_and_argument(tokens)? } else { (tokens, None) };
    let (program, transcript) = read_whole(notation, program, &options, call)?;
    let argument = argument.map(|argument| read_argument(notation, argument, &options, call)).transpose()?;
    let result =
        options.run(notation, &mut call.notes, |running| compile_time::evaluate(&program, running, argument))?;
    // A free index is nearly always meant as a number, and is then the reason for whatever goes wrong.
    let free_index = compile_time::free_index(&program).filter(|_| grammar == Grammar::Indices).map(|index| {
        let message = format!("`{index}` is a variable that nothing binds; for the number, write `(+{index})`");
        transcript.about_word(&index.to_string(), message)
    });
    let result = match result {
        Ok(result) => result,
        Err(error) => {
            return Err(free_index.map_or_else(|| transcript.report(&error), |it| it.and_so(&explain(&error))));
        }
    };
    let decoded = match &result {
        Value::Sexp(value) => decoded(value, &options),
        Value::Term(term) => decoded(term, &options),
        Value::Bytes(output) => decoded(output, &options),
    };
    if let (Some(free_index), Some(Err(misfit))) = (free_index, &decoded) {
        return Err(free_index.and_so(misfit.message()));
    }
    Ok(match (decoded, result) {
        (Some(decoded), _) => Expansion::Decoded(decoded?),
        (None, Value::Bytes(output)) => Expansion::Output(output),
        (None, value) => Expansion::Value(value),
    })
}

/// Splits `program, input` at its comma.
fn program_and_argument(tokens: &[TokenTree]) -> Result<(&[TokenTree], Option<&[TokenTree]>)> {
    let mut parts = tokens.split(|token| is_punct(token, ','));
    let (program, input) = (parts.next().unwrap_or_default(), parts.next().filter(|input| !input.is_empty()));
    match parts.find(|extra| !extra.is_empty()) {
        Some(extra) => Err(Diagnostic::about(extra, "expected only `program, input`")),
        None => Ok((program, input)),
    }
}

/// Reads a program in which every hole is a constant.
fn read_whole(
    notation: Notation,
    tokens: &[TokenTree],
    options: &Options,
    call: &mut Call,
) -> Result<(Program, Transcript)> {
    let grammar = compile_time::grammar(notation);
    let mut transcript = match grammar {
        Grammar::Bytes => {
            let misuse = "expected a program, and perhaps its input, as strings or byte strings";
            let bytes = literal::bytes(tokens, options.limits, &mut call.notes)
                .unwrap_or_else(|| Err(Diagnostic::about(tokens, misuse)))?;
            Transcript::of_text(bytes, &tokens[0])
        }
        _ => text::of_program(grammar, tokens, options.limits, &mut call.notes)?,
    };
    let constants = constants::find(&transcript.holes, grammar, "this program runs", options.limits, call)?;
    Ok((read::program(notation, &mut transcript, &constants, options, &mut call.notes)?, transcript))
}

/// Reads the input that follows a program, which is written in the program's notation.
fn read_argument(notation: Notation, tokens: &[TokenTree], options: &Options, call: &mut Call) -> Result<Value> {
    let (program, transcript) = read_whole(notation, tokens, options, call)?;
    compile_time::to_value(&program, &Default::default()).map_err(|error| transcript.report(&error))
}

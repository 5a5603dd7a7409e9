//! "Copy as Rust": generates a Rust test that repeats a run. Each generator also makes the calls that it writes out,
//! and their result becomes the test's inline snapshot.

use std::error::Error;

use metacircular::lambda::Strategy;
use metacircular::{ErrorKind, Limits, Notation, Options, Term, emmental, lambda, lisp, pixley, yolk};
use serde::Serialize;

use crate::request::{Failure, LIMITS, Request, converted};
use crate::run::first_bytes;

/// The fuel is a macro's default, so a program that needs more to be read is not written as a macro call.
const LIMITS_OF_A_MACRO: Limits = LIMITS.fuel(5_000_000);

#[derive(Serialize)]
pub struct Test {
    code: Option<String>,
    failure: Option<Failure>,
}

pub fn test(request: &Request) -> Test {
    match with_a_macro(request).or_else(|_| with_any_program(request)) {
        Ok(statements) => {
            let body: String = statements.iter().map(|statement| format!("    {statement}\n")).collect();
            let code = format!("#[test]\nfn from_the_playground() {{\n    use metacircular::*;\n\n{body}}}\n");
            Test { code: Some(code), failure: None }
        }
        Err(error) => Test { code: None, failure: Some(Failure::from(&error)) },
    }
}

/// Returns the statements of a test that uses the language's macro. Fails if no macro takes this program and input, or
/// if the run fails.
fn with_a_macro(request: &Request) -> Result<Vec<String>, Box<dyn Error>> {
    let &Request { language, ref source, ref input, tower, collapse, strategy } = request;
    let (module, call, shown, value) = match language {
        Notation::Yolk => {
            let evaluator = yolk::Evaluator::new().limits(LIMITS).tower(tower).collapse(collapse);
            let input = if input.trim().is_empty() { "ifeq" } else { input };
            let value = evaluator.run(&yolk::read(source)?, &yolk::read(input)?)?;
            ("yolk", format!("run(&program, &yolk!({}))", literal(input)), "result", snapshot(value)?)
        }
        Notation::Emmental => {
            let evaluator = emmental::Evaluator::new().limits(LIMITS);
            let value = evaluator.run(&emmental::Program::new(source), input.as_bytes())?;
            let call = format!("run(&program, {}.as_bytes())", literal(input));
            ("emmental", call, "result.escape_ascii()", snapshot(value.escape_ascii())?)
        }
        _ if !input.is_empty() => return Err("only a `Program` gives this language its input".into()),
        Notation::Lisp | Notation::Mexpr => {
            let expressions = if language == Notation::Lisp { lisp::read(source)? } else { lisp::read_mexpr(source)? };
            // A conversion writes each form on a line.
            let forms = converted(&request.program(&request.options())?, Notation::Lisp, &Options::new())?;
            let ends_with_an_expression = !lisp::read(forms.lines().last().unwrap_or_default())?.is_empty();
            let ([expression], true) = (&expressions[..], ends_with_an_expression) else {
                return Err("a macro takes definitions, and then one expression".into());
            };
            let value = lisp::Evaluator::new().limits(LIMITS).tower(tower).collapse(collapse).eval(expression)?;
            ("lisp", "eval(&program)".to_owned(), "lisp::display(&result)", snapshot(lisp::display(&value))?)
        }
        Notation::Pixley => {
            let evaluator = pixley::Evaluator::new().limits(LIMITS).tower(tower).collapse(collapse);
            ("pixley", "eval(&program)".to_owned(), "result", snapshot(evaluator.eval(&pixley::read(source)?)?)?)
        }
        _ => {
            let options = Options::new().limits(LIMITS_OF_A_MACRO);
            let term: Term = converted(&request.program(&options)?, Notation::Bruijn, &options)?.parse()?;
            let evaluator = lambda::Evaluator::new().limits(LIMITS).tower(tower).collapse(collapse).strategy(strategy);
            let value = snapshot(evaluator.normalize(&term)?.decoded())?;
            ("lambda", "normalize(&program)".to_owned(), "result.decoded()", value)
        }
    };
    let name = if language == Notation::Lam { "lambda" } else { language.name() };
    Ok(vec![
        format!("let program = {name}!({});", literal(source)),
        format!("let result = {module}::Evaluator::new(){}.{call}.unwrap();", settings(request)),
        format!("insta::assert_snapshot!({shown}, @{value});"),
    ])
}

/// Returns the statements of a test that uses `Program`, which can also expect an error. Fails if the run reaches the
/// playground's limit on memory or output, since the test would not have that limit.
fn with_any_program(request: &Request) -> Result<Vec<String>, metacircular::Error> {
    let (Request { language, source, input, .. }, options) = (request, request.options());
    let (output, outcome) = first_bytes(|page| request.program(&options)?.run(&options, input.as_bytes(), page));
    let expected = match outcome {
        Ok(()) => "Ok(())".to_owned(),
        Err(error) if matches!(error.kind(), ErrorKind::Memory | ErrorKind::Io) => return Err(error),
        Err(error) => format!("Err(ErrorKind::{:?})", error.kind()),
    };
    Ok(vec![
        format!("let (source, input) = ({}, {});", literal(source), literal(input)),
        format!("let options = Options::new(){}.apply({});", settings(request), !input.is_empty()),
        "let mut output = Vec::new();".to_owned(),
        format!(
            "let outcome = Program::read_expression(Notation::{language:?}, \"program\", source.as_bytes(), &options)"
        ),
        "    .and_then(|program| program.run(&options, input.as_bytes(), &mut output));".to_owned(),
        format!("assert_eq!(outcome.map_err(|error| error.kind()), {expected});"),
        format!("insta::assert_snapshot!(output.escape_ascii(), @{});", literal(&output.escape_ascii().to_string())),
    ])
}

/// Returns the builder calls, such as `.tower(2)`, for the settings that differ from the defaults.
fn settings(&Request { tower, collapse, strategy, .. }: &Request) -> String {
    let calls = [
        (tower > 0).then(|| format!(".tower({tower})")),
        collapse.then(|| ".collapse(true)".to_owned()),
        (strategy != Strategy::Normal).then(|| format!(".strategy(lambda::Strategy::{strategy:?})")),
    ];
    calls.into_iter().flatten().collect()
}

/// Returns the string literal for an inline snapshot of `value`. The value must print on one line, which insta compares
/// as it stands.
fn snapshot(value: impl std::fmt::Display) -> Result<String, Box<dyn Error>> {
    let (line, outcome) = first_bytes(|page| Ok(write!(page, "{value}")?));
    outcome?;
    Ok(literal(str::from_utf8(&line)?))
}

/// Returns `text` as a Rust string literal. The literal is raw if that saves escapes, unless `text` has a character
/// that is invisible or that Rust refuses in a raw string.
fn literal(text: &str) -> String {
    let is_plain = |c: char| matches!(c, '\n' | '\t' | '"' | '\'' | '\\') || c.escape_debug().len() == 1;
    let hashes = ["", "#", "##"].into_iter().find(|hashes| !text.contains(&format!("\"{hashes}")));
    match hashes {
        Some(hashes) if text.contains(['\n', '"', '\\']) && text.chars().all(is_plain) => {
            format!("r{hashes}\"{text}\"{hashes}")
        }
        _ => format!("{text:?}"),
    }
}

//! `mci run`, `mci eval` and `mci trace`.

use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;
use std::time::Instant;

use metacircular_runtime::bruijn::Evaluator;
use metacircular_runtime::excerpt::quoted;
use metacircular_runtime::lambda::{self, Io};
use metacircular_runtime::{Error, ErrorKind, Limits, Reading, Sexp, Source, Term, Trace, emmental, lisp, yolk};

use crate::arguments::{Evaluation, Input, RunOptions, Show, refuse};
use crate::failure::{Failure, Result, status};
use crate::language::Language;
use crate::output::{self, LineAware, afford};
use crate::program::{self, Code, Program};
use crate::progress::{cost, watch, watch_stream};

pub fn run(program: &Program, options: &RunOptions) -> Result<()> {
    execute(program, options, true)
}

/// Differs from [`run`] only in that a lambda term is applied to an input only if `--input` gives one.
pub fn eval(program: &Program, options: &RunOptions) -> Result<()> {
    execute(program, options, options.input.text.is_some())
}

fn execute(program: &Program, options: &RunOptions, term_takes_input: bool) -> Result<()> {
    let (language, start) = (program.language, Instant::now());
    options.evaluation.check(language)?;
    refuse(
        language,
        &[
            ("--as", !language.is_lambda() && !matches!(options.show, Show::Auto | Show::Term)),
            ("--bits", !language.is_lambda() && options.input.bits),
            ("--state", language != Language::Emmental && options.state),
            ("--input", matches!(program.code, Code::Lisp(_)) && options.input.text.is_some()),
        ],
    )?;
    let limits = options.evaluation.reading.limits();
    let outcome = match &program.code {
        Code::Lambda(term, embedded) if term_takes_input => run_term(language, term, embedded, options, limits),
        _ => run_directly(program, options, limits),
    };
    if options.stats {
        _ = writeln!(io::stderr(), "{}", cost(start));
    }
    outcome.map_err(|failure| if let Failure::Error(error) = failure { program.locate(error).into() } else { failure })
}

fn run_directly(program: &Program, options: &RunOptions, limits: Limits) -> Result<()> {
    let evaluation = &options.evaluation;
    match &program.code {
        Code::Yolk(code) => {
            let (evaluator, input) = (evaluation.yolk(limits)?, yolk_input(code, &options.input, limits)?);
            let value = watch(String::new, || evaluator.run(code, &input))?;
            afford(value.size(), limits)?;
            output::line(value)
        }
        Code::Lisp(forms) => {
            let evaluator = evaluation.lisp(limits)?;
            forms.expressions().try_for_each(|expression| {
                let value = watch(String::new, || evaluator.eval(&expression))?;
                afford(value.size(), limits)?;
                output::line(lisp::display(&value))
            })
        }
        Code::Lambda(term, _) => show(&evaluation.lambda(limits), term, None::<io::Empty>, options.show),
        Code::Emmental(code) => {
            let (mut machine, mut out) = (emmental::Machine::new(), LineAware::new(io::stdout()));
            let outcome = watch_stream(|| {
                evaluation.emmental(limits).run_in(&mut machine, code, reader(&options.input), &mut out)
            });
            if options.state {
                out.end_line()?;
                output::line(machine)?;
            }
            Ok(outcome?)
        }
    }
}

fn run_term(language: Language, term: &Term, embedded: &[u8], options: &RunOptions, limits: Limits) -> Result<()> {
    let io = encoding(language, &options.input);
    let embedded = if language == Language::Blc && io != Io::Bits { &[] } else { embedded };
    let (evaluator, input) = (options.evaluation.lambda(limits).io(io), embedded.chain(reader(&options.input)));
    match options.show {
        Show::Auto | Show::Text => Ok(watch_stream(|| evaluator.run(term, input, io::stdout()))?),
        form => show(&evaluator, term, Some(input), form),
    }
}

/// Prints the normal form of `term`, applied to `input` if there is one.
fn show(evaluator: &Evaluator, term: &Term, input: Option<impl Read>, form: Show) -> Result<()> {
    if form == Show::Blc {
        return output::line(watch(String::new, || evaluator.blc(term, input))?);
    }
    let term =
        watch(String::new, || input.map_or_else(|| evaluator.normalize(term), |input| evaluator.apply(term, input)))?;
    let mismatch =
        |what: &str| Error::new(ErrorKind::Decode, format!("the result, {}, is not {what}", quoted(term.decoded())));
    let shown = match form {
        Show::Auto => output::line(term.decoded()),
        Show::Term | Show::Blc => output::line(&term),
        Show::Number => output::line(lambda::as_decimal(&term).ok_or_else(|| mismatch("a numeral"))?),
        Show::Text => {
            let text = lambda::as_text(&term).ok_or_else(|| mismatch("a string"))?;
            output::write(None, |out| Ok(out.write_all(&text).and_then(|()| writeln!(out))?))
        }
    };
    // The process is about to end, and freeing a large term node by node takes as long as printing it.
    std::mem::forget(term);
    shown
}

pub fn trace(program: &Program, limits: Limits, input: &Input, evaluation: &Evaluation) -> Result<()> {
    evaluation.check(program.language)?;
    if evaluation.collapse {
        return Err(Failure::usage(
            "a trace shows a tower as it stands; `mci convert --collapse` shows a collapsed term",
        ));
    }
    let print = |trace: Trace| {
        output::line(&trace)?;
        trace.error().map_or(Ok(()), |error| Err(Failure::Shown(status(error))))
    };
    match &program.code {
        Code::Yolk(code) => print(evaluation.yolk(limits)?.trace(code, &yolk_input(code, input, limits)?)),
        Code::Lisp(forms) => {
            forms.expressions().try_for_each(|expression| print(evaluation.lisp(limits)?.trace(&expression)))
        }
        Code::Emmental(code) => print(evaluation.emmental(limits).trace(code, reader(input))),
        Code::Lambda(term, _) => {
            let io = encoding(program.language, input);
            let applied = input.text.as_ref().map(|text| Term::app(term.clone(), io.list(text.as_encoded_bytes())));
            print(evaluation.lambda(limits).trace(applied.as_ref().unwrap_or(term)))
        }
    }
}

fn encoding(language: Language, input: &Input) -> Io {
    match language {
        _ if input.bits => Io::Bits,
        Language::Bruijn => Io::Text,
        _ => Io::Bytes,
    }
}

fn reader(input: &Input) -> Box<dyn Read + '_> {
    match &input.text {
        Some(text) => Box::new(text.as_encoded_bytes()),
        None => Box::new(io::stdin()),
    }
}

fn yolk_input(program: &Sexp, input: &Input, limits: Limits) -> Result<Sexp> {
    let (name, bytes) = match &input.text {
        Some(text) => ("<input>".to_owned(), text.as_encoded_bytes().to_vec()),
        None if yolk::uses_input(program) => {
            if io::stdin().is_terminal() {
                _ = writeln!(io::stderr(), "Type the input and then Ctrl-D, or give it with --input.");
            }
            program::read(Path::new("-"), limits)?
        }
        None => Default::default(),
    };
    Ok(yolk::read_input(&Source::decode(&name, &bytes)?, &mut Reading::new(limits))?)
}

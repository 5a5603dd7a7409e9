//! The commands that take one program: `run`, `eval`, `trace` and `convert`.

use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;
use std::time::Instant;

use metacircular::{Error, ErrorKind, Notation, Options, Program, lisp};

use crate::arguments::{Evaluation, Format, Input, RunOptions};
use crate::failure::{Failure, Result, status, warn};
use crate::load::STANDARD;
use crate::output;
use crate::progress::{cost, watch};

/// Does `mci run` and `mci eval`. If `is_applied`, a lambda term or a Pixley procedure is applied to the input.
/// Otherwise it is evaluated as it stands.
pub fn run(program: &Program, arguments: &RunOptions, is_applied: bool) -> Result<()> {
    let options = arguments.options().apply(is_applied);
    options.check(program.notation())?;
    if is_lisp(program) && !is_sectorlisp(arguments) && arguments.input.text.is_some() {
        return Err(Failure::usage("--input applies to Lisp only in the dialect sectorlisp, which has READ"));
    }
    program.warning().inspect(|warning| warn(warning));
    let mut is_silent = true;
    measured(arguments, |output| {
        program.run(&options, reader(program, &arguments.input), Noticing { output, is_silent: &mut is_silent })
    })?;
    if is_silent && is_applied && program.is_plainly_no_program(&options) {
        warn(
            "nothing was printed, since this term gives no list for its input; `mci eval FILE` prints its normal form",
        );
    }
    Ok(())
}

/// A writer that records whether anything was written to it.
struct Noticing<'a> {
    output: &'a mut dyn Write,
    is_silent: &'a mut bool,
}

impl Write for Noticing<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        *self.is_silent &= bytes.is_empty();
        self.output.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

fn is_sectorlisp(arguments: &RunOptions) -> bool {
    arguments.evaluation.dialect.as_ref().is_some_and(|name| matches!(name.parse(), Ok(lisp::Dialect::Sectorlisp)))
}

/// Returns whether this is a sectorlisp run in which standard input holds both the program and the program's input.
pub fn is_sectorlisp_on_one_stream(file: &Path, arguments: &RunOptions) -> bool {
    let reading = &arguments.evaluation.reading;
    let is_lisp = reading.language.is_none_or(|notation| notation == Notation::Lisp);
    file == Path::new(STANDARD)
        && is_lisp
        && is_sectorlisp(arguments)
        && arguments.input.text.is_none()
        && reading.imports.is_empty()
}

/// Runs a read-eval-print loop on standard input, from which the program's `READ` also takes its expressions.
pub fn run_as_sectorlisp(arguments: &RunOptions) -> Result<()> {
    arguments.options().check(Notation::Lisp)?;
    let Evaluation { tower, collapse, reading, .. } = &arguments.evaluation;
    let evaluator = lisp::Evaluator::new().dialect(lisp::Dialect::Sectorlisp).tower(*tower).collapse(*collapse);
    measured(arguments, |output| {
        evaluator.limits(reading.limits()).environment().io(io::stdin(), output).read_eval_print()
    })
}

/// Runs `work` with the progress line, and then prints its cost if `--stats` was given.
fn measured(arguments: &RunOptions, work: impl FnOnce(&mut dyn Write) -> std::result::Result<(), Error>) -> Result<()> {
    let start = Instant::now();
    let outcome = watch(String::new, work);
    if arguments.stats {
        _ = writeln!(io::stderr(), "{}", cost(start));
    }
    Ok(outcome?)
}

pub fn trace(program: &Program, input: &Input, options: Options) -> Result<()> {
    program.warning().inspect(|warning| warn(warning));
    let has_bits = Options::new().bits(true).check(program.notation()).is_ok();
    let options = options.bits(input.bits && has_bits).apply(input.text.is_some());
    let trace = program.trace(&options, reader(program, input));
    match trace.error() {
        // The program never started, so there is no trace to show.
        Some(error)
            if matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::Syntax) && trace.steps().len() == 0 =>
        {
            Err(error.clone().into())
        }
        error => {
            output::line(&trace)?;
            error.map_or(Ok(()), |error| Err(Failure::Shown(status(error))))
        }
    }
}

pub fn convert(program: &Program, format: Option<Format>, path: Option<&Path>, options: Options) -> Result<()> {
    let to = match format {
        None if is_lisp(program) || is_a_function_of_a_datum(program) => Notation::Lisp,
        None | Some(Format::Bruijn | Format::Meta) => Notation::Bruijn,
        Some(Format::Blc) => Notation::Blc,
        Some(Format::Blc8) => Notation::Blc8,
        Some(Format::Lam) => Notation::Lam,
        Some(Format::Textbook) => Notation::Textbook,
        Some(Format::Debruijn) => Notation::Debruijn,
        Some(Format::Lisp) => Notation::Lisp,
    };
    program.warning().inspect(|warning| warn(warning));
    let options = options.quote(format == Some(Format::Meta));
    output::write(path, |output| program.convert(to, &options, output))?;
    if to != program.notation() && !program.embedded_input().is_empty() {
        warn("the file has input after its program, which this notation cannot carry; only the program is converted");
    }
    Ok(())
}

fn is_lisp(program: &Program) -> bool {
    matches!(program.notation(), Notation::Lisp | Notation::Mexpr)
}

/// Returns whether the program takes its whole input as one S-expression. When such a program is collapsed, the result
/// (its *residual*) is written as Lisp.
fn is_a_function_of_a_datum(program: &Program) -> bool {
    matches!(program.notation(), Notation::Yolk | Notation::Pixley)
}

/// Returns the program's input: the text of `--input`, or else standard input.
fn reader<'a>(program: &Program, input: &'a Input) -> Box<dyn Read + 'a> {
    match &input.text {
        Some(text) => Box::new(text.as_encoded_bytes()),
        // Waiting in silence for the whole input would look like a hang.
        None if is_a_function_of_a_datum(program) && io::stdin().is_terminal() => Box::new(Hint.chain(io::stdin())),
        None if is_lisp(program) && io::stdin().is_terminal() => Box::new(EmptyAtFirst { has_ended_once: false }),
        None => Box::new(io::stdin()),
    }
}

/// Standard input on a terminal, for sectorlisp. The first read reports the end of the input, which makes `READ` take
/// the forms that follow in the source. When those run out, `READ` asks again, and then gets what the user types.
struct EmptyAtFirst {
    has_ended_once: bool,
}

impl Read for EmptyAtFirst {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if std::mem::replace(&mut self.has_ended_once, true) { io::stdin().read(bytes) } else { Ok(0) }
    }
}

/// An empty input that tells the user what to do when it is read.
struct Hint;

impl Read for Hint {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        _ = writeln!(io::stderr(), "Type the input and then Ctrl-D, or give it with --input.");
        Ok(0)
    }
}

//! The commands that take one program: `run`, `eval`, `trace`, `convert` and `draw`.

use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;
use std::time::Instant;

use metacircular::{ErrorKind, Notation, Options, Program};

use crate::arguments::{Format, Input, Picture, RunOptions};
use crate::failure::{Failure, Result, status, warn};
use crate::output;
use crate::progress::{cost, watch};

/// With `is_applied`, a lambda term is given the input; without, it is reduced as it stands.
pub fn run(program: &Program, arguments: &RunOptions, is_applied: bool) -> Result<()> {
    let (options, start) = (arguments.options().apply(is_applied), Instant::now());
    options.check(program.notation())?;
    if is_lisp(program) && arguments.input.text.is_some() {
        return Err(Failure::usage(format!("--input does not apply to {} programs", program.notation())));
    }
    let outcome = watch(String::new, |output| program.run(&options, reader(program, &arguments.input), output));
    if arguments.stats {
        _ = writeln!(io::stderr(), "{}", cost(start));
    }
    Ok(outcome?)
}

pub fn trace(program: &Program, input: &Input, options: Options) -> Result<()> {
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
        None if is_lisp(program) => Notation::Lisp,
        None | Some(Format::Bruijn | Format::Meta) => Notation::Bruijn,
        Some(Format::Blc) => Notation::Blc,
        Some(Format::Blc8) => Notation::Blc8,
        Some(Format::Lam) => Notation::Lam,
        Some(Format::Lisp) => Notation::Lisp,
    };
    let options = options.quote(format == Some(Format::Meta));
    output::write(path, |output| program.convert(to, &options, output))?;
    if to != program.notation() && !program.embedded_input().is_empty() {
        warn("the file has input after its program, which this notation cannot carry; only the program is converted");
    }
    Ok(())
}

pub fn draw(program: &Program, format: Option<Picture>, path: Option<&Path>, options: &Options) -> Result<()> {
    let is_svg = path.and_then(Path::extension).is_some_and(|extension| extension.eq_ignore_ascii_case("svg"));
    let picture = match format {
        Some(Picture::Text) => metacircular::Picture::Text,
        None if !is_svg => metacircular::Picture::Auto,
        None | Some(Picture::Svg) => metacircular::Picture::Svg,
    };
    output::write(path, |output| program.draw(picture, options, output))
}

fn is_lisp(program: &Program) -> bool {
    matches!(program.notation(), Notation::Lisp | Notation::Mexpr)
}

fn reader<'a>(program: &Program, input: &'a Input) -> Box<dyn Read + 'a> {
    match &input.text {
        Some(text) => Box::new(text.as_encoded_bytes()),
        // Yolk reads its whole input before it starts, which would look like a hang.
        None if program.notation() == Notation::Yolk && io::stdin().is_terminal() => Box::new(Hint.chain(io::stdin())),
        None => Box::new(io::stdin()),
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

//! "Step through": the trace of a run and, for a lambda term, a diagram of each step.

use metacircular::{Error, Notation, Options, Picture, Program, Show};
use serde::Serialize;

use crate::request::{Failure, LIMITS, Request, converted};

/// A trace is cut after this many steps, which bounds the lines and diagrams that are sent to the page.
const MOST_STEPS: usize = 500;
/// A value in a line of the trace is cut after this many characters, to keep the line readable.
const CHARACTERS_SHOWN: usize = 600;
/// A term with more characters than this gets no diagram, which would be too fine to see.
const CHARACTERS_DRAWN: usize = 3000;

#[derive(Default, Serialize)]
pub struct Steps {
    /// The lines of the trace. The last one says how the run ended.
    lines: Vec<String>,
    /// The SVG diagram for each of the `lines`, if it has one. This is empty unless the program is a lambda term.
    diagrams: Vec<Option<String>>,
    failure: Option<Failure>,
}

pub fn trace(request: &Request) -> Steps {
    steps(request).unwrap_or_else(|error| Steps { failure: Some(Failure::from(&error)), ..Steps::default() })
}

fn steps(request: &Request) -> Result<Steps, Error> {
    let options = request.options().collapse(false);
    let (mut program, mut show) = (request.program(&options)?, Show::Auto);
    if matches!(request.language, Notation::Lam | Notation::Textbook) {
        // A trace with names takes a step to expand a definition, and the trace that is drawn does not. Writing the
        // definitions out first keeps the lines of the two traces in step.
        let text = converted(&program, request.language, &Options::new().limits(LIMITS))?;
        program = Program::read_expression(request.language, "", text.as_bytes(), &options)?;
        show = if request.language == Notation::Lam { Show::Lam } else { Show::Auto };
    }
    let trace = |show: Show, width: usize| {
        let limits = LIMITS.trace_steps(MOST_STEPS).trace_width(width);
        program.trace(&options.clone().show(show).limits(limits), request.input.as_bytes())
    };
    let shown = trace(show, CHARACTERS_SHOWN);
    let drawn = if request.is_term() { trace(Show::Term, CHARACTERS_DRAWN).to_string() } else { String::new() };
    Ok(Steps {
        lines: shown.to_string().lines().map(str::to_owned).collect(),
        diagrams: drawn.lines().map(diagram).collect(),
        failure: shown.error().map(Failure::from),
    })
}

/// Draws the term on one line of a trace, ignoring the `«»` around its redex. Returns `None` unless the line is a
/// complete term.
fn diagram(line: &str) -> Option<String> {
    let term = line.trim_start_matches("result: ").replace('«', "(").replace('»', ")");
    let (options, mut svg) = (Options::new().limits(LIMITS), Vec::new());
    let program = Program::read_expression(Notation::Bruijn, "", term.as_bytes(), &options).ok()?;
    program.draw(Picture::Svg, &options, &mut svg).ok()?;
    String::from_utf8(svg).ok()
}

//! The steps of a run, and for a term the diagram of each.

use metacircular::{Error, Notation, Options, Picture, Program, Show};
use serde::Serialize;

use crate::request::{Failure, LIMITS, Request, converted};

const MOST_STEPS: usize = 500;
const CHARACTERS_SHOWN: usize = 600;
/// A longer term has a diagram too fine to see.
const CHARACTERS_DRAWN: usize = 3000;

#[derive(Default, Serialize)]
pub struct Steps {
    /// The last says how the run ended.
    lines: Vec<String>,
    /// In SVG, for each line that has one.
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
        // To open a definition is a step of a trace with names, and none of the term that is drawn. So they are written out.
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

/// `None` if the line is no whole term.
fn diagram(line: &str) -> Option<String> {
    let term = line.trim_start_matches("result: ").replace('«', "(").replace('»', ")");
    let (options, mut svg) = (Options::new().limits(LIMITS), Vec::new());
    let program = Program::read_expression(Notation::Bruijn, "", term.as_bytes(), &options).ok()?;
    program.draw(Picture::Svg, &options, &mut svg).ok()?;
    String::from_utf8(svg).ok()
}

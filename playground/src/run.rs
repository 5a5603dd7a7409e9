//! Running a program, and collapsing one.

use std::io::{Cursor, Write};
use std::time::Duration;

use metacircular::{Error, ErrorKind, Monitor, Notation};
use serde::Serialize;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::request::{Failure, LIMITS, Request};

/// A run is ended when it has written this many bytes. More would make the page slow, and nobody would read it.
const MOST_BYTES: usize = 50_000;

static MONITOR: Monitor = Monitor::with_clock(|| Duration::from_secs_f64(now() / 1000.0));

#[wasm_bindgen]
extern "C" {
    /// The browser's `performance.now()`, in milliseconds.
    #[wasm_bindgen(js_namespace = performance)]
    fn now() -> f64;
}

/// What was written, and why the writing ended early if it did.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Output {
    text: String,
    is_cut: bool,
    failure: Option<Failure>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Run {
    output: Output,
    warning: Option<String>,
    steps: f64,
    milliseconds: f64,
    collapsing_milliseconds: f64,
}

/// Calls `write`, and returns the bytes that it wrote along with its outcome. Writing more than [`MOST_BYTES`] fails
/// with `ErrorKind::Io`.
pub fn first_bytes(write: impl FnOnce(&mut dyn Write) -> Result<(), Error>) -> (Vec<u8>, Result<(), Error>) {
    let mut page = Cursor::new(vec![0; MOST_BYTES].into_boxed_slice());
    let outcome = write(&mut page);
    (page.get_ref()[..page.position() as usize].to_vec(), outcome)
}

fn output(write: impl FnOnce(&mut dyn Write) -> Result<(), Error>) -> Output {
    let (bytes, outcome) = first_bytes(write);
    let is_cut = bytes.len() == MOST_BYTES && outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Io);
    let failure = outcome.as_ref().err().filter(|_| !is_cut).map(Failure::from);
    Output { text: String::from_utf8_lossy(&bytes).into_owned(), is_cut, failure }
}

/// Runs and times the program. A short run is made twice and the second is reported, since the first also pays for
/// loading the library and for the browser's compiler. A long run is not worth repeating for that.
pub fn run(request: &Request) -> Run {
    const SHORT_MILLISECONDS: f64 = 300.0;
    let first = run_once(request);
    if first.milliseconds + first.collapsing_milliseconds < SHORT_MILLISECONDS { run_once(request) } else { first }
}

fn run_once(request: &Request) -> Run {
    let options = request.options().limits(LIMITS.monitor(&MONITOR));
    let program = request.program(&options);
    let warning = program.as_ref().ok().and_then(|program| program.warning());
    MONITOR.reset();
    let start = now();
    let output = output(|page| program?.run(&options, request.input.as_bytes(), page));
    let collapsing_milliseconds = 1000.0 * MONITOR.specializing_time().as_secs_f64();
    let milliseconds = (now() - start - collapsing_milliseconds).max(0.0);
    Run { output, warning, steps: MONITOR.steps() as f64, milliseconds, collapsing_milliseconds }
}

pub fn residual(request: &Request) -> Output {
    let (options, notation) = (request.options(), if request.is_term() { request.language } else { Notation::Lisp });
    output(|page| request.program(&options)?.convert(notation, &options, page))
}

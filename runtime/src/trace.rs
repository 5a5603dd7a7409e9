//! The record of a run, step by step.
//!
//! Users keep traces in snapshots, so the printed form is a promise: it depends on the language's rules alone.

use std::fmt::{self, Display};

use crate::error::{Error, ErrorKind, Result};
use crate::excerpt::clip;
use crate::limits::Limits;

/// Beyond this depth a line states its depth instead of being indented further.
const INDENTED_DEPTH: usize = 20;

/// The steps of a run and how it ended. Printing it gives one line a step, then one line for the end.
///
/// ```
/// use metacircular::{Limits, yolk};
///
/// let evaluator = yolk::Evaluator::new().limits(Limits::new().trace_steps(2));
/// let trace = evaluator.trace(&yolk! { (self (cons arg arg)) }, &yolk! { () });
/// assert!(trace.is_cut());
/// assert_eq!(trace.to_string(), "self ()\nself (())\n... cut after 2 steps");
/// ```
#[derive(Clone)]
pub struct Trace {
    steps: Vec<String>,
    /// The printed result; `None` if the trace was cut.
    end: Option<Result<String>>,
}

impl Trace {
    /// The steps, each as its printed line.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = &str> {
        self.steps.iter().map(String::as_str)
    }

    /// Whether the run had more steps than [`Limits::trace_steps`] allows.
    pub fn is_cut(&self) -> bool {
        self.end.is_none()
    }

    /// The failure that ended the run, if one did.
    pub fn error(&self) -> Option<&Error> {
        self.end.as_ref()?.as_ref().err()
    }
}

impl Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.steps().try_for_each(|step| writeln!(f, "{step}"))?;
        match &self.end {
            None => write!(f, "... cut after {}", crate::excerpt::count(self.steps.len(), "step")),
            Some(Ok(result)) => write!(f, "result: {result}"),
            Some(Err(error)) => write!(f, "error: {}", error.message()),
        }
    }
}

impl fmt::Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        Display::fmt(self, f)
    }
}

/// Collects the steps of a [`Trace`].
pub(crate) struct Recorder {
    steps: Vec<String>,
    room: usize,
    bytes_left: usize,
    width: usize,
    /// How many calls are waiting for a result.
    pub depth: usize,
}

impl Recorder {
    /// Records what `run` does, and the result that it [shows](Self::show). In a trace, fuel counts the trace's own
    /// steps, so `run` is given limits without it.
    pub fn record(limits: Limits, run: impl FnOnce(&mut Self, Limits) -> Result<String>) -> Trace {
        let room = limits.trace.min(usize::try_from(limits.fuel).unwrap_or(usize::MAX));
        let mut recorder =
            Self { steps: Vec::new(), room, bytes_left: limits.memory, width: limits.trace_width, depth: 0 };
        let end = match run(&mut recorder, limits.fuel(u64::MAX)) {
            Err(error) if error.kind() == ErrorKind::Fuel => None,
            outcome => Some(outcome),
        };
        Trace { steps: recorder.steps, end }
    }

    /// Adds a line, or fails to stop the run when the trace is full.
    pub fn step(&mut self, text: impl Display) -> Result<()> {
        let line = match self.depth {
            depth @ ..=INDENTED_DEPTH => format!("{:1$}{text}", "", 2 * depth),
            depth => format!("{:1$}[{depth}] {text}", "", 2 * INDENTED_DEPTH),
        };
        let bytes = line.capacity() + size_of::<String>();
        if self.steps.len() >= self.room || bytes > self.bytes_left {
            return Err(Error::new(ErrorKind::Fuel, "the trace is full"));
        }
        self.bytes_left -= bytes;
        self.steps.push(line);
        Ok(())
    }

    /// The most characters of one value that the trace shows.
    pub fn width(&self) -> usize {
        self.width
    }

    /// A value as the trace shows it.
    pub fn show(&self, value: impl Display) -> String {
        clip(value, self.width.min(self.bytes_left.max(Limits::new().trace_width)))
    }
}

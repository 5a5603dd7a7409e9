//! The record of a run, step by step.
//!
//! Users keep traces in snapshots, so the printed form is a promise: it depends on the language's rules alone.

use std::fmt::{self, Display};

use crate::budget::{Budget, Limits};
use crate::error::{Error, ErrorKind, Remedy, Result};
use crate::text::excerpt::{clip, count};
use crate::vectors::PushAll;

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
    end: End,
}

#[derive(Clone)]
enum End {
    Nothing,
    Cut { after: usize },
    Result(String),
    Error(Error),
}

impl Trace {
    /// The steps, each as its printed line.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = &str> {
        self.steps.iter().map(String::as_str)
    }

    /// Whether the run had more steps than [`Limits::trace_steps`] allows.
    pub fn is_cut(&self) -> bool {
        matches!(self.end, End::Cut { .. })
    }

    /// The failure that ended the run, if one did.
    pub fn error(&self) -> Option<&Error> {
        if let End::Error(error) = &self.end { Some(error) } else { None }
    }

    /// The trace of a run that could not begin.
    pub(crate) fn failed(error: Error) -> Self {
        Self { steps: Vec::new(), end: End::Error(error) }
    }

    /// The trace of no run at all, which prints as nothing.
    pub(crate) fn empty() -> Self {
        Self { steps: Vec::new(), end: End::Nothing }
    }

    /// Goes on with `next`. The line that ended this trace becomes a step.
    pub(crate) fn append(&mut self, next: Self) {
        self.steps.push_all(self.last_line());
        self.steps.extend(next.steps);
        self.end = next.end;
    }

    pub(super) fn last_line(&self) -> Option<String> {
        match &self.end {
            End::Nothing => None,
            End::Cut { after } => Some(format!("... cut after {}", count(*after, "step"))),
            End::Result(result) => Some(format!("result: {result}")),
            End::Error(error) => Some(format!("error: {}", error.message())),
        }
    }
}

impl Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for step in self.steps() {
            writeln!(f, "{step}")?;
        }
        f.write_str(&self.last_line().unwrap_or_default())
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
    is_full: bool,
    /// How many calls are waiting for a result.
    pub depth: usize,
}

impl Recorder {
    /// Records what `run` does, and the result that it [shows](Self::show).
    ///
    /// The caller's fuel counts the steps of the trace. `run` gets fuel of its own, far more than so many lines
    /// need, which cuts the trace of a run that works on and on between two of them.
    pub fn record(limits: Limits, run: impl FnOnce(&mut Self, &mut Budget) -> Result<String>) -> Trace {
        let room = limits.trace.min(usize::try_from(limits.fuel).unwrap_or(usize::MAX));
        let (bytes_left, width) = (limits.memory, limits.trace_width);
        let mut recorder = Self { steps: Vec::new(), room, bytes_left, width, is_full: false, depth: 0 };
        let fuel = (room as u64).saturating_mul(10_000).saturating_add(10_000_000);
        let end = match run(&mut recorder, &mut Budget::new(limits.fuel(fuel))) {
            Ok(result) => End::Result(result),
            Err(error) if recorder.is_full || error.remedy() == Some(Remedy::MoreFuel) => {
                End::Cut { after: recorder.steps.len() }
            }
            Err(error) => End::Error(error),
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
            self.is_full = true;
            return Err(Error::new(ErrorKind::Interrupted, "the trace is full"));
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

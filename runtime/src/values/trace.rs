//! The record of a run, step by step.
//!
//! Users keep traces in snapshots, so the printed form is a promise: it depends on the language's rules alone.

use std::fmt::{self, Display};

use crate::budget::{Budget, Limits};
use crate::error::{Error, ErrorKind, Remedy, Result};
use crate::text::excerpt::{clip, count};
use crate::vectors::PushAll;

/// The deepest nesting that is shown by indentation. A deeper line states its depth as a number, so lines stay short.
const INDENTED_DEPTH: usize = 20;

/// The steps of a run, and how it ended. It prints as one line for each step, then one line for the end.
///
/// The last line is `result: …`, `error: …` or `... cut after N steps`.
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
    /// Returns the printed line of each step, without the last line that says how the run ended.
    ///
    /// ```
    /// use metacircular::yolk;
    ///
    /// let trace = yolk::Evaluator::new().trace(&yolk! { (tail arg) }, &yolk! { (head cons) });
    /// assert_eq!(trace.steps().collect::<Vec<_>>(), ["self (head cons)"]);
    /// assert_eq!(trace.to_string(), "self (head cons)\nresult: (cons)");
    /// ```
    pub fn steps(&self) -> impl ExactSizeIterator<Item = &str> {
        self.steps.iter().map(String::as_str)
    }

    /// Returns whether the trace stops before the run's end, usually because it reached [`Limits::trace_steps`].
    ///
    /// A trace is also cut when fuel runs out, or when its lines would exceed the memory limit.
    pub fn is_cut(&self) -> bool {
        matches!(self.end, End::Cut { .. })
    }

    /// Returns the error that ended the run, if any. The steps before it are kept. A cut trace has no error.
    ///
    /// ```
    /// use metacircular::{ErrorKind, yolk};
    ///
    /// let trace = yolk::Evaluator::new().trace(&yolk! { (head arg) }, &yolk! { () });
    /// assert_eq!(trace.error().map(|error| error.kind()), Some(ErrorKind::Eval));
    /// assert_eq!(trace.steps().len(), 1);
    /// ```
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

    /// Appends the steps and the end of `next`. The line that ended this trace becomes a step.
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
    /// The most steps that the trace may have.
    room: usize,
    bytes_left: usize,
    width: usize,
    is_full: bool,
    /// How many calls are waiting for a result.
    pub depth: usize,
}

impl Recorder {
    /// Calls `run` and returns its trace. `run` returns the text of the result, made with [`show`](Self::show).
    ///
    /// The fuel in `limits` counts the steps of the trace. `run` gets a budget of its own, with 10,000 units of fuel
    /// for each step that the trace may have, and 10 million more. That is far more than the steps need, but it cuts
    /// the trace of a run that works endlessly between two steps.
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

    /// Adds a line. If the trace is full, returns an error instead, which stops the run.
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

    /// Returns the text of `value`, cut at the trace's width. A width above the default is limited by the memory left.
    pub fn show(&self, value: impl Display) -> String {
        clip(value, self.width.min(self.bytes_left.max(Limits::new().trace_width)))
    }
}

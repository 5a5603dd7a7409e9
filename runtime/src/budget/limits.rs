//! What a caller allows a run to use.

use super::Monitor;
use crate::error::{Error, ErrorKind, Result};

/// The highest memory limit. With 32-bit addresses one allocation has less than 2 GiB and all have 4 GiB, and an array
/// that doubles under a copying collector spreads over several times the bytes that are counted.
pub(crate) const MOST_MEMORY: usize = if usize::BITS > 32 { usize::MAX } else { 512 << 20 };

/// Bounds on a run. By default fuel is unlimited, memory is 2 GiB, and a trace is cut after 1,000 steps and each value
/// in it after 200 characters. On a 32-bit target, memory is 512 MiB by default and at most.
///
/// ```
/// use metacircular::{ErrorKind, Limits, yolk};
///
/// let limits = Limits::new().fuel(10_000).memory(16 << 20);
/// let endless = yolk::Evaluator::new().limits(limits).run(&yolk! { (self arg) }, &yolk! { arg });
/// assert_eq!(endless.unwrap_err().kind(), ErrorKind::Fuel);
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Limits {
    pub(crate) fuel: u64,
    pub(crate) memory: usize,
    pub(crate) trace: usize,
    pub(crate) trace_width: usize,
    pub(crate) monitor: Option<&'static Monitor>,
}

impl Limits {
    /// The default limits.
    pub const fn new() -> Self {
        Self { fuel: u64::MAX, memory: 0, trace: 1000, trace_width: 200, monitor: None }.memory(2 << 30)
    }

    /// Allows this many steps. A step is about one call; the exact count may change between releases.
    pub const fn fuel(self, steps: u64) -> Self {
        Self { fuel: steps, ..self }
    }

    /// Allows this many bytes for code, heap, stack and the result.
    pub const fn memory(self, bytes: usize) -> Self {
        Self { memory: if bytes < MOST_MEMORY { bytes } else { MOST_MEMORY }, ..self }
    }

    /// Cuts a [`Trace`](crate::Trace) after this many steps.
    ///
    /// ```
    /// use metacircular::{Limits, emmental};
    ///
    /// let evaluator = emmental::Evaluator::new().limits(Limits::new().trace_steps(2));
    /// let trace = evaluator.trace(&emmental!("#123"), std::io::empty()).to_string();
    /// assert!(trace.contains("stack [1]") && !trace.contains("stack [12]"));
    /// ```
    pub const fn trace_steps(self, steps: usize) -> Self {
        Self { trace: steps, ..self }
    }

    /// Cuts each value in a [`Trace`](crate::Trace) after this many characters. With `usize::MAX`, only the memory
    /// limit cuts it.
    ///
    /// ```
    /// use metacircular::{Limits, lisp};
    ///
    /// let evaluator = lisp::Evaluator::new().limits(Limits::new().trace_width(4));
    /// assert_eq!(evaluator.trace(&lisp!("'(a b c)")).to_string(), "result: (A B…");
    /// ```
    pub const fn trace_width(self, characters: usize) -> Self {
        Self { trace_width: characters, ..self }
    }

    /// Makes runs report their steps and memory to `monitor`, and stop when it is [interrupted](Monitor::interrupt).
    ///
    /// ```
    /// use metacircular::{Limits, Monitor, lisp};
    ///
    /// static MONITOR: Monitor = Monitor::new();
    /// let evaluator = lisp::Evaluator::new().tower(1).limits(Limits::new().monitor(&MONITOR));
    /// evaluator.eval(&lisp!("(car '(a))"))?;
    /// assert!(MONITOR.steps() > 0 && MONITOR.peak_memory() > 0);
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub const fn monitor(self, monitor: &'static Monitor) -> Self {
        Self { monitor: Some(monitor), ..self }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}

/// Refuses a tower of self-interpreters so deep that no run could finish, before memory goes into building it.
pub(crate) fn check_tower(depth: usize) -> Result<usize> {
    const MAX_TOWER: usize = 1000;
    if depth > MAX_TOWER {
        let message =
            format!("a tower of {depth} interpreters is past the fixed limit of {MAX_TOWER}; use a lower one");
        return Err(Error::new(ErrorKind::Memory, message));
    }
    Ok(depth)
}

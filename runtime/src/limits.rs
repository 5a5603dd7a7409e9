//! What a caller allows a run to use, and the means to watch or stop it.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};

/// Bounds on a run. By default fuel is unlimited, memory is 2 GiB and a trace has 1,000 steps, in which a value
/// has 200 characters.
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
        Self { fuel: u64::MAX, memory: 2 << 30, trace: 1000, trace_width: 200, monitor: None }
    }

    /// Allows this many steps. A step is about one call; the exact count may change between releases.
    pub const fn fuel(self, steps: u64) -> Self {
        Self { fuel: steps, ..self }
    }

    /// Allows this many bytes for code, heap, stack and the result.
    pub const fn memory(self, bytes: usize) -> Self {
        Self { memory: bytes, ..self }
    }

    /// Cuts a [`Trace`](crate::Trace) after this many steps.
    pub const fn trace_steps(self, steps: usize) -> Self {
        Self { trace: steps, ..self }
    }

    /// Cuts each value in a [`Trace`](crate::Trace) after this many characters. With `usize::MAX`, only the memory
    /// limit cuts it.
    pub const fn trace_width(self, characters: usize) -> Self {
        Self { trace_width: characters, ..self }
    }

    /// Reports to `monitor`, and stops when it says so.
    pub const fn monitor(self, monitor: &'static Monitor) -> Self {
        Self { monitor: Some(monitor), ..self }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}

/// Lets another thread, or a signal handler, watch runs and stop them.
///
/// ```
/// use metacircular::{ErrorKind, Limits, Monitor, yolk};
///
/// static MONITOR: Monitor = Monitor::new();
///
/// let evaluator = yolk::Evaluator::new().limits(Limits::new().monitor(&MONITOR));
/// let endless = std::thread::spawn(move || evaluator.run(&yolk! { (self arg) }, &yolk! { arg }));
/// MONITOR.interrupt();
/// assert_eq!(endless.join().unwrap().unwrap_err().kind(), ErrorKind::Interrupted);
/// ```
#[derive(Debug, Default)]
pub struct Monitor {
    pub(crate) steps: AtomicU64,
    pub(crate) peak_memory: AtomicUsize,
    pub(crate) interrupted: AtomicBool,
}

impl Monitor {
    /// A monitor that has seen nothing yet.
    pub const fn new() -> Self {
        Self { steps: AtomicU64::new(0), peak_memory: AtomicUsize::new(0), interrupted: AtomicBool::new(false) }
    }

    /// The steps taken since the last [`reset`](Self::reset).
    pub fn steps(&self) -> u64 {
        self.steps.load(Relaxed)
    }

    /// The most bytes that a run has held against its memory limit since the last [`reset`](Self::reset).
    pub fn peak_memory(&self) -> usize {
        self.peak_memory.load(Relaxed)
    }

    /// Stops every run that reports here, until the next [`reset`](Self::reset).
    pub fn interrupt(&self) {
        self.interrupted.store(true, Relaxed);
    }

    /// Clears the counts and any interruption.
    pub fn reset(&self) {
        self.steps.store(0, Relaxed);
        self.peak_memory.store(0, Relaxed);
        self.interrupted.store(false, Relaxed);
    }
}

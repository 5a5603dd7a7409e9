//! The [`Monitor`], through which a caller watches runs and stops them. A budget reports to the one in its limits.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::vectors::CollectVec;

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
#[derive(Debug)]
pub struct Monitor {
    pub(super) clock: fn() -> Duration,
    pub(super) steps: AtomicU64,
    pub(super) specializing_steps: AtomicU64,
    pub(super) specializing_nanoseconds: AtomicU64,
    specializing_report: Mutex<Report>,
    pub(super) peak_memory: AtomicUsize,
    pub(super) interrupted: AtomicBool,
}

/// The interpretation that one collapsing has removed, and what it has left and why, as lines for the user.
#[derive(Debug)]
pub(crate) struct Report {
    pub removed: Vec<String>,
    pub left: Vec<String>,
}

impl Report {
    pub const EMPTY: Self = Self { removed: Vec::new(), left: Vec::new() };

    pub fn lines(&self) -> Vec<String> {
        let removed = self.removed.iter().map(|line| format!("removed: {line}"));
        removed.chain(self.left.iter().map(|line| format!("left: {line}"))).collect_vec()
    }
}

impl Monitor {
    /// A monitor that has seen nothing yet.
    pub const fn new() -> Self {
        Self::with_clock(system_clock)
    }

    /// A monitor that reads the time from `clock`, which may count from any moment.
    ///
    /// `wasm32-unknown-unknown` has no clock but its host's, so there the times of any other monitor are zero.
    ///
    /// ```
    /// use std::time::Duration;
    ///
    /// # fn performance_now() -> f64 { 0.0 }
    /// static MONITOR: metacircular::Monitor =
    ///     metacircular::Monitor::with_clock(|| Duration::from_secs_f64(performance_now() / 1000.0));
    /// ```
    pub const fn with_clock(clock: fn() -> Duration) -> Self {
        Self {
            clock,
            steps: AtomicU64::new(0),
            specializing_steps: AtomicU64::new(0),
            specializing_nanoseconds: AtomicU64::new(0),
            specializing_report: Mutex::new(Report::EMPTY),
            peak_memory: AtomicUsize::new(0),
            interrupted: AtomicBool::new(false),
        }
    }

    /// The steps of fuel spent since the last [`reset`](Self::reset), not counting those of specialising.
    pub fn steps(&self) -> u64 {
        self.steps.load(Relaxed)
    }

    /// The steps that have gone into collapsing since the last [`reset`](Self::reset).
    pub fn specializing_steps(&self) -> u64 {
        self.specializing_steps.load(Relaxed)
    }

    /// The time that has gone into collapsing since the last [`reset`](Self::reset).
    pub fn specializing_time(&self) -> Duration {
        Duration::from_nanos(self.specializing_nanoseconds.load(Relaxed))
    }

    /// What the last collapsing removed, and what it left and why, a line each. The wording may change.
    ///
    /// ```
    /// use metacircular::{Limits, Monitor, yolk};
    ///
    /// static MONITOR: Monitor = Monitor::new();
    /// let evaluator = yolk::Evaluator::new().tower(3).collapse(true).limits(Limits::new().monitor(&MONITOR));
    /// evaluator.run(&yolk! { (tail arg) }, &yolk! { (arg) })?;
    /// assert_eq!(MONITOR.specializing_report(), ["removed: 3 layers of calls on quoted text"]);
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn specializing_report(&self) -> Vec<String> {
        self.report().lines()
    }

    pub(crate) fn report(&self) -> MutexGuard<'_, Report> {
        self.specializing_report.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The most bytes that a run has held against its memory limit since the last [`reset`](Self::reset).
    pub fn peak_memory(&self) -> usize {
        self.peak_memory.load(Relaxed)
    }

    /// Stops every run that reports to this monitor, including those that start before the next [`reset`](Self::reset).
    pub fn interrupt(&self) {
        self.interrupted.store(true, Relaxed);
    }

    /// Clears the counts and any interruption.
    pub fn reset(&self) {
        self.steps.store(0, Relaxed);
        self.specializing_steps.store(0, Relaxed);
        self.specializing_nanoseconds.store(0, Relaxed);
        *self.report() = Report::EMPTY;
        self.peak_memory.store(0, Relaxed);
        self.interrupted.store(false, Relaxed);
    }
}

impl Default for Monitor {
    fn default() -> Self {
        Self::new()
    }
}

/// The time since the first call, or zero on the target where [`Instant::now`] panics.
fn system_clock() -> Duration {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    if cfg!(all(target_family = "wasm", target_os = "unknown")) { Duration::ZERO } else { START.elapsed() }
}

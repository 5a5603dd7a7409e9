//! The progress line that a long run shows on a terminal, and the summary of a run's cost.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, HumanCount, ProgressBar};
use metacircular::Monitor;

/// Every run in this process reports its steps and memory to this monitor, and Ctrl-C in the REPL interrupts through
/// it.
pub static MONITOR: Monitor = Monitor::new();

/// How long a run must go without printing to the terminal before the progress line appears. Quick runs never show it.
const PATIENCE: Duration = Duration::from_millis(700);
/// How often the progress line is redrawn.
const TICK: Duration = Duration::from_millis(100);

/// Calls `work` with standard output. If standard error is a terminal, another thread shows a progress line there
/// whenever `work` has been quiet for `PATIENCE`. The line has `label`, then the steps, memory and time so far.
pub fn watch<T>(label: impl Fn() -> String + Send, work: impl FnOnce(&mut dyn Write) -> T) -> T {
    if !io::stderr().is_terminal() {
        return work(&mut io::stdout());
    }
    let terminal = &Terminal(Mutex::new(Screen { line: None, last_output: Instant::now(), is_mid_line: false }));
    let (running, stopped) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let (start, mut steps) = (Instant::now(), 0);
            while stopped.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                let earlier = std::mem::replace(&mut steps, MONITOR.steps() + MONITOR.specializing_steps());
                let (memory, seconds) = (HumanBytes(MONITOR.peak_memory() as u64), start.elapsed().as_secs());
                // A run that takes no steps is waiting for its user to type.
                match steps == earlier {
                    true => terminal.screen().clear(),
                    false => {
                        terminal.screen().show(format!("{}{} steps, {memory}, {seconds} s", label(), HumanCount(steps)))
                    }
                }
            }
            terminal.screen().clear();
        });
        let result = if io::stdout().is_terminal() { work(&mut { terminal }) } else { work(&mut io::stdout()) };
        drop(running);
        result
    })
}

/// Formats the steps, time and peak memory of the runs since `start`. Specialising is listed apart, with its report.
pub fn cost(start: Instant) -> String {
    let (memory, specializing) = (HumanBytes(MONITOR.peak_memory() as u64), MONITOR.specializing_time());
    let seconds = start.elapsed().saturating_sub(specializing).as_secs_f64();
    let mut lines = format!("steps: {}\ntime: {seconds:.3} s\npeak memory: {memory}", MONITOR.steps());
    if !specializing.is_zero() {
        lines +=
            &format!("\nspecialising: {} steps, {:.3} s", MONITOR.specializing_steps(), specializing.as_secs_f64());
        lines.extend(MONITOR.specializing_report().iter().map(|line| format!("\n  {line}")));
    }
    lines
}

/// A terminal that the progress line shares with standard output.
struct Terminal(Mutex<Screen>);

struct Screen {
    line: Option<ProgressBar>,
    last_output: Instant,
    /// Whether the program has printed an unfinished line, which the progress line would overwrite.
    is_mid_line: bool,
}

impl Terminal {
    fn screen(&self) -> MutexGuard<'_, Screen> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Screen {
    fn show(&mut self, message: String) {
        if !self.is_mid_line && self.last_output.elapsed() > PATIENCE {
            let line = self.line.get_or_insert_with(ProgressBar::new_spinner);
            line.set_message(message);
            line.tick();
        }
    }

    fn clear(&mut self) {
        self.line.take().inspect(ProgressBar::finish_and_clear);
    }
}

impl Write for &Terminal {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some(&last) = bytes.last() else { return Ok(0) };
        let mut screen = self.screen();
        screen.clear();
        (screen.last_output, screen.is_mid_line) = (Instant::now(), last != b'\n');
        io::stdout().write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

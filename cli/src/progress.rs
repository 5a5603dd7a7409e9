//! The line that shows, on a terminal, that a long run is getting somewhere.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, HumanCount, ProgressBar, ProgressStyle};
use metacircular_runtime::Monitor;

/// Every run of this process reports here.
pub static MONITOR: Monitor = Monitor::new();

const PATIENCE: Duration = Duration::from_millis(700);
const TICK: Duration = Duration::from_millis(100);

/// Does `work`, and shows `label` with the steps so far once that has taken a while.
pub fn watch<T>(label: impl Fn() -> String + Send, work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() {
        return work();
    }
    let (running, stopped) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let line = ProgressBar::new_spinner().with_style(ProgressStyle::default_spinner());
            let (start, mut steps) = (Instant::now(), 0);
            while stopped.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                // A run that takes no steps is waiting for its user to type.
                if std::mem::replace(&mut steps, MONITOR.steps()) != steps && start.elapsed() > PATIENCE {
                    let (memory, seconds) = (HumanBytes(MONITOR.peak_memory() as u64), start.elapsed().as_secs());
                    line.set_message(format!("{}{} steps, {memory}, {seconds} s", label(), HumanCount(steps)));
                    line.tick();
                }
            }
            line.finish_and_clear();
        });
        let result = work();
        drop(running);
        result
    })
}

/// Like [`watch`], for work that writes to standard output as it goes. The two never share a terminal.
pub fn watch_stream<T>(work: impl FnOnce() -> T) -> T {
    if io::stdout().is_terminal() { work() } else { watch(String::new, work) }
}

/// The cost of the runs since `start`.
pub fn cost(start: Instant) -> String {
    let memory = HumanBytes(MONITOR.peak_memory() as u64);
    format!("steps: {}\ntime: {:.3} s\npeak memory: {memory}", MONITOR.steps(), start.elapsed().as_secs_f64())
}

//! Times the two stages of a collapsed run separately: specialising, and the rest.

use metacircular::{Limits, Monitor};

use crate::measure::in_turn;

static MONITOR: Monitor = Monitor::new();
/// The limits that a run must have for its specialising to be seen.
pub static WATCHED: Limits = Limits::new().monitor(&MONITOR);

/// For each case, the least seconds that `run` takes for specialising, and for the rest. The cases take turns.
pub fn least<T: Copy, const N: usize>(rounds: usize, cases: [T; N], run: impl Fn(T)) -> [[f64; 2]; N] {
    let once = |case| {
        MONITOR.reset();
        let [whole] = in_turn(1, [&|| run(case)]);
        let specializing = MONITOR.specializing_time().as_secs_f64();
        [specializing, whole - specializing]
    };
    let samples: Vec<[[f64; 2]; N]> = (0..rounds).map(|_| cases.map(once)).collect();
    std::array::from_fn(|n| [0, 1].map(|part| samples.iter().map(|round| round[n][part]).fold(f64::MAX, f64::min)))
}

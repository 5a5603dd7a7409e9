//! Timing for the benchmarks that print ratios.

use std::time::Instant;

/// The median seconds of each task. They take turns, so that a busy machine slows them alike.
pub fn in_turn<const N: usize>(rounds: usize, tasks: [&dyn Fn(); N]) -> [f64; N] {
    let mut samples = [const { Vec::new() }; N];
    for _ in 0..rounds {
        for (task, samples) in tasks.iter().zip(&mut samples) {
            let start = Instant::now();
            task();
            samples.push(start.elapsed().as_secs_f64());
        }
    }
    samples.map(|mut seconds| {
        seconds.sort_by(f64::total_cmp);
        seconds[rounds / 2]
    })
}

//! Whether time follows the count of steps. Each family of programs runs at one size and at ten times that size.
//!
//! The tests check that the count of steps grows linearly. Work that is not counted would show here, as a ratio between
//! the two times that is far above the ratio between the two counts.

#[path = "../tests/suite/families.rs"]
mod families;
mod measure;

use families::FAMILIES;
use metacircular::Limits;

const SIZE: usize = 100_000;

fn main() {
    println!("| work | time | time of a step | growth of steps | growth of time | growth of memory |");
    println!("| --- | --- | --- | --- | --- | --- |");
    for family in FAMILIES {
        let work = |size| (family.work)(size, Limits::new());
        let [short, long] = measure::in_turn(3, [&|| work(SIZE), &|| work(10 * SIZE)]);
        let [small, large] = [SIZE, 10 * SIZE].map(|size| family.count(size));
        let (steps, memory) = (large.steps as f64 / small.steps as f64, large.memory as f64 / small.memory as f64);
        let (milliseconds, nanoseconds) = (1e3 * short, 1e9 * long / large.steps as f64);
        println!(
            "| {} | {milliseconds:.0} ms | {nanoseconds:.0} ns | {steps:.1} | {:.1} | {memory:.1} |",
            family.name,
            long / short
        );
        assert!(long / short < 3.0 * steps, "time does not follow the count");
    }
}

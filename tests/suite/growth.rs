//! Cost grows linearly with size, as a monitor counts it.

use crate::families::FAMILIES;

#[test]
fn four_times_the_size_costs_at_most_five_times_as_much() {
    const SIZE: usize = 10_000;
    /// About what reading, quoting and compiling get for nothing. A quadratic count would be some thousand times this.
    const FREE_STEPS: u64 = 25_000;
    for family in FAMILIES {
        let [small, large] = [SIZE, 4 * SIZE].map(|size| family.count(size));
        assert!(large.steps <= 5 * (small.steps + FREE_STEPS), "{}: {small:?}, then {large:?}", family.name);
        assert!(large.memory <= 5 * small.memory, "{}: {small:?}, then {large:?}", family.name);
        assert!(large.steps >= small.steps + SIZE as u64, "{}: the work is not counted", family.name);
    }
}

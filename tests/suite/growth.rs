//! The cost that a `Monitor` counts must grow linearly with the size of the program.

use metacircular::{Limits, Monitor, Notation, Options, Program};

use crate::families::{FAMILIES, each};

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

#[test]
fn the_quadratic_exceptions_are_counted() {
    type Source<'a> = &'a dyn Fn(usize) -> String;
    let (plain, tower) = (Options::new(), Options::new().tower(1));
    let exceptions: [(Notation, &Options, Source); 6] = [
        (Notation::Lisp, &tower.clone().collapse(true), &|n| {
            format!("((lambda ({0}) (list {0})) {1})", each(n, |k| format!("x{k} ")), "t ".repeat(n))
        }),
        (Notation::Lisp, &plain, &|n| each(n, |k| format!("(defun f{k} () t) (atom (function f{k}))"))),
        (Notation::Bruijn, &plain, &|n| format!("[[0]] (+{}b)", "7".repeat(40 * n))),
        (Notation::Lam, &plain, &|n| {
            format!("{}_0 {}{}", each(n, |k| format!(r"\x{k}._0 (")), each(n, |k| format!("x{k} ")), ")".repeat(n))
        }),
        (Notation::Lam, &tower, &|n| format!("{}{}", each(n, |k| format!(r"\x{k}.")), each(n, |k| format!("x{k} ")))),
        (Notation::Lisp, &tower, &|n| {
            format!("((lambda ({0}) (list {0})) {1})", each(n, |k| format!("x{k} ")), "t ".repeat(n))
        }),
    ];
    for (notation, options, source) in exceptions {
        let [small, large] = [500, 2_000].map(|size| {
            let monitor: &'static Monitor = Box::leak(Box::default());
            let options = options.clone().apply(false).limits(Limits::new().monitor(monitor));
            let program = Program::read_expression(notation, "p", source(size).as_bytes(), &options).unwrap();
            program.run(&options, std::io::empty(), std::io::sink()).unwrap();
            monitor.steps() + monitor.specializing_steps()
        });
        assert!(large > 8 * small, "{}: {small} steps, then {large}", source(2));
    }
}

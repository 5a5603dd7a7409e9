//! The three stages by which Yolk's self-interpreter is reached, and what each can run.

use metacircular::{Error, Sexp, include_program, sexp, yolk};

static SKETCH: Sexp = include_program!("yolk/sketch.yolk");
static WITH_INPUT: Sexp = include_program!("yolk/with-input.yolk");

/// What each stage makes of `program` on `input`.
fn stages(program: &Sexp, input: &Sexp) -> [Result<Sexp, Error>; 3] {
    [
        yolk::run(&SKETCH, program),
        yolk::run(&WITH_INPUT, &sexp! { (#program #input) }),
        yolk::run(&yolk::self_interpreter(), &sexp! { (#program #program #input) }),
    ]
}

static PROGRAMS: [Sexp; 3] = [
    yolk! { (tail (quote (cons head))) },
    yolk! { (tail arg) },
    yolk! { (ifeq (head arg) (quote cons) arg (self (tail arg))) },
];
static INPUT: Sexp = yolk! { (head cons tail) };

fn main() {
    for program in &PROGRAMS {
        println!("{program} on {INPUT}");
        for (stage, outcome) in ["sketch", "with input", "whole"].into_iter().zip(stages(program, &INPUT)) {
            println!("  {stage:11} {}", outcome.map_or_else(|_| "fails".to_owned(), |value| value.to_string()));
        }
    }
}

#[test]
fn each_stage_runs_one_more_kind_of_program() {
    for (needed, program) in PROGRAMS.iter().enumerate() {
        let expected = yolk::run(program, &INPUT).ok();
        let right = stages(program, &INPUT).map(|outcome| outcome.ok() == expected);
        assert_eq!(right, [0, 1, 2].map(|stage| stage >= needed), "{program}");
    }
}

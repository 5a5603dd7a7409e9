//! Native functions give what the oracles give, and their code draws no warning.

#![cfg(all(test, feature = "batch"))]

#[allow(dead_code)]
#[path = "../suite/oracle/mod.rs"]
mod oracle;

use metacircular::{Sexp, lisp, pixley, sexp};
use oracle::{Stop, verdict};

struct Case<F> {
    function: F,
    dialect: &'static str,
    program: &'static str,
    input: &'static str,
}

#[forbid(warnings, clippy::pedantic)]
mod batch {
    use metacircular::{lisp, pixley, yolk};

    use super::Case;

    include!(concat!(env!("OUT_DIR"), "/batch.rs"));
}

/// `judge` tells whether the oracle saw the program recurse and succeed. Most must, as native code.
fn check<F: std::fmt::Debug + Sync>(cases: &'static [Case<F>], judge: fn(&Case<F>, &Sexp, &Sexp) -> bool) {
    println!("CASES_SEED={}", env!("BATCH_SEED"));
    let has_recursed = move |case: &&Case<F>| judge(case, &case.program.parse().unwrap(), &case.input.parse().unwrap());
    let count =
        move || cases.iter().filter(has_recursed).filter(|it| format!("{:?}", it.function).contains("native")).count();
    // The oracles recurse.
    let reached = std::thread::Builder::new().stack_size(256 << 20).spawn(count).unwrap().join().unwrap();
    assert!(3 * reached > cases.len(), "{reached} of {}", cases.len());
}

#[test]
fn yolk_agrees() {
    check(batch::YOLK, |case, program, input| {
        let expected = oracle::yolk::run(program, input, case.dialect.parse().unwrap());
        let outcome = verdict(case.function.call::<Sexp>(input));
        assert!(outcome == expected.outcome || expected.outcome == Err(Stop::GaveUp), "{program} gives {outcome:?}");
        expected.has_recursed && expected.outcome.is_ok()
    });
}

#[test]
fn lisp_agrees() {
    check(batch::LISP, |case, program, input| {
        let (x, y): (Sexp, Sexp) = input.decode().unwrap();
        let (call, outcome) = (sexp! { (#program (QUOTE #x) (QUOTE #y)) }, verdict(case.function.call::<Sexp>((x, y))));
        if case.dialect == "sectorlisp" {
            let (expected, _) = oracle::sectorlisp::run(&call, &Sexp::NIL);
            let value = outcome.map(|value| lisp::display(&value).to_string().replace(" . ", "∙") + "\n");
            assert!(value == expected.outcome || expected.outcome == Err(Stop::GaveUp), "{call} gives {value:?}");
            return expected.has_recursed && expected.outcome.is_ok();
        }
        let expected = oracle::lisp::eval(&call, case.dialect.parse().unwrap());
        // A closure lists the parameters of the call too, so a value that shows one is not compared.
        let shows_a_closure = |value: &Sexp| case.program.contains("FUNCTION") && value.to_string().contains("LAMBDA");
        let do_both_show_one = [&outcome, &expected.outcome].iter().all(|it| it.as_ref().is_ok_and(shows_a_closure));
        let is_judged = expected.outcome != Err(Stop::GaveUp) && !do_both_show_one;
        assert!(outcome == expected.outcome || !is_judged, "{call} gives {outcome:?}");
        expected.has_recursed && expected.outcome.is_ok()
    });
}

#[test]
fn pixley_agrees() {
    check(batch::PIXLEY, |case, program, input| {
        let expected = oracle::pixley::eval(&pixley! { (#program (quote #input)) });
        let outcome = verdict(case.function.call::<Sexp>((input,)));
        assert!(outcome == expected.outcome || expected.outcome == Err(Stop::GaveUp), "{program} gives {outcome:?}");
        expected.has_recursed && expected.outcome.is_ok()
    });
}

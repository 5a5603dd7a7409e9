//! Checks the batch of random programs that `build.rs` writes. Their native code must return what the oracles (the
//! reference evaluators) return, and must compile without warnings.

#![cfg(all(test, feature = "batch"))]

#[allow(dead_code)]
#[path = "../suite/oracle/mod.rs"]
mod oracle;
mod script;

use std::cell::RefCell;

use metacircular::{Limits, Sexp, lisp, pixley, sexp};
use oracle::{Stop, verdict};
use script::Script;

struct Case<F> {
    function: F,
    dialect: &'static str,
    program: &'static str,
    input: &'static str,
}

#[forbid(warnings, clippy::pedantic)]
mod batch {
    use metacircular::{lisp, pixley, yolk};

    use super::{Case, Script};

    include!(concat!(env!("OUT_DIR"), "/batch.rs"));
}

/// `judge` tells whether the oracle saw the program recurse and succeed. More than a third must, as native code.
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

/// The calls that the general evaluator makes, and the value unless it fails. A traced run never translates anything.
fn traced(case: &Case<lisp::Function<Script>>, seed: u64) -> (Vec<Sexp>, Option<Sexp>) {
    let (script, result) = (RefCell::new(Script::new(seed)), RefCell::new(None));
    let evaluator = lisp::Evaluator::new().dialect(case.dialect.parse().unwrap());
    let mut environment = evaluator.limits(Limits::new().trace_steps(usize::MAX)).environment();
    environment.define("flip", |(): ()| Ok(script.borrow_mut().flip()?));
    environment.define("draw", |(): ()| Ok(script.borrow_mut().draw()?));
    environment.define("note", |(value,): (Sexp,)| Ok(script.borrow_mut().note(value)?));
    environment.define("both", |(a, b): (Sexp, Sexp)| Ok(script.borrow_mut().both(a, b)?));
    environment.define("finish", |(value,): (Sexp,)| Ok(result.replace(Some(value)).is_none()));
    let function = environment.load(case.program).unwrap().remove(0);
    let _ = environment.trace(&lisp! { (finish (#function)) });
    drop(environment);
    (script.into_inner().calls, result.into_inner())
}

#[test]
fn the_order_of_effects_agrees() {
    let (mut calls, mut values) = (0, 0);
    for (case, seed) in batch::EFFECTS.iter().flat_map(|case| (0..4).map(move |seed| (case, seed))) {
        let mut script = Script::new(seed);
        let value = case.function.call_on::<Sexp>(&mut script, ()).ok();
        (calls, values) = (calls + script.calls.len(), values + usize::from(value.is_some()));
        assert!((script.calls, value) == traced(case, seed), "seed {seed} of {}", case.program);
        assert_eq!(format!("{:?}", case.function), "Function(native)");
    }
    let runs = 4 * batch::EFFECTS.len();
    assert!(
        calls > 50 * runs && (runs / 3..runs).contains(&values),
        "{runs} runs have made {calls} calls, and given {values} values"
    );
}

/// Brainfuck by its rules, but a `]` goes back to its `[` for the test.
fn interpret(program: &[u8], script: &mut Script) -> Result<(), &'static str> {
    let (mut at, mut open) = (0, Vec::new());
    while let Some(command) = program.get(at) {
        at += 1;
        match command {
            b'+' | b'-' => script.add(if *command == b'+' { 1 } else { -1 })?,
            b'>' | b'<' => script.shift(if *command == b'>' { 1 } else { -1 })?,
            b',' => script.get()?,
            b'.' => script.put()?,
            b']' => at = open.pop().unwrap(),
            _ if !script.is_zero()? => open.push(at - 1),
            _ => {
                let mut depth = 1;
                while depth > 0 {
                    depth += i32::from(program[at] == b'[') - i32::from(program[at] == b']');
                    at += 1;
                }
            }
        }
    }
    Ok(())
}

#[test]
fn brainfuck_agrees() {
    let mut calls = 0;
    for (case, seed) in batch::BRAINFUCK.iter().flat_map(|case| (0..16).map(move |seed| (case, seed))) {
        let [mut ours, mut expected] = [seed; 2].map(Script::new);
        let has_ended = case.function.call_on::<()>(&mut ours, ()).is_ok();
        assert_eq!(has_ended, interpret(case.program.as_bytes(), &mut expected).is_ok());
        assert!(ours.calls == expected.calls, "seed {seed} of {}", case.program);
        calls += ours.calls.len();
    }
    assert!(calls > 16 * 200 * batch::BRAINFUCK.len(), "{calls}");
}

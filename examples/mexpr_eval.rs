//! `eval` stated in M-expressions, running a program.

use metacircular::{Error, Sexp, include_program, lisp};

static PROGRAM: Sexp = include_program!("mexpr/eval.mexpr");

fn main() -> Result<(), Error> {
    println!("((A . B) . C) in a mirror is {}", lisp::eval(&PROGRAM)?);
    Ok(())
}

#[test]
fn it_runs_in_both_dialects_and_under_a_tower() {
    for dialect in [lisp::Dialect::McCarthy, lisp::Dialect::Modern] {
        for depth in 0..2 {
            let value = lisp::Evaluator::new().dialect(dialect).tower(depth).eval(&PROGRAM);
            assert_eq!(value.unwrap().to_string(), "(C B . A)");
        }
    }
}

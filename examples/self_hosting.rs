//! A bruijn program that reads bruijn source on its input and runs it. `mci run examples/bruijn/run.bruijn` does the
//! same.

use metacircular::{Error, Term, include_program, lambda};

static RUN: Term = include_program!("bruijn/run.bruijn");

fn run(input: &str) -> Result<String, Error> {
    let mut output = Vec::new();
    lambda::Evaluator::new().io(lambda::Io::Text).run(&RUN, input.as_bytes(), &mut output)?;
    Ok(String::from_utf8_lossy(&output).into_owned())
}

/// Reverses a list: `y [[[0 [[[5 [0 3 5] 1]]] 1]]] empty`.
const REVERSE: &str = "[[1 (0 0)] [1 (0 0)]] [[[0 [[[5 [0 3 5] 1]]] 1]]] [[0]]";

fn main() -> Result<(), Error> {
    println!("{}", run(&format!("{REVERSE}\nstressed"))?);
    Ok(())
}

#[test]
fn it_runs_a_program_or_says_what_is_wrong() {
    assert_eq!(run(&format!("{REVERSE}\nstressed")).unwrap(), "desserts");
    assert_eq!(run("[0] ]\n").unwrap(), "error: expected end of input\n");
    assert_eq!(run("[1]\n").unwrap(), "error: an index is free\n");
}

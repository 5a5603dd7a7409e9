//! The programs that several benchmarks run, each with the check of its result.

#![allow(dead_code, reason = "no benchmark runs them all")]

use metacircular::lambda::Ternary;
use metacircular::{Sexp, Term, bruijn, include_program, lambda, lisp, pixley, sexp, sexp_match, yolk};

pub static REVERSE: Sexp = include_program!("../programs/reverse.yolk");
pub static FACTORIAL: Term = bruijn! { use std::Math::*; [fac 0] };

pub fn reverse(evaluator: yolk::Evaluator, program: &Sexp, length: usize) {
    let atoms = || (0..length).map(|n| ["head", "tail", "arg"][n % 3]);
    assert_eq!(
        evaluator.run(program, &sexp! { (head #..{ atoms() } cons) }).unwrap(),
        sexp! { (#..{ atoms().rev() } cons) }
    );
}

pub fn factorial(program: &Term, n: i128) {
    const PRIME: i128 = 1_000_003;
    // The result is too large for an integer type, so its digits are checked modulo a prime.
    let mut digits = lambda::normalize(&bruijn! { #program #{ Ternary(n) } }).unwrap().decoded().to_string();
    digits.retain(|c| c.is_ascii_digit());
    let remainder = digits.bytes().fold(0, |high, digit| (10 * high + i128::from(digit - b'0')) % PRIME);
    assert_eq!(remainder, (1..=n).fold(1, |product, n| product * n % PRIME));
}

/// Ackermann's function of 3 and `n`, and its value.
pub fn ackermann(n: usize) -> (Sexp, Sexp) {
    let function =
        sexp_match!(include_program!("../programs/ackermann.lisp"), { (_ #function) => function, #other => other });
    let atoms = |count| sexp! { (#..{ vec!["I"; count] }) };
    (lisp! { ((lambda (ack) (ack (quote (i i i)) (quote #{ atoms(n) }))) #function) }, atoms((8 << n) - 3))
}

/// It takes the square of `length` steps.
pub fn reverse_often(evaluator: pixley::Evaluator, length: usize) {
    let function = evaluator.compile(&include_program!("../programs/reverse.pix")).unwrap();
    let items: Vec<usize> = (0..2 * (length / 2) + 1).collect();
    assert!(function.call::<Vec<usize>>((&items,)).unwrap().iter().eq(items.iter().rev()));
}

//! Four languages, each run directly and then by its own interpreter.

use metacircular::{Error, Sexp, Term, bruijn, bruijn_eval, emmental, lambda, lisp, pixley, yolk};

static FROM_CONS: Sexp = yolk! { (ifeq (head arg) (quote cons) arg (self (tail arg))) };

static FIRST_ATOM: Sexp = lisp! {
    (defun first-atom (x) (cond ((atom x) x) (t (first-atom (car x)))))
    (first-atom (quote ((a . b) . c)))
};

static COMPOSED: Sexp = pixley! {
    (let* ((then (lambda (f g) (lambda (x) (g (f x))))))
      ((then cdr car) (quote (a B c))))
};

static FACTORIAL: Term = bruijn! { use std::Math::*; fac (+10) };

const HOW: [&str; 3] = ["directly", "by its self-interpreter", "by that, run by itself"];

fn main() -> Result<(), Error> {
    let input = yolk! { (head head cons tail) };
    println!("Yolk: drop atoms up to the first `cons`\n  {FROM_CONS}\n  on {input}");
    for (depth, how) in HOW.iter().enumerate() {
        println!("  {how:24} {}", yolk::Evaluator::new().tower(depth).run(&FROM_CONS, &input)?);
    }

    println!("\nLisp: the first atom of ((A . B) . C), step by step");
    for line in lisp::Evaluator::new().trace(&FIRST_ATOM).steps() {
        println!("  {line}");
    }
    for (depth, how) in HOW.iter().enumerate() {
        println!("  {how:24} {}", lisp::Evaluator::new().tower(depth).eval(&FIRST_ATOM)?);
    }

    println!("\nPixley: the second item, by composing two procedures");
    for line in format!("{COMPOSED:#70}").lines() {
        println!("  {line}");
    }
    for (depth, how) in HOW.iter().enumerate() {
        println!("  {how:24} {}", pixley::Evaluator::new().tower(depth).eval(&COMPOSED)?);
    }

    let eval = lambda::self_interpreter();
    println!("\nbruijn: fac (+10), and an interpreter of {} bits", eval.to_blc().bit_count());
    for line in format!("{eval:#70}").lines() {
        println!("  {line}");
    }
    for (depth, how) in HOW.iter().enumerate() {
        println!("  {how:24} {}", lambda::Evaluator::new().tower(depth).normalize(&FACTORIAL)?.decoded());
    }
    let constant: u32 = bruijn_eval! { #![tower(1)] #![decode(u32)] use std::Math::*; fac (+10) };
    println!("  {:24} {constant}", "by the Rust compiler");

    let program = emmental::Builder::new().define(b'!', emmental::Builder::new().print("Hi")).code("!").build();
    println!("\nEmmental: a program that changes what `!` means, and then uses it\n  {program}");
    println!("  {:24} {}", HOW[0], emmental::run(&program, b"")?.escape_ascii());
    Ok(())
}

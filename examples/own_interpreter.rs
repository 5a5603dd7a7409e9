//! An interpreter of one's own, written in Lisp and tested with snapshots. `docs/snapshots.md` walks through it.

use metacircular::{Error, Sexp, lisp};

/// A stack language: each word changes the stack, and any word that is not an operation is pushed.
fn stack_machine(words: &Sexp) -> Sexp {
    lisp! {
        (defun run (words stack)
          (cond ((null words) stack)
                (t (run (cdr words) (step (car words) stack)))))
        (defun step (word stack)
          (cond ((eq word 'dup) (cons (car stack) stack))
                ((eq word 'swap) (cons (cadr stack) (cons (car stack) (cddr stack))))
                ((eq word 'pair) (cons (cons (cadr stack) (car stack)) (cddr stack)))
                (t (cons word stack))))
        (run (quote #words) nil)
    }
}

fn main() -> Result<(), Error> {
    let program = stack_machine(&lisp! { (a b swap pair dup) });
    println!("{}", lisp::eval(&program)?);
    Ok(())
}

#[cfg(test)]
fn assert_calls(name: &str, program: &Sexp) {
    let trace = lisp::Evaluator::new().trace(program);
    insta::with_settings!({ snapshot_path => "../snapshots" }, { insta::assert_snapshot!(name, trace) });
}

#[test]
fn it_runs_a_program() {
    let program = stack_machine(&lisp! { (a b swap pair) });
    assert_eq!(lisp::eval(&program).unwrap(), lisp! { ((b . a)) });
    assert_eq!(lisp::Evaluator::new().tower(1).eval(&program).unwrap(), lisp! { ((b . a)) });
    assert_calls("swap_and_pair", &program);
}

#[test]
fn it_fails_on_an_empty_stack() {
    let program = stack_machine(&lisp! { (a swap) });
    assert_eq!(lisp::eval(&program).unwrap_err().kind(), metacircular::ErrorKind::Eval);
    assert_calls("underflow", &program);
}

//! Collapsing Lisp, measured in fuel (counted steps): a collapsed tower must make no more calls than the program alone.

use metacircular::lisp::{Dialect, Evaluator};
use metacircular::{ErrorKind, Limits, Sexp, include_program, lisp, lisp_eval, sexp};

use crate::interpreters::lisp_interpreters;
use crate::lisp_compiled::counted;

/// Of 2 and 9, in the forms that each dialect has. It makes 230 calls.
static ACKERMANN: Sexp = lisp! {
    ((lambda (ack) (ack (quote (i i)) (quote (i i i i i i i i i))))
     (quote (lambda (m n)
       (cond ((atom m) (cons (quote i) n))
             ((atom n) (ack (cdr m) (quote (i))))
             ((quote t) (ack (cdr m) (ack m (cdr n))))))))
};

/// `expected` is the value, and `calls` the most steps that it may take.
#[track_caller]
fn collapses(evaluator: Evaluator, program: &Sexp, expected: &Sexp, calls: u64) {
    let (value, steps) = counted(|limits| evaluator.collapse(true).limits(limits).eval(program));
    assert_eq!(&value.unwrap(), expected);
    assert!(steps <= calls, "{steps} steps");
}

fn atoms(count: usize) -> Sexp {
    sexp! { (#..{ vec!["I"; count] }) }
}

fn applied(interpreter: &Sexp, program: &Sexp) -> Sexp {
    lisp! { (#interpreter (quote #program)) }
}

#[test]
fn towers_cost_nothing_in_any_dialect() {
    for dialect in [Dialect::McCarthy, Dialect::Modern, Dialect::Sectorlisp] {
        for depth in 0..=5 {
            collapses(Evaluator::new().dialect(dialect).tower(depth), &ACKERMANN, &atoms(21), 235);
        }
    }
    let plain = Evaluator::new().tower(1).limits(Limits::new().fuel(2_350)).eval(&ACKERMANN);
    assert_eq!(plain.unwrap_err().kind(), ErrorKind::Fuel);
}

#[test]
fn so_do_interpreters_that_the_specialiser_has_never_seen() {
    let [paper, dotted] = lisp_interpreters();
    for interpreter in [&paper, &dotted, &lisp::self_interpreter()] {
        for depth in 0..2 {
            collapses(Evaluator::new().tower(depth), &applied(interpreter, &ACKERMANN), &atoms(21), 235);
        }
    }
    collapses(Evaluator::new(), &applied(&paper, &applied(&dotted, &ACKERMANN)), &atoms(21), 235);
}

#[test]
fn a_change_to_the_language_survives() {
    let [_, dotted] = lisp_interpreters();
    let changed = dotted.to_string().replace("(CONS (CAR X) (CAR (CDR X)))", "(CONS (CAR (CDR X)) (CAR X))");
    let reverse = lisp! {
        ((lambda (r) (r (quote (a b c))))
         (quote (lambda (x) (cond ((atom x) (quote end)) ((quote t) (cons (car x) (r (cdr x))))))))
    };
    collapses(Evaluator::new(), &applied(&changed.parse().unwrap(), &reverse), &lisp! { (((end . c) . b) . a) }, 6);
}

#[test]
fn functions_may_be_passed_and_names_of_the_library_reused() {
    let program = lisp! {
        (defun map (f list) (cond ((null list) nil) (t (cons (f (car list)) (map f (cdr list))))))
        (defun twice (g x) (map g (map g x)))
        (defun wrap (x) (cons x mark))
        (defun both (mark x) (list (twice (quote wrap) x) (maplist x (lambda (rest) (cadr (cons mark rest))))))
        (cdr (cons (twice (quote atom) (quote #{ atoms(100) })) (car (both (quote m) (quote #{ atoms(100) })))))
    };
    let wrapped = lisp! { ((i . m) . m) };
    for depth in 0..3 {
        collapses(Evaluator::new().tower(depth), &program, &Sexp::list(vec![wrapped.clone(); 100]), 510);
    }
    let derivative = include_program!("../../examples/mexpr/diff.mexpr");
    collapses(Evaluator::new().tower(2), &derivative, &lisp::eval(&derivative).unwrap(), 50);
}

#[test]
fn what_is_built_at_run_time_is_still_interpreted() {
    let program = lisp! {
        (defun build (n) (cond ((atom n) (quote x)) (t (list (quote cons) (quote x) (build (cdr n))))))
        (defun close (x) (function (lambda (e) (eval e))))
        ((lambda (g) (g (build (quote (i i))))) (close (quote a)))
    };
    for depth in 0..4 {
        collapses(Evaluator::new().tower(depth), &program, &lisp! { (a a . a) }, 1_000);
    }
}

#[test]
fn a_pair_of_sectorlisp_is_made_once() {
    let program = lisp! {
        ((lambda (same either) (cons (same (cons (quote a) nil) (quote (i i)))
                                     ((lambda (p) (eq p (either p (read)))) (cons (quote b) nil))))
         (quote (lambda (p n) (cond (n (cons (eq p (car (cons p p))) (same p (cdr n)))) ((quote t) (eq p (cons (car p) nil))))))
         (quote (lambda (p choice) (cond (choice p) ((quote t) nil)))))
    };
    for depth in 0..3 {
        let evaluator = Evaluator::new().dialect(Dialect::Sectorlisp).tower(depth).collapse(true);
        assert_eq!(evaluator.environment().io(&b"yes "[..], Vec::new()).eval(&program).unwrap(), lisp! { ((t t) . t) });
    }
}

#[test]
fn work_that_never_ends_is_left_for_the_run() {
    let programs = [
        lisp! { ((label f (lambda (x) (f (cons x x)))) (quote (a))) },
        lisp! { ((lambda (e) (eval e)) (quote (eval (list (quote car) e)))) },
        lisp! { ((lambda (f) (f)) (quote f)) },
        lisp! { ((label f (lambda (x) (cond ((atom x) x) ((eq (car x) (quote i)) (eq (f (cdr x)) (f (cdr x))))))) (quote #{ atoms(60) })) },
    ];
    for (program, depth) in programs.iter().flat_map(|program| [(program, 0), (program, 2)]) {
        let evaluator = Evaluator::new().dialect(Dialect::Modern).tower(depth).collapse(true);
        assert_eq!(evaluator.limits(Limits::new().fuel(100_000)).eval(program).unwrap_err().kind(), ErrorKind::Fuel);
    }
}

#[test]
fn a_collapsed_loop_takes_no_memory() {
    let program = lisp! {
        (defun outer (x) (cond ((atom x) (quote done)) (t (inner row (cdr x)))))
        (defun inner (y x) (cond ((atom y) (outer x)) (t (inner (cdr y) x))))
        ((lambda (row) (outer row)) (quote #{ atoms(2_000) }))
    };
    let evaluator = Evaluator::new().tower(3).collapse(true).limits(Limits::new().memory(4 << 20));
    assert_eq!(evaluator.eval(&program).unwrap(), lisp! { done });
}

#[test]
fn the_macro_collapses_while_compiling() {
    assert_eq!(lisp_eval! { #![tower(4)] #![collapse] (cadr (quote (a b))) }, lisp! { b });
}

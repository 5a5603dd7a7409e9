//! Lisp's forms, library and dialects, and its readers.

use metacircular::lisp::{Dialect, Evaluator};
use metacircular::{ErrorKind, Limits, include_program, lisp};

use crate::{at_each_depth, snapshot};

/// The last value of `source` in each dialect, the same directly and under a tower. `!` stands for a failure.
#[track_caller]
fn check(read: fn(&str) -> Vec<metacircular::Sexp>, source: &str, expected: [&str; 2]) {
    let program = read(source).pop().unwrap();
    for (dialect, expected) in [Dialect::McCarthy, Dialect::Modern].into_iter().zip(expected) {
        for depth in 0..2 {
            let value = Evaluator::new().dialect(dialect).tower(depth).eval(&program);
            let value = value.map(|value| lisp::display(&value).to_string()).map_err(|error| error.kind());
            assert_eq!(
                value,
                if expected == "!" { Err(ErrorKind::Eval) } else { Ok(expected.to_owned()) },
                "{source} {dialect:?} {depth}"
            );
        }
    }
}

#[test]
fn programs_give_the_same_at_each_depth() {
    let cases = [
        ("((label ff (lambda (x) (cond ((atom x) x) (t (ff (car x)))))) '((a . b) . c))", Some("A")),
        ("((lambda (g x) ((lambda (x) (g)) 'inner)) '(lambda () x) 'outer)", Some("INNER")),
        ("((lambda (id) (id '(car x))) (lambda (y) y))", Some("(CAR X)")),
        ("(car nil)", None),
        ("(eq '(a) 'a)", None),
        ("(cond (f 'a))", None),
        ("(cnos 'a 'b)", None),
        ("((lambda (x y) x) 'a)", None),
        ("nowhere", None),
    ];
    let mut report = String::new();
    for (source, expected) in cases {
        let run = |depth| Evaluator::new().tower(depth).eval(&lisp::read(source)?[0]);
        for depth in 0..3 {
            assert_eq!(run(depth).ok().map(|value| value.to_string()).as_deref(), expected, "{source}");
        }
        report += &format!("{source}\n{}", at_each_depth(run));
    }
    snapshot("lisp_towers", report);
}

#[test]
fn the_library_and_the_dialects() {
    let cases = [
        ("(list (null nil) (null 'a) (not 'f) (equal '(a (b)) '(a (b))))", ["(T F T T)", "(T NIL NIL T)"]),
        (
            "(list (and) (or) (and 'a 'b) (or nil 'b) (and nil nowhere) (or 'a nowhere))",
            ["(T F B B F A)", "(T NIL B B NIL A)"],
        ),
        ("(list (append) (append '(a) '(b c) 'd))", ["(NIL (A B C . D))"; 2]),
        ("(assoc 'b '((a x) (b y)))", ["Y"; 2]),
        ("(assoc 'c '((a x)))", ["!", "NIL"]),
        ("(list (caddar '((a b c))) (cddddr '(a b c d e)))", ["(C (E))"; 2]),
        ("(cadr '(a))", ["!", "NIL"]),
        ("(car 'a)", ["!"; 2]),
        ("f", ["F", "!"]),
        ("((lambda (x) (eval '(cons x y) '((y b)))) 'a)", ["(A . B)"; 2]),
        ("(apply 'cons '((car x) b))", ["((CAR X) . B)"; 2]),
        ("((lambda (t nil) (cons t nil)) 'a 'b)", ["(A . B)"; 2]),
        ("((lambda (x x) x) 'a 'b)", ["A"; 2]),
        ("(defun null (x) 'mine) (defun and (x y) 'too) (list (null nil) (and nil nil))", ["(MINE TOO)"; 2]),
        ("(defun g () 'old) (defun g () 'new) (g)", ["NEW"; 2]),
        ("(defun append (x y) 'no) ((lambda (list) `(,@list ,@list . ,(car list))) '(a b))", ["(A B A B . A)"; 2]),
        ("((lambda (x) (eval ``(a ,,x))) ''b)", ["(A B)"; 2]),
        ("(car (defun g () 'a))", ["!"; 2]),
        ("(list (cdr '(p·q)) (car '((p∙q)·r)) 'p.q)", ["(Q (P . Q) P.Q)"; 2]),
        (
            "(define v 'a) (defun g () v) (define v (cons (g) v)) (define w . (x y)) (list v w (g))",
            ["((A . A) (X Y) (A . A))"; 2],
        ),
        ("(define ((one (lambda () 'a)) (two (lambda () (list (one) (one)))))) (two)", ["(A A)"; 2]),
        ("(defun define (x y) y) (define 'a 'b)", ["B"; 2]),
        (
            "(defun g (\"x\") \"The \\\"x\\\"; (really.\" \"x\") (defun h (\"x\") \"x\") (list (g 'a) (h 'b))",
            ["(A B)"; 2],
        ),
        ("(cond (nil) ('a) (t 'b))", ["!", "A"]),
        ("(list (member 'b '(a b c)) (member 'z nil) (among '(b) '(a (b))))", ["(T F T)", "((B C) NIL T)"]),
        ("(pair '(a b c) '(x (y z) u))", ["((A X) (B (Y Z)) (C U))"; 2]),
        ("(sublis '((x (a b)) (y (b c))) '(a x . y))", ["(A (A B) B C)"; 2]),
        (
            "((lambda (x fn a) (maplist '(p q) (lambda (y) (list x fn a y)))) 'k 'l 'm)",
            ["((K L M (P Q)) (K L M (Q)))"; 2],
        ),
        (
            "(defun on (list v g) (g v)) (defun h (w) (list v w)) ((lambda (v) (on 'x 'in (function h))) 'out)",
            ["(OUT IN)"; 2],
        ),
        ("(define last (function (lambda (x) (cond ((cdr x) (last (cdr x))) (t x))))) (last '(a b))", ["(B)"; 2]),
        ("((lambda (x y) (function car)) 'a 'b)", ["(FUNARG CAR ((X A) (Y B)))"; 2]),
    ];
    cases.into_iter().for_each(|(source, expected)| check(|source| lisp::read(source).unwrap(), source, expected));
}

#[test]
fn m_expressions_mean_what_the_paper_says() {
    let cases = [
        ("label[ff; λ[[x]; [atom[x] → x; T → ff[car[x]]]]][((A · B) · C)]", ["A"; 2]),
        ("same[x; y] = atom[x] ∧ atom[y] ∧ x = y\n# a comment\nsame[A; (A)]", ["F", "NIL"]),
        ("¬A = B ∨ nowhere", ["T"; 2]),
        ("[¬[A = A ∨ NIL] -> NO; T -> lambda[[]; YES][]]", ["YES"; 2]),
        (";; a comment\nλ[[x, y]; ∼atom[x] → cons[x, y]; T → y][(A·B); C]", ["((A . B) . C)"; 2]),
        ("λ[[x]; atom[x] → λ[[]; NIL → A; T → B][]][C]", ["B"; 2]),
        ("id[x] = x\n[T → id[(A, B)]]", ["(A B)"; 2]),
    ];
    cases
        .into_iter()
        .for_each(|(source, expected)| check(|source| lisp::read_mexpr(source).unwrap(), source, expected));
    assert_eq!(
        lisp::read_mexpr("f[x] = [x → A]; f[T]").unwrap(),
        lisp::read("(defun f (x) (cond (x 'a))) (f 't)").unwrap()
    );
}

#[test]
fn syntax_errors_have_their_place() {
    let lisp = ["(a . b . c)", "(a .)", "(car\n  '(a)", "a)", "`,@x", "(defun car (x) x)", "(defun g)", "a\u{1b}b"];
    let mexpr = ["car[x", "[x; y]", "λ[[X]; x]", "#note"];
    let errors = lisp.map(lisp::read).into_iter().chain(mexpr.map(lisp::read_mexpr)).map(Result::unwrap_err);
    let errors: Vec<_> = errors.inspect(|error| assert_eq!(error.kind(), ErrorKind::Syntax)).collect();
    assert_eq!(errors[2].position().unwrap().to_string(), "1:1");
    snapshot("lisp_syntax_errors", errors.iter().map(|error| format!("{error}\n")).collect::<String>());
}

#[test]
fn ackermann_of_three_and_eight() {
    assert_eq!(lisp::eval(&include_program!("../../benches/programs/ackermann.lisp")).unwrap().iter().count(), 2045);
}

#[test]
fn a_loop_of_tail_calls_takes_no_memory() {
    let program = lisp! { (defun ping (x) (pong (cons x x) x)) (defun pong (y x) (and t (ping x))) (ping 'a) };
    let error = Evaluator::new().limits(Limits::new().fuel(3_000_000).memory(1 << 20)).eval(&program).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Fuel);
}

//! Yolk: its forms, its dialects and its towers.

use std::collections::HashSet;

use metacircular::{ErrorKind, Sexp, include_program, sexp, yolk};

use crate::{at_each_depth, snapshot};

#[test]
fn the_self_interpreter_has_the_published_size() {
    let (mut pending, mut cells, mut symbols) = (vec![yolk::self_interpreter()], 0, Vec::new());
    while let Some(value) = pending.pop() {
        match value.as_pair() {
            Some((head, tail)) => {
                cells += 1;
                pending.extend([head, tail]);
            }
            None => symbols.extend(value.as_symbol().map(str::to_owned)),
        }
    }
    assert_eq!((cells, symbols.len(), symbols.iter().collect::<HashSet<_>>().len()), (255, 146, 7));
}

#[test]
fn programs_give_the_same_at_each_depth() {
    let input = yolk! { (head head cons tail) };
    let cases = [
        (yolk! { (cons (quote self) (tail arg)) }, Some("(self head cons tail)")),
        (yolk! { (ifeq (head arg) (quote cons) arg (self (tail arg))) }, Some("(cons tail)")),
        (yolk! { (ifeq arg arg (quote head) (quote tail)) }, Some("tail")),
        (yolk! { (ifeq (quote ()) (quote ()) (quote head) (quote tail)) }, Some("tail")),
        (yolk! { (ifeq (head arg) (head arg) (quote self)) }, Some("self")),
        (yolk! { (quote head tail) }, Some("head")),
        (yolk! { (head (head arg)) }, None),
        (yolk! { (tail (quote ())) }, None),
        (yolk! { (cons arg (quote arg)) }, None),
        (yolk! { (ifeq) }, None),
        (yolk! { head }, None),
    ];
    let mut report = String::new();
    for (program, expected) in cases {
        let run = |depth| yolk::Evaluator::new().tower(depth).run(&program, &input);
        for depth in 0..3 {
            let outcome = run(depth).map(|value| value.to_string()).map_err(|error| error.kind());
            assert_eq!(outcome, expected.map(String::from).ok_or(ErrorKind::Eval), "{program}");
        }
        report += &format!("{program}\n{}", at_each_depth(run));
    }
    snapshot("yolk_towers", report);
}

#[test]
fn a_long_list_is_reversed() {
    let atoms = || (0..1_000).map(|n| ["head", "tail", "arg", "self", "quote"][n * n % 5]);
    let program = include_program!("../../benches/programs/reverse.yolk");
    let reversed = yolk::run(&program, &sexp! { (head #..{ atoms() } cons) }).unwrap();
    assert_eq!(reversed, sexp! { (#..{ atoms().rev() } cons) });
}

#[test]
fn values_from_rust_must_be_yolk() {
    for stranger in [sexp! { (haed) }, sexp! { (head . tail) }] {
        assert_eq!(yolk::run(&yolk! { arg }, &stranger).unwrap_err().kind(), ErrorKind::Syntax);
    }
}

#[test]
fn a_call_can_pass_many_parts_separately() {
    let nth = |n| yolk! { (head #{ (0..n).fold(yolk! { arg }, |list, _| yolk! { (tail #list) }) }) };
    let rotated =
        [1, 2, 3, 4, 5, 6, 0].into_iter().rfold(yolk! { (quote ()) }, |list, n| yolk! { (cons #{ nth(n) } #list) });
    let input = yolk! { (head tail self arg quote ifeq cons) };
    for call in [yolk! { (self #rotated) }, yolk! { (tail (cons arg (self #rotated))) }] {
        let program: Sexp = yolk! { (ifeq (head arg) (quote cons) arg #call) };
        assert_eq!(yolk::run(&program, &input).unwrap(), yolk! { (cons head tail self arg quote ifeq) });
    }
}

#[test]
fn in_the_reference_the_tail_of_the_empty_list_is_empty() {
    for (depth, collapse) in [(0, false), (2, false), (2, true)] {
        let evaluator = yolk::Evaluator::new().tower(depth).collapse(collapse);
        let run = |dialect| evaluator.dialect(dialect).run(&yolk! { (tail (tail arg)) }, &yolk! { (arg) });
        assert!(run(yolk::Dialect::Reference).unwrap().is_nil() && run(yolk::Dialect::Spec).is_err());
    }
}

//! Rust functions that Lisp calls.

use std::error::Error as _;

use metacircular::lisp::{Dialect, Environment, Evaluator};
use metacircular::{ErrorKind, Sexp, lisp, sexp};

fn each_way() -> impl Iterator<Item = Evaluator> {
    let dialects = [Dialect::McCarthy, Dialect::Modern, Dialect::Sectorlisp].map(|it| Evaluator::new().dialect(it));
    dialects.into_iter().flat_map(|it| [it, it.collapse(true), it.tower(1), it.tower(2), it.tower(3).collapse(true)])
}

fn arithmetic<'a>(evaluator: Evaluator) -> Environment<'a> {
    let mut environment = evaluator.environment();
    environment.define("MINUS", |(a, b): (u32, u32)| Ok(a.checked_sub(b).ok_or("that is below zero")?));
    environment.define("PARSE", |(text,): (String,)| Ok(text.parse::<u8>()?));
    environment
}

#[test]
fn a_host_is_called_once_for_each_call_and_in_order() {
    let program = lisp! {
        ((lambda (down) (down (quote 40)))
         (quote (lambda (n) (cond ((eq n (quote 0)) (minus n (quote 1))) ((note n) (down (minus n (quote 1))))))))
    };
    for evaluator in each_way() {
        let mut noted = Vec::new();
        let mut environment = arithmetic(evaluator);
        environment.define("NOTE", |(n,): (u8,)| {
            noted.push(n);
            Ok(true)
        });
        let error = environment.eval(&program).unwrap_err();
        assert_eq!((error.kind(), error.message()), (ErrorKind::Eval, "`MINUS` failed: that is below zero"));
        drop(environment);
        assert_eq!(noted, (1..=40).rev().collect::<Vec<u8>>(), "{evaluator:?}");
    }
}

#[test]
fn its_values_survive_collections_and_translation() {
    let mut environment = arithmetic(Evaluator::new());
    environment.define("twin", |(x,): (Sexp,)| Ok((x.clone(), x)));
    environment
        .load("(defun up (n done) (cond ((eq n '0) done) (t (up (minus n '1) (cons (twin (list n)) done)))))")
        .unwrap();
    let value = environment.eval(&lisp! { (up (quote 30000) nil) }).unwrap();
    assert!(value.decode::<Vec<[[u32; 1]; 2]>>().unwrap().into_iter().eq((1..=30_000).map(|n| [[n]; 2])));
}

#[test]
fn it_is_a_function_like_any_other() {
    for depth in 0..2 {
        let mut environment = arithmetic(Evaluator::new().tower(depth)).io(std::io::empty(), std::io::sink());
        environment.define("pi", |(): ()| Ok(3.25));
        let values =
            environment.load("(apply 'minus '(5 2)) (maplist '(7) (lambda (x) (parse (car x)))) (pi)").unwrap();
        assert_eq!(Sexp::list(values), sexp! { (3 (7) 3.25) });
        let mut message = |source| environment.load(source).unwrap_err().message().to_owned();
        assert_eq!(message("(minus '1)"), "`MINUS` takes 2 arguments, but was given 1");
        assert_eq!(
            message("(minus '1 'x)"),
            "`MINUS` cannot take its arguments: `X` does not encode a value of type `u32`, at item 1 in `(1 X)`"
        );
        assert_eq!(environment.load("'a\n (minus '1 '2)").unwrap_err().position().map(|it| it.line), Some(2));
        assert!(environment.load("(parse '256)").unwrap_err().source().unwrap().is::<std::num::ParseIntError>());
        assert_eq!(environment.load("(defun minus (a b) a) (minus 'a 'b)").unwrap(), [lisp! { a }]);
    }
    assert_eq!(lisp::eval(&lisp!("(%host 'a nil)")).unwrap_err().message(), "`A` is not a host function");
}

//! Rust values as S-expressions and as terms, and back.

use std::borrow::Cow;
use std::fmt::Debug;
use std::rc::Rc;
use std::sync::Arc;

use metacircular::lambda::Binary;
use metacircular::{ErrorKind, FromSexp, FromTerm, Sexp, Term, ToSexp, ToTerm, bruijn, lisp, sexp, yolk};

use crate::limits::on_a_small_stack;

#[derive(Debug, PartialEq, ToSexp, FromSexp, ToTerm, FromTerm)]
enum List<T> {
    Nil,
    Cons { first: T, r#rest: Box<List<T>> },
}

#[derive(Debug, PartialEq, ToSexp, FromSexp, ToTerm, FromTerm)]
struct HTTPReply<'a, T: Clone, const N: usize>(Cow<'a, str>, [T; N])
where
    T: Debug;

#[derive(Debug, PartialEq, ToSexp, FromSexp, ToTerm, FromTerm)]
struct Unit;

#[derive(Debug, PartialEq, ToSexp, FromSexp, ToTerm, FromTerm)]
enum Never {}

#[derive(Debug, PartialEq, ToSexp, FromSexp, ToTerm, FromTerm)]
struct Rose(Vec<Option<Rc<Rose>>>);

#[track_caller]
fn is_sexp<T: ToSexp + FromSexp + PartialEq + Debug>(value: T, plain: Sexp, in_lisp: Sexp) {
    assert_eq!((value.to_sexp(), value.to_lisp()), (plain.clone(), in_lisp.clone()));
    assert_eq!(T::from_sexp(&in_lisp).as_ref(), Some(&value));
    assert_eq!(plain.decode::<T>().unwrap(), value);
}

#[track_caller]
fn is_term<T: ToTerm + FromTerm + PartialEq + Debug>(value: T, term: Term) {
    assert_eq!((Term::encode(&value), term.decode::<T>().unwrap()), (term, value));
}

#[test]
fn s_expressions_have_two_spellings() {
    let list = List::Cons { first: true, rest: Box::new(List::Nil) };
    is_sexp(list, sexp! { (cons true nil) }, lisp! { (cons t nil) });
    is_sexp(HTTPReply("Ok".into(), [1, -2]), sexp! { (http-reply Ok (1 -2)) }, sexp! { (HTTP-REPLY Ok (1 -2)) });
    is_sexp((Unit, (), (1.5,)), sexp! { (unit () (1.5)) }, lisp! { (unit nil (1.5)) });
    is_sexp(
        [None, Some(Ok(1)), Some(Err('e'))],
        sexp! { (none (some (ok 1)) (some (err e))) },
        sexp! { (NONE (SOME (OK 1)) (SOME (ERR e))) },
    );
    let holders = (Rc::<str>::from("a"), Arc::<[u8]>::from(*b"b"), Box::new(false), Cow::<[u8]>::from(b""));
    is_sexp(holders, sexp! { (a (98) false ()) }, sexp! { (a (98) () ()) });
}

#[test]
fn terms_are_in_the_scott_encoding() {
    is_term(List::Cons { first: true, rest: Box::new(List::Nil) }, bruijn! { [[0 [[1]] [[1]]]] });
    is_term(HTTPReply("a".into(), [false]), bruijn!(r#"[0 "a" [0 [[0]] [[0]]]]"#));
    is_term((Unit, (), (Binary(2),)), bruijn! { [0 [0] [0] [0 (+2b)]] });
    is_term::<[Result<bool, Unit>; 2]>([Ok(true), Err(Unit)], bruijn! { [0 [[1 [[1]]]] [0 [[0 [0]]] [[0]]]] });
    is_term((b"\xff".to_vec(), *b"a", Arc::<str>::from("")), bruijn!(r#"[0 [0 (+255b) [[0]]] "a" [[0]]]"#));
    // A free index stays the same variable.
    is_term(List::Cons { first: bruijn! { 0 }, rest: Box::new(List::Nil) }, bruijn! { [[0 2 [[1]]]] });
    assert_eq!(List::<Term>::from_term(&bruijn! { [[0 1 [[1]]]] }), None);
}

#[test]
fn a_failed_decode_says_what_and_where() {
    let message = |value: Sexp| value.decode::<Vec<List<(u8, bool)>>>().unwrap_err().message().to_owned();
    assert_eq!(
        message(sexp! { (nil (cons (1 maybe) nil)) }),
        "`maybe` does not encode a value of type `bool`, at item 1 of field `first` of `Cons` of item 1 in `(nil (cons (1 maybe) nil))`"
    );
    assert_eq!(
        message(sexp! { ((cons (1 true))) }),
        "`(cons (1 true))` does not encode a value of type `List<(u8, bool)>`, at item 0 in `((cons (1 true)))`; expected `nil` or `(cons _ _)`"
    );
    for wrong in [sexp! { (nil . nil) }, sexp! { ((nil)) }, sexp! { (Nil) }, sexp! { ((cons (256 true) nil)) }] {
        assert!(message(wrong).contains("does not encode"));
    }
    let error = bruijn! { [[0 (+300) [[1]]]] }.decode::<List<u8>>().unwrap_err();
    assert!(
        error.message().starts_with("`(+300)` does not encode a value of type `u8`, at field `first` of `Cons` in"),
        "{error}"
    );
    assert!(sexp! { a }.decode::<Never>().is_err() && bruijn! { [0] }.decode::<Never>().is_err());
}

#[test]
fn a_value_of_any_depth_is_converted() {
    on_a_small_stack(|| {
        let list = (0..100_000).fold(List::Nil, |rest, n| List::Cons { first: n % 3 == 0, rest: Box::new(rest) });
        let rose = (0..20_000).fold(Rose(Vec::new()), |inner, _| Rose(vec![None, Some(inner.into()), None]));
        let (sexp, term) = ((&list, &rose).to_sexp(), (&list, &rose).to_term());
        let again: [(List<bool>, Rose); 2] = [sexp.decode().unwrap(), term.decode().unwrap()];
        assert!(again.iter().all(|value| value.to_sexp() == sexp && value.to_term() == term));
        // Rust's own `drop` would recurse.
        std::mem::forget((list, rose, again));

        let wrong = (0..1_000).fold(sexp! { end }, |rest, _| sexp! { (cons true #rest) });
        let error = wrong.decode::<List<bool>>().err().unwrap();
        assert!(error.message().starts_with("`end`") && error.message().contains("996 further down"), "{error}");
    });
}

#[test]
fn a_value_that_shares_its_parts_meets_the_memory_limit() {
    let shared = (0..100).fold(sexp! { (rose ()) }, |half, _| sexp! { (rose ((some #half) (some #half))) });
    let limits = metacircular::Limits::new().memory(1 << 20);
    let identity = lisp::Evaluator::new().limits(limits).compile(&lisp! { (lambda (x) x) }).unwrap();
    assert_eq!(identity.call::<Rose>((shared,)).err().map(|error| error.kind()), Some(ErrorKind::Memory));
}

#[test]
fn serde_has_the_source_text() {
    let odd = ["a b", "|", "|a|", "", ".", "'a", "\\\n\u{200b}", "(", "a|b", ";"].to_sexp();
    let values = (sexp! { (a (b . c)) }, odd, bruijn! { #![allow(warnings)] [[1 (0 12)]] (+2u) });
    let json = serde_json::to_string(&values).unwrap();
    assert!(
        json.starts_with(r#"["(a (b . c))","(|a b| "#) && json.ends_with(r#""[[1 (0 12)]] [[1 (1 0)]]"]"#),
        "{json}"
    );
    assert_eq!(serde_json::from_str::<(Sexp, Sexp, Term)>(&json).unwrap(), values);
    for wrong in [r#""(a""#, r#""|a""#, r#""|\\q|""#, "7"] {
        assert!(serde_json::from_str::<Sexp>(wrong).is_err(), "{wrong}");
    }
    let trace = yolk::Evaluator::new().trace(&yolk! { (tail arg) }, &yolk! { (head) });
    assert_eq!(serde_json::to_string(&trace).unwrap(), r#"{"steps":["self (head)"],"end":"result: ()"}"#);
}

//! Macro calls whose meaning depends on the positions of tokens, or on files. `.ci/editor.py` makes rust-analyzer
//! expand the first argument of each `check`, and compares the result with the compiler's.

use std::fmt::Display;

use metacircular::{
    Sexp, Term, blc, bruijn, bruijn_eval, bruijn_fn, bruijn_quote, emmental, include_program, lambda, lisp, lisp_eval,
    lisp_fn, lisp_match, mexpr, pixley, pixley_eval, pixley_fn, sexp, sexp_match, term_match, yolk, yolk_eval, yolk_fn,
};

#[track_caller]
fn check(value: impl Display, expected: &str) {
    assert_eq!(value.to_string(), expected);
}

#[test]
fn tokens_that_touch_are_one_name() {
    check(sexp! { (null? case-idx null. d/dx é-x *a*) }, "(null? case-idx null. d/dx é-x *a*)");
    check(sexp! { (a - 2 -300 - b <=> < = > (x . y) x.y) }, "(a - 2 -300 - b <=> < = > (x . y) x.y)");
    check(lisp! { (-1 'a-b, nil) }, "(-1 (QUOTE A-B) ())");
    check(mexpr! { [null?[x] -> a-b; ~T -> (A . B)] }, "(COND ((NULL? X) A-B) ((NOT (QUOTE T)) (QUOTE (A . B))))");
    check(lisp_eval! { #![decode(u8)] (cadr (quote (case-idx 2))) }, "2");
    check(yolk_eval! { (tail arg), (head cons) }, "(cons)");
    check(pixley! { (let* ((a-b #t)) (cond (#f => list?))) }, "(let* ((a-b #t)) (cond (#f => list?)))");
    check(pixley_eval! { (lambda (x) (equal? x x)), (a B) }, "#t");
    check(bruijn! { (+2u) }, "[[1 (1 0)]]");
    check(bruijn_quote! { [0] }, "[[[0 [[[2 [[0]]]]]]]]");
    check(bruijn_eval! { #![decode(i8)] use std::Number::*; [++0 - -0] (-3) }, "-5");
    check(bruijn_eval! { #![decode(bool)] use std::List::*; empty? {}(+1) }, "false");
    check(lambda! { |f, x| f (f x) }, "[[1 (1 0)]]");
    check(blc! { 0010 }, "[0]");
    check(yolk_fn! { (cons (quote head) arg) }.call::<Sexp>(["tail"]).unwrap(), "(head tail)");
    check(lisp_fn! { (lambda (x-y) (cons (quote a-b) x-y)) }.call::<Sexp>(("C",)).unwrap(), "(A-B . C)");
    check(pixley_fn! { (lambda (x-y) (list? x-y)) }.call::<bool>(([1],)).unwrap(), "true");
    check(bruijn_fn! { [0 (+2u)] }.call::<Term>((true,)).unwrap(), "[[[1 (1 0)]]]");
    let name = "x";
    check(sexp! { (#(#name #{ [1, 2] })* #(#name) *) }, "(x 1 x 2 # (x) *)");
    check(sexp! { (a-b #name c? #..{ [1, 2] }) }, "(a-b x c? 1 2)");
}

#[test]
fn so_they_are_in_patterns() {
    check(sexp_match!(sexp! { (null? x) }, { (null? #it) => it, _ => sexp! { no } }), "x");
    check(lisp_match!(lisp! { (a-b x) }, { (a-b #it) => it, _ => lisp! { no } }), "X");
    check(term_match!(bruijn! { #![allow(warnings)] (+1u) 3 }, { (+1u) #it => it, _ => bruijn! { 0 } }), "3");
}

#[test]
fn files_are_found_beside_the_caller() {
    check(include_program!("whose.yolk"), "(quote tail)");
    check(include_program!("../whose.yolk"), "(quote cons)");
    check(include_program!(concat!(env!("OUT_DIR"), "/built.yolk")), "(head arg)");
    check(yolk!(include_str!("whose.yolk")), "(quote tail)");
    check(bruijn! { use Whose::*; whose }, "[[0]]");
    check(bruijn!(":import Whose .\nwhose"), "[[0]]");
    check(lisp_eval! { #![import("whose.lisp")] (whose-file (quote #{ b"a" })) }, "(EDITOR 97)");
    let mut text = "four".to_owned();
    check(
        lisp_fn! { #![host(String: len)] #![import("whose.lisp")] (lambda () (whose-file (len))) }
            .call_on::<Sexp>(&mut text, ())
            .unwrap(),
        "(EDITOR . 4)",
    );
    check(wrapper::callers_file!("whose.yolk"), "(quote tail)");
    check(wrapper::callers_module!(Whose), "[[0]]");
}

#[test]
fn strings_may_be_made_by_the_standard_macros() {
    check(lisp!(concat!("(a ", -1, ' ', 2.5, " ", true, ")")), "(A -1 2.5 TRUE)");
    check(sexp!(::std::env!("CARGO_PKG_NAME")), "user");
    check(sexp!(stringify! { (null? a - b 'c) }), "(null? a - b (quote c))");
    check(emmental!(concat!("#", 65, ".")), "#65.");
}

macro_rules! numeral {
    ($digits:literal) => {
        bruijn! { (+$digits) }
    };
}

macro_rules! fragments {
    ($operator:tt, $number:literal, $sum:expr, $name:ident) => {
        sexp! { ($operator - $number #$number #$sum $name <=> ok? #..{ [$sum] }) }
    };
}

macro_rules! from_text {
    ($text:expr) => {
        lisp!($text)
    };
}

#[test]
fn declarative_macros_put_calls_together() {
    check(numeral!(1u), "[[1 0]]");
    check(fragments!(+, -3, 1 + 2, x), "(+ - -3 -3 3 x <=> ok? 3)");
    check(from_text!(concat!("'", "a")), "(QUOTE A)");
}

#[test]
fn procedural_macros_put_calls_together() {
    check(generator::operators!(), "(<= -1 x (- 2) -> null ? (a . b))");
    check(generator::parsed!(), "(==> -1 case - idx)");
    check(generator::numerals!(), "-2");
    check(generator::infix!(), "-2");
    check(generator::conditional!(), "(COND ((OR (QUOTE F) (QUOTE T)) (QUOTE A)))");
    check(generator::passed_on! { null? a - 1 }, "(<= null? a - 1)");
    check(generator::value!(), r#"(null? |a "b"| ∘)"#);
    check(generator::term!(), "[0 2]");
    check(generator::program!(), r"#65.\xff");
}

//! The macros that give a program, its result or a match, as a user calls them.

use metacircular::lambda::Ternary;
use metacircular::{
    Sexp, Term, blc, bruijn, bruijn_eval, bruijn_quote, emmental, emmental_eval, include_program, lambda, lisp,
    lisp_eval, lisp_match, mexpr, sexp, sexp_match, term_match, yolk, yolk_eval,
};

fn term(text: &str) -> Term {
    text.parse().unwrap()
}

#[test]
fn tokens_that_touch_are_one_name() {
    let value = sexp! { (null? case-idx null. d/dx a - b -1 1.5e3 <=> r#type *a* (x . y) 'q "s") };
    assert_eq!(value.to_string(), r#"(null? case-idx null. d/dx a - b -1 1.5e3 <=> type *a* (x . y) (quote q) "s")"#);
    assert_eq!(lisp! { (cons, 'a, nil) }, lisp!("(CONS (QUOTE A) ())"));
    assert_eq!(mexpr! { f[x] = x && ~x; f[A] }, mexpr!("f[x] = x ∧ ¬x\nf[A]"));
    assert_eq!(bruijn! { #![allow(warnings)] (-5) (+0.5q) 'a' ("a\"\n") 12 }, term(r#"(-5) (+0.5q) 'a' "a\"\n" 12"#));
    assert_eq!(
        bruijn! { use std::List::*; use std::Number as N; N.zero? : {}(N.++(+1)) },
        term(":import std/List .\n:import std/Number N\nN.zero? : {}(N.++(+1))")
    );
}

#[test]
fn values_are_constants_and_equal_to_those_that_are_read() {
    static STATIC: Sexp = sexp! { (a (b . c) () a) };
    const CONSTANT: Term = lambda![|f, x| f(|_| x)];
    let hash = |value: &Sexp| {
        std::hash::BuildHasher::hash_one(&std::hash::BuildHasherDefault::<std::hash::DefaultHasher>::new(), value)
    };
    let read: Sexp = "(a (b . c) () a)".parse().unwrap();
    assert_eq!((&STATIC, hash(&STATIC)), (&read, hash(&read)));
    assert_eq!(CONSTANT, term("[[1 [1]]]"));
    assert_eq!(blc!(0000110), term("[[1]]"));
}

#[test]
fn interpolation_borrows_names_and_evaluates_each_expression_once_in_order() {
    let (name, items, mut order) = (String::from("n"), vec![1, 2], Vec::new());
    let mut next = |n: u8| order.push(n);
    let value = sexp! { (#name #{ next(1); "a" } #..items (#..{ next(2); items.iter().rev() }) #..{ [3] } . #name) };
    assert_eq!(value.to_string(), "(n a 1 2 (2 1) 3 . n)");
    let value = sexp!(
        "(#b #..a #b ∘ #name)",
        a = {
            next(3);
            0..2
        },
        b = {
            next(4);
            'b'
        },
        name
    );
    assert_eq!((value.to_string().as_str(), order, items.len()), ("(b 0 1 b ∘ n)", vec![1, 2, 3, 4], 2));
}

#[test]
fn every_notation_interpolates() {
    let (a, both) = (lisp! { a }, [lisp!("'b"), lisp!("'c")]);
    assert_eq!(yolk!("(quote #x)", x = "head"), yolk! { (quote head) });
    assert_eq!(lisp::eval(&lisp!("`(#a #..xs ,(car '(#a)))", a, xs = ["X"])).unwrap(), lisp! { (a x a) });
    assert_eq!(lisp::eval(&mexpr! { g[x] = cons[x; (#a)]; g[list[#..both]] }).unwrap(), lisp! { ((b c) a) });
    assert_eq!(lambda!(|f| f #{ Ternary(1) } #..{ [true, false] }), term("[0 (+1) [[1]] [[0]]]"));
    assert_eq!(lambda!(r"\x.k x", k = true), term("[[[1]] 0]"));
}

#[test]
fn an_open_term_is_shifted_and_never_captured() {
    let open = bruijn! { [0 1] };
    assert_eq!(bruijn! { let inner = [#open]; inner [inner #..{ [&open] }] }, term("[[0 2]] [[[0 3]] [0 2]]"));
    assert_eq!(bruijn!("f [[x]]\nf x", x = open), term("[[[0 3]]] [0 1]"));
    assert_eq!(lambda!(|a| let b = a in b #open), term("[[0 [0 3]] 0]"));
    assert_eq!(bruijn_quote! { [#open] }, bruijn! { [#open] }.quote());
}

#[test]
fn quote_and_unquote_are_in_both_forms() {
    let redex = bruijn! { [0] [[1]] };
    assert_eq!(bruijn! { [quote([0 unquote(0) unquote([0] [0])])] }, bruijn!("[`[0 ,0 ,([0] [0])]]"));
    assert_eq!(bruijn! { [quote(#redex unquote(#redex) unquote(0))] }, term("[`([0] [[1]] [[1]] ,0)]"));
    assert_eq!(bruijn!("``[x]", x = redex), term("``[[0] [[1]]]"));
}

#[test]
fn results_are_computed_while_compiling() {
    const TABLE: &[&[i8]] = bruijn_eval! { #![decode(&[&[i8]])] use std::List::*; {}((-128) : {}(+127)) };
    const TEXT: &str =
        bruijn_eval! { #![decode(&str)] #![tower(1)] #![interpreter(tiny)] use std::List::*; reverse "ab\"" };
    const FLAGS: &[bool] = lisp_eval! { #![decode(&[bool])] #![dialect(modern)] (list (atom nil) (car nil)) };
    assert_eq!((TABLE, TEXT, FLAGS), (&[&[-128, 127][..]][..], "\"ba", &[true, false][..]));
    assert_eq!(bruijn_eval!(#![decode(char)] "[0] 'x'"), 'x');
    assert_eq!(bruijn_eval! { #![fuel(100)] [0] [0] }, term("[0]"));
    assert_eq!(yolk_eval! { #![dialect(reference)] (ifeq arg arg arg (ifeq)), (head) }, yolk! { (head) });
    assert_eq!([yolk_eval!(arg), yolk_eval!("(head arg)", "(ifeq)")], [yolk! { ifeq }, yolk! { ifeq }]);
    assert_eq!(emmental_eval!(",#1+.", b"\xfe"), [255]);
}

#[test]
fn s_expressions_match() {
    let describe = |value: Sexp| {
        sexp_match!(value, {
            () => "empty".to_owned(),
            (if #test #..branches) if branches.len() == 2 => format!("if {test}"),
            (#first #..middle end) => format!("{first} {middle:?}"),
            ((_ . #tail) _) => { tail.to_string() }
            null? => return "left early".to_owned(),
            #other => other.to_string(),
        }) + "."
    };
    let values = sexp! { (() (if a b c) (if a b c end) (a end) ((a b) c) null? (end) (a b . end)) };
    let expected = ["empty.", "if a.", "if [a, b, c].", "a [].", "(b).", "left early", "(end).", "(a b . end)."];
    assert_eq!(values.iter().map(describe).collect::<Vec<_>>(), expected);
}

#[test]
fn terms_match() {
    let describe = |term: Term| {
        term_match!(term, {
            (+2u) => "two".to_owned(),
            quote([#body]) => format!("quoted function of {body}"),
            [[1 #..arguments]] if !arguments.is_empty() => format!("{arguments:?}"),
            #f #x quote(#y) => format!("{f}, {x}, {y}"),
            [_] => "function".to_owned(),
            _ => "other".to_owned(),
        })
    };
    let terms = ["(+2u)", "`[0 1]", "[[1 0 [0]]]", "0 1 2 `3", "[[1]]", "0 1 2"].map(term);
    assert_eq!(terms.map(describe), ["two", "quoted function of 0 1", "[0, [0]]", "0 1, 2, 3", "function", "other"]);
}

#[test]
fn files_are_included_by_their_extension() {
    static TERMS: [Term; 3] = [
        include_program!("programs/identity.lam"),
        include_program!("programs/identity.blc"),
        include_program!("programs/identity.blc8"),
    ];
    assert!(TERMS.iter().all(|identity| *identity == term("[0]")));
    assert_eq!(include_program!("programs/main.bruijn"), term("[0 0] [0]"));
    assert_eq!(bruijn! { use programs::Twin::*; twin }, term("[0 0]"));
    let count: emmental::Program = include_program!("../../benches/programs/count.emmental");
    assert_eq!(count.as_bytes(), include_bytes!("../../benches/programs/count.emmental"));
}

#[test]
fn booleans_are_lisps_own_in_lisp() {
    let (no, flags) = (false, vec![Box::new([true, false])]);
    assert_eq!(lisp! { (#no #flags #..{ [&true] } #{ "case" }) }, sexp! { (() ((T ())) T case) });
    assert_eq!(lisp!("(#no)", no), sexp! { (()) });
    assert_eq!(lisp::eval(&mexpr! { [#no -> YES; #{ true } -> NO] }).unwrap(), lisp! { no });
    assert_eq!(sexp! { (#no #flags) }, sexp! { (false ((true false))) });
    assert_eq!(["car", "nil", "ß"].map(lisp::symbol), [sexp! { CAR }, Sexp::NIL, lisp! { ß }]);
}

#[test]
fn lisp_values_match_as_lisp_reads() {
    let describe = |value: Sexp| {
        lisp_match!(value, {
            nil => "empty".to_owned(),
            (defun #name _ #..body) => format!("{name} {body:?}"),
            'a => "quoted".to_owned(),
            (ok, #x . nil) if x.is_nil() => "nothing".to_owned(),
            #other => other.to_string(),
        })
    };
    let values = lisp! { (() (defun g (x) x) (quote a) (ok nil) (ok b)) };
    assert_eq!(values.iter().map(describe).collect::<Vec<_>>(), ["empty", "G [X]", "quoted", "nothing", "(OK B)"]);
    assert_eq!(describe(sexp! { (ok ()) }), "(ok ())");
}

#[test]
fn every_string_may_be_a_call_of_a_standard_macro() {
    assert_eq!(sexp!(concat!("(#", stringify!(x), ")"), x = 1), sexp! { (1) });
    assert_eq!(yolk_eval!(concat!("(tail", " arg)"), core::stringify!((head cons))), yolk! { (cons) });
    assert_eq!(emmental_eval!(concat!(",", "."), env!("CARGO_PKG_NAME")), b"m");
    assert_eq!(lambda!(include_str!(concat!("programs/", "identity.lam"))), term("[0]"));
    assert_eq!(bruijn!(stringify!([0 (+1)])), term("[0 (+1)]"));
    assert_eq!(mexpr! { env![x] }, lisp! { (env! x) });
}

//! A program that needs ever more memory gets an error before the 32-bit address space runs out, and the WebAssembly
//! instance stays usable.

use metacircular::Notation::{Bruijn, Emmental, Lisp, Pixley, Yolk};
use metacircular::{Error, ErrorKind, Limits, Options, Sexp, Term, bruijn, lisp_fn, sexp, yolk_fn};

use crate::harness::log;
use crate::values::run;

#[track_caller]
fn assert_meets_the_ceiling<T>(outcome: Result<T, Error>) {
    let error = outcome.err().expect("it fails");
    assert_eq!((error.kind(), error.remedy()), (ErrorKind::Memory, None), "{error}");
    assert!(error.message().contains("512 MiB"), "{error}");
}

pub fn no_limit_is_above_the_ceiling() {
    let options = Options::new().limits(Limits::new().memory(usize::MAX));
    assert_meets_the_ceiling(run(Bruijn, "[0 0 0] [0 0 0]", &options));
}

/// In each machine, the stack, the heap and the result grow in turn.
pub fn a_runaway_program_meets_the_limit() {
    for (notation, dialect, source) in [
        (Yolk, None, "(head (self arg))"),
        (Yolk, None, "(cons arg (self arg))"),
        (Yolk, None, "(self (cons arg (quote ())))"),
        (Lisp, None, "(defun g (x) (car (g x))) (g t)"),
        (Lisp, None, "(defun g (x) (g (append x x))) (g (list t))"),
        (Lisp, None, "(defun g (x) (eval (list 'cons t (list 'g t)) (list (list 'y x)))) (g t)"),
        (Lisp, Some("sectorlisp"), "((LAMBDA (G) (G)) (QUOTE (LAMBDA () (CONS G (G)))))"),
        (Pixley, None, "((lambda (f) (f f)) (lambda (f) (list? (f f))))"),
        (Pixley, None, "((lambda (f) (f f f)) (lambda (f g) (f f (lambda () g))))"),
        (Bruijn, None, "[0 0 [0]] [[1 1 [0 1]]]"),
        (Bruijn, None, "[[1 (0 0)] [1 (0 0)]]"),
        (Bruijn, None, "[0 0] [[1 1]]"),
        (Bruijn, None, "[[0 0] [[2 (1 1 [0 (1 1) (1 3) (3 1)]) (0 0)]] 0]"),
        (Emmental, None, ";#35#57#55#63#46#97!a"),
        (Emmental, None, &emmental_powers("#58", 20, "#1u")),
        (Emmental, None, &emmental_powers("#94", 20, "#1u")),
    ] {
        log(&format!("{notation}: {source:.70}"));
        let options = dialect.into_iter().fold(Options::new(), Options::dialect);
        assert_meets_the_ceiling(run(notation, source, &options));
    }
}

pub fn so_does_a_native_function() {
    log("native functions");
    assert_meets_the_ceiling(yolk_fn! { (head (self arg)) }.call::<Sexp>("arg"));
    assert_meets_the_ceiling(lisp_fn! { (label g (lambda (x) (g (cons x x)))) }.call::<Sexp>(("A",)));
}

pub fn so_does_what_is_too_large_to_count_in_32_bits() {
    log("literals and quotes");
    assert_meets_the_ceiling("(+4294967297u)".parse::<Term>());
    assert_meets_the_ceiling(format!("{}0", "`".repeat(40)).parse::<Term>());

    log("the text of a value that shares its parts");
    let doubled = format!("(defun twin (x) (cons x x)) {}t{}", "(twin ".repeat(40), ")".repeat(40));
    assert_meets_the_ceiling(run(Lisp, &doubled, &Options::new()));

    log("a Rust value that shares none");
    let wide = (0..4).fold(sexp! { a }, |item, _| std::iter::repeat_n(item, 1000).collect());
    assert_meets_the_ceiling(wide.decode::<Vec<Vec<Vec<Vec<Sexp>>>>>());
    let wide = (0..4).fold(bruijn! { [0] }, |item, _| Term::encode(&vec![item; 1000]));
    assert_meets_the_ceiling(wide.decode::<Vec<Vec<Vec<Vec<Term>>>>>());

    log("an Emmental definition of 100 million symbols, each of eight instructions");
    let define_z = format!(";{}#122!", "#118".repeat(8));
    assert_meets_the_ceiling(run(Emmental, &emmental_powers("#58", 8, &format!("{define_z};#122i!")), &Options::new()));
}

/// Defines `a` as the symbol that `code` pushes, `b` as ten of `a`, and so on for `count` letters. Then comes `rest`.
fn emmental_powers(code: &str, count: usize, rest: &str) -> String {
    let powers: String = (97..97 + count).map(|n| format!(";{}#{}!", format!("#{n}").repeat(10), n + 1)).collect();
    format!(";{code}#97!{powers}{rest}")
}

//! What the macros read while compiling besides their own text: imported files and constants. Also checks that a
//! function remembers where its forms were written, for its errors.

use metacircular::{
    Error, Sexp, Term, bruijn, bruijn_eval, bruijn_fn, emmental_eval, include_program, lisp, lisp_eval, lisp_fn, mexpr,
    pixley, pixley_eval, pixley_fn, sexp, yolk_eval, yolk_fn,
};

#[test]
fn an_import_gives_its_definitions() {
    let twins = lisp! { ((a . a) a . a) };
    let word = lisp! { a };
    let programs = [
        lisp! { #![import("programs/pairs.lisp")] (twin (twin (quote #word))) },
        mexpr! { #![import("programs/pairs.lisp")] twin[twin[A]] },
        include_program!(#![import("programs/pairs.lisp")] "programs/twins.lisp"),
    ];
    programs.iter().for_each(|program| assert_eq!(lisp::eval(program).unwrap(), twins));
    assert_eq!(lisp_eval! { #![tower(1)] #![import(concat!("programs/", "pairs.lisp"))] (twin (twin 'a)) }, twins);
    // The macro's own definitions come later, and so win.
    let function = lisp_fn! { #![import("programs/pairs.lisp")] (defun twin (x) x) (lambda (x) (twin (second x))) };
    assert_eq!(function.call::<u8>(([1, 2],)).unwrap(), 2);

    assert_eq!(bruijn_eval! { #![import("std/Math")] #![decode(u8)] fac (+4) }, 24);
    assert_eq!(bruijn! { #![import("programs/Twin.bruijn")] twin }, bruijn! { [0 0] });
}

/// Each value must be what the macro that interpolates at run time makes of it.
macro_rules! check_constants {
    ($($value:expr),* $(,)?) => {$(
        assert_eq!(lisp_eval! { (quote #{ $value }) }, lisp! { #{ $value } });
        assert_eq!(pixley_eval! { (quote #{ $value }) }, pixley! { #{ $value } });
    )*};
}

#[test]
fn a_constant_converts_as_it_would_at_run_time() {
    check_constants!(true, false, 'é', b'[', 0x10, -7_i8, 1_000, 1.50, 2e3, 0.1_f32, "Two words", b"a\n", b"");
    check_constants!(include_bytes!("programs/twins.lisp"), include_str!("programs/twins.lisp"), concat!("a", 1));
    check_constants!(sexp! { (a . B) }, metacircular::lisp!("'a"), emmental_eval!("#65."));
    check_constants!(lisp_eval! { #![decode(u8)] (quote #{ 7 }) }, include_program!("programs/each/rest.yolk"));
    check_constants!(&[&[1, -2], &[3, 4]], lisp_eval! { #![decode(&[bool])] (list t nil) });

    assert_eq!(lisp_eval! { (quote (a #..{ b"bc" } #..{ sexp! { (d) } } e)) }, sexp! { (A 98 99 d E) });
    assert_eq!(lisp_eval!("(cons '#first '(#..rest))", first = 1, rest = b"\x02"), sexp! { (1 2) });
    assert_eq!(yolk_eval! { #{ yolk! { (tail arg) } }, (head #{ "cons" }) }, sexp! { (cons) });
    assert_eq!(bruijn_eval! { [0] #{ "hi" } }, bruijn! { #{ "hi" } });
    // An open term is shifted, and not captured.
    assert_eq!(bruijn_eval! { [#{ bruijn! { 0 } }] }, bruijn! { [1] });
    assert_eq!(bruijn_fn! { [0 #{ true }] }.call::<Term>((bruijn! { [0] },)).unwrap(), bruijn! { [[1]] });
}

/// The text of `source` from the place of `error` on, to the end of the line.
fn text_at<'a>(error: &Error, file: &str, source: &'a str) -> &'a str {
    let position = error.position().unwrap();
    assert!(error.to_string().contains(&format!("{file}:{position}: ")), "{error}");
    let line = source.lines().nth(position.line - 1).unwrap();
    &line[line.char_indices().nth(position.column - 1).unwrap().0..]
}

#[test]
fn a_failure_has_its_definition_and_its_place() {
    let check = |error: Error, form: &str, definition: &str| {
        let text = text_at(&error, "while_compiling.rs", include_str!("while_compiling.rs"));
        assert!(text.starts_with(form) && error.message().contains(definition), "{error} is at {text}");
    };
    let functions = [
        lisp_fn! { (defun one (x) (car x)) (defun two (x) (cons x (car x) )) (lambda (x) (two (one x))) },
        lisp_fn! { (defun one (x) (car x)) (defun two (x) (cons x (car x) )) (lambda (x) (eval (two (one x)))) },
        lisp_fn! { #![tower(1)] #![collapse] (defun one (x) (car x)) (defun two (x) (car x) ) (lambda (x) (two (one x))) },
        lisp_fn!(r#"(defun one (é) (car é)) (defun two (x) (car x) ) (lambda (x) (two (one x)))"#),
        lisp_fn!(
            "(defun one (x) (car x))
             (defun two (x) (car x) ) (lambda (x) (two (one x)))"
        ),
    ];
    functions.iter().for_each(|it| check(it.call::<Sexp>(([1],)).unwrap_err(), "(car x) )", "in `TWO`"));
    let function =
        pixley_fn! { (let* ((one (lambda (x) (car x))) (two (lambda (x) (car x) ))) (lambda (x) (two (one x)))) };
    check(function.call::<Sexp>(([1],)).unwrap_err(), "(car x) )", "in `two`");
    check(yolk_fn! { (tail (head (head arg))) }.call::<Sexp>(["arg"]).unwrap_err(), "(head (head", "`head`");

    let error = lisp_fn! { #![import("programs/pairs.lisp")] second }.call::<Sexp>(([1],)).unwrap_err();
    assert_eq!(text_at(&error, "programs/pairs.lisp", include_str!("programs/pairs.lisp")), "(car (cdr x)))");
    assert!(error.report().to_string().contains("5 | (CAR (CDR X))\n"), "{}", error.report());
    let error = lisp_fn!(include_str!("programs/rest_of_rest.lisp")).call::<Sexp>((1,)).unwrap_err();
    assert_eq!(text_at(&error, "rest_of_rest.lisp", include_str!("programs/rest_of_rest.lisp")), "(cdr x)))");
}

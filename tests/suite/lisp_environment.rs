//! Lisp's `Environment`, which keeps definitions between evaluations; the advice in Lisp's errors; and the dialect
//! `sectorlisp`.

use metacircular::lisp::{Dialect, Evaluator};
use metacircular::{ErrorKind, Limits, Notation, Options, Program, Sexp, Source, lisp, lisp_eval};

#[test]
fn definitions_are_made_once_and_survive_a_failure() {
    for depth in 0..3 {
        let mut environment = Evaluator::new().tower(depth).environment();
        assert_eq!(
            environment.load("(defun twin (x) (cons x x)) (define two (twin 'a)) two").unwrap(),
            [lisp! { (a . a) }]
        );
        assert!(environment.load("(define two (car 'a))").is_err());
        environment.load(Source::decode("more.mexpr", b"twin[x] = x").unwrap()).unwrap();
        assert_eq!(environment.eval(&lisp! { (twin two) }).unwrap(), lisp! { (a . a) });
    }
}

#[test]
fn a_failure_names_its_function_and_place_under_any_tower() {
    for depth in 0..3 {
        let mut environment = Evaluator::new().tower(depth).environment();
        let library = "(defun outer (x) (inner x))\n(defun inner (x)\n  (frob x))\n(defun bare () nowhere)";
        environment.load(Source::decode("lib.lisp", library.as_bytes()).unwrap()).unwrap();
        let mut message = |call| environment.load(call).unwrap_err().to_string();
        assert_eq!(message("(outer 'a)"), "lib.lisp:3:3: `FROB` is not a function, in `INNER`");
        assert_eq!(message("(bare)"), "lib.lisp:4:1: `NOWHERE` has no value, in `BARE`");
        let error = Evaluator::new().dialect(Dialect::Sectorlisp).tower(depth).eval(&lisp! { (evcon) }).unwrap_err();
        assert!(error.message().starts_with("`EVCON` is not a function"), "{error}");
    }
}

#[test]
fn an_error_says_what_to_write_here() {
    for (source, advice) in [
        ("(cons 1 2)", "no numbers"),
        ("(+ a b)", "no numbers"),
        ("(setq a 'b)", "no assignment"),
        ("(let ((a 'b)) a)", "`((LAMBDA (name) body) value)`"),
        ("(if t 'a 'b)", "`(COND (test value) (T otherwise))`"),
        ("((lambda x x) 'a)", "parameters"),
        ("(define (g x) x)", "`(DEFINE name expression)`"),
    ] {
        let error = Evaluator::new().environment().load(source).unwrap_err();
        assert!(error.message().contains(advice) && !error.message().contains("did you mean"), "{error}");
    }
}

#[test]
fn a_program_is_right_in_the_dialect_that_its_error_suggests() {
    for (dialect, source, expected) in [
        (Dialect::McCarthy, "(CAR NIL)", "NIL"),
        (Dialect::McCarthy, "(EQ (QUOTE (A)) NIL)", "NIL"),
        (Dialect::McCarthy, "(COND ((QUOTE A)))", "A"),
        (Dialect::McCarthy, "((LAMBDA (X) (EQ X X)) (QUOTE (A)))", "T"),
        (Dialect::Modern, "(NOT F)", "T"),
        (Dialect::Modern, "(PRINT NIL)", "NIL"),
        (Dialect::Modern, "((() (X) X) (QUOTE A))", "A"),
        (Dialect::Sectorlisp, "(CADR (QUOTE (A B)))", "B"),
    ] {
        let run = |dialect| Evaluator::new().dialect(dialect).environment().load(source);
        let error = run(dialect).unwrap_err();
        let suggested = error.message().split("dialect `").nth(1).unwrap().split('`').next().unwrap();
        assert_eq!(lisp::display(&run(suggested.parse().unwrap()).unwrap()[0]).to_string(), expected, "{error}");
    }
}

#[test]
fn a_file_is_tried_in_a_dialect_before_that_is_suggested() {
    for (source, advice) in [
        ("(CONS (CAR NIL) NIL)", Some("in the dialect `modern` this gives `NIL`")),
        ("(CONS (CAR NIL) (QUOTE A B))", Some("this program runs in the dialect `sectorlisp`")),
        ("((LAMBDA (X) X) NIL (QUOTE A))", Some("this program runs in the dialect `sectorlisp`")),
        (
            "((lambda (x) (eq x x)) '(a))",
            Some("`EQUAL` compares lists, and in the dialect `sectorlisp` a pair is `EQ` to itself"),
        ),
        ("((lambda (x) x) nil nil)", None),
        ("(CONS (QUOTE A) NOWHERE)", None),
    ] {
        let program = Program::read(Notation::Lisp, source).unwrap();
        let error = program.run(&Options::new(), std::io::empty(), std::io::sink()).unwrap_err();
        assert_eq!(error.message().split_once("; ").map(|(_, advice)| advice), advice, "{source}");
    }
}

#[test]
fn a_definition_with_a_dot_keeps_its_meaning_when_it_is_converted() {
    let mut text = Vec::new();
    Program::read(Notation::Lisp, "(define pets . (cat))")
        .unwrap()
        .convert(Notation::Lisp, &Options::new(), &mut text)
        .unwrap();
    assert_eq!(text, b"(DEFINE PETS (QUOTE (CAT)))\n");
}

#[test]
fn the_macros_take_definitions_and_dialects() {
    static LAST: Sexp = lisp_eval! { (define pets . (cat dog)) (define rest (cdr pets)) (car rest) };
    static KEPT: Sexp = lisp_eval!(#![allow(warnings)] #![dialect(sectorlisp)] "(QUOTE (a ; .))");
    assert_eq!((&LAST, &KEPT), (&lisp! { dog }, &Sexp::list(["a", ";", "."].map(Sexp::symbol))));
}

fn sectorlisp(source: &str, input: &str) -> String {
    let outputs = [0, 1, 2].map(|depth| {
        let (options, mut output) = (Options::new().dialect("sectorlisp").tower(depth), Vec::new());
        let program = Program::read_from(Notation::Lisp, "p", source.as_bytes(), &options).unwrap();
        program.run(&options, input.as_bytes(), &mut output).unwrap();
        String::from_utf8(output).unwrap()
    });
    assert!(outputs.iter().all(|output| *output == outputs[0]), "{outputs:?}");
    outputs[0].clone()
}

#[test]
fn sectorlisp_cuts_its_tokens_alike_in_programs_and_input() {
    let text = "(a'b \"c!\" x.y;z\t() NIL nil λ #$%&)";
    let expected = "(a ' b \" c ! \" x.y;z NIL NIL nil λ # $ % &)\n";
    assert_eq!([sectorlisp(&format!("(QUOTE {text})"), ""), sectorlisp("(READ)", text)], [expected; 2]);
    assert_eq!(sectorlisp("T ) (CONS (READ) (READ))", ")end"), "NIL\nNIL\n()∙end)\n");
}

#[test]
fn a_sectorlisp_program_ends_where_its_input_does() {
    let echo = "((LAMBDA (L) (L)) (QUOTE (LAMBDA () (L (PRINT (READ)) (PRINT))))) (QUOTE NEVER)";
    assert_eq!(sectorlisp(echo, "a (b\nc) (unfinished"), "a\n(b c)\n");

    let (environment, mut output) = (Evaluator::new().dialect(Dialect::Sectorlisp).environment(), Vec::new());
    environment.io(&b"(CDR (READ)) (a b) (QUOTE c)"[..], &mut output).read_eval_print().unwrap();
    assert_eq!(output, b"(b)\nc\n");
}

#[test]
fn a_program_is_read_again_for_the_dialect_that_it_runs_in() {
    let (program, mut output) = (Program::read(Notation::Lisp, "(QUOTE (a . b))").unwrap(), Vec::new());
    program.run(&Options::new().dialect("sectorlisp"), std::io::empty(), &mut output).unwrap();
    assert_eq!(output, b"(a . b)\n");
}

#[test]
fn reading_and_printing_meet_the_limits() {
    let run = |source: &str, input: &dyn Fn() -> Box<dyn std::io::Read>, limits| {
        let environment = Evaluator::new().dialect(Dialect::Sectorlisp).limits(limits).environment();
        environment.io(input(), std::io::sink()).load(source).unwrap_err().kind()
    };
    let (fuel, memory) = (Limits::new().fuel(100_000), Limits::new().memory(1 << 20));
    for byte in *b"(a" {
        assert_eq!(run("(READ)", &|| Box::new(std::io::repeat(byte)), memory), ErrorKind::Memory);
    }
    assert_eq!(run("(READ)", &|| Box::new(std::io::repeat(b' ')), fuel), ErrorKind::Fuel);
    let doubled =
        format!("((LAMBDA (D) (PRINT {}NIL{})) (QUOTE (LAMBDA (X) (CONS X X))))", "(D ".repeat(99), ")".repeat(99));
    assert_eq!(run(&doubled, &|| Box::new(std::io::empty()), fuel), ErrorKind::Fuel);
}

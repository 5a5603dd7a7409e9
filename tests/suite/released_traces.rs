//! A trace under a tower shows the text of a self-interpreter, and users keep such traces in snapshots. So each
//! interpreter's text and traces are pinned here, as the release that first had them printed them.
//!
//! The digests are not snapshots, so that no tool accepts a change. If one differs, a promise has been broken: add a
//! new interpreter, and leave the old one as it is.

use metacircular::{ErrorKind, Limits, Notation, Options, Program, lisp, lisp_eval, lisp_fn};

/// FNV-1a, which is the same on every platform and in every version of Rust.
fn digest(text: &str) -> u64 {
    text.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

const LISP: &str = "(defun twin (x) (cons x x))
    (cond ((or (null 'a) (and (equal '(a) (list 'a)) (not (atom (twin 'b)))))
           (apply (label f (lambda (x y) (cadr (append x y)))) (list (eval ''(p)) (assoc 'k '((k (q))))))))";
const SECTORLISP: &str = "((LAMBDA (X) (COND ((ATOM X) X) ((QUOTE T) (CONS (CDR X) (EQ (CAR X) X))))) (QUOTE (A B)))";
const YOLK: &str = "(ifeq (head arg) (quote cons) arg (cons (head arg) (self (tail arg))))";
const PIXLEY: &str = "(let* ((f (lambda (x) (cond ((list? x) (car x)) (else (equal? x x)))))) (cons (f '(a)) (f 'b)))";
const TERM: &str = "[[1 (1 0)]] [0]";

/// At depth 1 a whole run is traced. At depth 2 the first step, uncut, holds the whole text of the interpreter.
fn traces(notation: Notation, source: &str, options: Options) -> [String; 2] {
    let program = Program::read_expression(notation, "test", source.as_bytes(), &options).unwrap();
    let input = if notation == Notation::Yolk { "(head cons)" } else { "" };
    [(1, 5000), (2, 20)].map(|(depth, steps)| {
        let options = options.clone().tower(depth).limits(Limits::new().trace_steps(steps).trace_width(usize::MAX));
        program.trace(&options, input.as_bytes()).to_string()
    })
}

#[test]
fn every_self_interpreter_traces_as_it_was_released() {
    let plain = Options::new;
    for (notation, source, options, result, digests) in [
        (Notation::Lisp, LISP, plain(), "Q", [0xf096_24dc_a515_c45a, 0xff4a_e2c5_d49d_0cb1]),
        (Notation::Lisp, LISP, plain().interpreter("first"), "Q", [0xeef9_4e24_a603_83c9, 0xf10d_059d_343d_923b]),
        (
            Notation::Lisp,
            SECTORLISP,
            plain().dialect("sectorlisp"),
            "((B))",
            [0x40be_92ed_fff4_3520, 0xaa19_d4cb_b9bd_f284],
        ),
        (Notation::Yolk, YOLK, plain(), "(head cons)", [0xfe5b_098a_6ac6_1f60, 0xde49_7919_3007_8311]),
        (Notation::Pixley, PIXLEY, plain(), "(a . #t)", [0x3efc_ce10_e488_7644, 0x93fd_e5d1_4652_d027]),
        (Notation::Bruijn, TERM, plain(), "[0]", [0x39b1_b7a5_293b_9aa1, 0xb37b_93ea_2bf2_f2ec]),
        (Notation::Bruijn, TERM, plain().interpreter("tiny"), "[0]", [0x5b30_0d13_eb9c_a694, 0x37de_aeb8_7faf_0a96]),
        (Notation::Bruijn, TERM, plain().interpreter("tinier"), "[0]", [0xc3d5_5493_b355_d278, 0x95f6_afb8_e9a8_3a58]),
    ] {
        let traces = traces(notation, source, options.clone());
        assert_eq!(traces[0].rsplit_once("\nresult: ").unwrap().1, result, "{notation} with {options:?}");
        assert_eq!(traces.map(|trace| digest(&trace)), digests, "{notation} with {options:?}");
    }
}

#[test]
fn the_first_interpreter_is_chosen_in_every_way() {
    let first = lisp::Evaluator::new().tower(1).interpreter(lisp::Interpreter::First);
    let step = |evaluator: lisp::Evaluator| evaluator.trace(&lisp!("'a")).steps().nth(2).unwrap().to_owned();
    assert_eq!(step(first), "(EVAL-NAMED QUOTE (A) NIL)");
    assert_eq!(step(lisp::Evaluator::new().tower(1)), "(EVAL-CALL QUOTE (A) NIL)");

    assert_eq!(lisp_eval! { #![tower(2)] #![interpreter(first)] (cadr (quote (a b))) }, lisp! { b });
    let sectorlisp = first.dialect(lisp::Dialect::Sectorlisp);
    assert_eq!(sectorlisp.eval(&lisp!("'a")).unwrap_err().kind(), ErrorKind::Unsupported);
}

#[test]
fn the_first_interpreter_gives_the_values_of_the_library_that_it_lacks() {
    let first = lisp::Evaluator::new().tower(1).interpreter(lisp::Interpreter::First);
    assert_eq!(first.eval(&lisp!("(subst 'x 'a (maplist '(a b) 'car))")).unwrap(), lisp! { (x b) });
    assert!(first.eval(&lisp!("(car 'a)")).unwrap_err().message().starts_with("`CAR` needs a pair"));

    let function = lisp_fn! { #![tower(1)] #![interpreter(first)] (lambda (x) (pair x x)) };
    assert_eq!(function.call::<[[u8; 2]; 1]>(([7],)).unwrap(), [[7, 7]]);

    let mut calls = 0;
    let mut environment = first.environment();
    environment.define("count", |()| {
        calls += 1;
        Ok(calls)
    });
    assert_eq!(environment.eval(&lisp! { (list (count) (count)) }).unwrap(), lisp! { (1 2) });
}

//! Lisp's `PROGN`. The released self-interpreter has no clause for it, so these tests run it under towers as well as
//! directly.

use metacircular::lisp::{Dialect, Evaluator, Interpreter};
use metacircular::{ErrorKind, Limits, Sexp, lisp};

fn each_way() -> impl Iterator<Item = Evaluator> {
    let dialects = [Dialect::McCarthy, Dialect::Modern].map(|it| Evaluator::new().dialect(it));
    let first = |it: Evaluator| it.tower(1).interpreter(Interpreter::First);
    dialects
        .into_iter()
        .flat_map(move |it| [it, it.collapse(true), it.tower(1), it.tower(2), it.tower(2).collapse(true), first(it)])
}

#[test]
fn it_gives_its_last_value_however_it_is_reached() {
    for evaluator in each_way() {
        for (source, value) in [
            ("(progn)", "NIL"),
            ("(progn nil f 'a)", if format!("{evaluator:?}").contains("Modern") { "failure" } else { "A" }),
            ("(progn (car 'a) 'b)", "failure"),
            ("(progn 'a . b)", "failure"),
            ("(eval (list 'progn ''a ''b))", "B"),
            ("(apply 'progn '(a b))", "B"),
            ("(defun progn (x y) x) (progn 'a 'b)", "A"),
            ("(defun call (g) ((lambda (progn) (g)) 'car)) (call (function (lambda () (progn '(a)))))", "A"),
        ] {
            let outcome = evaluator.eval(&lisp::read(source).unwrap()[0]);
            let shown = outcome.map_or("failure".into(), |value| lisp::display(&value).to_string());
            assert_eq!(shown, value, "{source} by {evaluator:?}");
        }
        let function = evaluator.compile(&lisp! { (lambda (form) (eval form)) }).unwrap();
        assert_eq!(function.call::<Sexp>((lisp!("(progn 'a 'b)"),)).unwrap(), lisp! { b }, "{evaluator:?}");
    }
}

#[test]
fn its_last_form_is_a_tail_call() {
    let program = lisp!("(defun spin (x) (progn x (spin x))) (spin 'a)");
    let evaluator = Evaluator::new().limits(Limits::new().fuel(20_000_000).memory(2 << 20));
    for evaluator in [evaluator, evaluator.collapse(true), evaluator.tower(1), evaluator.tower(1).collapse(true)] {
        assert_eq!(evaluator.eval(&program).unwrap_err().kind(), ErrorKind::Fuel, "{evaluator:?}");
    }
}

#[test]
fn a_tower_shows_its_extension_only_to_a_program_that_calls_it() {
    let evaluator = Evaluator::new().tower(2).limits(Limits::new().trace_width(usize::MAX).trace_steps(3));
    for (source, calls_it) in [
        ("'(progn a b)", false),
        ("(cond (nil (progn 'a)) (t 'b))", false),
        ("(defun progn (x) x) (progn 'a)", false),
        ("(car 'progn)", false),
        ("(progn 'a)", true),
        ("(eval '(progn 'a))", true),
    ] {
        let program = &lisp::read(source).unwrap()[0];
        let tower = evaluator.prepare(program).unwrap();
        assert_eq!(tower.to_string().contains("EVPROGN"), calls_it, "{source}");
        assert_eq!(lisp::eval(&tower).ok(), lisp::eval(program).ok());

        let whole = evaluator.tower(1).limits(Limits::new()).trace(program).to_string();
        assert_eq!(whole.contains("(AMONG? PROGN") || whole.contains("(EVPROGN"), calls_it, "{source}");
        assert_eq!(whole.contains("\nresult: "), lisp::eval(program).is_ok(), "{source}");
    }
}

#[test]
fn a_traced_tower_calls_a_host_once_for_each_call() {
    for (source, calls) in
        [("(list (note 'a) (progn (note 'b) (note 'c)))", "A B C"), ("(list (note 'a) progn (note 'b))", "A")]
    {
        let mut noted = Vec::new();
        let mut environment = Evaluator::new().tower(1).environment();
        environment.define("note", |(name,): (String,)| {
            noted.push(name);
            Ok(noted.len())
        });
        let trace = environment.trace(&lisp::read(source).unwrap()[0]).to_string();
        drop(environment);
        assert_eq!(noted.join(" "), calls);
        assert_eq!(trace.ends_with("result: (1 3)"), noted.len() == 3, "{trace}");
    }
}

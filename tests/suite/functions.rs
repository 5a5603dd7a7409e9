//! Programs as Rust functions. `tests/native` checks native code against the oracles.

use metacircular::lambda::{Ternary, Unary};
use metacircular::{
    ErrorKind, Limits, Monitor, Sexp, Term, bruijn, bruijn_fn, lambda, lisp, lisp_fn, sexp, yolk, yolk_fn,
};

use crate::limits::on_a_small_stack;

fn atoms(count: usize) -> Vec<&'static str> {
    vec!["head"; count]
}

#[test]
fn a_function_is_a_constant_that_threads_share() {
    fn is_shared<T: Send + Sync + Clone + std::panic::RefUnwindSafe>(_: &T) {}
    const REST: yolk::Function = yolk_fn! { (tail arg) };
    const SWAP: lisp::Function = lisp_fn! { (lambda (a b) (list b a)) };
    const ADD: lambda::Function = bruijn_fn! { use std::Number::*; add };
    is_shared(&(REST, SWAP, ADD));
    std::thread::scope(|scope| {
        for thread in 0..4_i64 {
            scope.spawn(move || {
                for n in 0..200 {
                    assert_eq!(REST.call::<Vec<String>>(atoms(n as usize + 1)).unwrap(), atoms(n as usize));
                    assert_eq!(SWAP.call::<(i64, i64)>((thread, n)).unwrap(), (n, thread));
                    assert_eq!(ADD.call::<i64>((Ternary(thread.into()), Ternary(n.into()))).unwrap(), thread + n);
                }
            });
        }
    });
}

#[test]
fn each_call_has_the_limits_to_itself_and_a_failure_harms_no_other() {
    let limits = Limits::new().fuel(100_000).memory(1 << 20);
    let program = yolk! {
        (ifeq arg (quote self) (self arg) (ifeq arg (quote cons) (head (self arg)) (ifeq arg (quote tail) (cons arg (self arg)) (head arg))))
    };
    let native = yolk_fn! {
        #![fuel(100_000)] #![memory(262_144)]
        (ifeq arg (quote self) (self arg) (ifeq arg (quote cons) (head (self arg)) (ifeq arg (quote tail) (cons arg (self arg)) (head arg))))
    };
    for function in [native, yolk::Evaluator::new().limits(limits.memory(1 << 18)).compile(&program).unwrap()] {
        use ErrorKind::{Eval, Fuel, Memory, Syntax};
        for (input, kind) in
            [("self", Fuel), ("cons", Memory), ("tail", Memory), ("head", Eval), ("haed", Syntax)].repeat(2)
        {
            assert_eq!(function.call::<Sexp>(input).unwrap_err().kind(), kind, "{function:?} on {input}");
            assert_eq!(function.call::<String>(["quote"]).unwrap(), "quote");
        }
    }

    let apply = lambda::Evaluator::new().limits(limits).compile(&bruijn! { [[1 0]] }).unwrap();
    for endless in [bruijn! { [0 0] }, bruijn! { [0 0 0] }].iter().cycle().take(4) {
        assert!(matches!(
            apply.call::<Term>((endless, endless)).unwrap_err().kind(),
            ErrorKind::Fuel | ErrorKind::Memory
        ));
        assert_eq!(apply.call::<u32>((Unary(3), Unary(2))).unwrap(), 8);
    }
}

#[test]
fn a_lisp_function_recovers_too_whatever_it_runs_as() {
    let functions = [
        (lisp_fn! { #![fuel(50_000)] (label f (lambda (x) (cond ((atom x) (f x)) (t (cadr x))))) }, "native"),
        (
            lisp_fn! { #![fuel(50_000)] #![tower(1)] (label f (lambda (x) (cond ((atom x) (f x)) (t (cadr x))))) },
            "native",
        ),
        (
            lisp_fn! { #![fuel(50_000)] (label f (lambda (x) (cond ((atom x) (eval (list 'f 'x))) (t (cadr x))))) },
            "interpreted",
        ),
    ];
    for (function, runs_as) in functions {
        assert_eq!(format!("{function:?}"), format!("Function({runs_as})"));
        assert_eq!(function.call::<Sexp>((1,)).unwrap_err().kind(), ErrorKind::Fuel);
        assert!(function.call::<Sexp>(([1],)).unwrap_err().message().starts_with("`CADR` needs a pair"));
        assert!(function.call::<Sexp>((1, 2)).unwrap_err().message().ends_with("takes 1 argument, but was given 2"));
        assert_eq!(function.call::<bool>(([1, 2],)).unwrap_err().kind(), ErrorKind::Decode);
        assert_eq!(function.call::<u8>(([1, 2],)).unwrap(), 2);
    }
}

#[test]
fn native_code_recurses_to_any_depth() {
    on_a_small_stack(|| {
        let last = yolk_fn! { (ifeq (head arg) (quote cons) arg (tail (cons arg (self (tail arg))))) };
        let long = sexp! { (#..{ atoms(300_000) } cons) };
        assert_eq!(last.call::<Sexp>(&long).unwrap(), yolk! { (cons) });
        let mirror = lisp_fn! { (label m (lambda (x) (cond ((atom x) x) (t (cons (m (cdr x)) (m (car x))))))) };
        let mirrored = mirror.call::<Sexp>((&long,)).unwrap();
        assert!(mirrored != long && mirror.call::<Sexp>((mirrored,)).unwrap() == long);
    });
}

#[test]
fn a_large_native_function_takes_little_stack() {
    on_a_small_stack(|| {
        let interpreter = lisp_fn! { #![tower(1)] (lambda (e) (eval e)) };
        assert_eq!(format!("{interpreter:?}"), "Function(native)");
        let program = lisp! { (maplist (subst (quote a) (quote b) (quote (b c))) (lambda (x) (member (car x) x))) };
        assert_eq!(interpreter.call::<Sexp>((program,)).unwrap(), lisp! { (t t) });
    });
}

#[test]
fn a_collapsed_tower_costs_a_call_nothing() {
    static MONITOR: Monitor = Monitor::new();
    let steps = |call: &dyn Fn() -> Sexp| {
        MONITOR.reset();
        (call(), MONITOR.steps(), MONITOR.specializing_steps())
    };
    let limits = Limits::new().monitor(&MONITOR);
    let zip = lisp! {
        (defun zip (a b) (cond ((null a) b) (t (cons (car a) (zip b (cdr a))))))
        (lambda (a b unused) (zip a b))
    };
    let last = yolk! { (ifeq (head arg) (quote cons) arg (self (tail arg))) };
    for depth in 0..=5 {
        let function = lisp::Evaluator::new().tower(depth).collapse(true).limits(limits).compile(&zip).unwrap();
        let (value, run, specializing) = steps(&|| function.call(([1; 50], [2; 50], ())).unwrap());
        assert!(value == sexp! { (#..{ [1, 2].repeat(50) }) } && run <= 104 && specializing == 0, "{run} at {depth}");
        let function = yolk::Evaluator::new().tower(depth).collapse(true).limits(limits).compile(&last).unwrap();
        let (value, run, specializing) = steps(&|| function.call(sexp! { (#..{ atoms(100) } cons) }).unwrap());
        assert!(value == yolk! { (cons) } && run <= 104 && specializing == 0, "{run} at {depth}");
    }
}

#[test]
fn a_lisp_function_may_be_named_or_computed() {
    let call = |source: &str| {
        let function = lisp::Evaluator::new().compile(&lisp::read(source).unwrap()[0])?;
        function.call::<Sexp>((["a", "b"],)).map(|value| value.to_string())
    };
    assert_eq!(call("(defun second (x) (cadr x)) second").unwrap(), "b");
    assert_eq!(call("cdr").unwrap(), "(b)");
    assert_eq!(
        call("(define mark (list 'm)) (define both (append mark mark)) (lambda (x) (append both x))").unwrap(),
        "(M M a b)"
    );
    assert_eq!(call("(defun marking (m) (function (lambda (x) (cons m x)))) (marking 'n)").unwrap(), "(N a b)");
    assert_eq!(call("(list 'lambda '(x) '(car x))").unwrap(), "a");
    assert!(call("(list 'a)").unwrap_err().message().starts_with("`(A)` is not a function"));
    assert!(call("(define a . b) (define b . a) a").unwrap_err().message().starts_with("`A` is not a function"));
}

#[test]
fn a_term_takes_any_arguments() {
    let identity = bruijn_fn! { #![tower(1)] [0] };
    let arguments = [
        bruijn! { [[[[[[5 (4 0) [6 0]]]]]]] },
        bruijn! { [0 3] },
        bruijn! { (+2u) (+3u) },
        Term::encode(&("ab", 'c', ())),
    ];
    for argument in arguments {
        assert_eq!(identity.call::<Term>((&argument,)).unwrap(), lambda::normalize(&argument).unwrap());
    }
    assert_eq!(identity.call::<Term>(()).unwrap(), bruijn! { [0] });
    let shared = (0..60).fold(bruijn! { [0] }, |half, _| Term::encode(&(&half, &half)));
    assert!(bruijn_fn! { [[[1]]] }.call::<bool>((shared,)).unwrap());
    on_a_small_stack(|| {
        let text = "ab".repeat(50_000);
        assert_eq!(bruijn_fn! { [0] }.call::<String>((&text,)).unwrap(), text);
    });
}

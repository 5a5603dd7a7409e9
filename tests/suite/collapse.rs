//! Collapsing towers and interpreters. The gain is measured in fuel (counted steps), which is exact. The benchmarks
//! measure it in time.

use metacircular::lambda::Interpreter;
use metacircular::{ErrorKind, Limits, Monitor, Sexp, Term, bruijn, include_program, lambda, lisp, sexp, yolk};

use crate::interpreters::{
    higher_order, lambda_interpreters, lambda_written_out, mogensen, plain_cons, universal_machine, with_open_input,
    yolk_library_written_out, yolk_written_out,
};

static REVERSE: Sexp = include_program!("../../benches/programs/reverse.yolk");
static FACTORIAL: Term = bruijn! { use std::Math::*; [fac 0] };

/// Reversing forty atoms directly takes 861 calls.
#[track_caller]
fn reverses_at_direct_cost(evaluator: yolk::Evaluator, program: &Sexp) {
    let atoms = || ["head", "tail", "arg", "quote"].into_iter().cycle().take(40);
    let (evaluator, input) = (evaluator.limits(Limits::new().fuel(900)), sexp! { (head #..{ atoms() } cons) });
    let reversed = atoms().collect::<Vec<_>>().into_iter().rev();
    assert_eq!(evaluator.collapse(true).run(program, &input).unwrap(), sexp! { (#..reversed cons) });
    assert_eq!(evaluator.run(program, &input).unwrap_err().kind(), ErrorKind::Fuel);
}

#[test]
fn yolk_towers_cost_nothing() {
    for depth in 1..=10 {
        reverses_at_direct_cost(yolk::Evaluator::new().tower(depth), &REVERSE);
    }
}

#[test]
fn yolk_towers_that_are_written_out_cost_nothing() {
    let (mut library, mut other) = (REVERSE.clone(), REVERSE.clone());
    for _ in 1..=10 {
        (library, other) = (yolk_library_written_out(&library), yolk_written_out(&other, plain_cons));
        reverses_at_direct_cost(yolk::Evaluator::new(), &library);
        reverses_at_direct_cost(yolk::Evaluator::new(), &other);
    }
}

#[test]
fn a_change_to_yolk_survives() {
    let stutter = |a, b| yolk! { (cons (quote self) (cons #a #b)) };
    let copy = yolk! { (ifeq (head arg) (quote cons) arg (cons (head arg) (self (tail arg)))) };
    let evaluator = yolk::Evaluator::new().collapse(true).limits(Limits::new().fuel(10));
    let copied = evaluator.run(&yolk_written_out(&copy, stutter), &yolk! { (head tail cons) });
    assert_eq!(copied.unwrap(), yolk! { (self head self tail cons) });
}

#[test]
fn yolk_work_that_never_ends_is_left_for_the_run() {
    let evaluator = yolk::Evaluator::new().collapse(true).limits(Limits::new().fuel(10_000));
    let long = sexp! { (#..{ ["head"; 60] }) };
    let programs = [
        yolk! { (self (cons (quote (head)) (cons arg (quote ())))) },
        yolk! { (ifeq arg (quote ifeq) (self (quote (#..long cons))) (ifeq (head arg) (quote cons) arg (cons (self (tail arg)) (self (tail arg))))) },
    ];
    for program in programs {
        assert_eq!(evaluator.tower(2).run(&program, &yolk! { ifeq }).unwrap_err().kind(), ErrorKind::Fuel);
    }
}

fn collapsed(term: &Term) -> Term {
    lambda::Evaluator::new().collapse(true).prepare(term).unwrap()
}

#[test]
fn lambda_towers_give_the_program_back() {
    let small = bruijn! { use std::Number::Unary::*; [fac 0] };
    for interpreter in [Interpreter::Eval, Interpreter::Tiny, Interpreter::Tinier] {
        for depth in 1..=3 {
            let evaluator = lambda::Evaluator::new().interpreter(interpreter).tower(depth).collapse(true);
            assert_eq!(evaluator.prepare(&FACTORIAL).unwrap(), FACTORIAL);
            assert_eq!(collapsed(&lambda_written_out(&interpreter.term(), depth, &small)), small);
        }
    }
}

#[test]
fn so_do_interpreters_that_the_specialiser_has_never_seen() {
    for interpreter in lambda_interpreters() {
        assert_eq!(collapsed(&lambda_written_out(&interpreter, 2, &FACTORIAL)), FACTORIAL, "{interpreter}");
    }
}

#[test]
fn a_program_may_loop_or_stand_inside_another() {
    let eval = lambda::self_interpreter();
    for program in [bruijn! { [0 0] [0 0] }, bruijn! { [0 0 0] [0 0 0] }, bruijn! { #FACTORIAL (+1000) }] {
        assert_eq!(collapsed(&bruijn! { [0 (#eval quote(#program) 1)] }), bruijn! { [0 (#program 1)] });
    }
    let by_name = lambda!(
        r"let eval = interpreter; program = quoted in \input.eval program input",
        interpreter = eval,
        quoted = FACTORIAL.quote()
    );
    assert_eq!(collapsed(&by_name), bruijn! { [#FACTORIAL 0] });
}

#[test]
fn a_change_to_the_lambda_calculus_survives() {
    let interpreter = |application: Term| {
        lambda!(
            r"let go = \env\m.m (\n.n (\l.l (\h\t.t)) env (\h\t.h)) (\f\x.apply (go env f) (go env x)) (\b\v.go (\z.z v env) b)
              in go (\x.x)",
            apply = application
        )
    };
    let backwards = lambda_written_out(&interpreter(bruijn! { [[0 1]] }), 1, &bruijn! { [[1 (1 0)]] });
    assert_eq!(collapsed(&backwards), bruijn! { [[0 1 1]] });

    // Every call goes through a function that is not known until the run.
    let program = bruijn! { quote([[[2 0 (1 0)]]]) };
    let watched = Term::abs(Term::app(interpreter(bruijn! { 0 }), program));
    let expected = bruijn! { [[[[3 (3 2 0) (3 1 0)]]]] };
    assert_eq!((lambda::normalize(&watched).unwrap(), collapsed(&watched)), (expected.clone(), expected));
}

#[test]
fn data_may_be_under_binders() {
    let small = bruijn! { use std::Number::Unary::*; [fac 0] };
    for program in [small, bruijn! { [[1 (1 0)]] }, bruijn! { [0 0] [0 0] }] {
        assert_eq!(collapsed(&Term::app(mogensen(), higher_order(&program))), program);
    }
}

#[test]
fn data_may_end_in_the_unknown_input() {
    let program = bruijn! { use std::Number::Unary::*; [fac 0] };
    for cons in [None, Some(&bruijn! { [[[0 2 1]]] })] {
        let residual = collapsed(&with_open_input(&universal_machine(), &program, cons));
        assert_eq!(residual, bruijn! { [#program 0] }, "with {cons:?}");
    }
}

/// The residual, the most memory that was held, and the report.
fn watched(term: &Term) -> (Term, usize, String) {
    let monitor: &Monitor = Box::leak(Box::default());
    let residual = lambda::Evaluator::new().collapse(true).limits(Limits::new().monitor(monitor)).prepare(term);
    (residual.unwrap(), monitor.peak_memory(), monitor.specializing_report().join("\n"))
}

#[test]
fn shared_data_is_not_walked_as_a_tree() {
    let doubled = |times| (0..times).fold(bruijn! { [[[2 0 (1 0)]]] }, |half, _| bruijn! { [#half (0 #half)] });
    let [small, large] = [10, 20].map(|times| {
        let (residual, memory, _) = watched(&lambda_written_out(&lambda::self_interpreter(), 1, &doubled(times)));
        assert!(residual == doubled(times));
        memory
    });
    assert!(large < 3 * small, "a thousand times the tree takes {large} bytes, and not {small}");
}

#[test]
fn data_without_an_interpreter_costs_little() {
    let function = bruijn! { use std::List::*; length };
    let [small, large] = [2_000, 20_000].map(|length| {
        let text: String = (0..length).map(|n| char::from(b'a' + (n * n % 26) as u8)).collect();
        let call = Term::app(function.clone(), Term::encode(&text));
        let (residual, memory, report) = watched(&call);
        assert!(residual == call && report.contains("no sign of an interpreter"), "{report}");
        memory
    });
    assert!(large < 8 << 20 && large < 3 * small, "{small} and {large} bytes");
}

#[test]
fn a_larger_residual_that_is_no_quicker_is_dropped() {
    let call = lambda!(
        r"let walk = \f\l.l (\h\t\_.f h (\x.f x x (f x h x) (f h h x) (f x x h)) (walk f t)) f in \f.walk f list",
        list = Term::encode(&[true, false, true].repeat(8))
    );
    let (residual, _, report) = watched(&call);
    assert!(residual == call && report.contains("no smaller and no quicker"), "{report}");
}

#[test]
fn the_report_says_what_was_removed_and_what_was_left() {
    let small = bruijn! { use std::Number::Unary::*; [fac 0] };
    let tower = lambda_written_out(&lambda::self_interpreter(), 2, &small);
    assert!(watched(&tower).2.starts_with("removed: 2 interpreters on "));
    assert_eq!(watched(&bruijn! { [0 0] }).2, "left: everything; no known function is applied to data");

    static MONITOR: Monitor = Monitor::new();
    let limits = Limits::new().monitor(&MONITOR);
    yolk::Evaluator::new().tower(3).collapse(true).limits(limits).run(&yolk! { (tail arg) }, &yolk! { (arg) }).unwrap();
    assert_eq!(MONITOR.specializing_report(), ["removed: 3 layers of calls on quoted text"]);
    let report = |program: Sexp| {
        lisp::Evaluator::new().collapse(true).limits(limits).eval(&program).unwrap();
        MONITOR.specializing_report().join("\n")
    };
    assert_eq!(report(lisp! { (cons (quote a) (quote b)) }), "left: everything; the program quotes no list");
    assert!(report(lisp!("(eval (cons 'quote '(a)))")).ends_with("only the general evaluator runs"));
    MONITOR.reset();
    assert!(MONITOR.specializing_report().is_empty());
}

#[test]
fn the_macros_collapse_while_compiling() {
    assert_eq!(bruijn! { #![collapse] use std::Meta::*; eval quote(eval quote([[0 1]])) }, bruijn! { [[0 1]] });
    assert_eq!(metacircular::yolk_eval! { #![tower(6)] #![collapse] (tail arg), (head cons) }, yolk! { (cons) });
}

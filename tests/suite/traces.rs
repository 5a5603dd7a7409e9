//! The traces of each language.

use metacircular::emmental::Builder;
use metacircular::{ErrorKind, Limits, Notation, Options, Program, Show, Trace, bruijn, emmental, lambda, lisp, yolk};

use crate::arbitrary::{Choices, seed};
use crate::families::{each, nested};
use crate::fuel::monitor;
use crate::snapshot;

#[test]
fn yolk_calls() {
    let program = yolk! { (ifeq (head arg) (quote cons) arg (ifeq (head arg) (quote self) (self (tail arg)) (cons (quote arg) (self (tail arg))))) };
    let [done, failed] =
        [yolk! { (head self tail cons) }, yolk! { (head) }].map(|input| yolk::Evaluator::new().trace(&program, &input));
    assert!(done.to_string().ends_with("result: (arg arg cons)"));
    assert_eq!((failed.steps().len(), failed.error().unwrap().kind()), (2, ErrorKind::Eval));
    snapshot("trace_yolk", format!("{done}\n\n{failed}"));
}

#[test]
fn lisp_calls() {
    let program =
        lisp! { ((label copy (lambda (x) (cond ((atom x) x) (t (cons (copy (car x)) (copy (cdr x))))))) (quote (a))) };
    let trace = lisp::Evaluator::new().trace(&program);
    assert_eq!(
        trace.steps().collect::<Vec<_>>(),
        ["(COPY (A))", "  (COPY A)", "  = A", "  (COPY NIL)", "  = NIL", "= (A)"]
    );
    snapshot(
        "trace_lisp",
        format!("{trace}\n\n{}", lisp::Evaluator::new().trace(&lisp!("(apply '(lambda (x) (car x)) '(a))"))),
    );
}

#[test]
fn beta_steps() {
    let trace = lambda::Evaluator::new().trace(&bruijn! { [[[1 (2 1 0)]]] (+1u) });
    assert_eq!(trace.steps().nth(1), Some("[[1 («[[1 0]] 1» 0)]]"));
    assert!(trace.to_string().ends_with("result: [[1 (1 0)]]"));
    snapshot("trace_lambda", trace);
}

#[test]
fn emmental_symbols() {
    let trace = emmental::Evaluator::new().trace(&Builder::new().define(b'a', ",^").code("a.v+").build(), &b"x"[..]);
    assert!(trace.steps().any(|step| step == "  ^    stack [120]  queue [120]"));
    assert_eq!(trace.error().unwrap().kind(), ErrorKind::Eval);
    snapshot("trace_emmental", trace);
}

#[test]
fn an_endless_run_is_cut_at_the_same_step_by_either_limit() {
    for limits in [Limits::new().trace_steps(30), Limits::new().fuel(30)] {
        let traces = [
            yolk::Evaluator::new().limits(limits).trace(&yolk! { (head (self (cons arg arg))) }, &yolk! { () }),
            lisp::Evaluator::new().limits(limits).trace(&lisp! { (defun g () (g)) (g) }),
            lambda::Evaluator::new().limits(limits).trace(&bruijn! { [0 0] [0 0] }),
            emmental::Evaluator::new().limits(limits).trace(&emmental!(";#35#52#56#63#48!0"), std::io::empty()),
        ];
        for trace in traces {
            assert!(trace.is_cut() && trace.to_string().ends_with("\n... cut after 30 steps"), "{trace}");
            assert!(trace.steps().all(|step| step.chars().count() < 260));
        }
    }
    assert!(lisp::Evaluator::new().trace(&lisp!("((lambda (g) (g)) 'g)")).is_cut());
}

#[test]
fn the_cut_of_a_value_can_be_widened_or_lifted() {
    let list = metacircular::sexp! { (#..{ ["head"; 300] }) };
    let numeral = bruijn! { (+300u) };
    let pushes = Builder::new().push([200; 300]).code("^".repeat(300)).print("x".repeat(1000)).build();
    let traces = |limits: Limits| {
        [
            yolk::Evaluator::new().limits(limits).trace(&yolk! { arg }, &list),
            lisp::Evaluator::new().limits(limits).trace(&lisp! { ((lambda (x) x) (quote #list)) }),
            lambda::Evaluator::new().limits(limits).trace(&bruijn! { [0] #numeral }),
            emmental::Evaluator::new().limits(limits.trace_steps(10_000)).trace(&pushes, std::io::empty()),
        ]
        .map(|trace| trace.to_string())
    };
    for (limits, width) in [(Limits::new(), 200), (Limits::new().trace_width(700), 700)] {
        for trace in traces(limits) {
            let result = trace.rsplit_once("result: ").unwrap().1;
            assert!(result.chars().count() == width + 1 && result.ends_with('…'), "{result}");
        }
    }
    let whole = traces(Limits::new().trace_width(usize::MAX));
    assert!(whole.iter().all(|trace| !trace.contains('…')));
    assert_eq!(whole[0], format!("self {list}\nresult: {list}"));
}

#[test]
fn a_lifted_cut_still_stops_at_the_memory_limit() {
    let doubled = (0..100).fold(yolk! { (arg) }, |half, _| metacircular::Sexp::cons(half.clone(), half));
    let limits = Limits::new().trace_width(usize::MAX).memory(1 << 20);
    assert!(yolk::Evaluator::new().limits(limits).trace(&yolk! { arg }, &doubled).to_string().len() < 2 << 20);
}

const OMEGA: &str = r"(\x.x x) (\x.x x)";

/// Endless terms, each with a part of about `size` nodes that its first few thousand steps leave as it is.
fn large_terms(size: usize) -> [(&'static str, String); 9] {
    let spine = format!(r"(\v.v{})", " v".repeat(size));
    let definitions = each(size, |n| format!("d{} = \\x.x d{n}\n", n + 1));
    let again_and_again = |part: &str| format!(r"\f.(\x.x x) (\x.f {part} (x x))");
    [
        ("arguments after the redex", format!(r"\v.{OMEGA}{}", " v".repeat(size))),
        ("arguments before the redex", format!(r"\v.v{} ({OMEGA})", " v".repeat(size))),
        ("arguments that are redexes", format!(r"\v.v{} ({OMEGA})", r" ((\x.x) v)".repeat(size))),
        ("a redex deep in arguments", format!(r"\v.{}", nested("v (", OMEGA, ") v", size))),
        ("a redex deep in binders", format!("{}{OMEGA}", r"\v.".repeat(size))),
        ("a spine that is passed on", format!(r"(\x\s.x x s) (\x\s.x x s) {spine}")),
        ("a normal form that is met again", again_and_again(&spine)),
        ("a spine that is met again", again_and_again(&format!(r"(\v.v{} ((\x.x) v))", " v".repeat(size)))),
        ("definitions in definitions", format!("d0 = {OMEGA}\n{definitions}d{size}")),
    ]
}

fn trace_of(source: &str, show: Show, limits: Limits) -> Trace {
    Program::read(Notation::Lam, source).unwrap().trace(&Options::new().show(show).limits(limits), std::io::empty())
}

#[test]
fn a_step_does_not_cost_the_whole_term() {
    /// A fifth of what one walk over a large part is charged.
    const MOST_A_LINE: u64 = 500;
    for (name, source) in large_terms(40_000) {
        for show in [Show::Term, Show::Lam] {
            let [short, long] = [20, 120].map(|lines| {
                let monitor = monitor();
                let trace = trace_of(&source, show, Limits::new().trace_steps(lines).monitor(monitor));
                assert_eq!(trace.steps().len(), lines, "{name}");
                monitor.steps()
            });
            assert!(long - short < 100 * MOST_A_LINE, "{name}: {short} steps, then {long}");
        }
    }
}

#[test]
fn a_cut_line_is_the_start_of_the_whole_line() {
    let random = seed::cases(60).map(|(_, bytes)| Choices(&bytes).recursive_term(0).named().to_string());
    for source in large_terms(700).map(|(_, source)| source).into_iter().chain(random) {
        for show in [Show::Term, Show::Lam] {
            let trace = |width| trace_of(&source, show, Limits::new().trace_steps(12).trace_width(width));
            let whole = trace(usize::MAX);
            for width in [1, 2, 7, 30, 200] {
                let cut = |line: &str| match line.char_indices().nth(width) {
                    Some((end, _)) => format!("{}…", &line[..end]),
                    None => line.to_owned(),
                };
                assert_eq!(Vec::from_iter(trace(width).steps()), Vec::from_iter(whole.steps().map(cut)));
            }
        }
    }
}

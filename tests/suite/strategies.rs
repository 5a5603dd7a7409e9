//! The strategies of reduction, eta, and the methods for a reducer of one's own.

use metacircular::lambda::{Evaluator, Strategy};
use metacircular::{ErrorKind, Limits, Notation, Options, Program, Show, Term, bruijn, bruijn_eval, bruijn_fn};

use crate::laws::STRATEGIES;

fn nested(times: usize, innermost: Term, around: impl Fn(Term) -> Term) -> Term {
    (0..times).fold(innermost, |term, _| around(term))
}

/// A closed normal form of more than 2⁶⁴ nodes.
fn vast() -> Term {
    nested(64, bruijn! { [0] }, |term| bruijn! { [0 #term #term] })
}

fn trace(notation: Notation, source: &str, options: Options) -> String {
    let options = options.show(Show::Lam).limits(Limits::new().trace_steps(30));
    Program::read(notation, source).unwrap().trace(&options, std::io::empty()).to_string()
}

#[test]
fn a_trace_with_names_follows_the_strategy() {
    let source = "I = λx.x\nK = λxy.x\nK (I I) (λz.I z)";
    let of = |strategy| trace(Notation::Textbook, source, Options::new().strategy(strategy).eta(true));
    assert_eq!(
        of(Strategy::CallByValue).lines().collect::<Vec<_>>(),
        [
            r"K («I» I) (\z.I z)",
            r"K «(\x.x) I» (\z.I z)",
            r"«K» I (\z.I z)",
            r"«(\x\y.x) I» (\z.I z)",
            r"«(\y.I) (\z.I z)»",
            "result: I"
        ]
    );
    assert!(of(Strategy::CallByName).starts_with("«K» (I I)"));
    assert!(of(Strategy::Applicative).contains(r"(\z.«I» z)"));
}

#[test]
fn names_do_not_change_what_an_eager_strategy_does() {
    let by_value = || Options::new().strategy(Strategy::CallByValue);
    assert!(trace(Notation::Lam, r"let a = (\x.x) (\z.z) in \y.a", by_value()).ends_with(r"result: \y\z.z"));
    assert!(!trace(Notation::Lam, r"let f = \x.f in f", by_value()).contains("result"));
    let recursive = "forever [[1 (0 0)] [1 (0 0)]] [[1]]\nmain forever";
    assert!(!trace(Notation::Bruijn, recursive, by_value()).contains("result"));
    assert!(trace(Notation::Bruijn, recursive, Options::new().strategy(Strategy::CallByName)).contains("result"));
}

#[test]
fn eta_is_a_step_of_a_trace_and_looks_into_definitions() {
    assert_eq!(Evaluator::new().eta(true).trace(&bruijn! { [[5 1 0]] }).to_string(), "[«[5 1 0]»]\n«[4 0]»\nresult: 3");
    assert!(trace(Notation::Textbook, "A = λfx.fx\nλy.yA", Options::new().eta(true)).ends_with(r"result: \y.y (\f.f)"));
}

#[test]
fn only_normal_order_has_towers_collapsing_and_streams() {
    let (head, term) = (Evaluator::new().strategy(Strategy::Head), bruijn! { [0] });
    let errors = [
        head.tower(1).normalize(&term).unwrap_err(),
        head.collapse(true).compile(&term).unwrap_err(),
        head.collapse(true).trace(&term).error().unwrap().clone(),
        head.apply(&term, &b""[..]).unwrap_err(),
        head.run(&term, &b""[..], Vec::new()).unwrap_err(),
        Options::new().eta(true).check(Notation::Lisp).unwrap_err(),
    ];
    assert!(errors.iter().all(|error| error.kind() == ErrorKind::Unsupported));
}

#[test]
fn macros_take_a_strategy() {
    assert_eq!(bruijn_eval! { #![strategy(call_by_name)] [[1]] ([0] [0]) }, bruijn! { [[0] [0]] });
    assert_eq!(bruijn_eval! { #![strategy(call-by-value)] #![eta] [[1]] ([0] [[1 0]]) }, bruijn! { [[0]] });
    let lazy = bruijn_fn! { #![strategy(call_by_name)] #![eta] [[[1] (1 1) 0]] };
    assert_eq!(lazy.call::<Term>((bruijn! { [0] },)).unwrap(), bruijn! { [[1] ([0] [0]) 0] });
    assert_eq!(bruijn_fn! { #![eta] [[1 0]] }.call::<Term>((bruijn! { 7 },)).unwrap(), bruijn! { 7 });
}

#[test]
fn a_run_keeps_to_its_limits() {
    for strategy in STRATEGIES[1..].iter().copied() {
        let run = |limits, term: Term| Evaluator::new().strategy(strategy).limits(limits).normalize(&term);
        assert_eq!(run(Limits::new().fuel(1), bruijn! { [0] [0] [0] }).unwrap_err().kind(), ErrorKind::Fuel);
        assert_eq!(run(Limits::new().fuel(2), bruijn! { [0] [0] [0] }).unwrap(), bruijn! { [0] });
        let small = Limits::new().fuel(1_000_000).memory(1 << 16);
        assert_eq!(run(small, bruijn! { [0 0 0] [0 0 0] }).unwrap_err().kind(), ErrorKind::Memory);
        assert_eq!(run(small.fuel(50_000), bruijn! { [0 0] [0 0] }).unwrap_err().kind(), ErrorKind::Fuel);
    }
}

/// The fuel would not last for a search from the top at each step, or through each argument that is passed on.
#[test]
fn a_deep_term_takes_linear_time() {
    const DEPTH: usize = 50_000;
    let terms = [
        nested(DEPTH, bruijn! { [0] }, |term| bruijn! { [0] #term }),
        nested(DEPTH, bruijn! { [0] }, |term| bruijn! { #term [0] }),
        nested(DEPTH, bruijn! { 0 }, |term| bruijn! { [1 0] #term }),
        nested(DEPTH, bruijn! { [0] [0] }, |term| Term::abs(Term::app(term, Term::index(0)))),
    ];
    for strategy in STRATEGIES[1..].iter().copied() {
        let evaluator = Evaluator::new().strategy(strategy).limits(Limits::new().fuel(5 * DEPTH as u64));
        for term in &terms {
            assert!(evaluator.eta(true).normalize(term).is_ok());
            assert_eq!(evaluator.normalize(term).unwrap().step(strategy), None);
        }
    }
    let spine = (0..=DEPTH as u32).rev().map(Term::index).reduce(Term::app).unwrap();
    let eta = Evaluator::new().strategy(Strategy::Head).eta(true).limits(Limits::new().fuel(2 * DEPTH as u64));
    assert_eq!(eta.normalize(&nested(DEPTH, spine, Term::abs)).unwrap(), bruijn! { 0 });
}

#[test]
fn a_closed_part_is_not_walked() {
    let vast = vast();
    let (term, stepped) = (bruijn! { 3 #vast ([0] #vast) }, bruijn! { 3 #vast #vast });
    assert!(term.step(Strategy::Normal) == Some(stepped.clone()) && term.reducts().eq([stepped.clone()]));
    assert!(stepped.shift(1).instantiate(&vast) == stepped && stepped.free_indices() == [3]);
}

#[test]
fn an_index_does_not_wrap_around() {
    let far = Term::index(u32::MAX - 1);
    assert_eq!(far.shift(5), Term::index(u32::MAX));
    assert_eq!(bruijn! { [[2]] }.instantiate(&far), Term::abs(Term::abs(Term::index(u32::MAX))));
    let run = Evaluator::new().strategy(Strategy::Head).normalize(&Term::app(bruijn! { [[[2]]] }, far));
    assert_eq!(run.unwrap_err().kind(), ErrorKind::Eval);
}

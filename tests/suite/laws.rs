//! What must hold of every program. Each law tells whether the oracle had a verdict on the one that it was given.

use std::fmt::Debug;

use metacircular::lambda::Interpreter;
use metacircular::{Error, ErrorKind, Limits, Sexp, Term, emmental, lambda, lisp, yolk};

use crate::arbitrary::Choices;
use crate::oracle::{self, Stop};

const AMPLE: Limits = Limits::new().fuel(200_000_000).memory(256 << 20);
const SCANT: Limits = Limits::new().fuel(2_000).memory(4 << 20);

fn verdict<T>(outcome: Result<T, Error>) -> Result<T, Stop> {
    outcome.map_err(|error| if error.kind() == ErrorKind::Eval { Stop::Failed } else { Stop::GaveUp })
}

/// Where the oracle gave up, whatever else finishes must at least agree. It must not panic in any case.
fn agree<T: PartialEq + Debug>(
    expected: Result<T, Stop>,
    runs: &[&dyn Fn(Limits) -> Result<T, Error>],
    program: impl Debug,
) -> bool {
    let has_verdict = expected != Err(Stop::GaveUp);
    let outcomes = runs.iter().map(|run| verdict(run(if has_verdict { AMPLE } else { SCANT })));
    let outcomes: Vec<_> =
        [expected].into_iter().chain(outcomes).filter(|it| has_verdict || *it != Err(Stop::GaveUp)).collect();
    assert!(outcomes.windows(2).all(|pair| pair[0] == pair[1]), "{program:?} gives {outcomes:?}");
    has_verdict
}

pub fn sexps_read_back(choices: &mut Choices) -> bool {
    let value = choices.sexp(5);
    assert_eq!(value.to_string().parse::<Sexp>().unwrap(), value);
    assert_eq!(format!("{value:#20}").parse::<Sexp>().unwrap(), value);
    assert_eq!(lisp::read(&lisp::display(&value).to_string()).unwrap(), [value]);
    let value = choices.yolk_value(5);
    assert_eq!(yolk::read(&value.to_string()).unwrap(), value);
    true
}

pub fn terms_read_back(choices: &mut Choices) -> bool {
    let term = choices.term(5, 12);
    assert_eq!(term.to_string().parse::<Term>().unwrap(), term);
    assert_eq!(format!("({term:#20})").parse::<Term>().unwrap(), term);
    assert_eq!(lambda::read(&term.named().to_string()).unwrap(), term);
    assert_eq!(lambda::read(&format!("{:#20}", term.named())).unwrap(), term);
    assert_eq!(Term::from_blc(&term.to_blc().to_string()).unwrap(), term);
    assert_eq!(Term::from_blc8(&term.to_blc().to_bytes()).unwrap(), (term.clone(), &[][..]));
    assert_eq!(term.to_blc().bit_count(), term.to_blc().bits().count() as u64);
    assert_eq!(term.quote().unquote().unwrap(), term);
    let decoded = term.decoded().to_string();
    assert!(decoded.contains(['{', '<']) || decoded.parse::<Term>().unwrap() == term, "{decoded}");
    true
}

pub fn yolk_agrees(choices: &mut Choices) -> bool {
    let dialect = [yolk::Dialect::Spec, yolk::Dialect::Reference][choices.below(2)];
    let (input, program) = (choices.yolk_value(3), choices.yolk(5));
    let run = |depth, collapse| {
        let (program, input) = (&program, &input);
        move |limits| {
            yolk::Evaluator::new().dialect(dialect).tower(depth).collapse(collapse).limits(limits).run(program, input)
        }
    };
    let expected = oracle::yolk::run(&program, &input, dialect);
    agree(expected, &[&run(0, false), &run(1, false), &run(2, false), &run(0, true), &run(3, true)], (&program, &input))
}

pub fn lisp_agrees(choices: &mut Choices) -> bool {
    let dialect = [lisp::Dialect::McCarthy, lisp::Dialect::Modern][choices.below(2)];
    let depth = if choices.below(8) == 0 { 2 } else { 1 };
    let program = metacircular::lisp! { ((lambda (x y) #{ choices.lisp(4) }) (quote ((a b) (c d) e)) (quote b)) };
    let run = |depth, limits| lisp::Evaluator::new().dialect(dialect).tower(depth).limits(limits).eval(&program);
    // The oracle lacks part of the library. There, the machine is the oracle of the self-interpreter.
    let expected = oracle::lisp::eval(&program, dialect).or_else(|stop| match stop {
        Stop::GaveUp => verdict(run(0, SCANT.fuel(200))),
        failed => Err(failed),
    });
    agree(expected, &[&|limits| run(0, limits), &|limits| run(depth, limits)], (&program, dialect))
}

pub fn open_terms_agree(choices: &mut Choices) -> bool {
    let term = choices.term(6, 3);
    let run = |collapse| {
        let term = &term;
        move |limits| lambda::Evaluator::new().collapse(collapse).limits(limits).normalize(term)
    };
    agree(oracle::lambda::normalize(&term), &[&run(false), &run(true)], &term)
}

pub fn lambda_towers_agree(choices: &mut Choices) -> bool {
    let term = choices.term(5, 0);
    let run = |interpreter, depth, collapse| {
        let term = &term;
        move |limits| {
            lambda::Evaluator::new()
                .interpreter(interpreter)
                .tower(depth)
                .collapse(collapse)
                .limits(limits)
                .normalize(term)
        }
    };
    let (eval, tiny) = (Interpreter::Eval, Interpreter::Tiny);
    let runs: [&dyn Fn(Limits) -> _; 6] = [
        &run(eval, 0, false),
        &run(eval, 1, false),
        &run(tiny, 1, false),
        &run(eval, 2, false),
        &run(eval, 2, true),
        &run(tiny, 1, true),
    ];
    agree(oracle::lambda::normalize(&term), &runs, &term)
}

pub fn emmental_agrees(choices: &mut Choices) -> bool {
    let program = emmental::Builder::new().push("aab;a\x01b").code("^^").code(choices.emmental(2)).code("ab").build();
    let (expected, outcome) = oracle::emmental::run(program.as_bytes(), b"in");
    let (mut machine, mut output) = (emmental::Machine::new(), Vec::new());
    let limits = if outcome == Err(Stop::GaveUp) { SCANT } else { AMPLE };
    let actual =
        verdict(emmental::Evaluator::new().limits(limits).run_in(&mut machine, &program, &b"in"[..], &mut output));
    if outcome == Err(Stop::GaveUp) {
        assert!(output.starts_with(&expected.output) || expected.output.starts_with(&output), "{program}");
        return false;
    }
    assert_eq!((&actual, output, machine.queue().collect()), (&outcome, expected.output, expected.queue), "{program}");
    assert!(outcome.is_err() || machine.stack() == expected.stack, "{program}");
    true
}

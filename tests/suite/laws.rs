//! What must hold of every program: chiefly, that each way of running it agrees with the oracle. The property tests and
//! the fuzzers supply the programs. A law returns a `Reach`, which says how far the oracle got with its program.

use std::fmt::{Debug, Display};
use std::io::Write;

use metacircular::lambda::{Interpreter, Io, Strategy};
use metacircular::{
    Error, Limits, Notation, Options, Program, Sexp, Term, Trace, emmental, lambda, lisp, pixley, yolk,
};

use crate::arbitrary::{Choices, Extras};
use crate::interpreters::{
    higher_order, lambda_written_out, lisp_interpreters, mogensen, universal_machine, with_open_input,
};
use crate::oracle::strategies::Tree;
use crate::oracle::{self, Judgement, Patience, Stop, stream, verdict};

const AMPLE: Limits = Limits::new().fuel(200_000_000).memory(256 << 20);
const SCANT: Limits = Limits::new().fuel(2_000).memory(4 << 20);

#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    NoVerdict,
    Verdict,
    /// The program recursed, and then gave a value.
    Recursion,
}

impl<T> Judgement<T> {
    fn reach(&self) -> Reach {
        match self.outcome {
            Err(Stop::GaveUp) => Reach::NoVerdict,
            Ok(_) if self.has_recursed => Reach::Recursion,
            _ => Reach::Verdict,
        }
    }
}

/// The last line of a trace must be the oracle's value as `show` prints it, or an error where the oracle failed.
fn trace_agrees<T, Shown: Display>(
    expected: &Judgement<T>,
    show: impl Fn(&T) -> Shown,
    trace: impl Fn(Limits) -> Trace,
) {
    const WIDTH: usize = 200;
    let limits = if expected.reach() == Reach::NoVerdict { SCANT.trace_steps(50) } else { AMPLE.trace_steps(100_000) };
    let trace = trace(limits.trace_width(WIDTH));
    let ending = verdict(trace.error().cloned().map_or(Ok(()), Err));
    match &expected.outcome {
        Ok(value) => {
            let (text, mut start) = (trace.to_string(), [0; WIDTH]);
            let last = text.lines().last().unwrap_or_default();
            // A long value is cut short, so only its start is compared.
            match write!(&mut start[..], "result: {}", show(value)) {
                Ok(()) => assert_eq!(last, format!("result: {}", show(value)), "{trace}"),
                Err(_) => assert!(last.as_bytes().starts_with(&start), "{} ends {trace}", start.escape_ascii()),
            }
        }
        Err(Stop::Failed) => assert_eq!(ending, Err(Stop::Failed), "{trace}"),
        Err(Stop::GaveUp) => {}
    }
}

/// Whether two outputs are the same as far as both go.
fn start_alike(a: &[u8], b: &[u8]) -> bool {
    a.starts_with(b) || b.starts_with(a)
}

/// Where the oracle gave up, whatever else finishes must at least agree. It must not panic in any case.
fn agree<T: PartialEq + Debug>(
    expected: Judgement<T>,
    runs: &[&dyn Fn(Limits) -> Result<T, Error>],
    program: impl Debug,
) -> Reach {
    let reach = expected.reach();
    let has_verdict = reach != Reach::NoVerdict;
    let outcomes = runs.iter().map(|run| verdict(run(if has_verdict { AMPLE } else { SCANT })));
    let outcomes: Vec<_> =
        [expected.outcome].into_iter().chain(outcomes).filter(|it| has_verdict || *it != Err(Stop::GaveUp)).collect();
    assert!(outcomes.windows(2).all(|pair| pair[0] == pair[1]), "{program:?} gives {outcomes:?}");
    reach
}

pub fn sexps_read_back(choices: &mut Choices) -> Reach {
    let value = choices.sexp(5);
    assert_eq!(value.to_string().parse::<Sexp>().unwrap(), value);
    assert_eq!(format!("{value:#20}").parse::<Sexp>().unwrap(), value);
    assert_eq!(lisp::read(&lisp::display(&value).to_string()).unwrap(), [value]);
    let value = choices.yolk_value(5);
    assert_eq!(yolk::read(&value.to_string()).unwrap(), value);
    Reach::Verdict
}

pub fn terms_read_back(choices: &mut Choices) -> Reach {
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
    assert_eq!(with_pairs_written_out(decoded.clone()).parse::<Term>().unwrap(), term, "{decoded}");
    Reach::Verdict
}

/// No reader takes the lists `{a, b}` and `<a, b, tail>` of a decoded term. Their items are closed.
fn with_pairs_written_out(mut text: String) -> String {
    while let Some(end) = text.find(['}', '>']) {
        let start = text[..end].rfind(['{', '<']).expect("the list has a start");
        let mut items = text[start + 1..end].rsplit(", ");
        let tail = if text[start..].starts_with('{') { "[[0]]" } else { items.next().unwrap_or_default() };
        let pairs = items.fold(format!("({tail})"), |tail, head| format!("[0 ({head}) {tail}]"));
        text.replace_range(start..=end, &pairs);
    }
    text
}

pub fn yolk_agrees(choices: &mut Choices) -> Reach {
    let dialect = [yolk::Dialect::Spec, yolk::Dialect::Reference][choices.below(2)];
    let (program, input) =
        if choices.below(3) == 0 { (choices.yolk(5), choices.yolk_value(3)) } else { choices.recursive_yolk() };
    let run = |depth, collapse| {
        let (program, input) = (&program, &input);
        move |limits| {
            yolk::Evaluator::new().dialect(dialect).tower(depth).collapse(collapse).limits(limits).run(program, input)
        }
    };
    let expected = oracle::yolk::run(&program, &input, dialect);
    trace_agrees(&expected, Sexp::clone, |limits| {
        yolk::Evaluator::new().dialect(dialect).limits(limits).trace(&program, &input)
    });
    agree(expected, &[&run(0, false), &run(1, false), &run(2, false), &run(0, true), &run(3, true)], (&program, &input))
}

pub fn lisp_agrees(choices: &mut Choices) -> Reach {
    let dialect = [lisp::Dialect::McCarthy, lisp::Dialect::Modern][choices.below(2)];
    let depth = if choices.below(8) == 0 { 2 } else { 1 };
    let body = if choices.below(2) == 0 { choices.lisp(4) } else { choices.recursive_lisp() };
    let program = lisp! { ((lambda (x y) #body) (quote ((a b) (c d) e)) (quote b)) };
    let run = |depth, collapse| {
        let program = &program;
        move |limits| {
            lisp::Evaluator::new().dialect(dialect).tower(depth).collapse(collapse).limits(limits).eval(program)
        }
    };
    let expected = oracle::lisp::eval(&program, dialect);
    trace_agrees(&expected, lisp::display, |limits| {
        lisp::Evaluator::new().dialect(dialect).limits(limits).trace(&program)
    });
    // A program that ended in a `LAMBDA` would be specialised as a function.
    let value = lisp! { (car (cons #program nil)) };
    let listed = |limits| run_residual(lisp::Evaluator::new().dialect(dialect).limits(limits), &value);
    agree(
        expected,
        &[&run(0, false), &run(depth, false), &run(0, true), &run(depth, true), &listed],
        (&program, dialect),
    )
}

/// Writes the residual of `program` as Lisp, and runs that.
fn run_residual(evaluator: lisp::Evaluator, program: &Sexp) -> Result<Sexp, Error> {
    evaluator.eval(&evaluator.collapse(true).prepare(program)?)
}

/// With a declaration or without, no instruction is left in the residual.
pub fn machines_collapse(choices: &mut Choices) -> Reach {
    let sources = choices.machine();
    let [plain, declared] = sources.each_ref().map(|source| lisp::read(source).unwrap().remove(0));
    let collapsing = lisp::Evaluator::new().collapse(true);
    for (program, source) in [&plain, &declared].into_iter().zip(&sources) {
        let residual = collapsing.limits(AMPLE).prepare(program).unwrap_or_else(|error| panic!("{source}: {error}"));
        assert!(!residual.to_string().contains("HALT"), "{source} leaves {residual:#}");
    }
    let runs: [&dyn Fn(Limits) -> _; 4] = [
        &|limits| collapsing.limits(limits).eval(&plain),
        &|limits| collapsing.limits(limits).eval(&declared),
        &|limits| run_residual(lisp::Evaluator::new().limits(limits), &plain),
        &|limits| run_residual(lisp::Evaluator::new().limits(limits), &declared),
    ];
    agree(oracle::lisp::eval_with(&plain, lisp::Dialect::McCarthy, Patience(8_000)), &runs, &sources[1])
}

/// How often a program is repeated for its functions to be translated.
const ROUNDS: usize = 24;

/// Evaluates `program` again and again, after enough calls for the evaluator to look for hot functions. It is a program
/// of each dialect, and binds no name that a generator uses.
pub fn warmed_up(program: &Sexp) -> Sexp {
    let again = lisp! { (lambda (left last) (cond ((atom left) last) ((quote t) (again (cdr left) #program)))) };
    let wait = lisp! { (lambda (left) (cond ((atom left) left) ((quote t) (wait (cdr left))))) };
    let start = lisp! { (again (quote (#..{ ["I"; ROUNDS] })) (wait (quote (#..{ ["I"; 1_100] })))) };
    lisp! { ((lambda (again wait) #start) (quote #again) (quote #wait)) }
}

/// [`warmed_up`] for a program that fails, and would do so before anything is translated. In all rounds but the last,
/// the list that it walks, which is its last operand, is a short one. `None` if it fails on that too.
fn failing_late(program: &Sexp, dialect: lisp::Dialect) -> Option<Sexp> {
    let items: Vec<Sexp> = program.iter().collect();
    let (list, others) = items.split_last()?;
    let walking = |list: Sexp| Sexp::list(others.iter().cloned().chain([list]));
    let short = lisp! { (quote (a)) };
    oracle::lisp::eval(&walking(short.clone()), dialect).outcome.ok()?;
    Some(warmed_up(&walking(lisp! { (cond ((atom (cdr left)) #list) (t #short)) })))
}

pub fn translated_lisp_agrees(choices: &mut Choices) -> Reach {
    let dialect = [lisp::Dialect::McCarthy, lisp::Dialect::Modern][choices.below(2)];
    let (evaluator, program) = (lisp::Evaluator::new().dialect(dialect), choices.lisp_functions(Extras::Library));
    let runs: [&dyn Fn(Limits) -> _; 4] = [
        &|limits| evaluator.limits(limits).eval(&warmed_up(&program)),
        &|limits| evaluator.limits(limits).collapse(true).eval(&program),
        &|limits| evaluator.limits(limits).collapse(true).tower(1).eval(&program),
        &|limits| run_residual(evaluator.limits(limits), &program),
    ];
    let expected = oracle::lisp::eval(&program, dialect);
    trace_agrees(&expected, lisp::display, |limits| evaluator.limits(limits).trace(&program));
    if expected.outcome == Err(Stop::Failed) {
        // A trace is made by the general evaluator alone. Its advice may name variables that translated code has not.
        let problem = |error: &Error| error.message().split("; did you mean").next().map(str::to_owned);
        let general = evaluator.limits(AMPLE.trace_steps(100_000)).trace(&program);
        let late = failing_late(&program, dialect).map(|late| evaluator.limits(AMPLE).eval(&late));
        for outcome in [runs[1](AMPLE)].into_iter().chain(late) {
            assert_eq!(outcome.as_ref().err().map(problem), general.error().map(problem), "{program}");
        }
    }
    agree(expected, &runs, (&program, dialect))
}

/// Such an interpreter checks less than Lisp does, so the oracle judges only the programs that succeed.
pub fn users_interpreters_collapse(choices: &mut Choices) -> Reach {
    let (interpreter, program) = (&lisp_interpreters()[choices.below(2)], choices.lisp_functions(Extras::None));
    let tower = lisp! { (#interpreter (quote #program)) };
    let run = |collapse| {
        let tower = &tower;
        move |limits| lisp::Evaluator::new().collapse(collapse).limits(limits).eval(tower)
    };
    let mut expected = oracle::lisp::eval(&program, lisp::Dialect::McCarthy);
    if expected.outcome.is_err() {
        expected.outcome = verdict(run(false)(AMPLE.fuel(1_000_000)));
    }
    agree(expected, &[&run(false), &run(true)], &tower)
}

pub fn sectorlisp_agrees(choices: &mut Choices) -> Reach {
    let (depth, input) = (1 + choices.below(8) / 7, choices.yolk_value(2));
    let (base, step) = (choices.sectorlisp(2, false), choices.sectorlisp(3, true));
    let function = lisp! { (lambda (x y) (cond (x (cons (g (cdr x) y) #step)) ((quote t) #base))) };
    let program = lisp! { ((lambda (g) (g (quote (a (b))) (quote (c)))) (quote #function)) };
    judge_sectorlisp(&program, &input, depth)
}

pub fn translated_sectorlisp_agrees(choices: &mut Choices) -> Reach {
    judge_sectorlisp(&choices.lisp_functions(Extras::Sectorlisp), &Sexp::NIL, 1)
}

fn judge_sectorlisp(program: &Sexp, input: &Sexp, depth: usize) -> Reach {
    let (expected, printed) = oracle::sectorlisp::run(program, input);
    let run = |program: &Sexp, tower, collapse| {
        let limits = if expected.outcome == Err(Stop::GaveUp) { SCANT } else { AMPLE };
        let (options, mut output) =
            (Options::new().dialect("sectorlisp").tower(tower).collapse(collapse).limits(limits), Vec::new());
        let read = Program::read_from(Notation::Lisp, "p", program.to_string().as_bytes(), &options).unwrap();
        let outcome = verdict(read.run(&options, format!("{input} ").repeat(10_000).as_bytes(), &mut output));
        (outcome, output)
    };
    for (tower, collapse) in [(0, false), (depth, false), (0, true), (depth, true)] {
        let (outcome, output) = run(program, tower, collapse);
        let is_as_expected = match &expected.outcome {
            Ok(value) => outcome.is_ok() && output == (printed.clone() + value).as_bytes(),
            Err(Stop::Failed) => outcome == Err(Stop::Failed) && output == printed.as_bytes(),
            Err(Stop::GaveUp) => start_alike(&output, printed.as_bytes()),
        };
        assert!(is_as_expected, "{program} at {tower}, {collapse}: {outcome:?}, {}", output.escape_ascii());
    }
    if let Ok(value) = &expected.outcome {
        // Each round prints the same, and the last one's value follows.
        let (outcome, output) = run(&warmed_up(program), 0, false);
        assert_eq!((outcome, String::from_utf8(output)), (Ok(()), Ok(printed.repeat(ROUNDS) + value)), "{program}");
    }
    expected.reach()
}

/// The argument is known to the specialiser in an expression, and unknown in a function.
pub fn pixley_agrees(choices: &mut Choices) -> Reach {
    let depth = if choices.below(8) == 0 { 2 } else { 1 };
    let (procedure, argument) = choices.pixley();
    let (call, evaluator) = (pixley! { (#procedure (quote #argument)) }, pixley::Evaluator::new());
    let eval = |depth, collapse| {
        let call = &call;
        move |limits| evaluator.tower(depth).collapse(collapse).limits(limits).eval(call)
    };
    let compiled = |depth, collapse| {
        let (procedure, argument) = (&procedure, &argument);
        move |limits| evaluator.tower(depth).collapse(collapse).limits(limits).compile(procedure)?.call((argument,))
    };
    let runs: [&dyn Fn(Limits) -> _; 7] = [
        &eval(0, false),
        &eval(depth, false),
        &eval(0, true),
        &eval(depth, true),
        &compiled(0, true),
        &compiled(1, false),
        &compiled(depth, true),
    ];
    let expected = oracle::pixley::eval(&call);
    trace_agrees(&expected, Sexp::clone, |limits| evaluator.limits(limits).trace(&call));
    agree(expected, &runs, &call)
}

pub fn open_terms_agree(choices: &mut Choices) -> Reach {
    let term = if choices.below(3) == 0 { choices.term(6, 3) } else { choices.recursive_term(3) };
    let run = |collapse| {
        let term = &term;
        move |limits| lambda::Evaluator::new().collapse(collapse).limits(limits).normalize(term)
    };
    let expected = oracle::lambda::normalize(&term);
    trace_agrees(&expected, Term::clone, |limits| lambda::Evaluator::new().limits(limits).trace(&term));
    agree(expected, &[&run(false), &run(true)], &term)
}

/// Half of the arguments are in normal form, so that they are built and not compiled.
pub fn lambda_functions_agree(choices: &mut Choices) -> Reach {
    let function = Term::abs(Term::abs(choices.recursive_term(2)));
    let [a, b] = [true, choices.below(2) == 0].map(|should_be_normal| {
        let term = choices.term(4, 0);
        if should_be_normal { oracle::lambda::normalize(&term).outcome.unwrap_or(term) } else { term }
    });
    let compile = |limits| lambda::Evaluator::new().limits(limits).compile(&function);
    let first = |limits| compile(limits)?.call::<Term>((&a, &b));
    let second = |limits| {
        let compiled = compile(limits)?;
        _ = compiled.call::<Term>((&a, &b));
        compiled.call((&a, &b))
    };
    let call = Term::app(Term::app(function.clone(), a.clone()), b.clone());
    agree(oracle::lambda::normalize(&call), &[&first, &second], &call)
}

/// The compiler decides these calls for each kind of function that it knows, and is not told which will come.
pub fn calls_with_projections_agree(choices: &mut Choices) -> Reach {
    let arguments = (0..2 + choices.below(7)).map(|n| match choices.below(if n < 2 { 4 } else { 8 }) {
        0..3 => choices.projection(),
        3 | 4 => Term::index(choices.below(3) as u32),
        _ => Term::app(Term::index(0), choices.term(2, 3)),
    });
    let function = Term::abs(Term::abs(Term::abs(arguments.fold(Term::index(2), Term::app))));
    let pair = Term::encode(&(choices.projection(), choices.projection()));
    let heads = [pair, Term::encode(&true), Term::encode(&false), choices.projection()];
    let compiled = lambda::Evaluator::new().limits(AMPLE).compile(&function).unwrap();
    let reaches = heads.map(|head| {
        let call = Term::app(function.clone(), head.clone());
        let expected = oracle::lambda::normalize(&call);
        let run = |_| compiled.call::<Term>((&head,));
        if expected.outcome.is_ok() { agree(expected, &[&run], &call) } else { Reach::NoVerdict }
    });
    if reaches.contains(&Reach::NoVerdict) { Reach::NoVerdict } else { Reach::Verdict }
}

pub fn lambda_towers_agree(choices: &mut Choices) -> Reach {
    let term = if choices.below(3) == 0 { choices.term(5, 0) } else { choices.recursive_term(0) };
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
    let runs: [&dyn Fn(Limits) -> _; 8] = [
        &run(Interpreter::Tinier, 1, false),
        &run(Interpreter::Tinier, 2, true),
        &run(eval, 0, false),
        &run(eval, 1, false),
        &run(tiny, 1, false),
        &run(eval, 2, false),
        &run(eval, 2, true),
        &run(tiny, 1, true),
    ];
    agree(oracle::lambda::normalize(&term), &runs, &term)
}

/// Programs as data under binders, before an unknown input, and with parts that are shared.
pub fn lambda_interpreters_collapse(choices: &mut Choices) -> Reach {
    let kind = choices.below(4);
    let inputs = u32::from(matches!(kind, 1 | 2));
    let mut term = if choices.below(4) == 0 { choices.term(5, inputs) } else { choices.recursive_term(inputs) };
    let tower = match kind {
        0 => Term::app(mogensen(), higher_order(&term)),
        1 | 2 => {
            let cons = metacircular::bruijn! { [[[0 2 1]]] };
            term = Term::abs(term);
            with_open_input(&universal_machine(), &term, (kind == 2).then_some(&cons))
        }
        _ => {
            term = Term::encode(&(&term, (metacircular::bruijn! { [[0]] }, &term)));
            lambda_written_out(&lambda::self_interpreter(), 1 + choices.below(2), &term)
        }
    };
    let run = |limits| lambda::Evaluator::new().collapse(true).limits(limits).normalize(&tower);
    agree(oracle::lambda::normalize(&term), &[&run], (kind, &term))
}

/// Functions that are no interpreters, on data with unknown parts.
pub fn partly_known_data_agrees(choices: &mut Choices) -> Reach {
    let term = Term::abs(Term::abs(Term::app(choices.walk_over_data(), choices.data(5, 2))));
    let run = |limits| lambda::Evaluator::new().collapse(true).limits(limits).normalize(&term);
    agree(oracle::lambda::normalize(&term), &[&run], &term)
}

pub fn streams_agree(choices: &mut Choices) -> Reach {
    let io = [Io::Bits, Io::Bytes, Io::Text][choices.below(3)];
    let alphabet: &[u8] = if io == Io::Bits { b"01" } else { b"a\0\xff" };
    let input: Vec<u8> = (0..choices.below(4)).map(|_| alphabet[choices.below(alphabet.len())]).collect();
    let (tower, program) = (choices.below(4) / 3, Term::abs(choices.stream(3, io, alphabet)));
    let list = stream::list(input.iter().map(|&byte| stream::element(io, byte)));
    let expected = oracle::lambda::normalize(&Term::app(program.clone(), list));

    let (mut output, limits) = (Vec::new(), if expected.outcome.is_ok() { AMPLE } else { SCANT });
    let outcome =
        verdict(lambda::Evaluator::new().io(io).tower(tower).limits(limits).run(&program, &input[..], &mut output));
    let context = format!("{program} on {input:?} as {io:?} gives {outcome:?} and {}", output.escape_ascii());
    let Ok(normal_form) = &expected.outcome else { return Reach::NoVerdict };
    let mut written = Vec::new();
    let ending = if io == Io::Text {
        write_text(alphabet, normal_form, &mut written)
    } else {
        stream::write(io, normal_form, &mut written)
    };
    assert_eq!((outcome, output), (ending, written), "{context}");
    expected.reach()
}

/// What follows the characters is shown as a value, on a line of its own.
fn write_text(alphabet: &[u8], normal_form: &Term, output: &mut Vec<u8>) -> Result<(), Stop> {
    let (characters, rest) = stream::text(alphabet, normal_form);
    output.extend(&characters);
    if !rest.is_closed() {
        return Err(Stop::Failed);
    }
    if rest != metacircular::bruijn! { [[0]] } {
        let line_break = if characters.is_empty() { "" } else { "\n" };
        output.extend(format!("{line_break}{}\n", rest.decoded()).bytes());
    }
    Ok(())
}

pub fn emmental_agrees(choices: &mut Choices) -> Reach {
    let start = emmental::Builder::new().push("aab;a\x01b").code("^^");
    let program = match choices.below(2) {
        0 => start.code(choices.emmental(2)).code("ab").build(),
        _ => start.code(choices.recursive_emmental()).build(),
    };
    let (expected, outcome) = oracle::emmental::run(program.as_bytes(), b"in");
    let (mut machine, mut output) = (emmental::Machine::new(), Vec::new());
    let limits = if outcome == Err(Stop::GaveUp) { SCANT } else { AMPLE };
    let actual =
        verdict(emmental::Evaluator::new().limits(limits).run_in(&mut machine, &program, &b"in"[..], &mut output));
    let judgement = Judgement { outcome, has_recursed: expected.has_recursed };
    let shown = |_: &()| format!("\"{}\"", emmental::Program::new(&expected.output));
    trace_agrees(&judgement, shown, |limits| emmental::Evaluator::new().limits(limits).trace(&program, &b"in"[..]));
    let outcome = &judgement.outcome;
    if *outcome == Err(Stop::GaveUp) {
        assert!(start_alike(&output, &expected.output), "{program}");
        return Reach::NoVerdict;
    }
    assert_eq!((&actual, output, machine.queue().collect()), (outcome, expected.output, expected.queue), "{program}");
    assert!(outcome.is_err() || machine.stack() == expected.stack, "{program}");
    judgement.reach()
}

pub const STRATEGIES: [Strategy; 5] =
    [Strategy::Normal, Strategy::Head, Strategy::CallByName, Strategy::Applicative, Strategy::CallByValue];

/// Step by step, in a trace, and as a result, with eta and without. If any strategy does not end, only its steps have a
/// verdict.
pub fn strategies_agree(choices: &mut Choices) -> Reach {
    let (term, other) = (Term::app(choices.term(5, 2), choices.term(3, 2)), choices.term(3, 3));
    let (tree, mut reach) = (Tree::of(&term), Reach::Verdict);
    assert!(term.reducts().eq(tree.reducts().iter().map(Tree::term)), "{term}");
    assert_eq!((term.free_indices(), term.shift(3)), (tree.free_indices(), tree.shift(3).term()));
    assert_eq!(term.instantiate(&other), tree.instantiate(&Tree::of(&other)).term());
    for strategy in STRATEGIES {
        let (trees, has_ended) = tree.run(strategy);
        let terms: Vec<Term> = trees.iter().map(Tree::term).collect();
        let limits = AMPLE.trace_steps(terms.len() - 1).trace_width(usize::MAX);
        let evaluator = lambda::Evaluator::new().strategy(strategy).limits(limits);
        let trace = evaluator.trace(&term).to_string();
        assert!(trace.lines().count() >= terms.len());
        for (pair, line) in terms.windows(2).zip(trace.lines()) {
            assert_eq!(pair[0].step(strategy).as_ref(), Some(&pair[1]), "{strategy} of {}", pair[0]);
            assert_eq!(line.replace('«', "(").replace('»', ")").parse::<Term>().unwrap(), pair[0], "{strategy}");
        }
        if !has_ended {
            reach = Reach::NoVerdict;
            continue;
        }
        let (result, after_eta) = (&terms[terms.len() - 1], trees[trees.len() - 1].eta().term());
        assert_eq!(
            (result.step(strategy), &evaluator.normalize(&term).unwrap()),
            (None, result),
            "{strategy} of {term}"
        );
        let evaluator = evaluator.eta(true).limits(limits.trace_steps(10_000));
        assert_eq!(evaluator.normalize(&term).unwrap(), after_eta, "{strategy} of {term}");
        assert!(evaluator.trace(&term).to_string().ends_with(&format!("result: {after_eta}")), "{strategy} of {term}");
    }
    reach
}

pub fn shortening_keeps_the_normal_form(choices: &mut Choices) -> Reach {
    let (part, context) = (choices.term(3, 2), choices.term(4, 3));
    // The part stands wherever the context has used one of its variables.
    let repeating = Tree::of(&context).instantiate(&Tree::of(&part)).term();
    let term = if choices.below(3) == 0 { choices.recursive_term(2) } else { Term::app(repeating, part) };
    let (options, mut text) = (Options::new().shorten(true).limits(Limits::new().fuel(50_000)), Vec::new());
    Program::read(Notation::Bruijn, term.to_string()).unwrap().convert(Notation::Bruijn, &options, &mut text).unwrap();
    let short: Term = String::from_utf8(text).unwrap().parse().unwrap();
    assert!(Tree::of(&short).bits() <= Tree::of(&term).bits());
    let [Ok(expected), Ok(actual)] = [&term, &short].map(|term| oracle::lambda::normalize(term).outcome) else {
        return Reach::NoVerdict;
    };
    assert_eq!(Tree::of(&actual).eta().term(), Tree::of(&expected).eta().term(), "{term} became {short}");
    if short == term { Reach::NoVerdict } else { Reach::Verdict }
}

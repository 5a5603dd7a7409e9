//! Runs under tight memory limits. The free space that a garbage collector keeps for new objects may take up the whole
//! limit, but anything else that grows during the run must still get the memory that it needs.

use metacircular::lisp::Dialect;
use metacircular::{Error, ErrorKind, Limits, Sexp, Term, bruijn, lambda, lisp};

/// More than any run here keeps alive, and less than a collector would like as room.
const ENOUGH: usize = 100 << 10;

/// Tries limits from 4 KiB to 8 MiB, each a quarter above the last. Some must be too small, and none from [`ENOUGH`]
/// up.
#[track_caller]
fn assert_fits(run: impl Fn(Limits) -> Result<(), Error>) {
    let fits = |&bytes: &usize| match run(Limits::new().memory(bytes)) {
        Err(error) if error.kind() == ErrorKind::Memory => false,
        outcome => outcome.map(|()| true).unwrap(),
    };
    let limits = std::iter::successors(Some(4 << 10), |bytes| Some(bytes + bytes / 4));
    let too_small: Vec<usize> = limits.take_while(|&bytes| bytes <= 8 << 20).filter(|bytes| !fits(bytes)).collect();
    assert!(too_small.last().is_some_and(|&bytes| bytes < ENOUGH), "it does not fit {too_small:?}");
}

#[test]
fn a_normal_form_grows_beside_the_heap() {
    // Each of the 1,000 successors is wrapped 100 times, which leaves only garbage.
    let slow_thousand = bruijn! { [[(+3u) (+10u) [(+2u) (+10u) [[1 0]] 2 0] 0]] };
    let thousand = (0..1000).fold(Term::index(0), |body, _| Term::app(Term::index(1), body));
    assert_fits(|limits| {
        let normal_form = lambda::Evaluator::new().limits(limits).normalize(&slow_thousand)?;
        assert_eq!(normal_form, Term::abs(Term::abs(thousand.clone())));
        Ok(())
    });
}

#[test]
fn a_host_is_given_its_arguments_beside_the_heap() {
    let items: Sexp = std::iter::repeat_n(Sexp::symbol("A"), 100).collect();
    let program = lisp! {
        ((lambda (walk) (walk (quote #items)))
         (quote (lambda (rest) (cond ((atom rest) rest) ((note (append rest rest)) (walk (cdr rest)))))))
    };
    assert_fits(|limits| {
        let mut noted = 0;
        let mut environment = lisp::Evaluator::new().limits(limits).environment();
        environment.define("NOTE", |(items,): (Vec<Sexp>,)| {
            noted += items.len();
            Ok(true)
        });
        environment.eval(&program)?;
        drop(environment);
        assert_eq!(noted, 100 * 101);
        Ok(())
    });
}

#[test]
fn new_names_are_read_beside_the_heap() {
    let input: String = (0..200).map(|n| format!("NAME{n} ")).collect();
    let echo = lisp! { ((lambda (echo) (echo)) (quote (lambda () (cond ((cons (print (read)) ()) (echo)))))) };
    assert_fits(|limits| {
        let (evaluator, mut output) = (lisp::Evaluator::new().dialect(Dialect::Sectorlisp).limits(limits), Vec::new());
        let outcome = evaluator.environment().io(input.as_bytes(), &mut output).eval(&echo);
        match outcome {
            Err(error) if error.kind() == ErrorKind::Memory => return Err(error),
            _ => assert_eq!(String::from_utf8_lossy(&output), input.replace(' ', "")),
        }
        Ok(())
    });
}

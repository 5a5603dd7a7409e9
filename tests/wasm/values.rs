//! Programs give the values that they give on any other target.

use std::time::Duration;

use metacircular::lambda::Ternary;
use metacircular::{
    Error, ErrorKind, FromTerm, Limits, Monitor, Notation, Options, Program, Term, bruijn, bruijn_eval, bruijn_fn,
    lisp_eval, lisp_fn, pixley_fn, sexp, yolk_fn,
};

use crate::families::FAMILIES;
use crate::harness::{clock, log};

pub fn run(notation: Notation, source: &str, options: &Options) -> Result<String, Error> {
    let mut output = Vec::new();
    let program = Program::read_expression(notation, "test", source.as_bytes(), options)?;
    program.run(&options.clone().apply(false), &b""[..], &mut output)?;
    Ok(String::from_utf8_lossy(&output).trim_end().to_owned())
}

pub fn each_language_runs_and_collapses_under_a_monitor() {
    static WITHOUT_CLOCK: Monitor = Monitor::new();
    static WITH_CLOCK: Monitor = Monitor::with_clock(clock);
    for (notation, source, expected) in [
        (Notation::Yolk, "(tail (quote (head cons)))", "(cons)"),
        (Notation::Lisp, "(defun twin (x) (cons x x)) (twin 'a)", "(A . A)"),
        (Notation::Pixley, "((lambda (x) (cdr x)) '(a b))", "(b)"),
        (Notation::Bruijn, ":import std/Math .\nfac (+4)", "(+24)"),
    ] {
        log(&format!("{notation} under a monitor"));
        let start = clock();
        for monitor in [&WITHOUT_CLOCK, &WITH_CLOCK] {
            monitor.reset();
            for (tower, collapse) in [(0, false), (1, false), (2, true)] {
                let options = Options::new().tower(tower).collapse(collapse).limits(Limits::new().monitor(monitor));
                assert_eq!(run(notation, source, &options).unwrap(), expected);
            }
            assert!(monitor.steps() > 0 && monitor.peak_memory() > 0 && !monitor.specializing_report().is_empty());
        }
        assert_eq!(WITHOUT_CLOCK.specializing_time(), Duration::ZERO);
        assert!((Duration::from_nanos(1)..clock() - start).contains(&WITH_CLOCK.specializing_time()));
    }
    assert_eq!(run(Notation::Emmental, "#65:..", &Options::new()).unwrap(), "AA");
}

pub fn each_family_of_programs_runs() {
    for family in FAMILIES {
        log(family.name);
        let count = family.count(2000);
        assert!(count.steps > 0 || count.memory > 0);
    }
}

pub fn macros_give_functions_and_constants() {
    assert_eq!(yolk_fn! { (tail arg) }.call::<Vec<String>>(["head", "cons"]).unwrap(), ["cons"]);
    assert_eq!(lisp_fn! { (lambda (a b) (list b a)) }.call::<(u64, u64)>((1, u64::MAX)).unwrap(), (u64::MAX, 1));
    assert!(pixley_fn! { (lambda (x) (list? x)) }.call::<bool>(([1],)).unwrap());
    let sum = bruijn_fn! { use std::Number::*; add }.call::<i64>((Ternary(1 << 40), Ternary(1)));
    assert_eq!(sum.unwrap(), (1 << 40) + 1);

    assert_eq!(bruijn_eval! { #![decode(usize)] (+4294967295) }, usize::MAX);
    assert_eq!(lisp_eval! { #![decode(&[isize])] (quote (-2147483648 2147483647)) }, [isize::MIN, isize::MAX]);
    assert!(bruijn! { (+4294967296) }.decode::<usize>().is_err() && sexp! { 4294967296 }.decode::<usize>().is_err());
}

/// Reading is charged by the square of the digits.
pub fn the_longest_number_is_read() {
    let source = format!("(+{})", "9".repeat(100_000));
    let within = Options::new().limits(Limits::new().fuel(100_000_000));
    let program = Program::read_expression(Notation::Bruijn, "test", source.as_bytes(), &within);
    assert_eq!(program.map(|program| program.notation()).unwrap(), Notation::Bruijn);
}

pub fn the_greatest_index_is_like_any_other() {
    #[derive(FromTerm)]
    enum Choice {
        Only,
    }
    let index = Term::index(u32::MAX);
    assert_eq!(index.to_blc().bit_count(), (1 << 32) + 1);
    assert!(index.to_blc().bits().take(9).eq([true; 9]));
    assert!(Term::abs(index).decode::<Choice>().is_err());
}

pub fn a_missing_file_is_an_error() {
    assert_eq!(Program::load("p.yolk").unwrap_err().kind(), ErrorKind::Io);
    assert!(":import Missing\n[0]".parse::<Term>().is_err());
}

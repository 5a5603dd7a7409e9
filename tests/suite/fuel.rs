//! Fuel bounds every kind of work, and an interrupt is noticed wherever fuel is.

use std::io::{self, Read, Write};

use metacircular::Notation::{self, Bruijn, Emmental, Lam, Lisp, Yolk};
use metacircular::{Error, ErrorKind, Limits, Monitor, Options, Picture, Program, Remedy, Show, bruijn, lambda};

use crate::families::FAMILIES;

pub fn monitor() -> &'static Monitor {
    Box::leak(Box::default())
}

fn run(notation: Notation, source: &str, options: &Options, input: &str) -> Result<String, Error> {
    let (program, mut output) = (Program::read_expression(notation, "p", source.as_bytes(), options)?, Vec::new());
    program.run(&options.clone().apply(!input.is_empty()), input.as_bytes(), &mut output)?;
    Ok(String::from_utf8(output).unwrap())
}

fn steps(notation: Notation, source: &str, options: Options, input: &str) -> u64 {
    let (program, monitor) = (Program::read_expression(notation, "p", source.as_bytes(), &options).unwrap(), monitor());
    let options = options.limits(Limits::new().monitor(monitor)).apply(!input.is_empty());
    program.run(&options, input.as_bytes(), io::sink()).unwrap();
    monitor.steps()
}

/// Programs that make `calls` calls, in each of which one operation has to go through `width` items.
fn wide_programs(calls: usize, width: usize) -> Vec<(Notation, String, Options, String)> {
    let (items, list) = ("head ".repeat(width), "a ".repeat(calls));
    let on_the_way_back = |call: &str| {
        let function = format!("(defun f (n big) (cond ((atom n) 'k) (t (cond ({call} 'k) (t 'k)))))");
        (Lisp, format!("{function} (f '({list}) '({}(k k)))", "(j j) ".repeat(width)), Options::new(), String::new())
    };
    let compare = format!("(ifeq (self (tail arg)) (quote ({items})) (quote ({items})) arg)");
    let names = |order: &dyn Fn(usize) -> usize| (0..width).map(|n| format!("x{} ", order(n))).collect::<String>();
    let turn = format!(r"\{}.k {}", names(&|n| n), names(&|n| width - 1 - n));
    vec![
        on_the_way_back("(assoc (f (cdr n) big) big)"),
        on_the_way_back("(append big (f (cdr n) big))"),
        on_the_way_back(&format!("(equal (cons (f (cdr n) big) big) '(k {}))", "(j j) ".repeat(width))),
        on_the_way_back(&format!("(list (f (cdr n) big) {})", "n ".repeat(width))),
        on_the_way_back("(eval (list 'quote (f (cdr n) big)) big)"),
        (
            Yolk,
            format!("(ifeq (head arg) (quote cons) (quote ({items})) {compare})"),
            Options::new().dialect("reference"),
            format!("({}cons)", "arg ".repeat(calls)),
        ),
        (
            Yolk,
            format!(
                "(ifeq (head arg) (quote cons) arg {}(self (tail arg)){})",
                "(cons (quote arg) ".repeat(width),
                ")".repeat(width)
            ),
            Options::new(),
            format!("({}cons)", "arg ".repeat(calls)),
        ),
        (
            Lam,
            format!(
                r"(\f\z.{}z{}) (\k{turn}) (\{}.x0) {}",
                "f (".repeat(calls),
                ")".repeat(calls),
                names(&|n| n),
                "_0 ".repeat(width)
            ),
            Options::new(),
            String::new(),
        ),
    ]
}

#[test]
fn an_operation_on_many_items_costs_many_steps() {
    const CALLS: usize = 200;
    const WIDTH: usize = 4_096;
    for ((notation, few, options, few_input), (_, many, _, many_input)) in
        wide_programs(CALLS, WIDTH).into_iter().zip(wide_programs(2 * CALLS, WIDTH))
    {
        let more = steps(notation, &many, options.clone(), &many_input) - steps(notation, &few, options, &few_input);
        assert!(more >= (CALLS * WIDTH / 512) as u64, "{few:.80} takes {more} more steps");
    }
}

#[test]
fn no_program_succeeds_on_less_fuel_than_it_takes() {
    for (notation, source, options, input) in wide_programs(3_000, 300) {
        let half = steps(notation, &source, options.clone(), &input) / 2;
        let error = run(notation, &source, &options.limits(Limits::new().fuel(half)), &input).unwrap_err();
        assert_eq!((error.kind(), error.remedy()), (ErrorKind::Fuel, Some(Remedy::MoreFuel)), "{source:.80}");
    }
}

#[test]
fn every_family_stops_at_an_interrupt_and_on_little_fuel() {
    let interrupted = monitor();
    interrupted.interrupt();
    for family in FAMILIES {
        for (limits, kind) in [(Limits::new().monitor(interrupted), "Interrupted"), (Limits::new().fuel(10), "Fuel")] {
            // A family unwraps its result.
            let panic = std::panic::catch_unwind(|| (family.work)(100_000, limits)).expect_err(family.name);
            assert!(panic.downcast_ref::<String>().unwrap().contains(&format!("{kind} error")), "{}", family.name);
        }
    }
}

#[test]
fn a_small_program_and_its_imports_are_read_on_any_fuel() {
    let options = Options::new().import("std/Math").limits(Limits::new().fuel(1));
    assert!(Program::read_expression(Bruijn, "p", &b"fac (+3)"[..], &options).is_ok());
}

#[test]
fn each_lisp_expression_and_each_side_of_a_test_has_the_whole_allowance() {
    let walk = format!("(walk '({}))", "a ".repeat(100));
    let source = |times| format!("(defun walk (x) (cond ((atom x) x) (t (walk (cdr x))))) {}", walk.repeat(times));
    let enough = Limits::new().fuel(2 * steps(Lisp, &source(1), Options::new(), ""));
    assert_eq!(run(Lisp, &source(50), &Options::new().limits(enough), "").unwrap(), "NIL\n".repeat(50));

    let mut module = bruijn::Module::new();
    let side = |n| format!("((+{n}u) (+10u) [0] [0])");
    module
        .read(&[format!(":test {0} {0}\n", side(3)).repeat(20), format!(":test {} ([0])", side(6))].concat())
        .unwrap();
    let failures = lambda::Evaluator::new().limits(Limits::new().fuel(5_000)).test(module.tests(), io::sink(), |_| ());
    assert_eq!(failures.unwrap().iter().map(Error::kind).collect::<Vec<_>>(), [ErrorKind::Fuel]);
}

#[test]
fn specialising_stops_at_the_fuel_and_the_rest_runs() {
    let yolk = format!("{}arg{}", "(head (cons ".repeat(20_000), " arg))".repeat(20_000));
    let numbers: String = (0..600).map(|n| format!("(+{n}) : (")).collect();
    let term = format!(":import std/List .\nlength ({numbers}empty{})", ")".repeat(600));
    for (notation, source, tower, input) in [(Yolk, yolk, 1, "(arg)"), (Bruijn, term, 1, "")] {
        let program = Program::read_expression(notation, "p", source.as_bytes(), &Options::new()).unwrap();
        let attempt = |fuel| {
            let (monitor, mut output) = (monitor(), Vec::new());
            let options = Options::new()
                .tower(tower)
                .collapse(true)
                .apply(false)
                .limits(Limits::new().fuel(fuel).monitor(monitor));
            (program.run(&options, input.as_bytes(), &mut output).map(|()| output), monitor)
        };
        let (expected, whole) = attempt(u64::MAX);
        assert!(whole.specializing_steps() > 1_000 && !whole.specializing_time().is_zero());
        for fuel in (0..24).map(|shift| 1 << shift) {
            let (outcome, monitor) = attempt(fuel);
            assert!(monitor.specializing_steps() <= fuel);
            match outcome {
                Ok(output) => assert_eq!(&output, expected.as_ref().unwrap()),
                Err(error) => assert!(error.kind() == ErrorKind::Fuel && fuel < 1 << 23),
            }
        }
    }
}

/// Interrupts a run at its first use, and counts the bytes that go through afterwards.
struct Tripwire(&'static Monitor, usize);

impl Write for Tripwire {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.interrupt();
        self.1 += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn an_interrupt_stops_a_printer() {
    let doubled = format!("(defun d (x) (cons x x)) {}'abc{}", "(d ".repeat(20), ")".repeat(20));
    let [doubled, numeral, deep, endless] = [
        (Lisp, doubled),
        (Bruijn, "main [(+6u) (+10u)]".to_owned()),
        (Bruijn, format!("main {}0{}", "[0 ".repeat(200_000), "]".repeat(200_000))),
        (Emmental, ";#35#54#53#46#35#52#56#63#48!0".to_owned()),
    ]
    .map(|(notation, source)| Program::read(notation, source).unwrap());
    type Printer<'a> = &'a dyn Fn(Options, &mut Tripwire) -> Result<(), Error>;
    let printers: [Printer; 5] = [
        &|options, output| doubled.run(&options, io::empty(), output),
        &|options, output| numeral.run(&options.show(Show::Term), io::empty(), output),
        &|options, output| deep.convert(Lam, &options, output),
        &|options, output| deep.draw(Picture::Svg, &options, output),
        &|options, output| endless.run(&options, io::empty(), output),
    ];
    for print in printers {
        let mut output = Tripwire(monitor(), 0);
        let error = print(Options::new().limits(Limits::new().monitor(output.0)), &mut output).unwrap_err();
        assert!(error.kind() == ErrorKind::Interrupted && output.1 < 1 << 18, "{error:?} after {} bytes", output.1);
    }
}

#[test]
fn an_endless_source_meets_a_limit() {
    let read = |limits| Program::read_from(Lisp, "p", io::repeat(b' ').take(u64::MAX), &Options::new().limits(limits));
    let errors =
        [Limits::new().fuel(1_000), Limits::new().memory(1 << 20)].map(|limits| read(limits).unwrap_err().kind());
    assert_eq!(errors, [ErrorKind::Fuel, ErrorKind::Memory]);
}

/// The sizes are within 4% of the largest that the limits of a macro allowed in the first release.
#[test]
fn what_fitted_a_macro_still_fits() {
    let options = || Options::new().limits(Limits::new().fuel(5_000_000).memory(256 << 20));
    let reverse = "(defun join (x y) (cond ((null x) y) (t (cons (car x) (join (cdr x) y)))))
                   (defun reverse (x) (cond ((atom x) nil) (t (join (reverse (cdr x)) (list (car x))))))";
    let lisp = |items| format!("{reverse} (reverse '({}))", "a ".repeat(items));
    let yolk = include_str!("../../benches/programs/reverse.yolk");
    for (notation, source, options, input) in [
        (Yolk, yolk.to_owned(), options(), format!("(head {}cons)", "arg ".repeat(2_816))),
        (Yolk, yolk.to_owned(), options().tower(1), format!("(head {}cons)", "arg ".repeat(548))),
        (Lisp, lisp(1_232), options(), String::new()),
        (Lisp, lisp(134), options().tower(1), String::new()),
        (Bruijn, "fac (+236)".to_owned(), options().import("std/Math"), String::new()),
        (Bruijn, "fac (+69)".to_owned(), options().import("std/Math").tower(1), String::new()),
        (Bruijn, "fac (+236)".to_owned(), options().import("std/Math").tower(2).collapse(true), String::new()),
        (Bruijn, "(+585728u)".to_owned(), options(), String::new()),
        (Emmental, "#65:^.".repeat(327_680), options(), String::new()),
    ] {
        assert!(run(notation, &source, &options, &input).is_ok(), "{source:.40}");
    }
}

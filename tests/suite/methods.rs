//! Lisp functions that call the methods of a Rust type. `tests/native` checks that native code makes those calls in the
//! same order as the general evaluator.

use std::error::Error as _;
use std::panic::{AssertUnwindSafe, catch_unwind};

use metacircular::{ErrorKind, FromSexp, Sexp, ToSexp, lisp, lisp_fn, sexp};

use crate::limits::on_a_small_stack;

#[derive(Default)]
struct Log(Vec<i64>);

impl Log {
    fn note(&mut self, n: i64) -> bool {
        self.0.push(n);
        true
    }

    fn minus(&self, a: u32, b: u32) -> Result<u32, &'static str> {
        a.checked_sub(b).ok_or("that is below zero")
    }
}

/// It counts down from its argument, and fails at zero. `$call` stands before the recursive call.
macro_rules! countdown {
    ($(#![$($option:tt)*])* $($call:ident)?) => {
        lisp_fn! {
            $(#![$($option)*])*
            #![host(Log: note, minus)]
            (defun down (n f)
              (cond ((eq n (quote 0)) (minus n (quote 1)))
                    ((note n) (down (minus n (quote 1)) (progn $((eval $call))? f)))))
            down
        }
    };
}

#[test]
fn each_kind_of_function_makes_the_same_calls() {
    let sectorlisp = lisp_fn!(
        #![dialect(sectorlisp)] #![tower(1)] #![host(Log: note, minus)]
        "((LAMBDA (DOWN) DOWN) (QUOTE (LAMBDA (N F)
           (COND ((EQ N (QUOTE 0)) (MINUS N (QUOTE 1))) ((NOTE N) (DOWN (MINUS N (QUOTE 1)) F))))))"
    );
    let functions: [(lisp::Function<Log>, &str); 7] = [
        (countdown!(), "native"),
        (countdown!(#![dialect(modern)] #![tower(1)]), "native"),
        (countdown!(#![tower(2)] #![collapse]), "native"),
        (countdown!(#![tower(1)] #![interpreter(first)]), "interpreted"),
        (countdown!(f), "interpreted"),
        (countdown!(#![tower(1)] f), "native"),
        (sectorlisp, "native"),
    ];
    for (number, (function, runs_as)) in functions.into_iter().enumerate() {
        assert_eq!(format!("{function:?}"), format!("Function({runs_as})"), "{number}");
        let mut log = Log::default();
        let error = function.call_on::<Sexp>(&mut log, (1_200, ())).unwrap_err();
        assert!(error.message().starts_with("`MINUS` (the method `minus`) failed: that is below zero"), "{error}");
        assert_eq!((error.kind(), log.0), (ErrorKind::Eval, (1..=1_200).rev().collect()), "{number}");

        let error = function.call_on::<Sexp>(&mut Log::default(), ("X", ())).unwrap_err();
        let expected =
            "`NOTE` (the method `note`) cannot take its arguments: `X` does not encode a value of type `i64`";
        assert!(error.kind() == ErrorKind::Eval && error.message().starts_with(expected), "{error}");
    }
}

#[test]
fn a_function_with_too_many_values_for_native_code_calls_them_too() {
    let function = lisp_fn! {
        #![allow(warnings)]
        #![host(Log: note)]
        (defun spin (items a b c d e f g h i j k l m n o p q r s u v w x y z a1 b1 c1 d1 e1 f1 g1 h1 i1 j1 k1 l1 m1 n1 o1 p1
                     q1 r1 s1 u1 v1 w1 x1 y1 z1 a2 b2 c2 d2 e2 f2 g2 h2 i2 j2 k2 l2 m2 n2)
          (cond ((null items) a)
                ((note (car items))
                 (spin (cdr items) b c d e f g h i j k l m n o p q r s u v w x y z a1 b1 c1 d1 e1 f1 g1 h1 i1 j1 k1 l1 m1 n1 o1
                       p1 q1 r1 s1 u1 v1 w1 x1 y1 z1 a2 b2 c2 d2 e2 f2 g2 h2 i2 j2 k2 l2 m2 n2 (car items)))))
        (lambda (items x)
          (spin items x x x x x x x x x x x x x x x x x x x x x x x x x x x x x x x x
                      x x x x x x x x x x x x x x x x x x x x x x x x x x x x x x x x))
    };
    let (mut log, items) = (Log::default(), Vec::from_iter(0..100));
    assert_eq!(function.call_on::<i64>(&mut log, (&items, 0)).unwrap(), 36);
    assert_eq!((log.0, format!("{function:?}")), (items, "Function(compiled)".into()));
    assert!(format!("{function:#?}").starts_with("Function(compiled: it needs 64 or more values at once"));
}

#[test]
fn a_method_is_a_function_like_any_other() {
    let mut log = Log::default();
    let passed = lisp_fn! {
        #![host(Log: note, minus)]
        (defun each (items g) (maplist items (lambda (rest) (g (car rest)))))
        (lambda (items) (cons (apply minus items) (each items note)))
    };
    assert_eq!(passed.call_on::<Sexp>(&mut log, ([5, 2],)).unwrap(), lisp! { (3 t t) });
    let error = passed.call_on::<Sexp>(&mut log, ([5],)).unwrap_err();
    assert_eq!(error.message(), "`MINUS` (the method `minus`) takes 2 arguments, but was given 1");
    assert_eq!(lisp_fn! { #![host(Log: minus)] minus }.call_on::<u8>(&mut log, (9, 2)).unwrap(), 7);
    let hidden = lisp_fn! { #![host(Log: note)] (defun note (a b) a) (lambda (x) (note x x)) };
    assert_eq!(hidden.call_on::<u8>(&mut log, (1,)).unwrap(), 1);
    assert_eq!(log.0, [5, 2]);
}

#[derive(Debug, PartialEq, ToSexp, FromSexp)]
enum Shape {
    Circle(u8),
}

struct Values {
    name: String,
    next: i128,
}

impl Values {
    fn next(&mut self) -> i128 {
        self.next += 1;
        self.next
    }

    fn same(&self, n: i128) -> i128 {
        n
    }

    fn text(&self, text: String) -> String {
        text
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn mixed(&self, truth: bool, (): (), byte: u8, half: f64, Shape::Circle(r): Shape) -> (bool, u128, f64, Shape) {
        (!truth, u128::MAX - u128::from(byte), half / 2.0, Shape::Circle(r + 1))
    }

    fn around(&self, n: i128) -> [i128; 2] {
        [n - 1, n + 1]
    }

    fn fresh(&mut self) -> String {
        format!("symbol-{}", self.next())
    }
}

fn values(next: i128) -> Values {
    Values { name: "Ada".into(), next }
}

#[test]
fn a_number_is_one_symbol_however_it_has_come() {
    let function = lisp_fn! {
        #![host(Values: same, text, next)]
        (lambda (n) (list (same n) (eq (same n) (next)) (eq n (text (same n))) (among (same n) (quote (0 -268435457 268435455)))
                          (eq (text n) (quote 268435456)) (equal (same n) (quote -268435456))))
    };
    let edges = [0, 1 << 28, -(1 << 28), 1 << 31, 1 << 63, i128::MAX - 1, i128::MIN + 2];
    for n in edges.into_iter().flat_map(|edge| [edge - 1, edge, edge + 1]) {
        let expected = (n, true, true, [0, -268_435_457, 268_435_455].contains(&n), n == 1 << 28, n == -(1 << 28));
        let outcome = function.call_on::<(i128, bool, bool, bool, bool, bool)>(&mut values(n - 1), (n,));
        assert_eq!(outcome.unwrap(), expected);
    }
    // Other spellings are other symbols, though a method may read them as the same number.
    let function = lisp_fn! { #![host(Values: same)] (lambda (n) (list n (same n) (eq n (same n)) (same (quote 07)))) };
    assert_eq!(function.call_on::<Sexp>(&mut values(0), ("+7",)).unwrap(), lisp!("(+7 7 f 7)"));
}

#[test]
fn any_value_goes_both_ways() {
    let function = lisp_fn! {
        #![host(Values: mixed, name, text)]
        (lambda (shape) (list (mixed (atom shape) nil (quote 5) (quote 3) shape) (name) (text (quote 12))))
    };
    let (mixed, name, text): ((bool, u128, f64, Shape), String, String) =
        function.call_on(&mut values(0), (Shape::Circle(1),)).unwrap();
    assert_eq!((mixed, name.as_str(), text.as_str()), ((true, u128::MAX - 5, 1.5, Shape::Circle(2)), "Ada", "12"));
}

#[test]
fn what_methods_give_is_collected_and_what_is_kept_survives() {
    let function = lisp_fn! {
        #![memory(1_500_000)]
        #![dialect(modern)]
        #![host(Values: next, around, fresh, same)]
        (defun churn (last kept) (cond ((eq (fresh) nil) nil) ((eq (car (around (next))) last) kept) (t (churn last kept))))
        (lambda (last) (churn last (cons (next) (around (same last)))))
    };
    let (first, last) = (1 << 40, (1 << 40) + 200_000);
    let kept = function.call_on::<[i128; 3]>(&mut values(first), (last,));
    assert_eq!(kept.unwrap(), [first + 1, last - 1, last + 1]);

    let hoard =
        lisp_fn! { #![memory(1_500_000)] #![host(Values: next)] (label more (lambda (all) (more (cons (next) all)))) };
    assert_eq!(hoard.call_on::<Sexp>(&mut values(first), ((),)).unwrap_err().kind(), ErrorKind::Memory);
}

struct Faulty;
#[derive(Debug)]
struct OnlyDebug;
struct Opaque;

impl Faulty {
    fn parse(&self, text: String) -> Result<u8, std::num::ParseIntError> {
        text.parse()
    }

    fn local(&self) -> Result<(), Box<dyn std::error::Error>> {
        Err("it is \x1b[1mnot Send".into())
    }

    fn debug(&self) -> Result<(), OnlyDebug> {
        Err(OnlyDebug)
    }

    fn opaque(&self) -> Result<(), Opaque> {
        Err(Opaque)
    }
}

#[test]
fn an_error_of_any_type_is_the_programs_failure() {
    let function = lisp_fn! {
        #![host(Faulty: parse, local, debug, opaque)]
        (lambda (x) (progn (cond ((eq x 'a) (local)) ((eq x 'b) (debug)) ((eq x 'c) (opaque)) (t (parse x))) x))
    };
    let error = |argument: &str| function.call_on::<Sexp>(&mut Faulty, (argument,)).unwrap_err();
    assert!(error("A").message().ends_with(r"failed: it is \u{1b}[1mnot Send"));
    assert!(error("B").message().ends_with("failed: OnlyDebug") && error("C").message().ends_with("::Opaque"));
    assert!(error("256").source().unwrap().is::<std::num::ParseIntError>());
}

struct Again {
    panics_at: u32,
}

static COUNT: lisp::Function<Again> = lisp_fn! {
    #![host(Again: below)]
    (lambda (n) (cond ((eq n (quote 0)) nil) (t (cons (list n) (below n)))))
};

impl Again {
    fn below(&mut self, n: u32) -> Result<Sexp, metacircular::Error> {
        assert_ne!(n, self.panics_at);
        COUNT.call_on(self, (n - 1,))
    }
}

#[test]
fn a_method_may_panic_or_call_its_function_again() {
    let count = |panics_at| catch_unwind(AssertUnwindSafe(|| COUNT.call_on::<Sexp>(&mut Again { panics_at }, (3,))));
    for panics_at in 1..=3 {
        assert!(count(panics_at).is_err());
        assert_eq!(count(0).unwrap().unwrap(), sexp! { ((3) (2) (1)) });
    }
}

#[derive(Default)]
struct Cell(u32, u32);

impl Cell {
    fn add(&mut self, amount: i32) {
        self.0 = self.0.wrapping_add_signed(amount);
    }

    fn is_zero(&self) -> bool {
        self.0 == 0
    }

    fn put(&mut self) {
        self.1 += 1;
    }
}

macro_rules! brainfuck {
    ($code:expr) => {
        lisp_fn! {
            #![collapse] #![fuel(100_000)] #![host(Cell: add, is_zero, put)]
            #![import("../../examples/brainfuck.lisp")]
            (defun shift (by) nil)
            (defun get () nil)
            (lambda () (run (quote #{ $code }) nil))
        }
    };
}

#[test]
fn loops_nest_deeply_and_pay_for_their_steps() {
    on_a_small_stack(|| {
        // 400 loops inside each other, of which each prints once.
        let (nested, mut cell) = (brainfuck!(include_bytes!("programs/nested.b")), Cell::default());
        nested.call_on::<()>(&mut cell, ()).unwrap();
        assert_eq!((cell.1, format!("{nested:?}")), (400, "Function(native)".into()));

        let error = brainfuck!(b"+[.]").call_on::<()>(&mut cell, ()).unwrap_err();
        assert!(error.kind() == ErrorKind::Fuel && (50_000..=101_000).contains(&cell.1), "{}", cell.1);
    });
}

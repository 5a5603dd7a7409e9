//! What a call of a `Function` costs, and how native code compares with Rust that is written by hand.

mod measure;

use std::hint::black_box;

use measure::in_turn;
use metacircular::lambda::Ternary;
use metacircular::{Sexp, bruijn, bruijn_fn, include_program, lambda, lisp, lisp_fn, sexp, yolk, yolk_fn};

const CALLS: u32 = 2_000;

fn repeated(call: impl Fn()) -> impl Fn() {
    move || (0..CALLS).for_each(|_| call())
}

/// `by_macro` and `compile` give the function, and `call` checks it. `anew` does the same work without one.
fn row<F>(name: &str, anew: impl Fn(), by_macro: &F, compile: impl Fn(usize) -> F, call: impl Fn(&F)) {
    let [plain, collapsed] = [0, 5].map(compile);
    let [plain, collapsed, by_macro] = [&plain, &collapsed, by_macro].map(|function| repeated(|| call(function)));
    let seconds = in_turn(9, [&repeated(anew), &plain, &collapsed, &by_macro]);
    let [anew, plain, collapsed, by_macro] = seconds.map(|seconds| 1e6 * seconds / f64::from(CALLS));
    println!("| {name} | {anew:.1} µs | {plain:.2} µs | {collapsed:.2} µs | {by_macro:.2} µs | {:.0} |", anew / plain);
}

fn small_calls() {
    println!(
        "| work | compiled anew for each call | from `compile` | from `compile`, under five collapsed levels | from its macro \
         | compiled anew / from `compile` |"
    );
    println!("| --- | --- | --- | --- | --- | --- |");
    let (program, input, rest) = (
        yolk! { (ifeq (head arg) (quote cons) arg (self (tail arg))) },
        yolk! { (head cons tail) },
        yolk! { (cons tail) },
    );
    row(
        "Yolk: a list of 3 from its `cons` on",
        || assert_eq!(yolk::run(&program, &input).unwrap(), rest),
        &yolk_fn! { (ifeq (head arg) (quote cons) arg (self (tail arg))) },
        |depth| yolk::Evaluator::new().tower(depth).collapse(true).compile(&program).unwrap(),
        |function| assert_eq!(function.call::<Sexp>(&input).unwrap(), rest),
    );

    let reverse = lisp! {
        (defun onto (items done) (cond ((null items) done) (t (onto (cdr items) (cons (car items) done)))))
        (lambda (items) (onto items nil))
    };
    let (list, reversed) = (lisp! { (a b c) }, lisp! { (c b a) });
    let call = lisp! {
        (defun onto (items done) (cond ((null items) done) (t (onto (cdr items) (cons (car items) done)))))
        (onto (quote #list) nil)
    };
    row(
        "Lisp: reversing a list of 3",
        || assert_eq!(lisp::eval(&call).unwrap(), reversed),
        &lisp_fn! {
            (defun onto (items done) (cond ((null items) done) (t (onto (cdr items) (cons (car items) done)))))
            (lambda (items) (onto items nil))
        },
        |depth| lisp::Evaluator::new().tower(depth).collapse(true).compile(&reverse).unwrap(),
        |function| assert_eq!(function.call::<Sexp>((&list,)).unwrap(), reversed),
    );

    let add = bruijn! { use std::Number::*; add };
    row(
        "bruijn: adding 2 and 3",
        || assert_eq!(lambda::normalize(&bruijn! { #add (+2) (+3) }).unwrap().decode::<u8>().unwrap(), 5),
        &bruijn_fn! { use std::Number::*; add },
        |depth| lambda::Evaluator::new().tower(depth).collapse(true).compile(&add).unwrap(),
        |function| assert_eq!(function.call::<u8>((Ternary(2), Ternary(3))).unwrap(), 5),
    );
}

/// `reverse.yolk` as recursive safe Rust. An atom has its top bit set, and any other value is the place of a cell.
struct ByHand {
    cells: Vec<[u32; 2]>,
}

impl ByHand {
    const NIL: u32 = 1 << 31;
    const CONS: u32 = Self::NIL + 1;

    fn cons(&mut self, head: u32, tail: u32) -> u32 {
        self.cells.push([head, tail]);
        self.cells.len() as u32 - 1
    }

    fn reverse(&mut self, list: u32) -> u32 {
        let [item, rest] = self.cells[list as usize];
        if item == Self::CONS {
            return list;
        }
        let reversed = self.reverse(rest);
        self.put_last(item, reversed)
    }

    fn put_last(&mut self, item: u32, list: u32) -> u32 {
        let [first, rest] = self.cells[list as usize];
        if first == Self::CONS {
            return self.cons(item, list);
        }
        let longer = self.put_last(item, rest);
        self.cons(first, longer)
    }
}

fn reversing() {
    const LENGTH: u32 = 8_000;
    let native = yolk_fn!(include_str!("programs/reverse.yolk"));
    let compiled = yolk::Evaluator::new().compile(&include_program!("programs/reverse.yolk")).unwrap();
    let atoms = || (0..LENGTH).map(|n| ["head", "tail", "arg"][n as usize % 3]);
    let (input, reversed) = (sexp! { (head #..{ atoms() } cons) }, sexp! { (#..{ atoms().rev() } cons) });
    // It has no collector, so it gets all the memory that it needs, touched already.
    let cells = std::cell::RefCell::new(ByHand { cells: vec![[1; 2]; (LENGTH * (LENGTH + 3) / 2 + 1) as usize] });
    let by_hand = || {
        let mut heap = cells.borrow_mut();
        heap.cells.clear();
        let end = heap.cons(ByHand::CONS, ByHand::NIL);
        let list = (0..LENGTH).fold(end, |rest, n| heap.cons(ByHand::CONS + 1 + n, rest));
        let reversed = heap.reverse(black_box(list));
        assert_eq!(heap.cells[reversed as usize][0], ByHand::CONS + 1);
    };
    let [native, compiled] = [native, compiled].map(|it| {
        let (input, reversed) = (&input, &reversed);
        move || assert_eq!(&it.call::<Sexp>(input).unwrap(), reversed)
    });
    let [by_hand, native, compiled] = in_turn(7, [&by_hand, &native, &compiled]);
    println!(
        "\nreverse.yolk, 8,000 atoms: {by_hand:.3} s by hand; `yolk_fn!` takes {:.2} times that, and `compile` {:.2}",
        native / by_hand,
        compiled / by_hand
    );
}

fn ackermann() {
    let native = lisp_fn! {
        (defun ack (m n)
          (cond ((atom m) (cons (quote i) n))
                ((atom n) (ack (cdr m) (quote (i))))
                (t (ack (cdr m) (ack m (cdr n))))))
        ack
    };
    let [seconds] = in_turn(7, [&|| assert_eq!(native.call::<Vec<char>>((['I'; 3], ['I'; 10])).unwrap().len(), 8_189)]);
    println!("Ackermann of 3 and 10 takes `lisp_fn!` {seconds:.3} s");
}

fn main() {
    small_calls();
    reversing();
    ackermann();
}

//! Lisp functions that call the methods of a Rust type, against the same work in Rust alone.

mod measure;

use std::cell::RefCell;
use std::hint::black_box;

use measure::in_turn;
use metacircular::{lisp, lisp_fn};

struct Tape {
    cells: [u8; 30_000],
    at: usize,
    output: Vec<u8>,
}

type Outcome = Result<(), &'static str>;

impl Tape {
    fn add(&mut self, amount: i8) {
        self.cells[self.at] = self.cells[self.at].wrapping_add_signed(amount);
    }

    fn shift(&mut self, by: isize) -> Outcome {
        self.at = Some(self.at.wrapping_add_signed(by)).filter(|&at| at < self.cells.len()).ok_or("the tape ends")?;
        Ok(())
    }

    fn is_zero(&self) -> bool {
        self.cells[self.at] == 0
    }

    fn get(&mut self) {
        self.cells[self.at] = 0;
    }

    fn put(&mut self) {
        self.output.push(self.cells[self.at]);
    }
}

/// A plain interpreter, with a table of the jumps.
fn interpret(code: &[u8], tape: &mut Tape) -> Outcome {
    let (mut partners, mut open) = (vec![0; code.len()], Vec::new());
    for (at, &command) in code.iter().enumerate() {
        if command == b'[' {
            open.push(at);
        } else if command == b']' {
            let start = open.pop().unwrap();
            (partners[start], partners[at]) = (at, start);
        }
    }
    let mut at = 0;
    while let Some(command) = code.get(at) {
        match command {
            b'+' => tape.add(1),
            b'-' => tape.add(-1),
            b'>' => tape.shift(1)?,
            b'<' => tape.shift(-1)?,
            b',' => tape.get(),
            b'.' => tape.put(),
            b'[' if tape.is_zero() => at = partners[at],
            b']' if !tape.is_zero() => at = partners[at],
            _ => {}
        }
        at += 1;
    }
    Ok(())
}

fn row(name: &str, text: &[u8], ours: &lisp::Function<Tape>, as_loops: fn(&mut Tape) -> Outcome) {
    let code: Vec<u8> = text.iter().copied().filter(|byte| b"+-<>,.[]".contains(byte)).collect();
    let first_output = RefCell::new(None);
    let on_a_tape = |run: &dyn Fn(&mut Tape)| {
        let mut tape = Box::new(Tape { cells: [0; 30_000], at: 0, output: Vec::new() });
        run(black_box(&mut tape));
        assert_eq!(first_output.borrow_mut().get_or_insert_with(|| tape.output.clone()), &tape.output);
    };
    let [ours, interpreted, as_loops] = in_turn(
        7,
        [
            &|| on_a_tape(&|tape| ours.call_on(tape, ()).unwrap()),
            &|| on_a_tape(&|tape| interpret(black_box(&code), tape).unwrap()),
            &|| on_a_tape(&|tape| as_loops(tape).unwrap()),
        ],
    );
    println!("| {name} | {:.0} ms | {:.1} | {:.2} |", 1e3 * ours, interpreted / ours, ours / as_loops);
}

/// `build.rs` has translated the program to `while` loops.
macro_rules! row {
    ($name:literal) => {
        row(
            $name,
            include_bytes!(concat!("programs/", $name)),
            &lisp_fn! {
                #![collapse]
                #![host(Tape: add, shift, is_zero, get, put)]
                #![import("../examples/brainfuck.lisp")]
                (lambda () (run (quote #{ include_bytes!(concat!("programs/", $name)) }) nil))
            },
            include!(concat!(env!("OUT_DIR"), "/", $name, ".rs")),
        )
    };
}

struct Numbers;

impl Numbers {
    fn plus(&self, a: i64, b: i64) -> i64 {
        a + b
    }

    fn less(&self, a: i64, b: i64) -> bool {
        a < b
    }
}

fn fibonacci(n: i64) -> i64 {
    if n < 2 { n } else { fibonacci(n - 1) + fibonacci(n - 2) }
}

fn main() {
    println!("| program | `lisp_fn!` | interpreter's time / ours | our time / that of `while` loops |");
    println!("| --- | --- | --- | --- |");
    row!("counter.b");
    row!("products.b");
    row!("countdown.b");

    let function = lisp_fn!(
        #![host(Numbers: plus, less)]
        "(defun fib (n) (cond ((less n '2) n) (t (plus (fib (plus n '-1)) (fib (plus n '-2)))))) fib"
    );
    let [ours, plain] = in_turn(
        21,
        [&|| assert_eq!(function.call_on::<i64>(&mut Numbers, (32,)).unwrap(), 2_178_309), &|| {
            assert_eq!(fibonacci(black_box(32)), 2_178_309);
        }],
    );
    println!("\nFibonacci of 32 takes {:.0} ms, {:.1} times as long as recursive Rust", 1e3 * ours, ours / plain);
}

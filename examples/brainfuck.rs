//! A `brainfuck!` macro that compiles to native code. It specialises a Brainfuck interpreter, written in Lisp, to each
//! program. The tape is a Rust type.

use metacircular::{Error, lisp, lisp_fn};

#[derive(Default)]
struct Tape {
    cells: [u8; 32],
    at: usize,
    input: std::collections::VecDeque<u8>,
    output: Vec<u8>,
}

impl Tape {
    fn add(&mut self, amount: i8) {
        self.cells[self.at] = self.cells[self.at].wrapping_add_signed(amount);
    }

    fn shift(&mut self, by: isize) -> Result<(), &'static str> {
        self.at = Some(self.at.wrapping_add_signed(by)).filter(|&at| at < self.cells.len()).ok_or("the tape ends")?;
        Ok(())
    }

    fn is_zero(&self) -> bool {
        self.cells[self.at] == 0
    }

    fn get(&mut self) {
        self.cells[self.at] = self.input.pop_front().unwrap_or(0);
    }

    fn put(&mut self) {
        self.output.push(self.cells[self.at]);
    }
}

macro_rules! brainfuck {
    ($code:expr) => {
        lisp_fn! {
            #![collapse]
            #![host(Tape: add, shift, is_zero, get, put)]
            #![import("brainfuck.lisp")]
            (lambda () (run (quote #{ $code }) nil))
        }
    };
}

static REVERSE: lisp::Function<Tape> = brainfuck!(b">,[>,]<[.<]");

fn output(program: &lisp::Function<Tape>, input: &str) -> Result<String, Error> {
    let mut tape = Tape { input: input.bytes().collect(), ..Tape::default() };
    program.call_on::<()>(&mut tape, ())?;
    Ok(String::from_utf8_lossy(&tape.output).into_owned())
}

fn main() -> Result<(), Error> {
    println!("{}", output(&REVERSE, "stressed")?);
    Ok(())
}

#[test]
fn it_is_native() {
    assert_eq!(output(&REVERSE, "stressed").unwrap(), "desserts");
    assert_eq!(format!("{REVERSE:?}"), "Function(native)");
}

#[test]
fn loops_nest_and_other_bytes_are_comments() {
    assert_eq!(output(&brainfuck!(b"four times four times four ++++[>++++[>++++<-]<-]>>+."), "").unwrap(), "A");
}

#[test]
fn a_failure_names_the_method_and_the_place() {
    let error = output(&REVERSE, &"long".repeat(8)).unwrap_err();
    let expected = "brainfuck.lisp:12:24: `SHIFT` (the method `shift`) failed: the tape ends, in `OBEY`";
    assert!(error.to_string().ends_with(expected), "{error}");
}

//! Chris Pressey's Mascarpone, interpreted in Lisp, with its input and its output in Rust.
//!
//! `cargo run --example mascarpone -- FILE` runs a program. Without a file, it runs one that redefines a symbol.

use std::error::Error;
use std::io::{self, Read, Write};

use metacircular::{lisp, lisp_fn};

struct Console<'a> {
    input: &'a mut dyn Read,
    output: &'a mut dyn Write,
}

impl Console<'_> {
    fn get(&mut self) -> io::Result<u8> {
        let mut byte = [0];
        self.output.flush()?;
        self.input.read_exact(&mut byte).map(|()| byte[0])
    }

    fn put(&mut self, byte: u8) -> io::Result<()> {
        self.output.write_all(&[byte])
    }

    fn fail(&self, problem: String) -> Result<(), String> {
        Err(problem.to_lowercase().replace('-', " "))
    }
}

fn interpreter<'a>() -> lisp::Function<Console<'a>> {
    lisp_fn! {
        #![dialect(modern)]
        #![host(Console<'_>: get, put, fail)]
        #![import("mascarpone.lisp")]
        (define open . #{ b'[' })
        (define close . #{ b']' })
        (define primitives
          (pair (quote #{ b"v^><{}*@!01['.,:$/" })
                (quote (reify deify extract install get-parent set-parent create expand perform null uniform
                        deepquote quotesym output input duplicate discard swap))))
        start
    }
}

fn run(program: &[u8], input: &mut impl Read, output: &mut impl Write) -> Result<(), metacircular::Error> {
    interpreter().call_on(&mut Console { input, output }, (program,))
}

/// It makes `&` print two symbols, and then uses that.
const GREETING: &[u8] = b"v[..]v*'&<^ 'i'H& '\n'!&";

fn main() -> Result<(), Box<dyn Error>> {
    let program = std::env::args_os().nth(1).map_or_else(|| Ok(GREETING.to_vec()), std::fs::read)?;
    run(&program, &mut io::stdin().lock(), &mut io::stdout().lock())?;
    Ok(io::stdout().flush()?)
}

#[cfg(test)]
fn output(program: &[u8], input: &str) -> Result<String, String> {
    let mut output = Vec::new();
    run(program, &mut input.as_bytes(), &mut output).map_err(|error| error.message().to_owned())?;
    Ok(String::from_utf8(output).unwrap())
}

#[test]
fn symbols_can_be_redefined() {
    assert_eq!(output(GREETING, "").unwrap(), "Hi!\n");
    assert_eq!(output(b"vv'.>'p<^ ,:pp", "z").unwrap(), "zz");
    assert_eq!(format!("{:?}", interpreter()), "Function(native)");
}

#[test]
fn an_operation_has_the_interpreter_that_it_was_made_with() {
    assert_eq!(output(b"['a.]v* v['b]v*'.<^ !", "").unwrap(), "a");
    assert_eq!(output(b"[x[y]z]v*@$.......", "").unwrap(), "]z]y[x[");
    assert_eq!(output(b"'q v'.>@*!", "").unwrap(), "q");
}

#[test]
fn an_operation_can_call_itself_through_its_caller() {
    let mut echoed = Vec::new();
    let error = run(b"v[,.v{^e]v*'e<^e", &mut "over and over".as_bytes(), &mut echoed).unwrap_err();
    assert_eq!(echoed, b"over and over");
    assert_eq!(error.source().unwrap().downcast_ref::<io::Error>().unwrap().kind(), io::ErrorKind::UnexpectedEof);
}

#[test]
fn misuse_is_a_failure() {
    let problems = [("$", "stack is empty"), ("'a^", "another kind"), ("0^a", "is null"), ("'av*", "no string")];
    for (program, problem) in problems {
        assert!(output(program.as_bytes(), "").unwrap_err().contains(problem), "{program}");
    }
}

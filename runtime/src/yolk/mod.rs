//! Yolk, by Chris Pressey: seven atoms, one function, and a self-interpreter of 255 cons cells.
//!
//! A program is translated to the form in `flow`, improved by `specialize`, laid out by `code` and run by
//! `machine`.

mod code;
mod evaluator;
mod facts;
mod flow;
mod machine;
mod pattern;
mod specialize;
mod translate;

use std::sync::LazyLock;

pub use evaluator::{Dialect, Evaluator};

use crate::error::{Error, Result};
use crate::excerpt::{quoted, suggestion};
use crate::reading::Reading;
use crate::sexp::Sexp;
use crate::sexp::heap::Ref;
use crate::sexp::read::{Notation, Reader};
use crate::source::Source;

/// The seven atoms, in the order of their numbers in the heap.
pub const ATOMS: [&str; 7] = ["ifeq", "quote", "head", "tail", "cons", "arg", "self"];

const IFEQ: Ref = Ref::atom(1);
const QUOTE: Ref = Ref::atom(2);
const HEAD: Ref = Ref::atom(3);
const TAIL: Ref = Ref::atom(4);
const CONS: Ref = Ref::atom(5);
const ARG: Ref = Ref::atom(6);
const SELF: Ref = Ref::atom(7);

const NOTATION: Notation = Notation { atom, dots: &[], quote: None, backquote: None };

fn atom(word: &str) -> Result<Sexp> {
    if ATOMS.contains(&word) {
        return Ok(Sexp::symbol(word));
    }
    let mut hint = suggestion(word, ATOMS);
    if hint.is_empty() {
        hint = format!("; the atoms are {}", ATOMS.join(", "));
    }
    Err(Error::syntax(format!("{} is not a Yolk atom{hint}", quoted(word))))
}

/// Reads a Yolk program or input. `;` starts a comment.
///
/// ```
/// use metacircular::yolk;
///
/// assert_eq!(yolk::read("(tail arg) ; all but the first")?, yolk! { (tail arg) });
/// # Ok::<(), metacircular::Error>(())
/// ```
pub fn read(source: impl Into<Source>) -> Result<Sexp> {
    read_with(&source.into(), &mut Reading::default())
}

/// [`read`], within given limits and with given holes.
pub fn read_with(source: &Source, reading: &mut Reading) -> Result<Sexp> {
    Reader::new(source, &NOTATION, reading).only()
}

/// What a program is given for no input, as by the reference implementation.
pub fn empty_input() -> Sexp {
    Sexp::symbol("ifeq")
}

/// Reads an input, which may be empty.
pub fn read_input(source: &Source, reading: &mut Reading) -> Result<Sexp> {
    let mut reader = Reader::new(source, &NOTATION, reading);
    reader.skip_blank();
    if reader.scanner.rest().is_empty() { Ok(empty_input()) } else { reader.only() }
}

/// Whether `arg` stands anywhere in `program` where it could be evaluated.
pub fn uses_input(program: &Sexp) -> bool {
    let mut pending = vec![program.clone()];
    while let Some(form) = pending.pop() {
        match form.as_pair() {
            Some((operator, operands)) if operator.as_symbol() != Some("quote") => pending.extend(&operands),
            None if form.as_symbol() == Some("arg") => return true,
            _ => {}
        }
    }
    false
}

/// Runs `program` with `input` as its `arg`.
///
/// ```
/// use metacircular::yolk;
///
/// assert_eq!(yolk::run(&yolk! { (tail arg) }, &yolk! { (head cons) })?, yolk! { (cons) });
/// # Ok::<(), metacircular::Error>(())
/// ```
pub fn run(program: &Sexp, input: &Sexp) -> Result<Sexp> {
    Evaluator::new().run(program, input)
}

/// Yolk's interpreter in Yolk. Its input is the list `(program program input)`.
///
/// ```
/// use metacircular::yolk;
///
/// let input = yolk! { ((head arg) (head arg) (cons tail)) };
/// assert_eq!(yolk::run(&yolk::self_interpreter(), &input)?, yolk! { cons });
/// # Ok::<(), metacircular::Error>(())
/// ```
pub fn self_interpreter() -> Sexp {
    static INTERPRETER: LazyLock<Sexp> =
        LazyLock::new(|| read(include_str!("interpreter.yolk")).expect("the self-interpreter is valid Yolk"));
    INTERPRETER.clone()
}

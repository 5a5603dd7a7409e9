//! Yolk, by Chris Pressey: seven atoms, one function, and a self-interpreter of 255 cons cells.
//!
//! `translate` turns a program into the first-order form of the list engine, and `evaluator` has that engine specialise
//! and run it. `function` keeps the compiled form for many calls, and `notation` serves the layers above.

mod evaluator;
mod function;
mod notation;
mod translate;

use std::sync::LazyLock;

pub use evaluator::{Dialect, Evaluator};
pub use function::Function;
pub(crate) use notation::SYNTAX;

use crate::engines::lists::heap::Ref;
use crate::error::{Error, Result};
use crate::text::excerpt::{quoted, suggestion};
use crate::text::source::Source;
use crate::values::reading::Reading;
use crate::values::sexp::Sexp;
use crate::values::sexp::read::{Lexicon, PLAIN, Reader};

/// The seven atoms, in the order of their numbers in the heap.
const ATOMS: [&str; 7] = ["ifeq", "quote", "head", "tail", "cons", "arg", "self"];

const IFEQ: Ref = Ref::atom(1);
const QUOTE: Ref = Ref::atom(2);
const HEAD: Ref = Ref::atom(3);
const TAIL: Ref = Ref::atom(4);
const CONS: Ref = Ref::atom(5);
const ARG: Ref = Ref::atom(6);
const SELF: Ref = Ref::atom(7);

const LEXICON: Lexicon = Lexicon { atom, dots: &[], quote: None, ..PLAIN };

/// Reads a word as a symbol. Any word but the seven atoms is a syntax error.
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

fn read_with(source: &Source, reading: &mut Reading) -> Result<Sexp> {
    Reader::new(source, &LEXICON, reading).only()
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
///
/// # Its source
///
#[doc = concat!("```text\n", include_str!("interpreter.yolk"), "```")]
pub fn self_interpreter() -> Sexp {
    static INTERPRETER: LazyLock<Sexp> =
        LazyLock::new(|| read(include_str!("interpreter.yolk")).expect("the self-interpreter is valid Yolk"));
    INTERPRETER.clone()
}

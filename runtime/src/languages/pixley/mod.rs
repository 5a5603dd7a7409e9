//! Pixley, by Chris Pressey: nine forms of Scheme, which are enough to interpret themselves.
//!
//! The list engine is first-order, so a program's closures must be compiled away before it can run there:
//!
//! ```text
//! Sexp → resolve → anf ⇄ specialize
//!                   └→ flow → closures → translate → the list engine
//! ```
//!
//! `resolve` checks the forms and produces A-normal form (`anf`). When collapsing, `specialize` removes interpreters
//! from that. `flow` finds which lambda each call can reach, `closures` chooses how procedures are represented, and
//! `translate` writes first-order functions. `evaluator` drives these passes.

mod anf;
mod checks;
mod closures;
mod evaluator;
mod failures;
mod flow;
mod function;
mod notation;
mod resolve;
mod shortcut;
mod specialize;
mod translate;
mod values;
mod workspace;

use std::sync::LazyLock;

pub use evaluator::Evaluator;
pub use function::Function;
pub(crate) use notation::SYNTAX;

use crate::error::{Error, Result};
use crate::text::source::Source;
use crate::values::reading::Reading;
use crate::values::sexp::Sexp;
use crate::values::sexp::read::{Lexicon, PLAIN, Reader, scheme_boolean};

const LEXICON: Lexicon = Lexicon { atom, is_scheme: true, ..PLAIN };

/// Reads a word as a symbol or a boolean. Refuses strings and quasi-quotes, which Pixley lacks, and `#<procedure>`.
fn atom(word: &str) -> Result<Sexp> {
    match word {
        values::PROCEDURE_NAME => Err(values::printed_procedure()),
        _ if word.contains('"') => Err(Error::syntax("Pixley has no strings; a quoted symbol or list may serve")),
        _ if word.starts_with(['`', ',']) => Err(Error::syntax("Pixley has no quasi-quotation; build it with `cons`")),
        _ => Ok(Sexp::symbol(scheme_boolean(word).unwrap_or(word))),
    }
}

/// Reads a Pixley program or datum. `'x` is `(quote x)`, and the comments are Scheme's.
///
/// ```
/// use metacircular::pixley;
///
/// assert_eq!(pixley::read("(car '(a B)) ; the first")?.to_string(), "(car (quote (a B)))");
/// # Ok::<(), metacircular::Error>(())
/// ```
pub fn read(source: impl Into<Source>) -> Result<Sexp> {
    read_with(&source.into(), &mut Reading::default())
}

fn read_with(source: &Source, reading: &mut Reading) -> Result<Sexp> {
    let mut reader = Reader::new(source, &LEXICON, reading);
    reader.skip_comments()?;
    let (start, program) = (reader.scanner.offset, reader.datum()?);
    let span = start..reader.scanner.offset;
    reader.skip_comments()?;
    reader.scanner.finish("the end of the text after one expression").map(|()| program.clone()).map_err(|error| {
        let is_a_definition = program.iter().next().is_some_and(|first| first.as_symbol() == Some("define"));
        let message = "Pixley has no `define`, and a program is one expression; write `(let* ((name value) ...) body)`";
        if is_a_definition { Error::syntax(message).at(source, span) } else { error }
    })
}

/// Evaluates `program`. In the result, booleans are the symbols `#t` and `#f`, and a procedure is `#<procedure>`.
///
/// ```
/// use metacircular::pixley;
///
/// let program = pixley! { (let* ((twin (lambda (x) (cons x x)))) (twin (list? twin))) };
/// assert_eq!(pixley::eval(&program)?.to_string(), "(#f . #f)");
/// # Ok::<(), metacircular::Error>(())
/// ```
pub fn eval(program: &Sexp) -> Result<Sexp> {
    Evaluator::new().eval(program)
}

/// Returns Pixley's interpreter in Pixley: a procedure that takes a well-formed program and returns its value.
///
/// ```
/// use metacircular::pixley;
///
/// let call = pixley! { (#{ pixley::self_interpreter() } (quote (cdr (quote (a b))))) };
/// assert_eq!(pixley::eval(&call)?, pixley! { (b) });
/// # Ok::<(), metacircular::Error>(())
/// ```
///
/// # Its source
///
#[doc = concat!("```text\n", include_str!("interpreter.pix"), "```")]
pub fn self_interpreter() -> Sexp {
    static INTERPRETER: LazyLock<Sexp> =
        LazyLock::new(|| read(include_str!("interpreter.pix")).expect("the self-interpreter is valid Pixley"));
    INTERPRETER.clone()
}

/// `(keyword parts...)`
fn form(keyword: &str, parts: impl IntoIterator<Item = Sexp>) -> Sexp {
    Sexp::cons(Sexp::symbol(keyword), Sexp::list(parts))
}

/// `(let* ((name value)) body)`
fn binding(name: &str, value: Sexp, body: Sexp) -> Sexp {
    form("let*", [Sexp::list([form(name, [value])]), body])
}

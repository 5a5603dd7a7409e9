//! What sectorlisp, by Justine Tunney and others, has of its own besides its evaluator: a reader, a printer, and their
//! use by `READ` and `PRINT`.

mod ports;
mod print;
mod read;

use std::sync::LazyLock;

pub(super) use ports::Ports;
pub(super) use print::Printed;
pub(super) use read::read_forms;

use super::symbols;
use crate::values::dag::Shape;
use crate::values::sexp::Sexp;

/// Whether `c` goes on a word. Those between the space and this range are each a token alone, and the rest are blank.
fn is_letter(c: char) -> bool {
    c > ')'
}

fn is_blank(c: char) -> bool {
    c <= ' '
}

/// sectorlisp in sectorlisp, as a function of one expression.
///
/// It fails for an undefined function by calling it, so none of its own names may be a program's. Each therefore gets a
/// prime, which this dialect cannot read as part of a word.
pub(super) fn self_interpreter() -> Sexp {
    static INTERPRETER: LazyLock<Sexp> = LazyLock::new(|| {
        let plain = super::interpreter_in(include_str!("interpreter.lisp"));
        let is_own = |name: &str| !symbols::OF_SECTORLISP.contains(&name) && name != "T" && name != "LAMBDA";
        let primed = plain.0.fold(
            |_| None,
            |node, shape| match shape {
                Shape::Name(name) if is_own(name) => Ok(Sexp::symbol(&format!("{name}'"))),
                Shape::Binary(head, tail) => Ok(Sexp::cons(head, tail)),
                _ => Ok(Sexp(node.clone())),
            },
        );
        primed.expect("nothing here can fail")
    });
    INTERPRETER.clone()
}

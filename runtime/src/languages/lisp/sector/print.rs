//! The printer of sectorlisp, which writes `∙` in a dotted pair and never puts bars around a symbol.

use std::fmt;

use crate::error::printable;
use crate::values::sexp::Sexp;
use crate::values::sexp::print::{Datum, Parts};

pub(in crate::languages::lisp) struct Printed<'a>(pub &'a Sexp);

impl fmt::Display for Printed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for_each_piece(self.0.clone(), |piece| f.write_str(piece))
    }
}

pub(super) fn for_each_piece<E>(value: impl Datum, mut put: impl FnMut(&str) -> Result<(), E>) -> Result<(), E> {
    // The tails of the lists that are open.
    let (mut tails, mut item) = (Vec::new(), Some(value));
    loop {
        let is_tail = item.is_none();
        let Some(value) = item.take().or_else(|| tails.pop()) else { return Ok(()) };
        match value.parts() {
            Parts::Nil => put(if is_tail { ")" } else { "NIL" })?,
            Parts::Symbol(name) if is_tail => put(&format!("∙{})", printable(&name)))?,
            Parts::Symbol(name) => put(&printable(&name))?,
            Parts::Pair(head, tail) => {
                put(if is_tail { " " } else { "(" })?;
                tails.push(tail);
                item = Some(head);
            }
        }
    }
}

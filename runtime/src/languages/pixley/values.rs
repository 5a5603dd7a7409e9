//! Pixley's values in the list engine's heap, and their conversion to and from [`Sexp`].
//!
//! A boolean is an atom. A procedure that is used as data is a pair whose head is [`PROCEDURE`], an atom that is never
//! a value itself. The tail of that pair is [the closure's contents](super::closures), which a user never sees.

use std::fmt::Display;

use crate::budget::Budget;
use crate::engines::lists::heap::{Heap, Ref};
use crate::error::{Error, Result};
use crate::values::dag::Shape;
use crate::values::sexp::Sexp;
use crate::values::sexp::print::{Datum, Parts, Printed, Spelling};

/// Pixley's keywords and the names of its primitives. They are atoms 1 to 11 of every heap, in this order.
pub(super) const WORDS: [&str; 11] =
    ["quote", "lambda", "let*", "cond", "else", "=>", "car", "cdr", "cons", "equal?", "list?"];
pub(super) const PROCEDURE_NAME: &str = "#<procedure>";

pub(super) const QUOTE: Ref = Ref::atom(1);
pub(super) const LAMBDA: Ref = Ref::atom(2);
pub(super) const LET: Ref = Ref::atom(3);
pub(super) const COND: Ref = Ref::atom(4);
pub(super) const ELSE: Ref = Ref::atom(5);
pub(super) const ARROW: Ref = Ref::atom(6);
pub(super) const CAR: Ref = Ref::atom(7);
pub(super) const CDR: Ref = Ref::atom(8);
pub(super) const CONS: Ref = Ref::atom(9);
pub(super) const IS_EQUAL: Ref = Ref::atom(10);
pub(super) const IS_LIST: Ref = Ref::atom(11);
pub(super) const TRUE: Ref = Ref::atom(12);
pub(super) const FALSE: Ref = Ref::atom(13);
pub(super) const PROCEDURE: Ref = Ref::atom(14);

pub(super) fn boolean(holds: bool) -> Ref {
    if holds { TRUE } else { FALSE }
}

pub(super) fn new_heap(budget: &Budget) -> Heap {
    Heap::new(Spelling::Plain, WORDS.into_iter().chain(["#t", "#f", PROCEDURE_NAME]), budget)
}

/// The error for [`PROCEDURE_NAME`] in a program or its input.
pub(super) fn printed_procedure() -> Error {
    Error::syntax(format!("`{PROCEDURE_NAME}` only shows where a procedure was; it is no value"))
}

/// Copies a program or a list of arguments into the heap. Refuses `#<procedure>`, which could forge a procedure.
pub(super) fn import(value: &Sexp, heap: &mut Heap, budget: &Budget) -> Result<Ref> {
    let check = |part: Ref| match part {
        PROCEDURE => Err(printed_procedure()),
        _ => Ok(()),
    };
    let value = heap.import(value, budget, |head, tail| check(head).and(check(tail)))?;
    check(value).map(|()| value)
}

pub(super) fn export(value: Ref, heap: &mut Heap, budget: &mut Budget) -> Result<Sexp> {
    if is_procedure(value, heap) {
        return Ok(Sexp::symbol(PROCEDURE_NAME));
    }
    hide_insides(&heap.export(value, budget)?, budget)
}

/// Returns `with_insides` with each procedure replaced by the symbol [`PROCEDURE_NAME`].
pub(super) fn hide_insides(with_insides: &Sexp, budget: &mut Budget) -> Result<Sexp> {
    let name_of_procedure = |node: &_| {
        let (head, _) = Sexp(Clone::clone(node)).as_pair()?;
        (head.as_symbol() == Some(PROCEDURE_NAME)).then_some(head.0)
    };
    let rebuild = |node: &_, shape: Shape<_>| {
        let rebuilt = shape.assemble(node);
        budget.reserve_nodes(usize::from(rebuilt.identity() != node.identity())).map(|()| rebuilt)
    };
    with_insides.0.fold(name_of_procedure, rebuild).map(Sexp)
}

pub(super) fn is_procedure(value: Ref, heap: &Heap) -> bool {
    matches!(heap.split(value), Some([PROCEDURE, _]))
}

/// Returns whether `value` is the symbol [`PROCEDURE_NAME`], which an exported procedure becomes.
pub(super) fn was_procedure(value: &Sexp) -> bool {
    value.as_symbol() == Some(PROCEDURE_NAME)
}

pub(super) fn display(value: Ref, heap: &Heap) -> impl Display {
    Printed::Datum(Shown(value, heap), Spelling::Plain)
}

#[derive(Clone, Copy)]
struct Shown<'a>(Ref, &'a Heap);

impl Datum for Shown<'_> {
    fn parts(&self) -> Parts<'_, Self> {
        let &Self(value, heap) = self;
        match heap.split(value) {
            Some([PROCEDURE, _]) => Parts::Symbol(PROCEDURE_NAME.into()),
            Some([head, tail]) => Parts::Pair(Self(head, heap), Self(tail, heap)),
            None => heap.name(value).map_or(Parts::Nil, Parts::Symbol),
        }
    }
}

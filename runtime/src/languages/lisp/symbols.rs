//! The symbols that mean something to the evaluator, and their numbers in the heap.

use std::sync::LazyLock;

use super::Dialect;
use crate::budget::Budget;
use crate::engines::lists::heap::{Heap, Ref, Store};
use crate::values::sexp::print::Spelling;

/// Numbered from 1 in this order. The first nine are the paper's *elementary* forms, which no binding changes.
const NAMES: [&str; 28] = [
    "QUOTE", "COND", "CAR", "CDR", "ATOM", "EQ", "CONS", "LAMBDA", "LABEL", "T", "F", "LIST", "AND", "OR", "EVAL",
    "APPLY", "APPEND", "EQUAL", "ASSOC", "NOT", "NULL", "FUNCTION", "MAPLIST", "SUBST", "SUBLIS", "PAIR", "AMONG",
    "MEMBER",
];

/// Numbered after [`NAMES`], in the order of their paths. A path is the letters in binary, `A` for 0 and `D` for 1,
/// after a leading 1. So `CAAR` is 0b100, which is 4, `CADR` is 5, and `CAAAR` is 8.
const ACCESSORS: [&str; 28] = [
    "CAAR", "CADR", "CDAR", "CDDR", "CAAAR", "CAADR", "CADAR", "CADDR", "CDAAR", "CDADR", "CDDAR", "CDDDR", "CAAAAR",
    "CAAADR", "CAADAR", "CAADDR", "CADAAR", "CADADR", "CADDAR", "CADDDR", "CDAAAR", "CDAADR", "CDADAR", "CDADDR",
    "CDDAAR", "CDDADR", "CDDDAR", "CDDDDR",
];

pub(super) const QUOTE: Ref = Ref::atom(1);
pub(super) const COND: Ref = Ref::atom(2);
pub(super) const CAR: Ref = Ref::atom(3);
pub(super) const CDR: Ref = Ref::atom(4);
pub(super) const ATOM: Ref = Ref::atom(5);
pub(super) const EQ: Ref = Ref::atom(6);
pub(super) const CONS: Ref = Ref::atom(7);
pub(super) const LAMBDA: Ref = Ref::atom(8);
pub(super) const LABEL: Ref = Ref::atom(9);
pub(super) const T: Ref = Ref::atom(10);
pub(super) const F: Ref = Ref::atom(11);
pub(super) const LIST: Ref = Ref::atom(12);
pub(super) const AND: Ref = Ref::atom(13);
pub(super) const OR: Ref = Ref::atom(14);
pub(super) const EVAL: Ref = Ref::atom(15);
pub(super) const APPLY: Ref = Ref::atom(16);
pub(super) const APPEND: Ref = Ref::atom(17);
pub(super) const EQUAL: Ref = Ref::atom(18);
pub(super) const ASSOC: Ref = Ref::atom(19);
pub(super) const NOT: Ref = Ref::atom(20);
pub(super) const NULL: Ref = Ref::atom(21);
pub(super) const FUNCTION: Ref = Ref::atom(22);
pub(super) const MAPLIST: Ref = Ref::atom(23);
pub(super) const SUBST: Ref = Ref::atom(24);
pub(super) const SUBLIS: Ref = Ref::atom(25);
pub(super) const PAIR: Ref = Ref::atom(26);
pub(super) const AMONG: Ref = Ref::atom(27);
pub(super) const MEMBER: Ref = Ref::atom(28);

/// Numbered after [`ACCESSORS`]. They are not part of the library, so a `FUNARG` does not hide their bindings.
const OTHERS: [&str; 5] = ["FUNARG", "READ", "PRINT", "%HOST", "PROGN"];
const LAST_OF_THE_LIBRARY: u32 = (NAMES.len() + ACCESSORS.len()) as u32;

pub(super) const FUNARG: Ref = Ref::atom(LAST_OF_THE_LIBRARY + 1);
pub(super) const READ: Ref = Ref::atom(LAST_OF_THE_LIBRARY + 2);
pub(super) const PRINT: Ref = Ref::atom(LAST_OF_THE_LIBRARY + 3);
pub(super) const HOST: Ref = Ref::atom(LAST_OF_THE_LIBRARY + 4);
/// Not in the library, so that a `FUNARG` can still call a `PROGN` that the program defines after making it.
pub(super) const PROGN: Ref = Ref::atom(LAST_OF_THE_LIBRARY + 5);

/// All the built-in names of the dialect `sectorlisp`.
pub(super) const OF_SECTORLISP: [&str; 9] = ["QUOTE", "COND", "CAR", "CDR", "ATOM", "EQ", "CONS", "READ", "PRINT"];

/// Returns `NIL`, `T`, `F`, the paper's forms, and the library: the names whose bindings a `FUNARG` hides.
pub(super) fn built_in() -> impl Iterator<Item = Ref> {
    (0..=LAST_OF_THE_LIBRARY).map(Ref::atom)
}

/// The names that have a meaning before a program binds any.
pub(super) fn built_in_names() -> impl Iterator<Item = &'static str> {
    [&NAMES[..], &ACCESSORS, &["PROGN"]].into_iter().flatten().copied()
}

/// Returns a new heap in which the symbols of this module have their numbers.
pub(super) fn heap(budget: &Budget) -> Heap {
    static ATOMS: LazyLock<Store> = LazyLock::new(|| {
        Heap::new(Spelling::Lisp, NAMES.into_iter().chain(ACCESSORS).chain(OTHERS), &Budget::unlimited()).put_away()
    });
    Heap::holding(ATOMS.clone(), budget)
}

/// Returns whether `name` is a built-in function in `dialect`, as opposed to a special form, `T` or `F`.
pub(super) fn names_a_function(name: &str, dialect: Dialect) -> bool {
    let is_special = ["QUOTE", "COND", "LAMBDA", "LABEL", "T", "F", "FUNCTION", "PROGN"].contains(&name);
    match dialect {
        Dialect::Sectorlisp => OF_SECTORLISP.contains(&name) && !is_special,
        Dialect::McCarthy | Dialect::Modern => built_in_names().any(|other| other == name) && !is_special,
    }
}

/// Whether `name` means something in some dialect before a program binds it.
pub(super) fn is_reserved(name: &str) -> bool {
    [&NAMES[..], &ACCESSORS, &OTHERS, &["NIL", "DEFUN", "DEFINE"]].iter().any(|names| names.contains(&name))
}

pub(super) fn is_elementary(name: &str) -> bool {
    NAMES[..LABEL.number()].contains(&name)
}

/// Whether `symbol` is one of those that every heap starts with.
pub(super) fn is_built_in(symbol: Ref) -> bool {
    symbol.number() <= LAST_OF_THE_LIBRARY as usize + OTHERS.len()
}

/// Whether `symbol` names a function of the library, unless the program binds it.
pub(super) fn in_library(symbol: Ref) -> bool {
    (LIST.number()..=LAST_OF_THE_LIBRARY as usize).contains(&symbol.number())
}

/// Returns the path of an accessor such as `CADR`. Its steps go from the lowest bit up to a final 1: 0 takes the head
/// and 1 the tail.
pub(super) fn accessor_path(symbol: Ref) -> Option<usize> {
    symbol.number().checked_sub(NAMES.len() + 1).filter(|&n| n < ACCESSORS.len()).map(|n| n + 4)
}

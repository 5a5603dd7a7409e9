//! The built-in functions that evaluate nothing: `CAR`, `CDR`, `CONS`, `ATOM`, `EQ`, and most of the library.
//!
//! The general evaluator and translated code both call them. Most of what `mccarthy` and `modern` differ in is here.

mod lists;

use super::Dialect;
use super::symbols::{
    AMONG, APPEND, ASSOC, ATOM, CAR, CDR, CONS, EQ, EQUAL, F, LIST, MEMBER, NOT, NULL, PAIR, QUOTE, SUBLIS, SUBST, T,
    accessor_path,
};
use crate::budget::{Budget, Fuel};
use crate::engines::lists::heap::{Heap, Ref};
use crate::error::{Diagnosis, Error, Result};
use crate::text::excerpt::{count, quoted};

/// The heap and the fuel of a run, with the built-in functions of its dialect as methods.
pub(super) struct Library {
    pub heap: Heap,
    pub dialect: Dialect,
    /// The value that predicates return for false: `F` or `NIL`.
    pub falsehood: Ref,
    /// The steps that may be taken before the budget is asked for more. Functions that walk a list pay for each item.
    pub fuel: Fuel,
    /// The stack of the register machine, kept between its runs to reuse the allocation.
    pub stack: Vec<Ref>,
}

impl Library {
    pub fn new(heap: Heap) -> Self {
        Self { heap, dialect: Dialect::McCarthy, falsehood: F, fuel: Fuel::default(), stack: Vec::new() }
    }

    pub fn set_dialect(&mut self, dialect: Dialect) {
        (self.dialect, self.falsehood) = (dialect, if dialect == Dialect::McCarthy { F } else { Ref::NIL });
    }

    /// Whether the dialect is any but the paper's.
    pub fn is_modern(&self) -> bool {
        self.falsehood == Ref::NIL
    }

    /// Whether `symbol` is a method of the host.
    pub fn is_method(&self, symbol: Ref) -> bool {
        super::methods::is_method(symbol, &self.heap)
    }

    /// Returns whether `value` counts as true.
    pub fn holds(&self, value: Ref) -> bool {
        value != Ref::NIL && value != self.falsehood
    }

    pub fn truth(&self, holds: bool) -> Ref {
        if holds { T } else { self.falsehood }
    }

    /// What `symbol` evaluates to where it is not bound.
    #[inline(always)]
    pub fn value_if_unbound(&self, symbol: Ref) -> Option<Ref> {
        match self.dialect {
            Dialect::Sectorlisp => Some(Ref::NIL),
            _ => (symbol == T || symbol == Ref::NIL || symbol == self.falsehood).then_some(symbol),
        }
    }

    /// Applies a built-in function of one argument. Returns `None` if it is undefined on `x`, or is no such function.
    #[inline(always)]
    pub fn unary(&self, function: Ref, x: Ref) -> Option<Ref> {
        match function {
            CAR => self.half(x, 0),
            CDR => self.half(x, 1),
            ATOM => Some(self.truth(x.is_atom())),
            NULL => Some(self.truth(x == Ref::NIL)),
            NOT => Some(self.truth(!self.holds(x))),
            _ => self.follow(x, accessor_path(function)?).ok(),
        }
    }

    /// Returns `EQ` of `x` and `y`, or `None` where that is undefined: for a pair in the paper's dialect.
    #[inline]
    pub fn eq(&self, x: Ref, y: Ref) -> Option<Ref> {
        if x.is_atom() && y.is_atom() { Some(self.truth(x == y)) } else { self.is_modern().then_some(Ref::NIL) }
    }

    #[inline]
    fn half(&self, x: Ref, half: usize) -> Option<Ref> {
        match self.heap.split(x) {
            Some(halves) => Some(halves[half]),
            None => (x == Ref::NIL && self.is_modern()).then_some(Ref::NIL),
        }
    }

    /// Follows the path of an accessor (see [`accessor_path`]). The error is the atom that is in the way.
    fn follow(&self, mut x: Ref, mut path: usize) -> Result<Ref, Ref> {
        while path > 1 {
            x = self.half(x, path & 1).ok_or(x)?;
            path >>= 1;
        }
        Ok(x)
    }

    pub fn apply(&mut self, function: Ref, arguments: &[Ref], budget: &Budget) -> Result<Ref> {
        match (function, arguments) {
            (CONS, &[head, tail]) => Ok(self.heap.cons(head, tail)),
            (LIST, items) => Ok(self.prepend(items, Ref::NIL)),
            (APPEND, []) => Ok(Ref::NIL),
            (APPEND, [lists @ .., last]) => {
                let mut items = Vec::new();
                for &list in lists {
                    items.extend(self.proper_list(list)?);
                    self.heap.make_way_for(&mut budget.scope(), 3 * size_of_val(items.as_slice()))?;
                }
                Ok(self.prepend(&items, *last))
            }
            (EQ, &[x, y]) => self.eq(x, y).ok_or_else(|| self.eq_of_a_pair(x, y)),
            (EQUAL, &[x, y]) => self.equal(x, y, budget).map(|are_equal| self.truth(are_equal)),
            (ASSOC, &[key, entries]) => self.assoc(key, entries, budget),
            (AMONG | MEMBER, &[x, list]) => Ok(match self.tail_from(x, list, budget)? {
                Some(tail) if function == MEMBER && self.is_modern() => tail,
                tail => self.truth(tail.is_some()),
            }),
            (PAIR, &[names, values]) => self.pair(names, values),
            (SUBST, &[new, old, tree]) => self.subst(new, old, tree),
            (SUBLIS, &[entries, tree]) => self.sublis(entries, tree),
            (SUBST, _) => Err(self.wrong_count(function, 3, arguments.len())),
            (CONS | EQ | EQUAL | ASSOC | AMONG | MEMBER | PAIR | SUBLIS, _) => {
                Err(self.wrong_count(function, 2, arguments.len()))
            }
            (_, &[x]) => self.unary(function, x).ok_or_else(|| {
                let atom = accessor_path(function).map_or(x, |path| self.follow(x, path).unwrap_or_else(|atom| atom));
                self.needs_a_pair(function, atom)
            }),
            _ => Err(self.wrong_count(function, 1, arguments.len())),
        }
    }

    #[cold]
    pub fn needs_a_pair(&self, function: Ref, atom: Ref) -> Error {
        let message = format!("{} needs a pair, but found the atom {}", self.show(function), self.show(atom));
        if atom == Ref::NIL { undefined(&message, "gives `NIL`") } else { Error::eval(message) }
    }

    #[cold]
    pub fn eq_of_a_pair(&self, x: Ref, y: Ref) -> Error {
        let problem = format!("`EQ` of the pair {} is undefined", self.show(if x.is_atom() { y } else { x }));
        if x.is_atom() || y.is_atom() {
            return undefined(&problem, "is false");
        }
        // The program might not fail in `modern`, but it would give another value there.
        let advice = "`EQUAL` compares lists, and in the dialect `sectorlisp` a pair is `EQ` to itself";
        Error::eval(format!("{problem}; {advice}")).diagnosed(Diagnosis::Final)
    }

    pub fn equal(&mut self, x: Ref, y: Ref, budget: &Budget) -> Result<bool> {
        let comparison = self.heap.compare(x, y);
        self.fuel.spend(comparison.pairs);
        if self.fuel.is_overdrawn() {
            budget.refuel(&mut self.fuel)?;
        }
        Ok(comparison.are_equal)
    }

    /// Returns the items of `list`, or `None` if it does not end in `NIL`.
    pub fn items(&self, list: Ref) -> Option<Vec<Ref>> {
        let (mut items, mut rest) = (Vec::new(), list);
        while let Some([item, tail]) = self.heap.split(rest) {
            items.push(item);
            rest = tail;
        }
        (rest == Ref::NIL).then_some(items)
    }

    pub fn proper_list(&mut self, list: Ref) -> Result<Vec<Ref>> {
        let items = self.items(list).ok_or_else(|| Error::eval(format!("{} is not a list", self.show(list))))?;
        self.fuel.spend(items.len());
        Ok(items)
    }

    pub fn prepend(&mut self, items: &[Ref], tail: Ref) -> Ref {
        items.iter().rfold(tail, |tail, &item| self.heap.cons(item, tail))
    }

    /// Builds the form `(function 'value ...)`.
    pub fn call_on_values(&mut self, function: Ref, mut values: Vec<Ref>) -> Ref {
        for value in &mut values {
            *value = self.prepend(&[QUOTE, *value], Ref::NIL);
        }
        let operands = self.prepend(&values, Ref::NIL);
        self.heap.cons(function, operands)
    }

    /// The items of a list of exactly two.
    #[inline]
    pub fn two(&self, list: Ref) -> Option<[Ref; 2]> {
        let [first, rest] = self.heap.split(list)?;
        Some([first, self.only(rest)?])
    }

    /// The item of a list of exactly one.
    #[inline]
    pub fn only(&self, list: Ref) -> Option<Ref> {
        self.heap.split(list).and_then(|[item, rest]| (rest == Ref::NIL).then_some(item))
    }

    pub fn show(&self, value: Ref) -> String {
        quoted(self.heap.display(value))
    }

    #[cold]
    pub fn wrong_count(&self, function: Ref, wanted: usize, given: usize) -> Error {
        Error::eval(format!("{} takes {}, but was given {given}", self.show(function), count(wanted, "argument")))
    }
}

/// Returns the error for an operation that is undefined in the paper's dialect, and says what `modern` would do.
#[cold]
pub(super) fn undefined(problem: &str, modern_answer: &str) -> Error {
    Error::eval(format!("{problem}; in the dialect `modern` this {modern_answer}"))
        .diagnosed(Diagnosis::AllowedIn("modern"))
}

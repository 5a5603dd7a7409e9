//! Finds out what a [walk](super::roles::Walk), such as `assoc`, does at one item of a list. It runs one *turn* of the
//! walk's recursion, with a placeholder for the rest of the list. That is how [`tables`](super::tables) can use a
//! search function that the program defines itself. For an `assoc` that returns the entry:
//!
//! ```text
//! assoc(F, _)  at an entry for X        is WalkOfRest: the search goes on
//! assoc(F, _)  at the item (F . v0)     is Value((F . v0)): the search ends
//! ```

use super::value::{Kind, Value, Values, decide};
use crate::engines::lists::form::{Function, OfNil, Operand, Operation, Test};
use crate::engines::lists::heap::Ref;
use crate::error::Result;
use crate::vectors::{CollectVec, MapBoth, PushAll};

/// The position in a list at which a walk is probed.
#[derive(Clone, Copy)]
pub(super) enum Cell {
    /// At this item.
    Item(Value),
    /// At any item that is a pair with this head.
    EntryFor(Ref),
    /// At the atom that ends the list.
    End(Ref),
}

/// A symbolic value during a turn, or the result of the turn.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Seen {
    Value(Value),
    /// The list from the item on.
    List,
    /// The item of [`Cell::EntryFor`].
    Entry,
    /// The list after the item.
    Rest,
    /// The result of the recursive call on the rest of the list.
    WalkOfRest,
    /// The item, consed onto the result of the recursive call.
    ItemAndWalkOfRest,
    /// A value of which nothing is known.
    Other,
}

/// Returns the result of one turn of `walk` at `cell`. The list is inserted among `arguments` at `position`. The result
/// is `Seen::Other` if the turn may fail, or depends on anything unknown.
pub(super) fn probe(walk: &Function, arguments: &[Ref], position: usize, cell: Cell, values: &Values) -> Result<Seen> {
    let (list, item) = match cell {
        Cell::Item(item) => (Seen::List, Seen::Value(item)),
        Cell::EntryFor(_) => (Seen::List, Seen::Entry),
        Cell::End(atom) => (Seen::Value(Value::Known(atom)), Seen::Other),
    };
    let mut given: Vec<Seen> = arguments.iter().map(|&it| Seen::Value(Value::Known(it))).collect_vec();
    given.insert(position, list);
    let mut turn = Turn { values, cell, item, position, variables: given.clone(), given, has_recursed: false };

    let mut open = vec![(walk.body, 0, walk.parameters)];
    while let Some((block, next, first_variable)) = open.last_mut() {
        let Some(operation) = walk.blocks[*block].operations.get(*next) else {
            let result = turn.seen(walk.blocks[*block].result);
            turn.variables.truncate(*first_variable);
            turn.variables.push(result);
            open.pop();
            continue;
        };
        *next += 1;
        if let Operation::If { test, then, otherwise } = *operation {
            let Some(holds) = turn.decide(test)? else { return Ok(Seen::Other) };
            open.push((if holds { then } else { otherwise }, 0, turn.variables.len()));
        } else if turn.perform(operation).is_none() {
            return Ok(Seen::Other);
        }
    }
    // A turn that recurses must use the result of that call, or a failure further down the list would be overlooked.
    let result = turn.variables[walk.parameters];
    Ok(if turn.has_recursed == matches!(result, Seen::WalkOfRest | Seen::ItemAndWalkOfRest) {
        result
    } else {
        Seen::Other
    })
}

struct Turn<'a> {
    values: &'a Values<'a>,
    cell: Cell,
    item: Seen,
    position: usize,
    /// The arguments of the turn. A recursive call must repeat them, with the rest in place of the list.
    given: Vec<Seen>,
    variables: Vec<Seen>,
    has_recursed: bool,
}

impl Turn<'_> {
    fn seen(&self, operand: Operand) -> Seen {
        match operand {
            Operand::Variable(variable) => self.variables[variable.index()],
            Operand::Constant(constant) => Seen::Value(Value::Known(constant)),
        }
    }

    fn kind(&self, operand: Operand) -> Kind {
        match self.seen(operand) {
            Seen::Value(value) => self.values.kind_by_origin(value),
            Seen::List | Seen::Entry => Kind::Pair,
            _ => Kind::Unknown,
        }
    }

    fn decide(&self, test: Test) -> Result<Option<bool>> {
        let constant = |operand| if let Seen::Value(value) = self.seen(operand) { value.known() } else { None };
        decide(test, constant, |operand| self.kind(operand), self.values)
    }

    fn perform(&mut self, operation: &Operation) -> Option<()> {
        const NIL: Seen = Seen::Value(Value::Known(Ref::NIL));
        match *operation {
            Operation::Split { list, of_nil, .. } => {
                let halves = match (self.seen(list), self.cell) {
                    (Seen::List, _) => [self.item, Seen::Rest],
                    (Seen::Entry, Cell::EntryFor(key)) => [Seen::Value(Value::Known(key)), Seen::Other],
                    (NIL, _) if of_nil == OfNil::GivesNil => [NIL; 2],
                    (Seen::Value(value), _) => self.values.split(value)?.map_both(Seen::Value),
                    _ => return None,
                };
                self.variables.push_all(halves);
            }
            Operation::ExpectAtoms { values, .. } if values.iter().all(|&it| self.kind(it) == Kind::Atom) => {}
            Operation::Cons(head, tail) if (self.seen(head), self.seen(tail)) == (self.item, Seen::WalkOfRest) => {
                self.variables.push(Seen::ItemAndWalkOfRest);
            }
            Operation::Call(_, ref arguments, _) => {
                let expected = |n: usize| if n == self.position { Seen::Rest } else { self.given[n] };
                (0..arguments.len()).all(|n| self.seen(arguments[n]) == expected(n)).then_some(())?;
                self.has_recursed = true;
                self.variables.push(Seen::WalkOfRest);
            }
            _ => return None,
        }
        Some(())
    }
}

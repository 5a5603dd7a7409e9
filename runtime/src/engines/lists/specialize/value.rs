//! What the specialiser knows of a value, and the tests that this decides.

use index_vec::{IndexVec, define_index_type};

use super::pattern::Place;
use super::tables::QuestionId;
use crate::budget::Budget;
use crate::engines::lists::form::{Sameness, Test, Variable};
use crate::engines::lists::heap::{Heap, Ref};
use crate::error::Result;

define_index_type! { pub(super) struct PairId = u32; }
define_index_type! { pub(super) struct ChoiceId = u32; }
define_index_type! { pub(super) struct FilteredId = u32; }
define_index_type! { pub(super) struct PlaceId = u32; }
define_index_type! {
    /// Which of the pairs and filtered tables that one variant makes this is. It holds from one writing to the next.
    pub(super) struct Ordinal = u32;
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Value {
    /// An atom, or part of a quoted list. There are finitely many of those.
    Static(Ref),
    Dynamic(Variable),
    /// Dynamic only because the callers do not agree on the place that it is, or is a part of.
    Varied(Variable, PlaceId),
    /// A pair that has not been allocated.
    Pair(PairId),
    /// One of two atoms, by a test that has not been made.
    Choice(ChoiceId),
    /// The association list that this parameter stands for.
    Table(u32),
    /// One with entries left out, by a call that has not been made.
    Filtered(FilteredId),
}

#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub halves: [Value; 2],
    pub origin: Origin,
    /// How many unallocated pairs its tails lead through, with itself.
    length: u32,
    ends_in_a_table: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Origin {
    Made(Ordinal),
    /// The callers have it, and pass its dynamic parts.
    Passed(Place),
}

#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub test: Test<Value>,
    pub then: Ref,
    pub otherwise: Ref,
}

#[derive(Clone, Copy)]
pub(super) struct Filtered {
    pub filter: QuestionId,
    pub table: Value,
    pub ordinal: Ordinal,
}

/// What kind of thing a value is known to be.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Kind {
    #[default]
    Unknown,
    Atom,
    /// A pair or the empty list.
    List,
    Pair,
}

pub(super) struct Values<'a> {
    pub heap: &'a Heap,
    pub pairs: IndexVec<PairId, Pair>,
    pub choices: IndexVec<ChoiceId, Choice>,
    pub filtered: IndexVec<FilteredId, Filtered>,
    pub places: IndexVec<PlaceId, Place>,
    memory: Budget,
}

impl<'a> Values<'a> {
    pub fn new(heap: &'a Heap, budget: &Budget) -> Self {
        let (pairs, choices, filtered, places) = Default::default();
        Self { heap, pairs, choices, filtered, places, memory: budget.scope() }
    }

    pub fn clear(&mut self) {
        *self = Self::new(self.heap, &self.memory);
    }

    /// Holds the memory of what has been added.
    pub fn hold(&mut self) -> Result<()> {
        let Self { pairs, choices, filtered, places, .. } = self;
        let bytes = size_of_val(&pairs.raw[..]) + size_of_val(&choices.raw[..]) + size_of_val(&filtered.raw[..]);
        self.memory.resize(bytes + size_of_val(&places.raw[..]))
    }

    pub fn cons(&mut self, halves: [Value; 2], origin: Origin) -> Value {
        let (length, ends_in_a_table) = (1 + self.length(halves[1]), self.ends_in_a_table(halves[1]));
        Value::Pair(self.pairs.push(Pair { halves, origin, length, ends_in_a_table }))
    }

    pub fn split(&self, value: Value) -> Option<[Value; 2]> {
        match value {
            Value::Static(value) => Some(self.heap.split(value)?.map(Value::Static)),
            Value::Pair(pair) => Some(self.pairs[pair].halves),
            _ => None,
        }
    }

    pub fn length(&self, value: Value) -> u32 {
        if let Value::Pair(pair) = value { self.pairs[pair].length } else { 0 }
    }

    pub fn ends_in_a_table(&self, value: Value) -> bool {
        match value {
            Value::Pair(pair) => self.pairs[pair].ends_in_a_table,
            _ => matches!(value, Value::Table(_) | Value::Filtered(_)),
        }
    }

    pub fn kind(&self, value: Value) -> Kind {
        match value {
            Value::Static(value) if value.is_atom() => Kind::Atom,
            Value::Choice(_) => Kind::Atom,
            Value::Static(_) | Value::Pair(_) => Kind::Pair,
            _ => Kind::Unknown,
        }
    }

    /// The outcome of a test, if it is static. `kind` may know more than [`kind`](Self::kind) does.
    pub fn decide(&self, test: Test<Value>, kind: impl Fn(Value) -> Kind) -> Result<Option<bool>> {
        use Value::Static;
        let is_list = |value| value == Static(Ref::NIL) || matches!(kind(value), Kind::List | Kind::Pair);
        let is_symbol = |value| matches!(value, Static(value) if value.is_symbol());
        let differ = |a, b| kind(a) == Kind::Atom && kind(b) == Kind::Pair || is_symbol(a) && is_list(b);
        Ok(match test {
            Test::IsAtom(value) if kind(value) == Kind::Atom => Some(true),
            Test::IsNilOr(Static(value), atom) => Some(value == Ref::NIL || value == atom),
            Test::IsAtom(value) | Test::IsNilOr(value, _) => (kind(value) == Kind::Pair).then_some(false),
            Test::Same(Sameness::Symbol, a, b) if is_list(a) || is_list(b) => Some(false),
            Test::Same(Sameness::Atom, a, b) if kind(a) == Kind::Pair || kind(b) == Kind::Pair => Some(false),
            Test::Same(Sameness::Structure, Static(a), Static(b)) => {
                let comparison = self.heap.compare(a, b);
                self.memory.work(comparison.pairs)?;
                Some(comparison.are_equal)
            }
            Test::Same(_, Static(a), Static(b)) => Some(a == b),
            Test::Same(Sameness::Identity | Sameness::Structure, a, b) if a == b => Some(true),
            Test::Same(_, a, b) => (differ(a, b) || differ(b, a)).then_some(false),
        })
    }
}

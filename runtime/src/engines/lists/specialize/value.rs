//! The values that the specialiser computes with, and the tests that can be decided from them.
//!
//! A value is either a constant or *partial*: not fully known until run time. A partial value may still be known to be
//! a pair, as `cons a v0` is, with a constant head and an unknown tail. It also records how the residual can compute it
//! ([`Origin`]), why more is not known ([`Loss`]), and what the emitted code has shown about it ([`Facts`]).

use index_vec::{IndexVec, define_index_type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::keys::KeyId;
use super::pattern::{Link, PlaceId};
use super::tables::SearchId;
use crate::budget::Budget;
use crate::engines::lists::form::{BlockId, FunctionId, Sameness, Test, Variable};
use crate::engines::lists::heap::{Heap, Ref};
use crate::error::Result;
use crate::vectors::{MapBoth, PushAll};

define_index_type! { pub(super) struct PartialId = u32; }

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Value {
    /// A constant in the heap. Constants that the specialiser builds are hash-consed.
    Known(Ref),
    Partial(PartialId),
}

impl Value {
    pub const NIL: Self = Self::Known(Ref::NIL);

    pub fn known(self) -> Option<Ref> {
        if let Self::Known(constant) = self { Some(constant) } else { None }
    }
}

/// A value that is not fully known until run time.
#[derive(Clone, Copy)]
pub(super) struct Partial {
    pub origin: Origin,
    /// Its head and its tail, if it is known to be a pair.
    pub halves: Option<[Value; 2]>,
    pub loss: Option<Loss>,
    /// Whether the value is a [table](super::tables), perhaps filtered or with items consed in front.
    pub ends_in_a_table: bool,
    pub facts: Facts,
}

/// How the residual computes a partial value. All but a `Variable` are delayed until an emitted operation needs them.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    Variable(Variable),
    /// The head (0) or the tail (1) of a pair that exists.
    Half(PartialId, u8),
    Cons(Site),
    /// A pair in an input of the copy. The callers pass only its unknown parts, so the copy must rebuild it if needed.
    Passed(PlaceId),
    /// The first atom if the test holds, and otherwise the second.
    Choice(Test<Value>, [Ref; 2]),
    /// The [table](super::tables) that is the parameter at this position.
    Table(u32),
    /// A table without the entries of one key.
    Filtered(SearchId, Value, Site),
}

/// Where knowledge of a value was forgotten. A dispatch on the value [demands](super::demands) that knowledge back.
#[derive(Clone, Copy)]
pub(super) enum Loss {
    /// The callers of this copy differ at this place, where some may have a pair.
    Callers { place: PlaceId, has_a_pair: bool },
    /// The arms of this test differ.
    Arms(Site),
    /// The value is in the result of a call of this function, whose paths differ or were not examined.
    Result { function: FunctionId, is_in_a_loop: bool },
    /// A pattern had no room for the value.
    Room,
}

/// One operation of the original, as reached for one position in the interpreted program. So a decision about a site
/// applies to one interpreted instruction, and not to every instruction that runs the same code of the interpreter.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Site {
    pub operation: (FunctionId, BlockId, u32),
    pub position: KeyId,
}

/// What the operations emitted on the current path have established about a value, so that none is emitted twice.
#[derive(Clone, Copy, Default)]
pub(super) struct Facts {
    pub kind: Kind,
    /// If a split of the value has been emitted, the id of its head. The tail has the next id.
    pub head: Option<PartialId>,
    pub made: Made,
}

/// Whether a delayed value exists at run time on the current path.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Made {
    #[default]
    No,
    In(Variable),
    /// An arm that has ended made the value, so it exists on some paths only, and its variable is out of scope.
    Perhaps,
}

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
    pub heap: &'a mut Heap,
    pub partials: IndexVec<PartialId, Partial>,
    pub places: IndexVec<PlaceId, Link>,
    /// Whether consing two constants yields a constant. True only when collapsing, and only if pairs have no identity.
    pub builds_constants: bool,
    /// The constants that this pass has built, by their head and tail.
    built: FxHashMap<[Ref; 2], Ref>,
    /// The number of constant pairs in the heap before the pass. Built constants come after them.
    quoted_pairs: usize,
    /// The constants that were built outside all loops. There are finitely many, so they count as quoted.
    built_once: FxHashSet<Ref>,
    memory: Budget,
}

impl<'a> Values<'a> {
    pub fn new(heap: &'a mut Heap, builds_constants: bool, budget: &Budget) -> Self {
        let ((partials, places, built, built_once), quoted_pairs) = (Default::default(), heap.fixed_pairs());
        Self { heap, partials, places, builds_constants, built, quoted_pairs, built_once, memory: budget.scope() }
    }

    pub fn forget_partials(&mut self) {
        self.partials.clear();
        self.places.clear();
    }

    /// Charges the budget for the memory that the values take at present.
    pub fn hold(&mut self) -> Result<()> {
        let constants = 2 * self.built.len() * size_of::<([Ref; 2], Ref)>();
        self.memory.resize(size_of_val(&self.partials.raw[..]) + size_of_val(&self.places.raw[..]) + constants)
    }

    pub fn add(&mut self, origin: Origin, loss: Option<Loss>) -> PartialId {
        let ends_in_a_table = matches!(origin, Origin::Table(_) | Origin::Filtered(..));
        self.partials.push(Partial { origin, halves: None, loss, ends_in_a_table, facts: Facts::default() })
    }

    pub fn variable(&mut self, variable: Variable) -> Value {
        Value::Partial(self.add(Origin::Variable(variable), None))
    }

    pub fn cons(&mut self, halves: [Value; 2], site: Site, is_in_a_loop: bool) -> Result<Value> {
        if let ([Value::Known(head), Value::Known(tail)], true) = (halves, self.builds_constants) {
            return self.constant([head, tail], is_in_a_loop).map(Value::Known);
        }
        let (pair, ends_in_a_table) = (self.add(Origin::Cons(site), None), self.ends_in_a_table(halves[1]));
        self.partials[pair] = Partial { halves: Some(halves), ends_in_a_table, ..self.partials[pair] };
        Ok(Value::Partial(pair))
    }

    /// Returns the constant pair with this head and tail, building it only the first time.
    pub fn constant(&mut self, halves: [Ref; 2], is_in_a_loop: bool) -> Result<Ref> {
        let constant = match self.built.get(&halves) {
            Some(&constant) => constant,
            None => self.heap.add_constant(halves).inspect(|&constant| _ = self.built.insert(halves, constant))?,
        };
        if !is_in_a_loop {
            self.built_once.insert(constant);
        }
        Ok(constant)
    }

    /// Whether `constant` is an atom, a part of a quoted list, or built outside all loops. There are finitely many such
    /// constants, so each may have a key.
    pub fn is_text(&self, constant: Ref) -> bool {
        constant.is_atom() || constant.number() < self.quoted_pairs || self.built_once.contains(&constant)
    }

    /// Whether `value` is known to be a pair, and is not text.
    pub fn is_built(&self, value: Value) -> bool {
        match value {
            Value::Known(constant) => !self.is_text(constant),
            Value::Partial(id) => self.partials[id].halves.is_some(),
        }
    }

    pub fn partial(&self, value: Value) -> Option<&Partial> {
        if let Value::Partial(id) = value { Some(&self.partials[id]) } else { None }
    }

    pub fn split(&self, value: Value) -> Option<[Value; 2]> {
        match value {
            Value::Known(constant) => Some(self.heap.split(constant)?.map_both(Value::Known)),
            Value::Partial(id) => self.partials[id].halves,
        }
    }

    pub fn ends_in_a_table(&self, value: Value) -> bool {
        self.partial(value).is_some_and(|partial| partial.ends_in_a_table)
    }

    /// Why nothing is known of `value`, if a demand might recover it.
    pub fn loss(&self, value: Value) -> Option<Loss> {
        self.partial(value).filter(|partial| partial.halves.is_none())?.loss
    }

    /// The kind of `value` on every path, without the facts of the current one.
    pub fn kind_by_origin(&self, value: Value) -> Kind {
        match self.partial(value) {
            _ if self.split(value).is_some() => Kind::Pair,
            None | Some(Partial { origin: Origin::Choice(..), .. }) => Kind::Atom,
            Some(_) => Kind::Unknown,
        }
    }

    /// The kind of `value` on the current path.
    pub fn kind(&self, value: Value) -> Kind {
        match (self.kind_by_origin(value), self.partial(value)) {
            (Kind::Unknown, Some(partial)) => partial.facts.kind,
            (kind, _) => kind,
        }
    }

    /// Reduces a test for equal structure to one comparison of parts, if that decides it. For example, comparing
    /// `(a . v0)` with `(a . b)` becomes comparing `v0` with `b`. Any other test is returned unchanged.
    pub fn simplified(&self, test: Test<Value>) -> Test<Value> {
        /// The most parts to compare before leaving the test unchanged: enough for a key of several symbols. Shared
        /// parts could make the comparison exponential without a bound.
        const MOST_PARTS: usize = 32;
        let Test::Same(Sameness::Structure, a, b) = test else { return test };
        let (mut pending, mut undecided) = (vec![(a, b)], Vec::new());
        for _ in 0..MOST_PARTS {
            let Some((a, b)) = pending.pop() else { break };
            let is_known_in_part = |value: Value| value.known().is_some() || self.split(value).is_some();
            match self.split(a).zip(self.split(b)) {
                _ if a == b => {}
                Some((a, b)) => pending.push_all(a.into_iter().zip(b).rev()),
                None if is_known_in_part(a) && is_known_in_part(b) => return Test::Same(Sameness::Structure, a, b),
                None => undecided.push((a, b)),
            }
        }
        match (pending.is_empty(), undecided.as_slice()) {
            (true, []) => Test::Same(Sameness::Structure, Value::NIL, Value::NIL),
            (true, &[(a, b)]) => Test::Same(Sameness::Structure, a, b),
            _ => test,
        }
    }

    /// The outcome of a test on the current path, if that is known.
    pub fn decide(&self, test: Test<Value>) -> Result<Option<bool>> {
        decide(test, Value::known, |value| self.kind(value), self)
    }
}

/// The outcome of a test, if the constants and the kinds of its operands decide it.
pub(super) fn decide<T: Copy + PartialEq>(
    test: Test<T>,
    constant: impl Fn(T) -> Option<Ref>,
    kind: impl Fn(T) -> Kind,
    values: &Values,
) -> Result<Option<bool>> {
    let is_list = |value| constant(value) == Some(Ref::NIL) || matches!(kind(value), Kind::List | Kind::Pair);
    let is_symbol = |value| constant(value).is_some_and(Ref::is_symbol);
    let differ = |a, b| kind(a) == Kind::Atom && kind(b) == Kind::Pair || is_symbol(a) && is_list(b);
    Ok(match (test, test.try_map(|value| constant(value).ok_or(()))) {
        (Test::IsAtom(value), _) if kind(value) == Kind::Atom => Some(true),
        (_, Ok(Test::IsNilOr(value, atom))) => Some(value == Ref::NIL || value == atom),
        (Test::IsAtom(value) | Test::IsNilOr(value, _), _) => (kind(value) == Kind::Pair).then_some(false),
        (Test::Same(Sameness::Symbol, a, b), _) if is_list(a) || is_list(b) => Some(false),
        (Test::Same(Sameness::Atom, a, b), _) if kind(a) == Kind::Pair || kind(b) == Kind::Pair => Some(false),
        (_, Ok(Test::Same(Sameness::Structure, a, b))) => {
            let comparison = values.heap.compare(a, b);
            values.memory.work(comparison.pairs)?;
            Some(comparison.are_equal)
        }
        (_, Ok(Test::Same(_, a, b))) => Some(a == b),
        (Test::Same(Sameness::Identity | Sameness::Structure, a, b), _) if a == b => Some(true),
        (Test::Same(_, a, b), _) => (differ(a, b) || differ(b, a)).then_some(false),
    })
}

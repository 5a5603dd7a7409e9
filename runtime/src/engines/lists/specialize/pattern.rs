//! The static outlines of partly known values, by which variants are told apart and their parameters are laid out.
//!
//! The value `(head v3 . v4)` has the pattern `(head _ . _)`, and its dynamic parts are `v3` and `v4`. Within the
//! bound `(_ . _)` it has that very pattern instead, with the parts `head` and `(v3 . v4)`: it is *generalised*.

use super::tables::QuestionId;
use super::value::{Origin, Value, Values};
use crate::engines::lists::form::Variable;
use crate::engines::lists::heap::{Heap, Ref};

/// The most pairs that a pattern takes apart. It also bounds the recursion in this module.
pub(super) const MAX_PAIRS: usize = 24;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Pattern {
    Static(Ref),
    /// A part that is passed as a parameter.
    Dynamic,
    /// The same, where some caller knows more.
    Varied,
    Pair(Box<[Pattern; 2]>),
}

/// A part of what a variant is given.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Place {
    pub input: Input,
    pub path: Path,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Input {
    Parameter(u32),
    /// What a question finds in the table of this parameter.
    Answer(u32, QuestionId),
}

/// The way into a value: after a leading 1, a 0 for each head and a 1 for each tail.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Path(u32);

impl Path {
    pub const WHOLE: Self = Self(1);

    fn then(self, half: usize) -> Self {
        Self(self.0 << 1 | half as u32)
    }

    fn halves(self) -> impl Iterator<Item = usize> {
        (0..self.0.ilog2()).rev().map(move |bit| (self.0 >> bit & 1) as usize)
    }
}

impl Pattern {
    /// The total size of the static parts. An interpreter makes this smaller as it descends into a program.
    pub fn static_size(&self, heap: &Heap) -> u64 {
        match self {
            Self::Static(value) => heap.size(*value),
            Self::Dynamic | Self::Varied => 0,
            Self::Pair(halves) => halves.iter().map(|half| half.static_size(heap)).sum(),
        }
    }

    pub fn has_static_list(&self) -> bool {
        self.has(&|part| matches!(part, Self::Static(value) if !value.is_atom()))
    }

    pub fn has_dynamic_parts(&self) -> bool {
        self.has(&|part| matches!(part, Self::Dynamic | Self::Varied))
    }

    fn has(&self, is_sought: &impl Fn(&Self) -> bool) -> bool {
        match self {
            Self::Pair(halves) => halves.iter().any(|half| half.has(is_sought)),
            leaf => is_sought(leaf),
        }
    }

    /// Makes this the most specific generalisation of itself and `other`, and tells whether that changed it.
    pub fn admit(&mut self, other: &Self, heap: &Heap) -> bool {
        let split;
        let (halves, others) = match (&mut *self, other) {
            (Self::Pair(halves), Self::Pair(others)) => (halves, &**others),
            (Self::Pair(halves), &Self::Static(list)) if !list.is_atom() => {
                split = heap.split(list).expect("it is a pair").map(Self::Static);
                (halves, &split)
            }
            (this, _) if this == other => return false,
            (this, _) => return std::mem::replace(this, Self::Varied) != Self::Varied,
        };
        halves[0].admit(&others[0], heap) | halves[1].admit(&others[1], heap)
    }

    /// Has the part at `path` passed whole, and tells whether that is news.
    pub fn widen(&mut self, path: Path) -> bool {
        let mut part = self;
        for half in path.halves() {
            let Self::Pair(halves) = part else { return false };
            part = &mut halves[half];
        }
        std::mem::replace(part, Self::Varied) != Self::Varied
    }
}

/// How much of a value a pattern keeps.
pub(super) struct Detail {
    /// Whether it keeps quoted lists, or only atoms.
    pub lists: bool,
    pub pairs: usize,
}

impl Values<'_> {
    /// All that is known of `value`, as far as so many pairs.
    pub fn outline(&self, value: Value, pairs_left: &mut usize) -> Pattern {
        match value {
            Value::Static(value) => Pattern::Static(value),
            Value::Varied(..) => Pattern::Varied,
            Value::Pair(pair) if *pairs_left > 0 && !self.ends_in_a_table(value) => {
                *pairs_left -= 1;
                Pattern::Pair(Box::new(self.pairs[pair].halves.map(|half| self.outline(half, pairs_left))))
            }
            _ => Pattern::Dynamic,
        }
    }

    /// The pattern of `value`, with nothing static that is dynamic in `bound`.
    ///
    /// Because a part that was once dynamic stays so, a recursion meets only finitely many patterns.
    pub fn generalize(&self, value: Value, bound: Option<&Pattern>, detail: &mut Detail) -> Pattern {
        let split;
        let bounds_of_halves = match (value, bound) {
            (_, Some(Pattern::Dynamic)) => None,
            (Value::Static(value), _) if detail.lists || value.is_atom() => return Pattern::Static(value),
            (Value::Pair(_), None) => Some([None, None]),
            (Value::Pair(_), Some(Pattern::Static(bound))) => {
                split = self.heap.split(*bound).map(|halves| halves.map(Pattern::Static));
                split.as_ref().map(|halves| halves.each_ref().map(Some))
            }
            (_, Some(Pattern::Pair(halves))) => Some(halves.each_ref().map(Some)),
            _ => None,
        };
        let may_split = detail.pairs > 0 && !self.ends_in_a_table(value);
        let Some((halves, bounds)) = self.split(value).zip(bounds_of_halves).filter(|_| may_split) else {
            return Pattern::Dynamic;
        };
        detail.pairs -= 1;
        Pattern::Pair(Box::new([0, 1].map(|half| self.generalize(halves[half], bounds[half], detail))))
    }

    /// Adds the parts of `value` that `pattern`, which fits it, leaves dynamic.
    pub fn dynamic_parts(&self, value: Value, pattern: &Pattern, parts: &mut Vec<Value>) {
        match pattern {
            Pattern::Static(_) => {}
            Pattern::Dynamic | Pattern::Varied => parts.push(value),
            Pattern::Pair(patterns) => {
                let halves = self.split(value).expect("the pattern fits");
                (0..2).for_each(|half| self.dynamic_parts(halves[half], &patterns[half], parts));
            }
        }
    }

    /// The part of `value` at `path`, or the dynamic part that has it inside.
    pub fn part_at(&self, value: Value, path: Path) -> Value {
        path.halves().fold(value, |value, half| self.split(value).map_or(value, |halves| halves[half]))
    }

    /// A value of this pattern, whose dynamic parts are the variables from `next` on.
    pub fn instantiate(&mut self, pattern: &Pattern, place: Place, next: &mut Variable) -> Value {
        let mut variable = || std::mem::replace(next, *next + 1);
        match pattern {
            Pattern::Static(value) => Value::Static(*value),
            Pattern::Dynamic => Value::Dynamic(variable()),
            Pattern::Varied => Value::Varied(variable(), self.places.push(place)),
            Pattern::Pair(halves) => {
                let half = |n| self.instantiate(&halves[n], Place { path: place.path.then(n), ..place }, next);
                let halves = [0, 1].map(half);
                self.cons(halves, Origin::Passed(place))
            }
        }
    }
}

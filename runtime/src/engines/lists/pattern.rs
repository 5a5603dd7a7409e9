//! Partly static S-expressions, and the patterns by which calls on them are memoised.
//!
//! The value `(head v3 . v4)` has the pattern `(head _ . _)`, and its dynamic parts are `v3` and `v4`. Within the
//! bound `(_ . _)` it has that very pattern instead, with the parts `head` and `(v3 . v4)`: it is *generalised*.

use index_vec::{IndexVec, define_index_type};

use super::form::Variable;
use super::heap::{Heap, Ref};

/// The most pairs that a pattern takes apart. It also bounds the recursion in this module.
const MAX_PAIRS: usize = 24;

define_index_type! { pub(super) struct PairId = u32; }

/// What the specialiser knows of a value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Value {
    /// An atom, the empty list, or part of a quoted list. There are finitely many of those.
    Static(Ref),
    Dynamic(Variable),
    /// A pair that has not been allocated.
    Pair(PairId),
}

/// The static outline of an argument.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Pattern {
    Static(Ref),
    /// A part that is passed as a parameter.
    Dynamic,
    Pair(Box<[Pattern; 2]>),
}

impl Pattern {
    /// The total size of the static parts. An interpreter makes this smaller as it descends into a program.
    pub fn static_size(&self, heap: &Heap) -> u64 {
        match self {
            Self::Static(value) => heap.size(*value),
            Self::Dynamic => 0,
            Self::Pair(halves) => halves.iter().map(|half| half.static_size(heap)).sum(),
        }
    }

    pub fn has_static_list(&self) -> bool {
        match self {
            Self::Static(value) => !value.is_atom(),
            Self::Dynamic => false,
            Self::Pair(halves) => halves.iter().any(Self::has_static_list),
        }
    }
}

/// The parameters of a function that is being begun.
#[derive(Default)]
pub(super) struct Parameters {
    pub count: usize,
    /// Those that are the tail of a pair.
    pub tails: Vec<Value>,
}

/// The unallocated pairs of the function being specialised.
pub(super) struct Values<'a> {
    pub heap: &'a Heap,
    pub pairs: IndexVec<PairId, [Value; 2]>,
    /// Whether patterns may hold static lists, or only atoms.
    pub keep_lists: bool,
}

impl Values<'_> {
    pub fn cons(&mut self, head: Value, tail: Value) -> Value {
        Value::Pair(self.pairs.push([head, tail]))
    }

    pub fn split(&self, value: Value) -> Option<[Value; 2]> {
        match value {
            Value::Static(value) => Some(self.heap.split(value)?.map(Value::Static)),
            Value::Dynamic(_) => None,
            Value::Pair(pair) => Some(self.pairs[pair]),
        }
    }

    /// The pattern of `value`, with nothing static that is dynamic in `bound`. The other parts go to `dynamic_parts`.
    ///
    /// Because a part that was once dynamic stays so, a recursion meets only finitely many patterns.
    pub fn generalize(&self, value: Value, bound: Option<&Pattern>, dynamic_parts: &mut Vec<Value>) -> Pattern {
        self.generalize_within(value, bound, dynamic_parts, &mut { MAX_PAIRS })
    }

    fn generalize_within(
        &self,
        value: Value,
        bound: Option<&Pattern>,
        dynamic_parts: &mut Vec<Value>,
        pairs_left: &mut usize,
    ) -> Pattern {
        let bounds_of_halves = match (value, bound) {
            (Value::Static(value), None | Some(Pattern::Static(_))) if self.keep_lists || value.is_atom() => {
                return Pattern::Static(value);
            }
            (Value::Pair(_), None) => Some([None, None]),
            (Value::Pair(_), Some(Pattern::Static(bound))) => {
                self.heap.split(*bound).map(|halves| halves.map(|half| Some(Pattern::Static(half))))
            }
            (_, Some(Pattern::Pair(halves))) => Some((**halves).clone().map(Some)),
            _ => None,
        };
        let Some((halves, bounds)) = self.split(value).zip(bounds_of_halves).filter(|_| *pairs_left > 0) else {
            dynamic_parts.push(value);
            return Pattern::Dynamic;
        };
        *pairs_left -= 1;
        let half = |n: usize| self.generalize_within(halves[n], bounds[n].as_ref(), dynamic_parts, pairs_left);
        Pattern::Pair(Box::new([0, 1].map(half)))
    }

    /// A value of this pattern, whose dynamic parts are the next `parameters`.
    pub fn instantiate(&mut self, pattern: &Pattern, parameters: &mut Parameters) -> Value {
        match pattern {
            Pattern::Static(value) => Value::Static(*value),
            Pattern::Dynamic => {
                parameters.count += 1;
                Value::Dynamic(Variable::new(parameters.count - 1))
            }
            Pattern::Pair(halves) => {
                let [head, tail] = halves.each_ref().map(|half| self.instantiate(half, parameters));
                parameters.tails.extend(matches!(tail, Value::Dynamic(_)).then_some(tail));
                self.cons(head, tail)
            }
        }
    }
}

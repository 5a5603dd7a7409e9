//! Partly known S-expressions, and the patterns by which calls on them are memoised.

use super::flow::Variable;
use crate::sexp::heap::{Heap, Ref};

/// The most pairs that a pattern takes apart. It also bounds the recursion in this module.
const MAX_PAIRS: usize = 24;

/// What the specialiser knows of a value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Value {
    /// An atom, the empty list, or part of a quoted list. There are finitely many of those.
    Known(Ref),
    Unknown(Variable),
    /// A pair that has not been allocated: an index into [`Values`].
    Pair(usize),
}

/// The known outline of an argument.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Pattern {
    Known(Ref),
    /// A part that is passed as a parameter.
    Unknown,
    Pair(Box<[Pattern; 2]>),
}

impl Pattern {
    /// The total size of the known lists. An interpreter makes this smaller as it descends into a program.
    pub fn weight(&self, heap: &Heap) -> u64 {
        match self {
            Self::Known(known) => heap.size(*known),
            Self::Unknown => 0,
            Self::Pair(halves) => halves.iter().map(|half| half.weight(heap)).sum(),
        }
    }

    pub fn holds_list(&self) -> bool {
        match self {
            Self::Known(known) => !known.is_atom(),
            Self::Unknown => false,
            Self::Pair(halves) => halves.iter().any(Self::holds_list),
        }
    }
}

/// The unallocated pairs of the function being specialised.
pub(super) struct Values<'a> {
    pub heap: &'a Heap,
    pub pairs: Vec<[Value; 2]>,
    /// Whether patterns may hold known lists, or only atoms.
    pub keep_lists: bool,
}

impl Values<'_> {
    pub fn cons(&mut self, head: Value, tail: Value) -> Value {
        self.pairs.push([head, tail]);
        Value::Pair(self.pairs.len() - 1)
    }

    pub fn split(&self, value: Value) -> Option<[Value; 2]> {
        match value {
            Value::Known(known) => Some(self.heap.split(known)?.map(Value::Known)),
            Value::Unknown(_) => None,
            Value::Pair(pair) => Some(self.pairs[pair]),
        }
    }

    /// The pattern of `value`, knowing nothing that `bound` does not. The other parts go to `unknowns`.
    ///
    /// Because a part that was once unknown stays so, a recursion meets only finitely many patterns.
    pub fn outline(&self, value: Value, bound: Option<&Pattern>, unknowns: &mut Vec<Value>) -> Pattern {
        self.outline_within(value, bound, unknowns, &mut { MAX_PAIRS })
    }

    fn outline_within(
        &self,
        value: Value,
        bound: Option<&Pattern>,
        unknowns: &mut Vec<Value>,
        pairs: &mut usize,
    ) -> Pattern {
        let bounds = match (value, bound) {
            (Value::Known(known), None | Some(Pattern::Known(_))) if self.keep_lists || known.is_atom() => {
                return Pattern::Known(known);
            }
            (Value::Pair(_), None) => Some([None, None]),
            (Value::Pair(_), Some(Pattern::Known(known))) => {
                self.heap.split(*known).map(|halves| halves.map(|half| Some(Pattern::Known(half))))
            }
            (_, Some(Pattern::Pair(halves))) => Some((**halves).clone().map(Some)),
            _ => None,
        };
        match (self.split(value), bounds) {
            (Some(halves), Some(bounds)) if *pairs > 0 => {
                *pairs -= 1;
                let halves =
                    [0, 1].map(|half| self.outline_within(halves[half], bounds[half].as_ref(), unknowns, pairs));
                Pattern::Pair(Box::new(halves))
            }
            _ => {
                unknowns.push(value);
                Pattern::Unknown
            }
        }
    }

    /// A value of this pattern, whose unknown parts are the next `parameters`. Those in tail position go to `tails`.
    pub fn instantiate(&mut self, pattern: &Pattern, parameters: &mut u32, tails: &mut Vec<Value>) -> Value {
        match pattern {
            Pattern::Known(known) => Value::Known(*known),
            Pattern::Unknown => {
                *parameters += 1;
                Value::Unknown(Variable(*parameters - 1))
            }
            Pattern::Pair(halves) => {
                let [head, tail] = halves.each_ref().map(|half| self.instantiate(half, parameters, tails));
                tails.push(tail);
                self.cons(head, tail)
            }
        }
    }
}

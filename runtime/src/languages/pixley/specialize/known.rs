//! What the specialiser knows of a value, and the primitives that this decides.
//!
//! A pair or a closure is written down where it is made, so it is in scope wherever it is known, and is made once. If the
//! run turns out not to need it, it is [dropped](super::arguments) afterwards.

use index_vec::{IndexVec, define_index_type};

use super::history::History;
use crate::engines::lists::heap::{Heap, Ref};
use crate::languages::pixley::anf::{LambdaId, Operand, Variable};
use crate::vectors::{MapBoth, PushAll};

define_index_type! { pub(super) struct PairId = u32; }
define_index_type! { pub(super) struct ClosureId = u32; }

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Value {
    /// An atom, or part of a quoted list.
    Static(Ref),
    Dynamic(Variable),
    Pair(PairId),
    Closure(ClosureId),
}

struct Pair {
    variable: Variable,
    halves: [Value; 2],
    size: u64,
    is_needed: bool,
}

pub(super) struct Closure {
    pub variable: Variable,
    pub original: LambdaId,
    /// Its body is written only if the run needs it.
    pub residual: LambdaId,
    /// The values of the original's free variables.
    pub captured: Vec<Value>,
    /// The calls inside which it was made.
    pub history: History,
    pub is_needed: bool,
}

pub(super) struct Known<'a> {
    heap: &'a Heap,
    pairs: IndexVec<PairId, Pair>,
    pub closures: IndexVec<ClosureId, Closure>,
    /// The closures that are needed, and have no body yet.
    pub unwritten: Vec<ClosureId>,
}

impl<'a> Known<'a> {
    /// What one more pair or closure takes, with room to grow.
    pub const BYTES: usize = 2 * size_of::<Closure>();

    pub fn new(heap: &'a Heap) -> Self {
        let (pairs, closures, unwritten) = Default::default();
        Self { heap, pairs, closures, unwritten }
    }

    pub fn pair(&mut self, variable: Variable, halves: [Value; 2]) -> Value {
        let size = halves.into_iter().fold(1, |size: u64, half| size.saturating_add(self.size(half)));
        Value::Pair(self.pairs.push(Pair { variable, halves, size, is_needed: false }))
    }

    /// How many of its atoms and pairs are known.
    pub fn size(&self, value: Value) -> u64 {
        match value {
            Value::Static(value) => self.heap.size(value),
            Value::Pair(pair) => self.pairs[pair].size,
            Value::Dynamic(_) | Value::Closure(_) => 0,
        }
    }

    pub fn operand(&self, value: Value) -> Operand {
        match value {
            Value::Static(constant) => Operand::Constant(constant),
            Value::Dynamic(variable) => Operand::Variable(variable),
            Value::Pair(pair) => Operand::Variable(self.pairs[pair].variable),
            Value::Closure(closure) => Operand::Variable(self.closures[closure].variable),
        }
    }

    /// The operand of a value that the run needs, with all that is in it.
    pub fn need(&mut self, value: Value) -> Operand {
        let mut pending = vec![value];
        while let Some(part) = pending.pop() {
            match part {
                Value::Pair(id) if !std::mem::replace(&mut self.pairs[id].is_needed, true) => {
                    pending.push_all(self.pairs[id].halves);
                }
                Value::Closure(id) if !std::mem::replace(&mut self.closures[id].is_needed, true) => {
                    self.unwritten.push(id)
                }
                _ => {}
            }
        }
        self.operand(value)
    }

    pub fn split(&self, value: Value) -> Option<[Value; 2]> {
        match value {
            Value::Static(value) => Some(self.heap.split(value)?.map_both(Value::Static)),
            Value::Pair(pair) => Some(self.pairs[pair].halves),
            Value::Dynamic(_) | Value::Closure(_) => None,
        }
    }

    /// These two count their work in `steps`.
    pub fn is_equal(&self, a: Value, b: Value, steps: &mut u64) -> Option<bool> {
        match (a, b) {
            _ if a == b => Some(true),
            (Value::Dynamic(_), _) | (_, Value::Dynamic(_)) => None,
            (Value::Static(a), Value::Static(b)) => {
                let comparison = self.heap.compare(a, b);
                *steps += comparison.pairs as u64;
                Some(comparison.are_equal)
            }
            _ => (self.split(a).is_none() || self.split(b).is_none()).then_some(false),
        }
    }

    pub fn is_list(&self, mut value: Value, steps: &mut u64) -> Option<bool> {
        while let Some([_, tail]) = self.split(value) {
            *steps += 1;
            value = tail;
        }
        (!matches!(value, Value::Dynamic(_))).then_some(value == Value::Static(Ref::NIL))
    }
}

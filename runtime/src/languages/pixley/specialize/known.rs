//! The specialiser's partly known values, and the primitives that can be computed on them while specialising.
//!
//! The statement that makes a pair or a closure is emitted at the point where the original program makes it. So its
//! variable is in scope wherever the value is known, and the value is made only once. If the residual program turns out
//! not to need it, the statement is [dropped](super::arguments) afterwards.

use index_vec::{IndexVec, define_index_type};

use super::history::History;
use crate::engines::lists::heap::{Heap, Ref};
use crate::languages::pixley::anf::{LambdaId, Operand, Variable};
use crate::vectors::{MapBoth, PushAll};

define_index_type! { pub(super) struct PairId = u32; }
define_index_type! { pub(super) struct ClosureId = u32; }

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Value {
    /// A fully known value: an atom, or part of a quoted list.
    Static(Ref),
    /// A value that is known only at run time, when this variable of the residual holds it.
    Dynamic(Variable),
    /// A pair that the program has made, whose head and tail may be unknown.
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
    /// The lambda in the residual program. Its body is written only if the closure is needed at run time.
    pub residual: LambdaId,
    /// The values of the original's free variables.
    pub captured: Vec<Value>,
    /// The calls that were being unfolded when the closure was made.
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
    /// The memory to reserve for one more pair or closure, allowing for the growth of its vector.
    pub const BYTES: usize = 2 * size_of::<Closure>();

    pub fn new(heap: &'a Heap) -> Self {
        let (pairs, closures, unwritten) = Default::default();
        Self { heap, pairs, closures, unwritten }
    }

    pub fn pair(&mut self, variable: Variable, halves: [Value; 2]) -> Value {
        let size = halves.into_iter().fold(1, |size: u64, half| size.saturating_add(self.size(half)));
        Value::Pair(self.pairs.push(Pair { variable, halves, size, is_needed: false }))
    }

    /// Returns how many atoms and pairs of `value` are known.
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

    /// Marks `value` and all its parts as needed at run time, and returns its operand in the residual.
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

    /// Computes `equal?`, or returns `None` to leave it for run time. Adds its work to `steps`.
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

    /// Computes `list?`, or returns `None` if the list ends in an unknown value. Adds its work to `steps`.
    pub fn is_list(&self, mut value: Value, steps: &mut u64) -> Option<bool> {
        while let Some([_, tail]) = self.split(value) {
            *steps += 1;
            value = tail;
        }
        (!matches!(value, Value::Dynamic(_))).then_some(value == Value::Static(Ref::NIL))
    }
}

//! What the operations that the specialiser has written on one path have established, so that it writes none twice.

use rustc_hash::FxHashMap;

use super::form::Variable;
use super::pattern::Value;

#[derive(Default)]
pub(super) struct Facts {
    known: FxHashMap<Value, Fact>,
    /// What to restore on leaving a branch.
    trail: Vec<(Value, Option<Fact>)>,
}

#[derive(Clone, Copy)]
pub(super) enum Fact {
    /// The dynamic value is a list.
    List,
    /// The dynamic value is a pair, whose head is in this variable and whose tail is in the next.
    Split(Variable),
    /// The pair has been allocated.
    Allocated(Variable),
}

impl Facts {
    pub fn about(&self, value: Value) -> Option<Fact> {
        self.known.get(&value).copied()
    }

    /// A point to come back to with [`forget_since`](Self::forget_since).
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn learn(&mut self, value: Value, fact: Fact) {
        self.trail.push((value, self.known.insert(value, fact)));
    }

    pub fn forget_since(&mut self, mark: usize) {
        for (value, earlier) in self.trail.drain(mark..).rev() {
            match earlier {
                Some(fact) => self.known.insert(value, fact),
                None => self.known.remove(&value),
            };
        }
    }
}

//! What the operations that the specialiser has written on one path have established, so that it writes none twice.

use rustc_hash::FxHashMap;

use super::value::{Kind, Value};
use crate::engines::lists::form::Variable;

#[derive(Default)]
pub(super) struct Facts {
    known: FxHashMap<Value, Fact>,
    /// What to restore on leaving a branch.
    trail: Vec<(Value, Fact)>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Fact {
    pub kind: Kind,
    /// The variable of a dynamic value's head. Its tail is in the next.
    pub head: Option<Variable>,
    pub made: Made,
}

/// Whether a value that the specialiser has put off exists at run time.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Made {
    #[default]
    No,
    In(Variable),
    /// A branch that has ended made it.
    Perhaps,
}

/// A point to come back to.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize);

impl Facts {
    pub fn about(&self, value: Value) -> Fact {
        self.known.get(&value).copied().unwrap_or_default()
    }

    pub fn mark(&self) -> Mark {
        Mark(self.trail.len())
    }

    pub fn learn(&mut self, value: Value, update: impl FnOnce(&mut Fact)) {
        let fact = self.known.entry(value).or_default();
        self.trail.push((value, *fact));
        update(fact);
    }

    /// The values that have been made since `mark`, or may have been.
    pub fn made_since(&self, Mark(mark): Mark) -> impl Iterator<Item = Value> {
        let is_new = |&&(value, before): &&(Value, Fact)| before.made == Made::No && self.about(value).made != Made::No;
        self.trail[mark..].iter().filter(is_new).map(|&(value, _)| value)
    }

    pub fn forget_since(&mut self, Mark(mark): Mark) {
        for (value, earlier) in self.trail.drain(mark..).rev() {
            self.known.insert(value, earlier);
        }
    }

    pub fn bytes(&self) -> usize {
        (self.trail.len() + 2 * self.known.len()) * size_of::<(Value, Fact)>()
    }
}

//! What the source calls a function and its parameters. Residuals, reports and errors are written in these names.

use super::heap::{Heap, Ref};
use crate::vectors::CollectVec;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Name {
    /// A symbol of the source.
    Atom(Ref),
    /// A word of ours, for what the source does not name.
    Word(&'static str),
}

impl Name {
    pub fn spelled(self, heap: &Heap) -> &str {
        match self {
            Self::Atom(atom) => heap.atoms()[atom.number()].as_symbol().unwrap_or("NIL"),
            Self::Word(word) => word,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Label {
    pub name: Name,
    /// The parameters after these have no name.
    pub parameters: Vec<Parameter>,
    /// The quoted text that the function is an interpreter's copy for.
    pub text: Option<Ref>,
}

#[derive(Clone, Copy)]
pub(crate) struct Parameter {
    pub name: Name,
    /// For one part of a store, the symbol that the part is stored under.
    pub part: Option<Ref>,
    /// Whether the source demands that collapsing leave no such parameter.
    pub is_declared: bool,
    /// Why the specialiser has stopped keeping it known, if it has.
    pub generalization: Option<Generalization>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Generalization {
    /// The program builds ever longer values for it.
    Grows,
    /// Its values multiply the copies that another parameter needs.
    TooManyValues,
}

impl Label {
    pub fn new(name: Name, parameters: impl IntoIterator<Item = Name>) -> Self {
        Self { name, parameters: parameters.into_iter().map(Parameter::new).collect_vec(), text: None }
    }

    pub fn parameter(&self, position: usize) -> Parameter {
        self.parameters.get(position).copied().unwrap_or(Parameter::new(Name::Word("X")))
    }

    /// Declares every part of the parameter `name` known.
    pub fn declare(&mut self, name: Ref) {
        for parameter in &mut self.parameters {
            parameter.is_declared |= parameter.name == Name::Atom(name);
        }
    }

    /// The positions of the parameters that are declared known.
    pub fn declared(&self) -> impl Iterator<Item = usize> {
        (0..self.parameters.len()).filter(|&position| self.parameters[position].is_declared)
    }
}

impl Default for Label {
    fn default() -> Self {
        Self::new(Name::Word("FN"), [])
    }
}

impl Parameter {
    pub fn new(name: Name) -> Self {
        Self { name, part: None, is_declared: false, generalization: None }
    }
}

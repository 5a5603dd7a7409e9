//! The source names of a function and its parameters. A `Label` stays with a function through every pass of the
//! specialiser, so that listings, reports and errors can use the user's own names.

use super::heap::{Heap, Ref};
use crate::vectors::CollectVec;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Name {
    /// A symbol of the source.
    Atom(Ref),
    /// A name that the engine supplies, for something that has none in the source.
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
    /// The first parameters, in order. The function may have more, which have no name.
    pub parameters: Vec<Parameter>,
    /// If the function is a specialised copy of an interpreter's function, the quoted code that it was specialised to.
    pub text: Option<Ref>,
}

#[derive(Clone, Copy)]
pub(crate) struct Parameter {
    pub name: Name,
    /// If the parameter is one entry of an association list that is passed in parts, the key of that entry.
    pub part: Option<Ref>,
    /// Whether the source declares the parameter known. Collapsing must then remove it, or fail.
    pub is_declared: bool,
    /// Why the specialiser stopped making a copy for each value of the parameter, if it did.
    pub generalization: Option<Generalization>,
}

/// A reason to *generalise* a parameter: to treat it as unknown although its values could be known.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Generalization {
    /// The program keeps building new values for the parameter.
    Grows,
    /// A copy for each of its values would multiply the copies that another parameter needs.
    TooManyValues,
}

impl Label {
    pub fn new(name: Name, parameters: impl IntoIterator<Item = Name>) -> Self {
        Self { name, parameters: parameters.into_iter().map(Parameter::new).collect_vec(), text: None }
    }

    pub fn parameter(&self, position: usize) -> Parameter {
        self.parameters.get(position).copied().unwrap_or(Parameter::new(Name::Word("X")))
    }

    /// Marks the parameter `name` as declared known. If it has been divided into parts, this marks them all.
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

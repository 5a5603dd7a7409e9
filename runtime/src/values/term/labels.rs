//! Terms that remember the names of their source, for traces.
//!
//! A *labelled* term has names and `()` among its leaves, which no other term has. They are placed so that no index
//! changes its meaning, and shifting and substitution carry them along. The lambda machine is never given such a term.
//!
//! | what | how it is kept |
//! | --- | --- |
//! | `\x. body` | `[[x] body]` |
//! | the definition `name = value`, whose value is closed | `name value` |
//! | a value that refers to its own definition | `() [value]` |

use super::Term;
use crate::values::dag::{Dag, Hole, Shape};

/// A name in a labelled term.
#[derive(Clone)]
pub(crate) struct Label(Dag);

impl Label {
    /// The marker `()` of a recursive value, `() [value]`.
    pub const OF_RECURSION: Dag = Dag::Nil;

    /// What a label adds to the [size](Term::size) of an abstraction.
    pub const NODES_OF_BINDER: u64 = 3;

    pub fn new(name: &str) -> Self {
        Self(Dag::name(name))
    }

    /// Returns `[x]`, the marker that goes before the body in `[[x] body]`.
    pub fn of_binder(self) -> Dag {
        Dag::unary(self.0)
    }

    /// Returns `name`, the marker that goes before the value in `name value`.
    pub fn of_definition(self) -> Dag {
        self.0
    }

    pub fn text(&self) -> &str {
        self.0.as_name().unwrap_or_default()
    }
}

/// The outermost form of a term that may be labelled.
pub(crate) enum Labelled {
    Index(u32),
    Abs(Option<Label>, Term),
    App(Term, Term),
    Definition(Label, Term),
    /// A recursive definition and its value, in which the index 0 is the definition itself.
    Recursive(Label, Term),
    /// The redex that the next step of a trace replaces.
    Marked(Term),
}

impl Term {
    pub(crate) fn labelled_abs(binder: Option<Label>, body: Self) -> Self {
        match binder {
            Some(label) => Self::abs(Self(Dag::binary(label.of_binder(), body.0))),
            None => Self::abs(body),
        }
    }

    /// A closed `value` that is shown as `name`.
    pub(crate) fn definition(name: &str, value: Self) -> Self {
        Self(Dag::binary(Label::new(name).of_definition(), value.0))
    }

    /// Builds a recursive value for [`definition`](Self::definition). The index 0 in `body` is the definition itself.
    pub(crate) fn recursive(body: Self) -> Self {
        Self(Dag::binary(Label::OF_RECURSION, Dag::unary(body.0)))
    }

    /// Marks this term as the redex of a trace's step, which prints between `«` and `»`.
    pub(crate) fn marked(self) -> Self {
        Self(Dag::binary(Dag::Hole(Hole::Redex), self.0))
    }

    pub(crate) fn labelled(&self) -> Labelled {
        match self.0.shape() {
            Shape::Unary(body) => match binder_of(&body) {
                Some((binder, body)) => Labelled::Abs(Some(binder), body),
                None => Labelled::Abs(None, Self(body)),
            },
            Shape::Binary(name @ Dag::Name(_), value) => match recursive_body(&value) {
                Some(body) => Labelled::Recursive(Label(name), body),
                None => Labelled::Definition(Label(name), Self(value)),
            },
            Shape::Binary(Dag::Hole(Hole::Redex), redex) => Labelled::Marked(Self(redex)),
            Shape::Binary(function, argument) => Labelled::App(Self(function), Self(argument)),
            _ => Labelled::Index(self.as_index().unwrap_or(u32::MAX)),
        }
    }
}

fn binder_of(inside: &Dag) -> Option<(Label, Term)> {
    let Shape::Binary(first, body) = inside.shape() else { return None };
    let Shape::Unary(name @ Dag::Name(_)) = first.shape() else { return None };
    Some((Label(name), Term(body)))
}

fn recursive_body(value: &Dag) -> Option<Term> {
    let Shape::Binary(Dag::Nil, abstraction) = value.shape() else { return None };
    let Labelled::Abs(_, body) = Term(abstraction).labelled() else { return None };
    Some(body)
}

//! Terms of the lambda calculus: `Term` itself, its printers, its encodings of data, and reduction by substitution.
//!
//! Comments here write terms in bruijn's syntax: `[body]` is an abstraction, and a number is a de Bruijn index.

pub(crate) mod blc;
pub(crate) mod data;
pub(crate) mod decode;
pub(crate) mod encode;
pub(crate) mod flat;
pub(crate) mod labels;
pub(crate) mod prefix;
mod print;
pub(crate) mod quote;
mod reduce;
pub(crate) mod script;
pub(crate) mod spines;
pub(crate) mod stepper;
mod strategy;
mod substitute;

pub use strategy::Strategy;

use crate::values::dag::{Dag, Shape};

/// A term of the untyped lambda calculus, with de Bruijn indices that start at 0.
///
/// Terms print and parse in bruijn's syntax, where `[body]` is an abstraction: `[[1]]` is `λx.λy.x`. `{:#}` breaks
/// lines at 80 columns, and `{:#40}` at 40.
///
/// Terms are immutable, cheap to clone, and compared by structure. Indices sort first, then abstractions, and then
/// applications by function and then by argument.
///
/// ```
/// use metacircular::Term;
///
/// let twin = Term::abs(Term::app(Term::index(0), Term::index(0)));
/// assert_eq!(twin, "[0 0]".parse()?);
/// assert_eq!(twin.named().to_string(), r"\a.a a");
/// assert_eq!(twin.to_blc().to_string(), "00011010");
/// # Ok::<(), metacircular::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(pub(crate) Dag);

/// The outermost form of a [`Term`].
///
/// ```
/// use metacircular::{bruijn, lambda::View};
///
/// assert_eq!(bruijn! { [0] }.view(), View::Abs(bruijn! { 0 }));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum View {
    /// A variable, as its de Bruijn index: the number of abstractions between it and the one that binds it.
    Index(u32),
    /// An abstraction, with its body.
    Abs(Term),
    /// A function applied to an argument.
    App(Term, Term),
}

impl Term {
    /// The greatest index that the readers take. It leaves room for shifting.
    pub(crate) const MAX_INDEX: u32 = (1 << 30) - 1;

    /// The variable `index`.
    pub const fn index(index: u32) -> Self {
        Self(Dag::Index(index))
    }

    /// The abstraction that binds index 0 of `body`.
    pub fn abs(body: Self) -> Self {
        Self(Dag::unary(body.0))
    }

    /// `function` applied to `argument`.
    pub fn app(function: Self, argument: Self) -> Self {
        Self(Dag::binary(function.0, argument.0))
    }

    /// Takes the term apart by one level.
    ///
    /// ```
    /// use metacircular::{bruijn, lambda::View};
    ///
    /// let View::Abs(body) = bruijn! { [0 1] }.view() else { panic!() };
    /// assert!(matches!(body.view(), View::App(function, _) if function == bruijn! { 0 }));
    /// ```
    pub fn view(&self) -> View {
        match self.0.shape() {
            Shape::Unary(body) => View::Abs(Self(body)),
            Shape::Binary(function, argument) => View::App(Self(function), Self(argument)),
            Shape::Index(index) => View::Index(index),
            _ => View::Index(u32::MAX),
        }
    }

    /// Returns whether the term has no free variables.
    ///
    /// ```
    /// assert!(metacircular::bruijn! { [[1]] }.is_closed());
    /// assert!(!metacircular::bruijn! { [1] }.is_closed());
    /// ```
    pub fn is_closed(&self) -> bool {
        self.reach() == 0
    }

    /// The number of nodes if nothing were shared, up to `u32::MAX`.
    pub(crate) fn size(&self) -> u32 {
        self.0.summary().size
    }

    /// One more than the greatest free index, so 0 for a closed term. See `Summary::reach` for a term with holes.
    pub(crate) fn reach(&self) -> u32 {
        self.0.summary().reach
    }

    pub(crate) fn apply(self, arguments: impl IntoIterator<Item = Self>) -> Self {
        arguments.into_iter().fold(self, Self::app)
    }

    pub(crate) fn abstracted(self, binders: u32) -> Self {
        (0..binders).fold(self, |body, _| Self::abs(body))
    }

    /// The head of a chain of applications, and its arguments in order.
    pub(crate) fn spine(&self) -> (Self, Vec<Self>) {
        let (mut head, mut arguments) = (self.clone(), Vec::new());
        while let View::App(function, argument) = head.view() {
            arguments.push(argument);
            head = function;
        }
        arguments.reverse();
        (head, arguments)
    }

    /// The number of abstractions at the top, and what is under them.
    pub(crate) fn strip_abstractions(&self) -> (u32, Self) {
        let (mut binders, mut term) = (0, self.clone());
        while let View::Abs(body) = term.view() {
            (binders, term) = (binders + 1, body);
        }
        (binders, term)
    }

    /// Returns the body under the first `binders` abstractions, or `None` if the term starts with fewer.
    pub(crate) fn under(&self, binders: u32) -> Option<Self> {
        (0..binders).try_fold(self.clone(), |term, _| if let View::Abs(body) = term.view() { Some(body) } else { None })
    }

    pub(crate) fn is_abs(&self) -> bool {
        matches!(self.view(), View::Abs(_))
    }

    pub(crate) fn as_app(&self) -> Option<(Self, Self)> {
        if let View::App(function, argument) = self.view() { Some((function, argument)) } else { None }
    }

    pub(crate) fn as_index(&self) -> Option<u32> {
        if let Dag::Index(index) = self.0 { Some(index) } else { None }
    }
}

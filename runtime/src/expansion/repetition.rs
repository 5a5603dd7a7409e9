//! Run-time support for a repetition, `#( … )*`, in a template. Each pass through the repetition is a *round*. An
//! iterator or a collection supplies one item per round, and any other value is used again in every round:
//!
//! ```text
//! with xs = [a, b] and y = c:    (#((#xs #y))*)  →  ((a c) (b c))
//! ```
//!
//! A macro cannot see types, so it writes `value.offer_to_repeat().rounds()` and lets method resolution choose. An
//! iterator is consumed, and becomes an [`Each`]. Any other value is borrowed as a [`Lent`], the first of a chain of
//! wrappers that each deref to the next. Each wrapper is one guess at the kind of value, and has a method `rounds` only
//! for types of that kind, so the first guess that fits wins.

use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

use crate::values::sexp::Sexp;

/// Supplies the items of an iterator or a collection, one per round.
pub struct Each<I>(I);

/// Supplies the same value in every round.
pub struct Same<'a, T: ?Sized>(&'a T);

impl<I: Iterator> Each<I> {
    /// Returns `self`. An iterator needs no guessing, but the generated code calls `rounds` on every value.
    pub fn rounds(self) -> Self {
        self
    }

    /// Returns the value for the next round, or `None` if the repetition is over.
    #[inline]
    pub fn for_a_round(&mut self) -> Option<I::Item> {
        self.0.next()
    }

    /// Returns a type that says whether this value or one of the `others` can end the repetition. The generated code
    /// folds `or` over all the values, starting from [`OnlySingleValues`], and passes the result to [`must_end`].
    pub fn or<Others>(&self, _others: Others) -> SomeCollection {
        SomeCollection
    }
}

impl<'a, T: ?Sized> Same<'a, T> {
    /// See [`Each::for_a_round`].
    #[inline]
    pub fn for_a_round(&mut self) -> Option<&'a T> {
        Some(self.0)
    }

    /// See [`Each::or`].
    pub fn or<Others>(&self, others: Others) -> Others {
        others
    }
}

/// Marks a repetition in which at least one value is a collection or an iterator.
pub struct SomeCollection;
/// Marks a repetition in which no value is a collection or an iterator, so that nothing would end it.
pub struct OnlySingleValues;

/// Implemented only for [`SomeCollection`], so that a repetition of single values is a compile error.
#[diagnostic::on_unimplemented(
    message = "this repetition has nothing to repeat",
    label = "none of the values in it is a collection or an iterator",
    note = "a `Sexp` counts as one value; to go through its items, write `#{{ list.iter() }}`"
)]
pub trait Ends {}

#[diagnostic::do_not_recommend]
impl Ends for SomeCollection {}

/// Does nothing, but a call of it compiles only for a repetition that has a collection or an iterator to end it.
pub fn must_end(_: impl Ends) {}

/// `offer_to_repeat` for an iterator. It takes `self` by value, so method resolution tries it before [`Borrowed`].
pub trait Consumed: Iterator + Sized {
    /// Supplies the iterator's items.
    fn offer_to_repeat(self) -> Each<Self> {
        Each(self)
    }
}

impl<I: Iterator> Consumed for I {}

/// `offer_to_repeat` for any value that is not an iterator.
pub trait Borrowed {
    /// Wraps the value in the chain of guesses.
    fn offer_to_repeat(&self) -> Lent<'_, Self> {
        Lent(AsCollection(AsPointer(AsOneValue(self))))
    }
}

impl<T: ?Sized> Borrowed for T {}

/// A type that could be iterated over, but counts as one value in a repetition.
pub trait Single {}

impl Single for Sexp {}
impl<T> Single for Option<T> {}
impl<T, E> Single for Result<T, E> {}
impl<T: Single + ?Sized> Single for &T {}
impl<T: Single + ?Sized> Single for &mut T {}
impl<T: Single + ?Sized> Single for Box<T> {}
impl<T: Single + ?Sized> Single for Rc<T> {}
impl<T: Single + ?Sized> Single for Arc<T> {}

macro_rules! guesses {
    ($($(#[$doc:meta])* $guess:ident then $next:ident;)*) => {$(
        $(#[$doc])*
        pub struct $guess<'a, T: ?Sized>($next<'a, T>);

        impl<'a, T: ?Sized> Deref for $guess<'a, T> {
            type Target = $next<'a, T>;

            fn deref(&self) -> &Self::Target {
                &self.0
            }
        }
    )*};
}

guesses! {
    /// The guess that a value is [`Single`].
    Lent then AsCollection;
    /// The guess that a value is a collection.
    AsCollection then AsPointer;
    /// The guess that a value derefs to a collection.
    AsPointer then AsOneValue;
}

/// The fallback when no guess fits: the value counts as a single one.
pub struct AsOneValue<'a, T: ?Sized>(&'a T);

impl<'a, T: Single + ?Sized> Lent<'a, T> {
    /// Supplies the value itself in every round.
    pub fn rounds(&self) -> Same<'a, T> {
        Same(self.value())
    }
}

impl<'a, T: ?Sized> AsCollection<'a, T>
where
    &'a T: IntoIterator,
{
    /// Supplies the collection's items.
    pub fn rounds(&self) -> Each<<&'a T as IntoIterator>::IntoIter> {
        Each(self.value().into_iter())
    }
}

impl<'a, T: Deref + ?Sized> AsPointer<'a, T>
where
    &'a T::Target: IntoIterator,
{
    /// Supplies the items of the collection that the value derefs to.
    pub fn rounds(&self) -> Each<<&'a T::Target as IntoIterator>::IntoIter> {
        Each(T::deref(self.value()).into_iter())
    }
}

impl<'a, T: ?Sized> AsOneValue<'a, T> {
    fn value(&self) -> &'a T {
        self.0
    }

    /// Supplies the value itself in every round.
    pub fn rounds(&self) -> Same<'a, T> {
        Same(self.0)
    }
}

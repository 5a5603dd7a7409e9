//! What each value in `#( … )*` gives to the rounds: its items one by one, or itself each time.
//!
//! A macro does not know the types, so `value.offer_to_repeat().rounds()` lets method resolution choose. An iterator is used
//! up. Anything else is [`Lent`], which derefs from one guess to the next until one has a method `rounds` for the type.

use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

use crate::values::sexp::Sexp;

/// The items of an iterator or of a collection.
pub struct Each<I>(I);

/// One value, for as many rounds as there are.
pub struct Same<'a, T: ?Sized>(&'a T);

impl<I: Iterator> Each<I> {
    /// It has been chosen already.
    pub fn rounds(self) -> Self {
        self
    }

    /// The value for the next round, unless the repetition is over.
    #[inline]
    pub fn for_a_round(&mut self) -> Option<I::Item> {
        self.0.next()
    }

    /// Whether this or one of the `others` can end the repetition, as a type.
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

/// Some value of a repetition has items.
pub struct SomeCollection;
/// None has.
pub struct OnlySingleValues;

/// What a repetition needs of its values.
#[diagnostic::on_unimplemented(
    message = "this repetition has nothing to repeat",
    label = "none of the values in it is a collection or an iterator",
    note = "a `Sexp` counts as one value; to go through its items, write `#{{ list.iter() }}`"
)]
pub trait Ends {}

#[diagnostic::do_not_recommend]
impl Ends for SomeCollection {}

/// It compiles only for a repetition that ends.
pub fn must_end(_: impl Ends) {}

/// An iterator. It is tried before [`Borrowed`].
pub trait Consumed: Iterator + Sized {
    /// Its items.
    fn offer_to_repeat(self) -> Each<Self> {
        Each(self)
    }
}

impl<I: Iterator> Consumed for I {}

/// Any other value.
pub trait Borrowed {
    /// The first guess at what it is.
    fn offer_to_repeat(&self) -> Lent<'_, Self> {
        Lent(AsCollection(AsPointer(AsOneValue(self))))
    }
}

impl<T: ?Sized> Borrowed for T {}

/// A value that could be iterated over, and yet counts as one.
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
    /// The guess that it is a collection.
    AsCollection then AsPointer;
    /// The guess that it points to a collection.
    AsPointer then AsOneValue;
}

/// What is left when the guesses have failed.
pub struct AsOneValue<'a, T: ?Sized>(&'a T);

impl<'a, T: Single + ?Sized> Lent<'a, T> {
    /// The value, each time.
    pub fn rounds(&self) -> Same<'a, T> {
        Same(self.value())
    }
}

impl<'a, T: ?Sized> AsCollection<'a, T>
where
    &'a T: IntoIterator,
{
    /// Its items.
    pub fn rounds(&self) -> Each<<&'a T as IntoIterator>::IntoIter> {
        Each(self.value().into_iter())
    }
}

impl<'a, T: Deref + ?Sized> AsPointer<'a, T>
where
    &'a T::Target: IntoIterator,
{
    /// The items of what it points to.
    pub fn rounds(&self) -> Each<<&'a T::Target as IntoIterator>::IntoIter> {
        Each(T::deref(self.value()).into_iter())
    }
}

impl<'a, T: ?Sized> AsOneValue<'a, T> {
    fn value(&self) -> &'a T {
        self.0
    }

    /// The value, each time.
    pub fn rounds(&self) -> Same<'a, T> {
        Same(self.0)
    }
}

//! S-expressions: the programs and data of Yolk, Lisp and Pixley.

pub(crate) mod decode;
pub(crate) mod encode;
pub(crate) mod print;
pub(crate) mod read;

use crate::values::dag::{Dag, Shape};
use crate::vectors::CollectVec;

/// An S-expression: the empty list, a symbol or a pair.
///
/// Values are immutable, cheap to clone, and compared by structure. The empty list sorts first, then symbols by their
/// bytes, and then pairs by head and then by tail. `{}` prints one line; `{:#}` breaks lines at 80 columns, and
/// `{:#40}` at 40.
///
/// ```
/// use metacircular::{Sexp, sexp};
///
/// let list = Sexp::list([Sexp::symbol("a"), sexp! { (b . c) }]);
/// assert_eq!(list, "(a (b . c))".parse()?);
/// assert_eq!(list.iter().count(), 2);
/// # Ok::<(), metacircular::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sexp(pub(crate) Dag);

impl Sexp {
    /// The empty list.
    pub const NIL: Self = Self(Dag::Nil);

    /// Returns the symbol `name`, with its case kept. A name that would not be read as one symbol prints between bars.
    ///
    /// ```
    /// assert_eq!(metacircular::Sexp::symbol("Ab").to_string(), "Ab");
    /// assert_eq!(metacircular::Sexp::symbol("a b").to_string(), "|a b|");
    /// ```
    pub fn symbol(name: &str) -> Self {
        Self(Dag::name(name))
    }

    /// Returns the pair `(head . tail)`. If `tail` is a list, that is the list with `head` in front.
    ///
    /// ```
    /// use metacircular::{Sexp, sexp};
    ///
    /// assert_eq!(Sexp::cons(sexp! { a }, sexp! { b }), sexp! { (a . b) });
    /// assert_eq!(Sexp::cons(sexp! { a }, sexp! { (b c) }), sexp! { (a b c) });
    /// ```
    pub fn cons(head: Self, tail: Self) -> Self {
        Self(Dag::binary(head.0, tail.0))
    }

    /// The list of `items`.
    pub fn list(items: impl IntoIterator<Item = Self>) -> Self {
        Self::prepend(items.into_iter().collect_vec(), Self::NIL)
    }

    pub(crate) fn prepend(items: impl IntoIterator<Item = Self, IntoIter: DoubleEndedIterator>, tail: Self) -> Self {
        items.into_iter().rfold(tail, |tail, head| Self::cons(head, tail))
    }

    /// Whether this is the empty list.
    pub fn is_nil(&self) -> bool {
        matches!(self.0, Dag::Nil)
    }

    /// The name, if this is a symbol.
    pub fn as_symbol(&self) -> Option<&str> {
        self.0.as_name()
    }

    /// Returns the head and the tail, if this is a pair. Every list but the empty one is a pair.
    ///
    /// ```
    /// use metacircular::sexp;
    ///
    /// assert_eq!(sexp! { (a b c) }.as_pair(), Some((sexp! { a }, sexp! { (b c) })));
    /// assert_eq!(sexp! { () }.as_pair(), None);
    /// ```
    pub fn as_pair(&self) -> Option<(Self, Self)> {
        if let Shape::Binary(head, tail) = self.0.shape() { Some((Self(head), Self(tail))) } else { None }
    }

    /// The number of pairs and atoms if nothing were shared, up to `u32::MAX`.
    pub(crate) fn size(&self) -> u32 {
        self.0.summary().size
    }

    /// Iterates over the items of a list. A symbol has none, and the tail after a dot is left in [`Items::rest`].
    ///
    /// ```
    /// use metacircular::sexp;
    ///
    /// assert!(sexp! { (a (b) . c) }.iter().eq([sexp! { a }, sexp! { (b) }]));
    /// ```
    pub fn iter(&self) -> Items {
        Items(self.clone())
    }
}

impl FromIterator<Sexp> for Sexp {
    fn from_iter<I: IntoIterator<Item = Sexp>>(items: I) -> Self {
        Self::list(items)
    }
}

impl IntoIterator for &Sexp {
    type Item = Sexp;
    type IntoIter = Items;

    fn into_iter(self) -> Items {
        self.iter()
    }
}

/// The iterator of [`Sexp::iter`].
///
/// ```
/// let mut items = metacircular::sexp! { (a b . c) }.iter();
/// items.next();
/// assert_eq!(items.rest().to_string(), "(b . c)");
/// ```
#[derive(Clone, Debug)]
pub struct Items(Sexp);

impl Items {
    /// Returns the part of the list that has not been visited. At the end, that is `()` or the tail after a dot.
    pub fn rest(&self) -> &Sexp {
        &self.0
    }
}

impl Iterator for Items {
    type Item = Sexp;

    fn next(&mut self) -> Option<Sexp> {
        let (head, tail) = self.0.as_pair()?;
        self.0 = tail;
        Some(head)
    }
}

//! What the code that the macros write calls.
//!
//! Generated code names nothing outside this module, so it works whatever the caller has imported or shadowed.

pub use core::option::Option::{None, Some};

pub use crate::languages::emmental::Program;
use crate::languages::lambda::reduce_unquoted;
pub use crate::values::dag::Image;
pub use crate::values::sexp::Sexp;
use crate::values::sexp::decode::FromSexp;
pub use crate::values::sexp::encode::Style;
use crate::values::sexp::encode::ToSexp;
pub use crate::values::template::fill::{Filling, Rounds, fill_sexp};
pub use crate::values::template::matching::{match_sexp, match_term};
pub use crate::values::term::Term;
use crate::values::term::decode::FromTerm;
use crate::values::term::encode::ToTerm;

pub mod function;
mod methods;
pub mod repetition;
#[cfg(feature = "quote")]
mod to_tokens;

/// What the derives write calls.
pub mod derive {
    pub use core::option::Option;

    pub use crate::values::decoder::{Decoder, Pending, Step};
    pub use crate::values::sexp::decode::{sexp_part, sexp_variant};
    pub use crate::values::sexp::encode::{SexpOutline, Style, Variant, encode_sexp};
    pub use crate::values::term::decode::{term_part, term_variant};
    pub use crate::values::term::encode::{TermOutline, encode_term, term_outline};

    /// What decoding one level of a `T` gives.
    pub type Decoded<T> = crate::error::Result<Pending<T>>;

    /// The arm after those of all the variants.
    pub fn no_other_variant() -> ! {
        unreachable!("the position is that of a variant")
    }
}

/// What a macro gives in an editor that has not told it enough. The compiler always has, so this never runs.
pub const fn placeholder<T>() -> T {
    panic!("this macro was expanded without the positions of its tokens")
}

/// The Emmental program of these bytes.
pub const fn emmental(bytes: &'static [u8]) -> Program {
    Program::from_static(bytes)
}

/// `template` with a filling for each hole, by its number.
pub fn fill_term(template: &Term, fillings: &[Filling]) -> Term {
    crate::values::template::fill::fill_term(template, fillings, reduce_unquoted)
}

/// The value that `image` holds.
pub const fn sexp(image: &'static Image) -> Sexp {
    Sexp(image.root())
}

/// The term that `image` holds.
pub const fn term(image: &'static Image) -> Term {
    Term(image.root())
}

/// `#name` in an S-expression.
#[inline]
pub fn sexp_value<T: ToSexp + ?Sized>(value: &T, style: Style) -> Filling {
    Filling::value(style.spell(value).0)
}

/// `#..items` in an S-expression.
#[inline]
pub fn sexp_splice<T: ToSexp>(items: impl Iterator<Item = T>, style: Style) -> Filling {
    Filling::items(items.map(|item| style.spell(&item).0))
}

/// `#name` in a term.
pub fn term_value<T: ToTerm + ?Sized>(value: &T) -> Filling {
    Filling::value(value.to_term().0)
}

/// `#..items` in a term.
pub fn term_splice<T: ToTerm>(items: impl Iterator<Item = T>) -> Filling {
    Filling::items(items.map(|item| item.to_term().0))
}

/// The subject of a match, which may be given by value or by reference.
pub fn sexp_subject(value: &Sexp) -> &Sexp {
    value
}

/// See [`sexp_subject`].
pub fn term_subject(term: &Term) -> &Term {
    term
}

/// What `#{ name: T }` has matched in an S-expression, unless some of that is no `T`.
pub fn sexp_decoded<T: FromSexp>(values: Vec<Sexp>) -> Option<Vec<T>> {
    values.iter().map(T::from_sexp).collect()
}

/// See [`sexp_decoded`].
pub fn term_decoded<T: FromTerm>(terms: Vec<Term>) -> Option<Vec<T>> {
    terms.iter().map(T::from_term).collect()
}

/// What a name binds, once its values have been grouped by each repetition around it.
pub fn bound<T>(mut only: Vec<T>) -> T {
    only.swap_remove(0)
}

/// The two meanings of `#..items`. Generated code imports both traits, and method resolution picks one.
pub mod splice {
    /// `#..items` uses up an iterator. It is tried before [`Borrowed`].
    pub trait Consumed: Iterator + Sized {
        /// The items to splice.
        fn items_to_splice(self) -> Self {
            self
        }
    }

    impl<I: Iterator> Consumed for I {}

    /// `#..items` only borrows a collection.
    pub trait Borrowed<'a> {
        /// Its iterator.
        type Items;

        /// The items to splice.
        fn items_to_splice(&'a self) -> Self::Items;
    }

    impl<'a, T: ?Sized + 'a> Borrowed<'a> for T
    where
        &'a T: IntoIterator,
    {
        type Items = <&'a T as IntoIterator>::IntoIter;

        fn items_to_splice(&'a self) -> Self::Items {
            self.into_iter()
        }
    }
}

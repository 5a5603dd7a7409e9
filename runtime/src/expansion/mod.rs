//! Run-time support for the code that the macros generate, which reaches it as `metacircular::__private`. What the
//! macros themselves call while compiling is in `compile_time`.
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

/// Run-time support for the code that the derive macros generate.
pub mod derive {
    pub use core::option::Option;

    pub use crate::values::decoder::{Decoder, Pending, Step};
    pub use crate::values::sexp::decode::{sexp_part, sexp_variant};
    pub use crate::values::sexp::encode::{SexpOutline, Style, Variant, encode_sexp};
    pub use crate::values::term::decode::{term_part, term_variant};
    pub use crate::values::term::encode::{TermOutline, encode_term, term_outline};

    /// The result of decoding one level of a `T`.
    pub type Decoded<T> = crate::error::Result<Pending<T>>;

    /// The body of the `_` arm in a generated `match` on the position of a variant.
    pub fn no_other_variant() -> ! {
        unreachable!("the position is that of a variant")
    }
}

/// Stands in for a macro's expansion in an editor, when the macro had to guess the positions of its tokens and then met
/// an error. rustc always supplies the positions, so this never runs.
pub const fn placeholder<T>() -> T {
    panic!("this macro was expanded without the positions of its tokens")
}

/// The Emmental program of these bytes.
pub const fn emmental(bytes: &'static [u8]) -> Program {
    Program::from_static(bytes)
}

/// Returns `template` with its holes filled. `fillings` is indexed by the number of the hole.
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

/// Makes the filling for `#name` in an S-expression.
#[inline]
pub fn sexp_value<T: ToSexp + ?Sized>(value: &T, style: Style) -> Filling {
    Filling::value(style.spell(value).0)
}

/// Makes the filling for `#..items` in an S-expression.
#[inline]
pub fn sexp_splice<T: ToSexp>(items: impl Iterator<Item = T>, style: Style) -> Filling {
    Filling::items(items.map(|item| style.spell(&item).0))
}

/// Makes the filling for `#name` in a term.
pub fn term_value<T: ToTerm + ?Sized>(value: &T) -> Filling {
    Filling::value(value.to_term().0)
}

/// Makes the filling for `#..items` in a term.
pub fn term_splice<T: ToTerm>(items: impl Iterator<Item = T>) -> Filling {
    Filling::items(items.map(|item| item.to_term().0))
}

/// Returns `value`. The call coerces the subject of a match to `&Sexp`, so that the user may pass a value or a
/// reference.
pub fn sexp_subject(value: &Sexp) -> &Sexp {
    value
}

/// See [`sexp_subject`].
pub fn term_subject(term: &Term) -> &Term {
    term
}

/// Decodes the values that `#{ name: T }` matched in an S-expression. Returns `None` if any of them is not a `T`.
pub fn sexp_decoded<T: FromSexp>(values: Vec<Sexp>) -> Option<Vec<T>> {
    values.iter().map(T::from_sexp).collect()
}

/// See [`sexp_decoded`].
pub fn term_decoded<T: FromTerm>(terms: Vec<Term>) -> Option<Vec<T>> {
    terms.iter().map(T::from_term).collect()
}

/// Returns what a name in a pattern binds. Its matches have been grouped once for each repetition around it, which
/// leaves exactly one element in `only`.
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
        /// The iterator over the borrowed collection.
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

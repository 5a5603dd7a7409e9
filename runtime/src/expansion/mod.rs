//! What the code that the macros write calls.
//!
//! Generated code names nothing outside this module, so it works whatever the caller has imported or shadowed.

pub use core::option::Option::Some;

pub use crate::languages::emmental::Program;
use crate::languages::lambda::reduce_unquoted;
pub use crate::values::dag::Image;
pub use crate::values::sexp::Sexp;
use crate::values::sexp::encode::{Style, ToSexp, encode_sexp};
pub use crate::values::sexp::template::{fill_sexp, match_sexp};
pub use crate::values::term::Term;
use crate::values::term::encode::ToTerm;
pub use crate::values::term::template::match_term;

pub mod function;
mod methods;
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

/// `template` with a list of terms for each of its holes.
pub fn fill_term(template: &Term, values: &[Vec<Term>]) -> Term {
    crate::values::term::template::fill_term(template, values, reduce_unquoted)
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
pub fn sexp_value<T: ToSexp + ?Sized>(value: &T) -> Sexp {
    value.to_sexp()
}

/// `#..items` in an S-expression.
pub fn sexp_splice<T: ToSexp>(items: impl Iterator<Item = T>) -> Sexp {
    items.map(|item| item.to_sexp()).collect()
}

/// `#name` in Lisp.
pub fn lisp_value<T: ToSexp + ?Sized>(value: &T) -> Sexp {
    value.to_lisp()
}

/// `#..items` in Lisp.
pub fn lisp_splice<T: ToSexp>(items: impl Iterator<Item = T>) -> Sexp {
    items.map(|item| item.to_lisp()).collect()
}

/// `#name` in Pixley.
pub fn scheme_value<T: ToSexp + ?Sized>(value: &T) -> Sexp {
    encode_sexp(value, Style::Scheme)
}

/// `#..items` in Pixley.
pub fn scheme_splice<T: ToSexp>(items: impl Iterator<Item = T>) -> Sexp {
    items.map(|item| scheme_value(&item)).collect()
}

/// `#name` in a term.
pub fn term_value<T: ToTerm + ?Sized>(value: &T) -> Vec<Term> {
    vec![value.to_term()]
}

/// `#..items` in a term.
pub fn term_splice<T: ToTerm>(items: impl Iterator<Item = T>) -> Vec<Term> {
    items.map(|item| item.to_term()).collect()
}

/// The subject of a match, which may be given by value or by reference.
pub fn sexp_subject(value: &Sexp) -> &Sexp {
    value
}

/// See [`sexp_subject`].
pub fn term_subject(term: &Term) -> &Term {
    term
}

/// What `#..rest` binds in an S-expression pattern.
pub fn bound_items(list: Sexp) -> Vec<Sexp> {
    list.iter().collect()
}

/// What `#name` binds in a term pattern.
pub fn bound_term(mut terms: Vec<Term>) -> Term {
    terms.swap_remove(0)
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

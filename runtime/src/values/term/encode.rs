//! Encoding Rust values as terms: `ToTerm`, and its implementations for standard types.

use std::borrow::Cow;
use std::rc::Rc;
use std::sync::Arc;

use super::{Term, data};
use crate::values::decoder::for_tuples;
use crate::values::encoder::{Outline, encode};

/// A Rust value that can be encoded as a term: by [`Term::encode`], by `#name` in a macro, or as a function's argument.
///
/// It can be derived. The encodings are:
///
/// | value | term |
/// | --- | --- |
/// | `true`, `false` | `[[1]]`, `[[0]]` |
/// | [`Unary`], [`Binary`], [`Ternary`] | that numeral; a bare integer does not say which, so it has no encoding |
/// | `char` | the binary numeral of its code, of at least eight digits |
/// | `str`, bytes | the list of the bytes, in UTF-8 |
/// | `(a, b)`, any other tuple, a struct | `[0 a b]` |
/// | slice, array, `Vec` | nested pairs that end in `[[0]]` |
/// | an enum | its Mogensen-Scott encoding, with an abstraction for each variant |
/// | so `None`, `Some(a)`; `Ok(a)`, `Err(e)` | `[[1]]`, `[[0 a]]`; `[[1 a]]`, `[[0 e]]` |
///
/// ```
/// use metacircular::{Term, ToTerm, bruijn, lambda::Unary};
///
/// struct Age(u8);
///
/// impl ToTerm for Age {
///     fn to_term(&self) -> Term {
///         Unary(self.0.into()).to_term()
///     }
/// }
///
/// let age = Age(2);
/// assert_eq!(bruijn! { [0 #age] }, bruijn! { [0 (+2u)] });
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be put into a lambda term",
    label = "this is not a `Term` or a value with an encoding",
    note = "an integer needs an encoding: wrap it in `lambda::Unary`, `lambda::Binary` or `lambda::Ternary`",
    note = "for a type of your own, derive or implement `ToTerm`"
)]
pub trait ToTerm {
    /// Returns the term that encodes this value.
    fn to_term(&self) -> Term;

    #[doc(hidden)]
    fn term_outline(&self) -> TermOutline<'_> {
        Outline::Whole(self.to_term())
    }
}

/// How the parts of a value make a term.
pub enum TermShape {
    /// As the items of a list, which is nested pairs.
    List,
    /// As the fields of a variant. The numbers are its position and the enum's count of variants.
    Variant(usize, usize),
}

/// One level of a value that has an encoding as a term.
pub type TermOutline<'a> = Outline<'a, Term, dyn ToTerm + 'a, TermShape>;

/// Returns the outline of the variant at `position` of an enum with `variants` variants.
pub fn term_outline<'a>(position: usize, variants: usize, fields: &[&'a dyn ToTerm]) -> TermOutline<'a> {
    Outline::Parts(TermShape::Variant(position, variants), fields.to_vec())
}

/// Encodes `value` by following its outline, without recursion.
pub fn encode_term<T: ToTerm + ?Sized>(value: &T) -> Term {
    encode(value.term_outline(), ToTerm::term_outline, |shape, parts| match shape {
        TermShape::List => data::list(parts),
        TermShape::Variant(position, variants) => data::variant(position, variants, parts),
    })
}

impl Term {
    /// Returns the term that encodes `value`. [`ToTerm`] lists the encodings.
    ///
    /// ```
    /// use metacircular::{Term, bruijn, lambda::Ternary};
    ///
    /// assert_eq!(Term::encode(&Ternary(-5)), bruijn! { (-5) });
    /// assert_eq!(Term::encode("hi"), bruijn!(r#""hi""#));
    /// ```
    pub fn encode<T: ToTerm + ?Sized>(value: &T) -> Self {
        value.to_term()
    }
}

/// A Church numeral, `(+3u)` in bruijn. The term's size grows linearly with the number.
///
/// ```
/// assert_eq!(metacircular::Term::encode(&metacircular::lambda::Unary(2)).to_string(), "[[1 (1 0)]]");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Unary(pub u64);

/// A binary numeral, `(+6b)` in bruijn.
///
/// ```
/// assert_eq!(metacircular::Term::encode(&metacircular::lambda::Binary(2)).to_string(), "[[[0 (1 2)]]]");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Binary(pub u128);

/// A balanced ternary numeral, `(-5)` in bruijn: the numbers of `std/Number` and `std/Math`.
///
/// ```
/// assert_eq!(metacircular::Term::encode(&metacircular::lambda::Ternary(2)).to_string(), "[[[[2 (1 3)]]]]");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ternary(pub i128);

macro_rules! encodings {
    ($([$($generics:tt)*] $type:ty => |$value:ident| $term:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> ToTerm for $type {
            fn to_term(&self) -> Term {
                let $value = self;
                $term
            }
        }
    )*};
}

encodings! {
    [] Term => |term| term.clone();
    [] bool => |value| data::boolean(*value);
    [] Unary => |n| data::unary(n.0);
    [] Binary => |n| data::binary(&n.0.into());
    [] Ternary => |n| data::ternary(&n.0.into());
    [] char => |c| u8::try_from(*c).map_or_else(|_| data::binary(&u32::from(*c).into()), data::byte);
    [] str => |text| data::string(text.as_bytes());
    [] String => |text| text.as_str().to_term();
    [] [u8] => |bytes| data::string(bytes);
    [const N: usize] [u8; N] => |bytes| data::string(bytes);
    [] Vec<u8> => |bytes| data::string(bytes);
}

macro_rules! outlines {
    ($([$($generics:tt)*] $type:ty => |$value:ident| $outline:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> ToTerm for $type {
            fn to_term(&self) -> Term {
                encode_term(self)
            }

            fn term_outline(&self) -> TermOutline<'_> {
                let $value = self;
                $outline
            }
        }
    )*};
}

outlines! {
    [T: ToTerm + ?Sized] &T => |value| T::term_outline(value);
    [T: ToTerm + ?Sized] Box<T> => |value| T::term_outline(value);
    [T: ToTerm + ?Sized] Rc<T> => |value| T::term_outline(value);
    [T: ToTerm + ?Sized] Arc<T> => |value| T::term_outline(value);
    [T: ToTerm + ToOwned + ?Sized] Cow<'_, T> => |value| T::term_outline(value);
    [T: ToTerm] [T] => |items| Outline::Parts(TermShape::List, items.iter().map(|item| item as _).collect());
    [T: ToTerm, const N: usize] [T; N] => |items| items.as_slice().term_outline();
    [T: ToTerm] Vec<T> => |items| items.as_slice().term_outline();
    [T: ToTerm] Option<T> => |option| option.as_ref().map_or_else(|| term_outline(0, 2, &[]), |it| term_outline(1, 2, &[it]));
    [T: ToTerm, E: ToTerm] Result<T, E> => |result| match result {
        Ok(value) => term_outline(0, 2, &[value]),
        Err(error) => term_outline(1, 2, &[error]),
    };
}

macro_rules! fields {
    ($($type:ident $position:tt)*) => {
        outlines! { [$($type: ToTerm),*] ($($type,)*) => |_tuple| term_outline(0, 1, &[$(&_tuple.$position),*]); }
    };
}
for_tuples!(fields);

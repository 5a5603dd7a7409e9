//! Rust values as terms, and terms as Rust values.

use super::{Term, data};
use crate::error::{Error, ErrorKind, Result};
use crate::text::excerpt::quoted;

/// A Rust value that has an encoding as a term, for [`Term::encode`] and for `#name` in the macros.
///
/// | value | term |
/// | --- | --- |
/// | `true`, `false` | `[[1]]`, `[[0]]` |
/// | [`Unary`], [`Binary`], [`Ternary`] | that numeral; a bare integer does not say which, so it has no encoding |
/// | `char` | the binary numeral of its code, of at least eight digits |
/// | `str` | the list of its UTF-8 bytes |
/// | `(a, b)` | `[0 a b]` |
/// | slice, array, `Vec` | nested pairs that end in `[[0]]` |
/// | `None`, `Some(a)` | `[[1]]`, `[[0 a]]` |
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
    note = "for a type of your own, implement `ToTerm`"
)]
pub trait ToTerm {
    /// The term that stands for this value.
    fn to_term(&self) -> Term;
}

/// A Rust value that [`Term::decode`] can give. The encodings are those of [`ToTerm`], and an integer is taken from
/// a unary, binary or ternary numeral alike.
///
/// ```
/// use metacircular::{FromTerm, bruijn};
///
/// assert_eq!(<(u8, bool)>::from_term(&bruijn! { [0 (+7) [[1]]] }), Some((7, true)));
/// ```
pub trait FromTerm: Sized {
    /// The value that the normal form `term` stands for, if it stands for one of this type.
    fn from_term(term: &Term) -> Option<Self>;
}

impl Term {
    /// The term that stands for `value`.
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

    /// The value that this term stands for. It must be in normal form already.
    ///
    /// ```
    /// assert_eq!(metacircular::bruijn! { (+6b) }.decode::<u8>()?, 6);
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn decode<T: FromTerm>(&self) -> Result<T> {
        T::from_term(self).ok_or_else(|| {
            // The name of the type, without the paths in it.
            let mut name = String::new();
            for piece in std::any::type_name::<T>().split("::") {
                name.truncate(name.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len());
                name.push_str(piece);
            }
            Error::new(
                ErrorKind::Decode,
                format!("{} does not encode a value of type `{name}`", quoted(self.decoded())),
            )
        })
    }
}

/// A Church numeral, `(+3u)` in bruijn. Its size is its value.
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
    [T: ToTerm + ?Sized] &T => |value| T::to_term(value);
    [T: ToTerm + ?Sized] Box<T> => |value| T::to_term(value);
    [T: ToTerm] [T] => |items| data::list(items.iter().map(T::to_term).collect());
    [T: ToTerm, const N: usize] [T; N] => |items| items.as_slice().to_term();
    [T: ToTerm] Vec<T> => |items| items.as_slice().to_term();
    [A: ToTerm, B: ToTerm] (A, B) => |pair| data::pair(pair.0.to_term(), pair.1.to_term());
    [T: ToTerm] Option<T> => |option| match option {
        Some(value) => Term::app(Term::index(0), value.to_term().shift(2)).abstracted(2),
        None => data::boolean(true),
    };
}

macro_rules! decodings {
    ($([$($generics:tt)*] $type:ty => |$term:ident| $value:expr;)*) => {$(
        impl<$($generics)*> FromTerm for $type {
            fn from_term($term: &Term) -> Option<Self> {
                $value
            }
        }
    )*};
    ($($integer:ty)*) => {
        decodings! { $([] $integer => |term| data::as_numeral(term)?.0.try_into().ok();)* }
    };
}

decodings! {
    [] Term => |term| Some(term.clone());
    [] bool => |term| term.under(2)?.as_index().filter(|&index| index < 2).map(|index| index == 1);
    [] Unary => |term| data::as_unary(term).map(Self);
    [] Binary => |term| data::as_binary(term)?.try_into().ok().map(Self);
    [] Ternary => |term| data::as_ternary(term)?.try_into().ok().map(Self);
    [] char => |term| char::from_u32(data::as_binary(term)?.try_into().ok()?);
    [] String => |term| String::from_utf8(data::as_text(term)?).ok();
    [T: FromTerm] Vec<T> => |term| data::as_list(term)?.iter().map(T::from_term).collect();
    [A: FromTerm, B: FromTerm] (A, B) => |term| {
        let (first, second) = data::as_pair(term)?;
        Some((A::from_term(&first.unshift(1)?)?, B::from_term(&second.unshift(1)?)?))
    };
    [T: FromTerm] Option<T> => |term| match term.under(2)?.as_app() {
        Some((some, value)) if some.as_index() == Some(0) => T::from_term(&value.unshift(2)?).map(Some),
        _ => (*term == data::boolean(true)).then_some(None),
    };
}

decodings!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

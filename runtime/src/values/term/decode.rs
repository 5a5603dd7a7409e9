//! Decoding terms into Rust values: `FromTerm`, and its implementations for standard types.

use super::encode::{Binary, Ternary, Unary};
use super::{Term, data};
use crate::budget::Limits;
use crate::error::Result;
use crate::text::excerpt::quoted;
use crate::values::decoder::{Decoder, Pending, Step, decode_holders, for_tuples, mismatch};

/// A Rust type that [`Term::decode`] can produce, and that a compiled function can return. It can be derived.
///
/// The encodings are those of [`ToTerm`](crate::ToTerm). An integer type accepts a unary, binary or ternary numeral.
///
/// ```
/// use metacircular::{FromTerm, bruijn};
///
/// assert_eq!(<(u8, bool)>::from_term(&bruijn! { [0 (+7) [[1]]] }), Some((7, true)));
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be taken from a lambda term",
    note = "for a type of your own, add `#[derive(FromTerm)]`; for text, take a `String`"
)]
pub trait FromTerm: Sized {
    /// Decodes the normal form `term`, or returns `None` if it does not encode a value of this type.
    fn from_term(term: &Term) -> Option<Self>;

    #[doc(hidden)]
    fn decode_term<'a>(term: &Term, _: &mut Decoder<'a>) -> Result<Pending<Self>>
    where
        Self: 'a,
    {
        expect::<Self, _>(term, Self::from_term(term)).map(Pending::ready)
    }
}

impl Term {
    /// Decodes this term as a `T`. The term is not reduced, so it must be in normal form already. The error says which
    /// part does not fit, and where that part is.
    ///
    /// ```
    /// use metacircular::{bruijn, lambda};
    ///
    /// assert_eq!(bruijn! { (+6b) }.decode::<u8>()?, 6);
    /// let redex = bruijn! { [0] (+6b) };
    /// assert!(redex.decode::<u8>().is_err());
    /// assert_eq!(lambda::normalize(&redex)?.decode::<u8>()?, 6);
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn decode<T: FromTerm>(&self) -> Result<T> {
        self.decode_within(Limits::new())
    }

    pub(crate) fn decode_within<T: FromTerm>(&self, limits: Limits) -> Result<T> {
        Decoder::run(self, T::decode_term, limits, || quoted(self.decoded()))
    }
}

/// Returns the content of `found`, or else the error that `term` does not encode a `T`.
fn expect<T, Found>(term: &Term, found: Option<Found>) -> Result<Found> {
    found.ok_or_else(|| mismatch::<T>(quoted(term.decoded())))
}

/// Returns the position of the variant of `T` that `term` encodes, and its fields. `fields` holds each variant's arity.
pub fn term_variant<T>(term: &Term, fields: &[usize]) -> Result<(usize, Vec<Term>)> {
    let found = data::as_variant(term, fields.len()).filter(|(position, found)| found.len() == fields[*position]);
    expect::<T, _>(term, found)
}

/// Decodes `part`, the field or item that `step` leads to.
pub fn term_part<'a, T: FromTerm + 'a>(decoder: &mut Decoder<'a>, step: Step, part: &Term) -> Result<Pending<T>> {
    decoder.part(step, part.clone(), T::decode_term)
}

macro_rules! from_whole {
    ($($type:ty => |$term:ident| $value:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl FromTerm for $type {
            fn from_term($term: &Term) -> Option<Self> {
                $value
            }
        }
    )*};
    ($($integer:ty)*) => {
        from_whole! { $($integer => |term| data::as_numeral(term)?.0.try_into().ok();)* }
    };
}

from_whole! {
    Term => |term| Some(term.clone());
    bool => |term| term.under(2)?.as_index().filter(|&index| index < 2).map(|index| index == 1);
    Unary => |term| data::as_unary(term).map(Self);
    Binary => |term| data::as_binary(term)?.try_into().ok().map(Self);
    Ternary => |term| data::as_ternary(term)?.try_into().ok().map(Self);
    char => |term| char::from_u32(data::as_binary(term)?.try_into().ok()?);
    String => |term| String::from_utf8(data::as_text(term)?).ok();
}

from_whole!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

macro_rules! from_parts {
    ($([$($generics:tt)*] $type:ty => |$term:ident, $decoder:ident| $body:block)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> FromTerm for $type {
            fn from_term(term: &Term) -> Option<Self> {
                term.decode().ok()
            }

            fn decode_term<'a>($term: &Term, $decoder: &mut Decoder<'a>) -> Result<Pending<Self>>
            where
                Self: 'a,
            $body
        }
    )*};
}

from_parts! {
    [T: FromTerm] Vec<T> => |term, decoder| { decoder.items(expect::<Self, _>(term, data::as_list(term))?, T::decode_term) }
    [T: FromTerm, const N: usize] [T; N] => |term, decoder| {
        let items = expect::<Self, _>(term, data::as_list(term).filter(|items| items.len() == N))?;
        let items = decoder.items(items, T::decode_term)?;
        decoder.assemble(|| items.take().try_into().ok().expect("they have been counted"))
    }
    [T: FromTerm] Option<T> => |term, decoder| {
        let (_, fields) = term_variant::<Self>(term, &[0, 1])?;
        let inner = fields.first().map(|field| term_part(decoder, Step::Field("0", "Some"), field)).transpose()?;
        decoder.assemble(|| inner.map(Pending::take))
    }
    [T: FromTerm, E: FromTerm] Result<T, E> => |term, decoder| {
        let inner = match term_variant::<Self>(term, &[1, 1])? {
            (0, fields) => Ok(term_part(decoder, Step::Field("0", "Ok"), &fields[0])?),
            (_, fields) => Err(term_part(decoder, Step::Field("0", "Err"), &fields[0])?),
        };
        decoder.assemble(|| inner.map(Pending::take).map_err(Pending::take))
    }
}

macro_rules! from_fields {
    ($($type:ident $position:tt)*) => {
        from_parts! {
            [$($type: FromTerm),*] ($($type,)*) => |term, decoder| {
                let (_, _fields) = term_variant::<Self>(term, &[<[usize]>::len(&[$($position),*])])?;
                let _parts = ($(term_part::<$type>(decoder, Step::Item($position), &_fields[$position])?,)*);
                decoder.assemble(move || ($(_parts.$position.take(),)*))
            }
        }
    };
}
for_tuples!(from_fields);

decode_holders!(FromTerm, Term, from_term, decode_term);

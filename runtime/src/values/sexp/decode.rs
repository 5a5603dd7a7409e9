//! Decoding S-expressions into Rust values: `FromSexp`, and its implementations for standard types.

use super::Sexp;
use super::encode::{Scalar, Variant, variants};
use crate::budget::Limits;
use crate::error::{Error, Result};
use crate::text::excerpt::quoted;
use crate::values::decoder::{Decoder, Pending, Step, decode_holders, for_tuples, mismatch};
use crate::vectors::CollectVec;

/// A Rust type that [`Sexp::decode`] can produce, and that a compiled function can return. It can be derived.
///
/// The encodings are those of [`ToSexp`](crate::ToSexp), in any language's spelling: `true`, `T` and `#t` are all
/// `true`. The symbol `F` is also accepted as `false`.
///
/// ```
/// use metacircular::{FromSexp, Sexp, sexp};
///
/// #[derive(Debug, PartialEq)]
/// struct Even(u32);
///
/// impl FromSexp for Even {
///     fn from_sexp(value: &Sexp) -> Option<Self> {
///         u32::from_sexp(value).filter(|n| n % 2 == 0).map(Self)
///     }
/// }
///
/// assert_eq!(sexp! { (2 4) }.decode::<Vec<Even>>()?, [Even(2), Even(4)]);
/// # Ok::<(), metacircular::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be taken from an S-expression",
    note = "for a type of your own, add `#[derive(FromSexp)]`; for text, take a `String`"
)]
pub trait FromSexp: Sized {
    /// Decodes `value`, or returns `None` if it does not encode a value of this type.
    fn from_sexp(value: &Sexp) -> Option<Self>;

    #[doc(hidden)]
    fn decode_sexp<'a>(value: &Sexp, _: &mut Decoder<'a>) -> Result<Pending<Self>>
    where
        Self: 'a,
    {
        Self::from_sexp(value).map(Pending::ready).ok_or_else(|| mismatch::<Self>(quoted(value)))
    }

    /// A short cut that decodes without building a `Sexp`. After `None`, the caller decodes in the usual way.
    #[doc(hidden)]
    #[inline]
    fn from_scalar(_: Scalar) -> Option<Self> {
        None
    }
}

impl Sexp {
    /// Decodes this S-expression as a `T`. The error says which part does not fit, and where that part is.
    ///
    /// ```
    /// use metacircular::sexp;
    ///
    /// assert_eq!(sexp! { (7 true) }.decode::<(u8, bool)>()?, (7, true));
    /// let error = sexp! { (7 many) }.decode::<Vec<u8>>().unwrap_err();
    /// assert_eq!(error.message(), "`many` does not encode a value of type `u8`, at item 1 in `(7 many)`");
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn decode<T: FromSexp>(&self) -> Result<T> {
        self.decode_within(Limits::new())
    }

    pub(crate) fn decode_within<T: FromSexp>(&self, limits: Limits) -> Result<T> {
        Decoder::run(self, T::decode_sexp, limits, || quoted(self))
    }

    /// Returns the items of a proper list, or `None` for a symbol or a dotted list.
    pub(crate) fn items(&self) -> Option<Vec<Self>> {
        let mut items = self.iter();
        Some(items.by_ref().collect_vec()).filter(|_| items.rest().is_nil())
    }

    /// Returns the name of a symbol, or `NIL` for the empty list, since Lisp reads that symbol as the empty list.
    fn name(&self) -> Option<&str> {
        self.as_symbol().or(self.is_nil().then_some("NIL"))
    }
}

/// Returns the position in `variants` of the variant of `T` that `value` encodes, and its fields.
pub fn sexp_variant<T>(value: &Sexp, variants: &[Variant]) -> Result<(usize, Vec<Sexp>)> {
    let (tag, fields) = value.as_pair().map_or((value.clone(), Some(Vec::new())), |(tag, rest)| (tag, rest.items()));
    let fits = |variant: &Variant| {
        let has_its_fields = fields.as_ref().is_some_and(|fields| fields.len() == variant.fields);
        let is_named = [Some(variant.name), Some(variant.lisp_name)].contains(&tag.name());
        is_named && has_its_fields && (variant.fields == 0) == value.as_pair().is_none()
    };
    match (variants.iter().position(fits), fields) {
        (Some(position), Some(fields)) => Ok((position, fields)),
        _ => Err(none_of::<T>(value, variants)),
    }
}

/// The error for a `value` that is none of `variants`. It lists the forms that were expected.
#[cold]
fn none_of<T>(value: &Sexp, variants: &[Variant]) -> Error {
    /// Further variants are summed up as "another", to keep the message short.
    const MOST_NAMED: usize = 8;
    let outline = |variant: &Variant| match variant.fields {
        0 => format!("`{}`", variant.name),
        fields => format!("`({}{})`", variant.name, " _".repeat(fields)),
    };
    let mut outlines: Vec<String> = variants.iter().take(MOST_NAMED).map(outline).collect();
    if variants.len() > MOST_NAMED {
        outlines.push("another".to_owned());
    }
    match outlines.split_last() {
        None => mismatch::<T>(quoted(value)),
        Some((only, [])) => mismatch::<T>(quoted(value)).with_advice(format_args!("expected {only}")),
        Some((last, others)) => {
            mismatch::<T>(quoted(value)).with_advice(format_args!("expected {} or {last}", others.join(", ")))
        }
    }
}

/// Decodes `part`, the field or item that `step` leads to.
pub fn sexp_part<'a, T: FromSexp + 'a>(decoder: &mut Decoder<'a>, step: Step, part: &Sexp) -> Result<Pending<T>> {
    decoder.part(step, part.clone(), T::decode_sexp)
}

macro_rules! from_symbols {
    (@one $type:ty { $($others:tt)* }) => {
        #[diagnostic::do_not_recommend]
        impl FromSexp for $type {
            fn from_sexp(value: &Sexp) -> Option<Self> {
                value.name()?.parse().ok()
            }

            $($others)*
        }
    };
    ($($type:ty)*, $others:tt) => {$(from_symbols!(@one $type $others);)*};
}

from_symbols!(String char f32 f64, {});
from_symbols!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize, {
    #[inline]
    #[allow(clippy::useless_conversion, reason = "only `i128` needs none")]
    fn from_scalar(scalar: Scalar) -> Option<Self> {
        if let Scalar::Integer(integer) = scalar { Self::try_from(integer).ok() } else { None }
    }
});

impl FromSexp for Sexp {
    fn from_sexp(value: &Sexp) -> Option<Self> {
        Some(value.clone())
    }
}

#[diagnostic::do_not_recommend]
impl FromSexp for bool {
    fn from_sexp(value: &Sexp) -> Option<Self> {
        match value.name()? {
            "true" | "T" | "#t" => Some(true),
            "false" | "NIL" | "F" | "#f" => Some(false),
            _ => None,
        }
    }

    #[inline]
    fn from_scalar(scalar: Scalar) -> Option<Self> {
        if let Scalar::Truth(truth) = scalar { Some(truth) } else { None }
    }
}

macro_rules! from_parts {
    ($([$($generics:tt)*] $type:ty => |$value:ident, $decoder:ident| $body:block)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> FromSexp for $type {
            fn from_sexp(value: &Sexp) -> Option<Self> {
                value.decode().ok()
            }

            fn decode_sexp<'a>($value: &Sexp, $decoder: &mut Decoder<'a>) -> Result<Pending<Self>>
            where
                Self: 'a,
            $body
        }
    )*};
}

/// Returns the items of the list `value`, or a mismatch with `T` if it is no proper list or has the wrong `length`.
fn items_for<T>(value: &Sexp, length: Option<usize>) -> Result<Vec<Sexp>> {
    let items = value.items().filter(|items| length.is_none_or(|length| items.len() == length));
    items.ok_or_else(|| mismatch::<T>(quoted(value)))
}

from_parts! {
    [T: FromSexp] Vec<T> => |value, decoder| { decoder.items(items_for::<Self>(value, None)?, T::decode_sexp) }
    [T: FromSexp, const N: usize] [T; N] => |value, decoder| {
        let items = decoder.items(items_for::<Self>(value, Some(N))?, T::decode_sexp)?;
        decoder.assemble(|| items.take().try_into().ok().expect("they have been counted"))
    }
    [T: FromSexp] Option<T> => |value, decoder| {
        let (_, fields) = sexp_variant::<Self>(value, &variants::OPTION)?;
        let inner = fields.first().map(|field| sexp_part(decoder, Step::Field("0", "Some"), field)).transpose()?;
        decoder.assemble(|| inner.map(Pending::take))
    }
    [T: FromSexp, E: FromSexp] Result<T, E> => |value, decoder| {
        let inner = match sexp_variant::<Self>(value, &variants::RESULT)? {
            (0, fields) => Ok(sexp_part(decoder, Step::Field("0", "Ok"), &fields[0])?),
            (_, fields) => Err(sexp_part(decoder, Step::Field("0", "Err"), &fields[0])?),
        };
        decoder.assemble(|| inner.map(Pending::take).map_err(Pending::take))
    }
}

macro_rules! from_list {
    ($($type:ident $position:tt)*) => {
        from_parts! {
            [$($type: FromSexp),*] ($($type,)*) => |value, decoder| {
                let _items = items_for::<Self>(value, Some(<[usize]>::len(&[$($position),*])))?;
                let _parts = ($(sexp_part::<$type>(decoder, Step::Item($position), &_items[$position])?,)*);
                decoder.assemble(move || ($(_parts.$position.take(),)*))
            }
        }
    };
}
for_tuples!(from_list);

decode_holders!(FromSexp, Sexp, from_sexp, decode_sexp);

//! Encoding Rust values as S-expressions: `ToSexp`, and its implementations for standard types.

use std::borrow::Cow;
use std::rc::Rc;
use std::sync::Arc;

use super::Sexp;
use crate::values::decoder::for_tuples;
use crate::values::encoder::{Outline, encode};

/// A Rust value that can be put into an S-expression with `#name` or `#{expr}`, or passed to a function.
///
/// It can be derived. The encodings are:
///
/// | value | S-expression | in Lisp |
/// | --- | --- | --- |
/// | string, `char`, number | a symbol, with its case kept | the same |
/// | `bool` | `true`, `false`; in Pixley, `#t`, `#f` | `T`, `NIL` |
/// | slice, array, `Vec`, tuple | a list | the same |
/// | `Point`, `RoundedBox(2, 3)`, and so `Option` and `Result` | `point`, `(rounded-box 2 3)` | `POINT`, `(ROUNDED-BOX 2 3)` |
///
/// ```
/// use metacircular::{Sexp, ToSexp, sexp};
///
/// struct Point(i32, i32);
///
/// impl ToSexp for Point {
///     fn to_sexp(&self) -> Sexp {
///         sexp! { (point #{ self.0 } #{ self.1 }) }
///     }
/// }
///
/// let corner = Point(3, -4);
/// assert_eq!(sexp! { (draw #corner) }.to_string(), "(draw (point 3 -4))");
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be put into an S-expression",
    label = "this is not a `Sexp`, a string, a number or a list of them",
    note = "derive or implement `ToSexp` for it, or convert it with `#{{ ... }}`"
)]
pub trait ToSexp {
    /// Returns the S-expression that encodes this value.
    fn to_sexp(&self) -> Sexp;

    /// Returns the encoding in Lisp's spelling, which `lisp!` and `mexpr!` interpolate. It defaults to `to_sexp`.
    ///
    /// ```
    /// use metacircular::{ToSexp, lisp, sexp};
    ///
    /// assert_eq!([true, false].to_sexp(), sexp! { (true false) });
    /// assert_eq!([true, false].to_lisp(), lisp! { (t nil) });
    /// ```
    fn to_lisp(&self) -> Sexp {
        self.to_sexp()
    }

    #[doc(hidden)]
    fn sexp_outline(&self, style: Style) -> SexpOutline<'_> {
        Outline::Whole(if style == Style::Lisp { self.to_lisp() } else { self.to_sexp() })
    }

    #[doc(hidden)]
    #[inline]
    fn to_scalar(&self) -> Option<Scalar> {
        None
    }
}

/// A Lisp atom that passes between native code and a Rust method without being built as a `Sexp`.
#[derive(Clone, Copy)]
pub enum Scalar {
    /// The symbol whose name is this integer in decimal.
    Integer(i128),
    /// `T` or `NIL`.
    Truth(bool),
}

/// The conventions of a family of S-expression languages: how Rust values are spelled, and how macros read tokens.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    /// As in `sexp!`: the booleans are `true` and `false`, and a variant is `rounded-box`.
    Plain,
    /// As in `lisp!`: the booleans are `T` and `NIL`, a variant is `ROUNDED-BOX`, and a comma is white space.
    Lisp,
    /// Like `Plain`, but the booleans are `#t` and `#f`, and square brackets are parentheses.
    Scheme,
}

impl Style {
    /// `value` as an S-expression in this style.
    #[inline]
    pub fn spell<T: ToSexp + ?Sized>(self, value: &T) -> Sexp {
        match self {
            Self::Plain => value.to_sexp(),
            Self::Lisp => value.to_lisp(),
            Self::Scheme => encode_sexp(value, self),
        }
    }
}

/// One level of a Rust value that is being encoded as an S-expression. Its parts become the items of a list.
pub type SexpOutline<'a> = Outline<'a, Sexp, dyn ToSexp + 'a, ()>;

/// Describes a variant of an enum, or a struct. A `Variant` itself encodes as the symbol of its name.
pub struct Variant {
    /// The name outside Lisp, such as `rounded-box`.
    pub name: &'static str,
    /// The name in Lisp, such as `ROUNDED-BOX`.
    pub lisp_name: &'static str,
    /// The number of fields.
    pub fields: usize,
}

pub(super) mod variants {
    use super::Variant;

    pub static OPTION: [Variant; 2] = [
        Variant { name: "none", lisp_name: "NONE", fields: 0 },
        Variant { name: "some", lisp_name: "SOME", fields: 1 },
    ];
    pub static RESULT: [Variant; 2] =
        [Variant { name: "ok", lisp_name: "OK", fields: 1 }, Variant { name: "err", lisp_name: "ERR", fields: 1 }];
}

impl Variant {
    /// Returns the outline of this variant with `fields`: `(name field …)`, or the name alone if there are none.
    pub fn outline<'a>(&'a self, fields: &[&'a dyn ToSexp], style: Style) -> SexpOutline<'a> {
        match fields {
            [] => self.sexp_outline(style),
            _ => Outline::Parts((), [&[self as &dyn ToSexp], fields].concat()),
        }
    }
}

#[diagnostic::do_not_recommend]
impl ToSexp for Variant {
    fn to_sexp(&self) -> Sexp {
        Sexp::symbol(self.name)
    }

    fn to_lisp(&self) -> Sexp {
        if self.lisp_name == "NIL" { Sexp::NIL } else { Sexp::symbol(self.lisp_name) }
    }
}

/// Encodes `value` by following its outline, without recursion.
pub fn encode_sexp<T: ToSexp + ?Sized>(value: &T, style: Style) -> Sexp {
    encode(value.sexp_outline(style), |part| part.sexp_outline(style), |(), items| Sexp::prepend(items, Sexp::NIL))
}

impl ToSexp for Sexp {
    fn to_sexp(&self) -> Sexp {
        self.clone()
    }
}

#[diagnostic::do_not_recommend]
impl ToSexp for bool {
    fn to_sexp(&self) -> Sexp {
        Sexp::symbol(if *self { "true" } else { "false" })
    }

    fn to_lisp(&self) -> Sexp {
        if *self { Sexp::symbol("T") } else { Sexp::NIL }
    }

    fn sexp_outline(&self, style: Style) -> SexpOutline<'_> {
        Outline::Whole(match style {
            Style::Plain => self.to_sexp(),
            Style::Lisp => self.to_lisp(),
            Style::Scheme => Sexp::symbol(if *self { "#t" } else { "#f" }),
        })
    }

    #[inline]
    fn to_scalar(&self) -> Option<Scalar> {
        Some(Scalar::Truth(*self))
    }
}

macro_rules! symbols {
    (@one $type:ty { $($others:tt)* }) => {
        #[diagnostic::do_not_recommend]
        impl ToSexp for $type {
            fn to_sexp(&self) -> Sexp {
                Sexp::symbol(&self.to_string())
            }

            $($others)*
        }
    };
    ($($type:ty)*, $others:tt) => {$(symbols!(@one $type $others);)*};
}

symbols!(str String char f32 f64, {});
symbols!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize, {
    #[inline]
    #[allow(clippy::unnecessary_fallible_conversions, clippy::useless_conversion, reason = "`u128` may not fit")]
    fn to_scalar(&self) -> Option<Scalar> {
        TryInto::<i128>::try_into(*self).ok().map(Scalar::Integer)
    }
});

macro_rules! outlines {
    ($([$($generics:tt)*] $type:ty => |$value:pat_param, $style:pat_param| $outline:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> ToSexp for $type {
            fn to_sexp(&self) -> Sexp {
                encode_sexp(self, Style::Plain)
            }

            fn to_lisp(&self) -> Sexp {
                encode_sexp(self, Style::Lisp)
            }

            fn sexp_outline(&self, $style: Style) -> SexpOutline<'_> {
                let $value = self;
                $outline
            }
        }
    )*};
}

outlines! {
    [T: ToSexp + ?Sized] &T => |value, style| T::sexp_outline(value, style);
    [T: ToSexp + ?Sized] Box<T> => |value, style| T::sexp_outline(value, style);
    [T: ToSexp + ?Sized] Rc<T> => |value, style| T::sexp_outline(value, style);
    [T: ToSexp + ?Sized] Arc<T> => |value, style| T::sexp_outline(value, style);
    [T: ToSexp + ToOwned + ?Sized] Cow<'_, T> => |value, style| T::sexp_outline(value, style);
    [T: ToSexp] [T] => |items, _| Outline::Parts((), items.iter().map(|item| item as _).collect());
    [T: ToSexp, const N: usize] [T; N] => |items, style| items.as_slice().sexp_outline(style);
    [T: ToSexp] Vec<T> => |items, style| items.as_slice().sexp_outline(style);
    [T: ToSexp] Option<T> => |option, style| match option {
        None => variants::OPTION[0].outline(&[], style),
        Some(value) => variants::OPTION[1].outline(&[value], style),
    };
    [T: ToSexp, E: ToSexp] Result<T, E> => |result, style| match result {
        Ok(value) => variants::RESULT[0].outline(&[value], style),
        Err(error) => variants::RESULT[1].outline(&[error], style),
    };
}

macro_rules! list {
    ($($type:ident $position:tt)*) => {
        outlines! { [$($type: ToSexp),*] ($($type,)*) => |_tuple, _| Outline::Parts((), vec![$(&_tuple.$position),*]); }
    };
}
for_tuples!(list);

//! S-expressions with holes: filling them, and matching against them.

use super::Sexp;
use crate::values::dag::{Dag, Hole, Shape, Summary};

/// A Rust value that can be put into an S-expression with `#name` or `#{expr}`.
///
/// Strings, characters, numbers and booleans become symbols; slices, arrays and vectors become lists. In `lisp!` and
/// `mexpr!` a boolean is `T` or `NIL`.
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
    note = "implement `ToSexp` for it, or convert it with `#{{ ... }}`"
)]
pub trait ToSexp {
    /// The S-expression that stands for this value.
    fn to_sexp(&self) -> Sexp;

    /// The same as Lisp spells it, which is what `lisp!` and `mexpr!` put in. By default it is no different.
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
}

impl ToSexp for Sexp {
    fn to_sexp(&self) -> Sexp {
        self.clone()
    }
}

#[diagnostic::do_not_recommend]
impl<T: ToSexp + ?Sized> ToSexp for &T {
    fn to_sexp(&self) -> Sexp {
        T::to_sexp(self)
    }

    fn to_lisp(&self) -> Sexp {
        T::to_lisp(self)
    }
}

#[diagnostic::do_not_recommend]
impl<T: ToSexp + ?Sized> ToSexp for Box<T> {
    fn to_sexp(&self) -> Sexp {
        T::to_sexp(self)
    }

    fn to_lisp(&self) -> Sexp {
        T::to_lisp(self)
    }
}

#[diagnostic::do_not_recommend]
impl<T: ToSexp> ToSexp for [T] {
    fn to_sexp(&self) -> Sexp {
        Sexp::list(self.iter().map(T::to_sexp))
    }

    fn to_lisp(&self) -> Sexp {
        Sexp::list(self.iter().map(T::to_lisp))
    }
}

#[diagnostic::do_not_recommend]
impl<T: ToSexp, const N: usize> ToSexp for [T; N] {
    fn to_sexp(&self) -> Sexp {
        self.as_slice().to_sexp()
    }

    fn to_lisp(&self) -> Sexp {
        self.as_slice().to_lisp()
    }
}

#[diagnostic::do_not_recommend]
impl<T: ToSexp> ToSexp for Vec<T> {
    fn to_sexp(&self) -> Sexp {
        self.as_slice().to_sexp()
    }

    fn to_lisp(&self) -> Sexp {
        self.as_slice().to_lisp()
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
}

macro_rules! symbols_for {
    ($($type:ty)*) => {$(
        #[diagnostic::do_not_recommend]
        impl ToSexp for $type {
            fn to_sexp(&self) -> Sexp {
                Sexp::symbol(&self.to_string())
            }
        }
    )*};
}

symbols_for!(str String char u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

/// Fills the holes of `template`. The `n`th value of a splice is the list of its items.
///
/// Parts without holes are shared with the template, not copied.
pub fn fill_sexp(template: &Sexp, values: &[Sexp]) -> Sexp {
    let filled = template.0.fold(
        |node| match node.hole() {
            Some(Hole::Value(n)) => Some(values[n as usize].0.clone()),
            _ => (node.summary().reach < Summary::HOLES).then(|| node.clone()),
        },
        |node, shape| {
            Ok(match shape {
                Shape::Binary(Dag::Hole(Hole::Splice(n)), Dag::Nil) => values[n as usize].0.clone(),
                Shape::Binary(Dag::Hole(Hole::Splice(n)), tail) => {
                    Sexp::prepend(values[n as usize].iter().collect::<Vec<_>>(), Sexp(tail)).0
                }
                shape => shape.assemble(node),
            })
        },
    );
    Sexp(filled.expect("filling cannot fail"))
}

/// What each hole of `pattern` stands for in `value`, if it matches. A splice stands for the list of its items.
pub fn match_sexp<const N: usize>(pattern: &Sexp, value: &Sexp) -> Option<[Sexp; N]> {
    let mut bound = [Sexp::NIL; N];
    let mut pending = vec![(pattern.clone(), value.clone())];
    while let Some((pattern, value)) = pending.pop() {
        if let Some(Hole::Value(n)) = pattern.0.hole() {
            bound[n as usize] = value;
        } else if pattern.0.summary().reach < Summary::HOLES {
            (pattern == value).then_some(())?;
        } else {
            let (first, others) = pattern.as_pair()?;
            if let Some(Hole::Splice(n)) = first.0.hole() {
                let spliced = value.iter().count().checked_sub(others.iter().count())?;
                let mut items = value.iter();
                bound[n as usize] = items.by_ref().take(spliced).collect();
                pending.push((others, items.rest().clone()));
            } else {
                let (head, tail) = value.as_pair()?;
                pending.extend([(others, tail), (first, head)]);
            }
        }
    }
    Some(bound)
}

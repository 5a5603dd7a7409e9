//! Tuples as the arguments of functions.

use super::decoder::for_tuples;
use super::sexp::Sexp;
use super::sexp::decode::FromSexp;
use super::sexp::encode::{Style, ToSexp};
use super::term::Term;
use super::term::encode::ToTerm;

/// The arguments of a Lisp or Pixley function, where `V` is [`Sexp`], or of a lambda term, where it is [`Term`]. They are a tuple
/// of up to eight values, so one alone is written `(x,)`.
///
/// ```
/// use metacircular::{Arguments, Sexp, lisp, lisp_fn};
///
/// fn listed(arguments: impl Arguments<Sexp>) -> Sexp {
///     lisp_fn! { list }.call(arguments).unwrap()
/// }
///
/// assert_eq!(listed((true, [1, 2])), lisp! { (t (1 2)) });
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a tuple of arguments",
    label = "write `()`, `(x,)` or `(x, y)`",
    note = "each argument must be `ToSexp` for Lisp or Pixley, or `ToTerm` for a lambda term"
)]
pub trait Arguments<V>: Tuple {
    /// `style` matters only to S-expressions.
    #[doc(hidden)]
    fn to_values(&self, style: Style) -> Vec<V>;
}

/// No other crate can implement it, or the traits that need it.
pub trait Tuple {
    /// The number of its items.
    const LENGTH: usize;
}

/// The parameters of a Rust function that Lisp calls: a tuple of up to eight values that are [`FromSexp`].
///
/// ```
/// let mut environment = metacircular::lisp::Evaluator::new().environment();
/// environment.define("length", |(items,): (Vec<String>,)| Ok(items.len()));
/// assert_eq!(environment.load("(length '(a b))")?[0].decode::<u8>()?, 2);
/// # Ok::<(), metacircular::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a tuple of parameters",
    label = "write the closure as `|(x,): (T,)|` or `|(x, y): (T, U)|`",
    note = "each parameter must be `FromSexp`"
)]
pub trait Parameters: Tuple + FromSexp {}

macro_rules! tuple {
    ($($type:ident $position:tt)*) => {
        #[diagnostic::do_not_recommend]
        impl<$($type),*> Tuple for ($($type,)*) {
            const LENGTH: usize = <[usize]>::len(&[$($position),*]);
        }

        impl<$($type: ToSexp),*> Arguments<Sexp> for ($($type,)*) {
            fn to_values(&self, _style: Style) -> Vec<Sexp> {
                vec![$(_style.spell(&self.$position)),*]
            }
        }

        impl<$($type: ToTerm),*> Arguments<Term> for ($($type,)*) {
            fn to_values(&self, _: Style) -> Vec<Term> {
                vec![$(self.$position.to_term()),*]
            }
        }

        impl<$($type: FromSexp),*> Parameters for ($($type,)*) {}
    };
}
for_tuples!(tuple);

//! Rust tuples as the arguments of a call, from Rust into a program or from Lisp into Rust.

use super::decoder::for_tuples;
use super::sexp::Sexp;
use super::sexp::decode::FromSexp;
use super::sexp::encode::{Style, ToSexp};
use super::term::Term;
use super::term::encode::ToTerm;

/// The arguments of a call: a tuple of up to eight values, so a single argument is written `(x,)`.
///
/// `V` is [`Sexp`] for a Lisp or Pixley function, and [`Term`] for a lambda term.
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
    /// Converts each argument to a `V`. `style` matters only to S-expressions.
    #[doc(hidden)]
    fn to_values(&self, style: Style) -> Vec<V>;
}

/// Seals `Arguments` and `Parameters`: no other crate can name this trait, so none can implement them.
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

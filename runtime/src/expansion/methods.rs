//! What the code that `#![host(Type: method, ...)]` writes calls, to hand values to a method and to take its result.
//!
//! A macro does not know a method's signature. So each step here is chosen by rustc, from the types that it finds.

use std::error::Error as StdError;
use std::fmt::{Debug, Display};
use std::marker::PhantomData;

use crate::engines::lists::heap::Ref;
use crate::engines::lists::native::Run;
use crate::error::{Error, Result};
pub use crate::languages::lisp::methods::{Call, Methods};
use crate::languages::lisp::methods::{decoded, encoded, failed, immediate, scalar};
use crate::values::decoder::for_tuples;
use crate::values::sexp::decode::FromSexp;
use crate::values::sexp::encode::{Scalar, ToSexp};

/// What [`Methods::call`] gives.
pub type Answer = Result<Ref>;
/// A method's name in Rust.
pub type Name = str;

/// An argument of a method in native code, if it needs nothing of the heap.
///
/// PERF: The generated code chooses between this and [`from_the_heap`]. In one function, rustc tests their outcomes twice.
#[inline(always)]
pub fn from_the_atom<T: FromSexp>(value: Ref) -> Option<T> {
    scalar(value).and_then(T::from_scalar)
}

/// The same, where the argument is a constant that spells `integer`.
#[inline(always)]
pub fn from_the_literal<T: FromSexp>(integer: i128) -> Option<T> {
    T::from_scalar(Scalar::Integer(integer))
}

/// Any argument. Here and below, `None` means that `run` has an error.
#[inline(always)]
pub fn from_the_heap<T: FromSexp>(run: &mut Run, value: Ref) -> Option<T> {
    run.with_heap(move |heap, budget| decoded(value, heap, budget))
}

/// A result that native code does not look at.
#[inline(always)]
pub fn dropped<T: ToSexp>(run: &mut Run, result: Result<T>) -> Option<Ref> {
    run.unless_failed(result).map(|_| Ref::NIL)
}

/// A result that native code only compares with its own atoms.
#[inline(always)]
pub fn compared<T: ToSexp>(run: &mut Run, result: Result<T>) -> Option<Ref> {
    let result = run.unless_failed(result)?;
    match result.to_scalar().and_then(immediate) {
        None => run.with_heap(move |heap, _| Ok(heap.existing_atom(&result.to_lisp()).unwrap_or(Ref::STRANGER))),
        atom => atom,
    }
}

/// Any other result.
#[inline(always)]
pub fn kept<T: ToSexp>(run: &mut Run, result: Result<T>) -> Option<Ref> {
    let result = run.unless_failed(result)?;
    match result.to_scalar().and_then(immediate) {
        None => run.with_heap(move |heap, budget| encoded(&result, heap, budget)),
        atom => atom,
    }
}

/// A method of `H` with any number of parameters. `Signature` only keeps the implementations apart.
#[diagnostic::on_unimplemented(
    message = "Lisp cannot call this as a method",
    label = "a method takes `&self` or `&mut self`, and up to eight `FromSexp` values",
    note = "for text, take a `String`; for a list, a `Vec`"
)]
pub trait Method<'host, H, Signature> {
    /// What it returns.
    type Output;

    /// Calls it, if the arguments of `call` fit.
    fn invoke(self, host: &'host mut H, call: &Call) -> Result<Self::Output>;
}

macro_rules! method {
    (@taking $receiver:ty, $($type:ident $position:tt)*) => {
        #[diagnostic::do_not_recommend]
        impl<'host, Host: 'host, Function, Output, $($type: FromSexp),*> Method<'host, Host, fn($receiver, $($type),*)>
            for Function
        where
            Function: FnOnce($receiver, $($type),*) -> Output,
        {
            type Output = Output;

            fn invoke(self, host: &'host mut Host, call: &Call) -> Result<Output> {
                call.expect_arguments(<[usize]>::len(&[$($position),*]))?;
                Ok(self(host, $(call.argument($position)?),*))
            }
        }
    };
    ($($type:ident $position:tt)*) => {
        method!(@taking &'host Host, $($type $position)*);
        method!(@taking &'host mut Host, $($type $position)*);
    };
}
for_tuples!(method);

/// Stands for the type that a method returns. `(&&&&&returns(&result)).settle(result)` takes the first of the traits below
/// that applies, since method resolution tries one reference fewer each time.
pub struct Returns<T>(PhantomData<T>);

/// See [`Returns`].
#[inline(always)]
pub fn returns<T>(_: &T) -> Returns<T> {
    Returns(PhantomData)
}

macro_rules! settle_results {
    ($($(#[$doc:meta])* $name:ident for $type:ty where E: [$($bound:tt)*] => $failure:expr;)*) => {$(
        $(#[$doc])*
        pub trait $name<T, E> {
            /// Makes an `Err` the program's failure.
            fn settle(&self, result: Result<T, E>) -> Result<T>;
        }

        impl<T, E: $($bound)*> $name<T, E> for $type {
            #[inline(always)]
            fn settle(&self, result: Result<T, E>) -> Result<T> {
                result.map_err($failure)
            }
        }
    )*};
}

settle_results! {
    /// The error can be the source of ours.
    FailsWithAnError for &&&&Returns<Result<T, E>> where E: [Into<Cause>] => with_its_source;
    /// The error can only be shown.
    FailsWithAMessage for &&&Returns<Result<T, E>> where E: [Display] => failed;
    /// The error can only be debugged.
    FailsWithAValue for &&Returns<Result<T, E>> where E: [Debug] => |error| failed(format_args!("{error:?}"));
    /// The error has only its type.
    Fails for &Returns<Result<T, E>> where E: [Sized] => |_| failed(std::any::type_name::<E>());
}

type Cause = Box<dyn StdError + Send + Sync>;

#[cold]
fn with_its_source(cause: impl Into<Cause>) -> Error {
    let cause = cause.into();
    failed(&cause).caused_by(cause.into())
}

/// The method returns no `Result`.
pub trait NeverFails<T> {
    /// The result as it is.
    #[inline(always)]
    fn settle(&self, result: T) -> Result<T> {
        Ok(result)
    }
}

impl<T> NeverFails<T> for Returns<T> {}

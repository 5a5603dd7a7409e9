//! Run-time support for `#![host(Type: method, ...)]`, which lets Lisp call the methods of a Rust type, the *host*. The
//! generated code calls these functions to convert a method's arguments from Lisp, and its result back.
//!
//! A macro cannot see a method's signature, so rustc chooses each conversion from the types that it infers. A function
//! here that takes a `Run` returns `None` when it fails, and leaves the error in the `Run`.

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

/// The return type of [`Methods::call`].
pub type Answer = Result<Ref>;
/// A method's name in Rust.
pub type Name = str;

/// Converts an argument in native code without reading the heap, which works for a small integer or a truth value. On
/// `None`, the generated code falls back to [`from_the_heap`].
///
/// PERF: The generated code chooses between this and [`from_the_heap`]. If one function did both, rustc would test
/// their outcomes twice.
#[inline(always)]
pub fn from_the_atom<T: FromSexp>(value: Ref) -> Option<T> {
    scalar(value).and_then(T::from_scalar)
}

/// Like [`from_the_atom`], for an argument that is a constant in the program and spells `integer`.
#[inline(always)]
pub fn from_the_literal<T: FromSexp>(integer: i128) -> Option<T> {
    T::from_scalar(Scalar::Integer(integer))
}

/// Converts any argument, reading it from the heap.
#[inline(always)]
pub fn from_the_heap<T: FromSexp>(run: &mut Run, value: Ref) -> Option<T> {
    run.with_heap(move |heap, budget| decoded(value, heap, budget))
}

/// Handles a result that the program ignores. It only checks for failure, and returns `NIL` in the result's place.
#[inline(always)]
pub fn dropped<T: ToSexp>(run: &mut Run, result: Result<T>) -> Option<Ref> {
    run.unless_failed(result).map(|_| Ref::NIL)
}

/// Converts a result that the program only compares with its own atoms. Nothing is added to the heap: a result that is
/// not an existing atom becomes `Ref::STRANGER`, which equals none of them.
#[inline(always)]
pub fn compared<T: ToSexp>(run: &mut Run, result: Result<T>) -> Option<Ref> {
    let result = run.unless_failed(result)?;
    match result.to_scalar().and_then(immediate) {
        None => run.with_heap(move |heap, _| Ok(heap.existing_atom(&result.to_lisp()).unwrap_or(Ref::STRANGER))),
        atom => atom,
    }
}

/// Converts a result that the program may use in any way, and puts it into the heap if need be.
#[inline(always)]
pub fn kept<T: ToSexp>(run: &mut Run, result: Result<T>) -> Option<Ref> {
    let result = run.unless_failed(result)?;
    match result.to_scalar().and_then(immediate) {
        None => run.with_heap(move |heap, budget| encoded(&result, heap, budget)),
        atom => atom,
    }
}

/// A method of the host type `H`, with up to eight parameters besides `self`. `Signature` only keeps the
/// implementations from overlapping.
#[diagnostic::on_unimplemented(
    message = "Lisp cannot call this as a method",
    label = "a method takes `&self` or `&mut self`, and up to eight `FromSexp` values",
    note = "for text, take a `String`; for a list, a `Vec`"
)]
pub trait Method<'host, H, Signature> {
    /// The method's return type.
    type Output;

    /// Decodes the arguments of `call` and calls the method. Fails if their number or their types do not fit.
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

/// Stands for the type that a method returns, so that method resolution can choose how to report its failure.
///
/// The generated code is `(&&&&&returns(&result)).settle(result)`. Each trait below is implemented for `Returns` behind
/// one reference fewer than the trait before it. Resolution removes one reference at a time, so it picks the first
/// trait whose bounds hold.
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
            /// Turns the method's `Err` into a failure of the program.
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
    /// For an error that converts to a boxed `std::error::Error`. It becomes the `source` of the program's error.
    FailsWithAnError for &&&&Returns<Result<T, E>> where E: [Into<Cause>] => with_its_source;
    /// For any other error that implements `Display`, which supplies the message.
    FailsWithAMessage for &&&Returns<Result<T, E>> where E: [Display] => failed;
    /// For any other error that implements `Debug`, which supplies the message.
    FailsWithAValue for &&Returns<Result<T, E>> where E: [Debug] => |error| failed(format_args!("{error:?}"));
    /// For any other error. The message is the name of its type.
    Fails for &Returns<Result<T, E>> where E: [Sized] => |_| failed(std::any::type_name::<E>());
}

type Cause = Box<dyn StdError + Send + Sync>;

#[cold]
fn with_its_source(cause: impl Into<Cause>) -> Error {
    let cause = cause.into();
    failed(&cause).caused_by(cause.into())
}

/// For a method that does not return a `Result`.
pub trait NeverFails<T> {
    /// Wraps the result in `Ok`.
    #[inline(always)]
    fn settle(&self, result: T) -> Result<T> {
        Ok(result)
    }
}

impl<T> NeverFails<T> for Returns<T> {}

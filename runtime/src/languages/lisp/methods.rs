//! The methods of a Rust type, the *host*, that a `lisp_fn!` calls: their Lisp names, arguments and results.
//!
//! A method is a built-in function whose symbol is `%:` and its Rust name. The program gets an ordinary definition
//! with that symbol as its value, so it can pass the method on or shadow it like any other function:
//!
//! ```text
//! #![host(Tape: is_zero)]        (DEFINE IS-ZERO '%:is_zero)
//! ```

use rustc_hash::FxHashSet;
use std::fmt::Display;

use super::Dialect;
use super::symbols::{self, T};
use crate::budget::Budget;
use crate::engines::lists::heap::{Heap, Ref};
use crate::engines::lists::native::{Exit, Run};
use crate::error::{Error, ErrorKind, Result};
use crate::text::excerpt::{count, quoted};
use crate::values::dag::Shape;
use crate::values::sexp::Sexp;
use crate::values::sexp::decode::FromSexp;
use crate::values::sexp::encode::{Scalar, ToSexp};
use crate::vectors::{CollectVec, sort_by};

const MARK: &str = "%:";

fn name_in_lisp(method: &str) -> Sexp {
    super::symbol(&method.replace('_', "-"))
}

/// Returns the name and the value of the definition through which a program calls `method`.
pub(crate) fn definition(method: &str, dialect: Dialect) -> Result<(Sexp, Sexp)> {
    let name = name_in_lisp(method);
    let is_taken = |name: &str| match dialect {
        Dialect::Sectorlisp => symbols::OF_SECTORLISP.contains(&name) || name == "T",
        Dialect::McCarthy | Dialect::Modern => symbols::is_elementary(name),
    };
    if name.as_symbol().is_none_or(is_taken) {
        let name = quoted(super::display(&name));
        return Err(Error::syntax(format!("the method `{method}` would be {name}, which cannot be redefined")));
    }
    Ok((name, Sexp::symbol(&format!("{MARK}{method}"))))
}

/// Returns the Rust name of the method that `value` stands for, if it is a method's symbol.
pub(super) fn method_of(value: &Sexp) -> Option<&str> {
    value.as_symbol()?.strip_prefix(MARK)
}

pub(super) fn is_method(value: Ref, heap: &Heap) -> bool {
    heap.atoms().get(value.rank()).and_then(method_of).is_some()
}

/// The list of the methods in `program`.
pub(super) fn methods_in(program: &Sexp) -> Result<Sexp> {
    let mut methods = FxHashSet::default();
    let note = |_: &_, shape: Shape<()>| {
        if let Shape::Name(name) = shape
            && name.starts_with(MARK)
        {
            methods.insert(name.to_owned());
        }
        Ok(())
    };
    program.0.fold(|_| None, note)?;
    let mut methods = methods.iter().map(|method| Sexp::symbol(method)).collect_vec();
    sort_by(&mut methods, Ord::cmp);
    Ok(Sexp::list(methods))
}

/// Adds the name of `method` to an error from calling it. An error for reaching a limit stays as it is.
#[cold]
pub(super) fn in_method(method: &Sexp, error: Error) -> Error {
    let method = method_of(method).unwrap_or_default();
    let subject = format!("{} (the method `{method}`)", quoted(name_in_lisp(method)));
    match error.kind() {
        ErrorKind::Decode => Error::eval(format!("{subject} cannot take its arguments: {}", error.message())),
        ErrorKind::Eval | ErrorKind::Unsupported => error.with_subject(subject),
        _ => error,
    }
}

/// The error for a method that has returned `Err`.
#[cold]
pub(crate) fn failed(cause: impl Display) -> Error {
    Error::eval(format!("failed: {cause}"))
}

/// The functions that `lisp_fn!` generates to call the methods of the host type `H`.
pub struct Methods<H> {
    /// Calls the method of this name, for code that is not native.
    pub call: fn(&mut H, &str, &mut Call) -> Result<Ref>,
    /// Runs the function's native code, if it has any, until that exits to the machine. It calls methods directly.
    pub resume: Option<fn(&mut Run, &mut H) -> Exit>,
}

impl<H> Clone for Methods<H> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<H> Copy for Methods<H> {}

/// A host value with its [`Methods`], behind a trait so that the machine is not generic in the host's type.
pub(super) trait Receiver {
    fn call(&mut self, method: &str, call: &mut Call) -> Result<Ref>;
    fn resume(&mut self, run: &mut Run) -> Exit;
}

impl<H> Receiver for (Methods<H>, &mut H) {
    fn call(&mut self, method: &str, call: &mut Call) -> Result<Ref> {
        (self.0.call)(self.1, method, call)
    }

    fn resume(&mut self, run: &mut Run) -> Exit {
        self.0.resume.expect("the function is native")(run, self.1)
    }
}

/// A call of a method by code that is not native.
pub struct Call<'a> {
    pub(super) arguments: &'a [Ref],
    pub(super) heap: &'a mut Heap,
    pub(super) budget: &'a Budget,
}

impl Call<'_> {
    pub(crate) fn expect_arguments(&self, wanted: usize) -> Result<()> {
        let given = self.arguments.len();
        let wrong = || Error::eval(format!("takes {}, but was given {given}", count(wanted, "argument")));
        if given == wanted { Ok(()) } else { Err(wrong()) }
    }

    pub(crate) fn argument<T: FromSexp>(&self, position: usize) -> Result<T> {
        decoded(self.arguments[position], self.heap, self.budget)
    }

    /// Puts the method's result into the heap.
    pub fn answer<T: ToSexp>(&mut self, result: Result<T>) -> Result<Ref> {
        encoded(&result?, self.heap, self.budget)
    }

    /// Returns the error for a method that `#![host]` does not list.
    pub fn unknown(&self) -> Result<Ref> {
        Err(Error::eval("is not among those that `#![host]` names"))
    }
}

/// Returns `value` as a small integer or a truth value, if it is one. Neither needs a look at the heap.
#[inline(always)]
pub(crate) fn scalar(value: Ref) -> Option<Scalar> {
    let truth = || (value == T || value == Ref::NIL).then_some(Scalar::Truth(value == T));
    value.as_small().map(|integer| Scalar::Integer(integer.into())).or_else(truth)
}

/// Returns the atom that native code uses for `scalar`, or `None` for an integer too wide to fit in a `Ref`.
#[inline(always)]
pub(crate) fn immediate(scalar: Scalar) -> Option<Ref> {
    match scalar {
        Scalar::Integer(integer) => Ref::small(integer),
        Scalar::Truth(truth) => Some(if truth { T } else { Ref::NIL }),
    }
}

/// Converts a value in the heap to a method's argument. An integer is converted without building a `Sexp`.
pub(crate) fn decoded<T: FromSexp>(value: Ref, heap: &Heap, budget: &Budget) -> Result<T> {
    if let Some(argument) = heap.as_integer(value).map(Scalar::Integer).and_then(T::from_scalar) {
        return Ok(argument);
    }
    let value = heap.copy_out(value, &mut budget.scope())?;
    let of_an_atom = if value.as_pair().is_none() { T::from_sexp(&value) } else { None };
    of_an_atom.map_or_else(|| value.decode_within(budget.limits()), Ok)
}

/// Converts a method's result to a value in the heap.
pub(crate) fn encoded<T: ToSexp>(result: &T, heap: &mut Heap, budget: &Budget) -> Result<Ref> {
    match result.to_scalar() {
        Some(Scalar::Integer(integer)) if heap.keeps_integers() => heap.integer(integer),
        _ => heap.copy_in(&result.to_lisp(), &mut budget.scope()),
    }
}

//! Small self-interpreting languages inside Rust source: [Yolk](mod@yolk), McCarthy's [Lisp](mod@lisp),
//! [Pixley](mod@pixley), the [lambda calculus](mod@lambda) as [bruijn](mod@bruijn) writes it, and
//! [Emmental](mod@emmental).
//!
//! Macros read, quote and evaluate programs while compiling. At run time a program runs directly or under a tower of
//! its language's own interpreter, and what it did prints in a form made for snapshots.
//!
//! ```
//! use metacircular::{Sexp, bruijn, bruijn_eval, lambda, sexp, yolk};
//!
//! // Checked while compiling, and constant data from then on.
//! static FROM_CONS: Sexp = yolk! { (ifeq (head arg) (quote cons) arg (self (tail arg))) };
//!
//! // Run by Yolk's interpreter in Yolk, which is run by the same again.
//! let input = sexp! { (head head cons tail) };
//! assert_eq!(yolk::Evaluator::new().tower(2).run(&FROM_CONS, &input)?, sexp! { (cons tail) });
//!
//! // Programs are data, and Rust values go into them.
//! let eval = lambda::self_interpreter();
//! assert_eq!(lambda::normalize(&bruijn! { #eval quote((+3u) (+2u)) })?.decode::<u32>()?, 8);
//!
//! // Computed by the compiler.
//! const FACTORIAL: u64 = bruijn_eval! { #![decode(u64)] use std::Math::*; fac (+10) };
//! assert_eq!(FACTORIAL, 3_628_800);
//! # Ok::<(), metacircular::Error>(())
//! ```
//!
//! # Where to look
//!
//! The [`manual`] describes each language and each use of the crate.
//!
//! | to | use |
//! | --- | --- |
//! | write a program in Rust source | the macro of its language, such as [`lisp!`] or [`bruijn!`] |
//! | hold a program or a value | [`Sexp`] for Yolk, Lisp and Pixley, and [`Term`] for the lambda calculus |
//! | run a program | a short function such as [`lisp::eval`], or an `Evaluator`, which takes options such as [`Limits`] |
//! | run it while compiling | a macro such as [`lisp_eval!`] |
//! | call it with Rust values | a `Function`, from a macro such as [`lisp_fn!`] or from `Evaluator::compile` |
//! | take a snapshot of its steps | the [`Trace`] that `Evaluator::trace` returns |
//! | run a file of any language, as the command `mci` does | [`Program`] |

mod macros;
pub mod manual;

pub use metacircular_macros::{FromSexp, FromTerm, ToSexp, ToTerm};
pub use metacircular_runtime::{
    Arguments, Error, ErrorKind, FromSexp, FromTerm, Items, Limits, Monitor, Notation, Options, Picture, Position,
    Program, Remedy, Session, Sexp, Show, Source, Stats, Term, ToSexp, ToTerm, Trace,
};

/// Yolk, by Chris Pressey: seven atoms, one function, and a very small self-interpreter.
pub mod yolk {
    pub use metacircular_runtime::languages::yolk::{Dialect, Evaluator, Function, read, run, self_interpreter};
}

/// The Lisp of John McCarthy's paper of 1960, in S-expressions and in M-expressions.
pub mod lisp {
    pub use metacircular_runtime::Parameters;
    pub use metacircular_runtime::languages::lisp::{
        Dialect, Environment, Evaluator, Function, Interpreter, display, eval, read, read_mexpr, self_interpreter,
        symbol,
    };
}

/// Pixley, by Chris Pressey: nine forms of Scheme, and the language that Yolk was measured against.
pub mod pixley {
    pub use metacircular_runtime::languages::pixley::{Evaluator, Function, eval, read, self_interpreter};
}

/// The untyped lambda calculus: reducing and running a [`Term`], whichever notation it was written in.
pub mod lambda {
    pub use metacircular_runtime::languages::lambda::{
        Binary, Blc, Evaluator, Function, Interpreter, Io, Strategy, Ternary, Unary, View, normalize, read,
        self_interpreter, shorten,
    };
}

/// Files of bruijn, by Marvin Borner: definitions, imports and tests.
pub mod bruijn {
    pub use metacircular_runtime::languages::lambda::bruijn::{Folders, Loader, Module, Test, Tests};
}

/// Emmental, by Chris Pressey: a stack language whose programs change their own interpreter.
pub mod emmental {
    pub use metacircular_runtime::languages::emmental::{Builder, Evaluator, Machine, Program, run};
}

#[doc(hidden)]
pub mod __private {
    pub use metacircular_macros::expand;
    pub use metacircular_runtime::expansion::*;
}

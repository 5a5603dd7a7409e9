//! What the expansions of `yolk_fn!`, `lisp_fn!` and `bruijn_fn!` call.
//!
//! Each has a `static` that is filled at the first call, from the program and its native code if it has that.

pub use core::option::Option::{None, Some};
pub use std::sync::OnceLock;

use crate::budget::Limits;
pub use crate::engines::lists::heap::Snapshot;
pub use crate::engines::lists::native::{Exit, Native, Run, constant, label};
use crate::languages::settings::{Settings, Shared};

/// The options that were given to the macro.
pub struct Options {
    /// As `#![tower]` says.
    pub tower: usize,
    /// As `#![collapse]` says.
    pub collapse: bool,
    /// As `#![dialect]` says.
    pub dialect: Option<&'static str>,
    /// That of each call.
    pub fuel: u64,
    /// That of each call.
    pub memory: u64,
}

impl Options {
    /// For compiling, which is not held to the limits of a call.
    fn settings(&self) -> Settings {
        let limits = Limits::new().memory(Limits::new().memory.max(self.limits().memory));
        let shared = Shared { tower: self.tower, collapse: self.collapse, limits };
        Settings { shared, dialect: self.dialect.map(str::to_owned), ..Settings::default() }
    }

    fn limits(&self) -> Limits {
        Limits::new().fuel(self.fuel).memory(self.memory.try_into().unwrap_or(usize::MAX))
    }
}

/// The items that are the same for each language, in a module that has imported its `Function` and `Compiled`.
macro_rules! constant_function {
    () => {
        /// What the `static` holds.
        pub type Loaded = crate::error::Result<Compiled>;

        /// The function that `get` gives the inside of.
        pub const fn function(get: fn() -> &'static Loaded) -> Function {
            Function(crate::languages::function::Handle::Static(get))
        }
    };
}

/// For `yolk_fn!`.
pub mod yolk {
    use crate::expansion::function::{Native, Options};
    use crate::languages::yolk::Evaluator;
    pub use crate::languages::yolk::Function;
    use crate::languages::yolk::function::Compiled;
    use crate::values::sexp::Sexp;

    constant_function!();

    /// Compiles the program, unless that has been done.
    pub fn load(program: &Sexp, options: &Options, native: Option<&'static Native>) -> Loaded {
        match native {
            Some(native) => Ok(Compiled::of_native(native, options.limits())),
            None => Compiled::new(&Evaluator::of(&options.settings())?, program, options.limits()),
        }
    }
}

/// For `lisp_fn!`.
pub mod lisp {
    use crate::expansion::function::{Native, Options};
    use crate::languages::lisp::Evaluator;
    pub use crate::languages::lisp::Function;
    use crate::languages::lisp::function::Compiled;
    use crate::values::sexp::Sexp;

    constant_function!();

    /// Compiles the function, unless that has been done.
    pub fn load(expression: &Sexp, options: &Options, native: Option<&'static Native>) -> Loaded {
        let evaluator = Evaluator::of(&options.settings())?;
        match native {
            Some(native) => Compiled::of_native(&evaluator, expression, native, options.limits()),
            None => Compiled::new(&evaluator, expression, options.limits()),
        }
    }
}

/// For `bruijn_fn!`.
pub mod lambda {
    use crate::expansion::function::{Native, Options};
    use crate::languages::lambda::Evaluator;
    pub use crate::languages::lambda::Function;
    use crate::languages::lambda::function::Compiled;
    use crate::values::term::Term;

    constant_function!();

    /// Compiles the term, which never has native code.
    pub fn load(term: &Term, options: &Options, _: Option<&'static Native>) -> Loaded {
        Compiled::new(&Evaluator::of(&options.settings())?, term, options.limits())
    }
}

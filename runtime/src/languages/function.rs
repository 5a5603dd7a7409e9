//! What the `Function` types of all languages share. A `Function` is a program that is compiled once and called many
//! times. It comes from `Evaluator::compile` at run time, or from a `*_fn!` macro, which may also have written it as
//! Rust (*native code*). No call changes what a later call sees.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, Mutex, PoisonError};

use super::origins::{Locator, Origins};
use super::settings::Settings;
use crate::budget::{Budget, Limits};
use crate::engines::lists::code::{Code, Purpose};
use crate::engines::lists::form::Program;
use crate::engines::lists::heap::{Heap, Ref, Store};
use crate::engines::lists::machine::{Executable, Machine};
use crate::engines::lists::native::Native;
use crate::error::{Error, Result};
use crate::values::sexp::Sexp;
use crate::values::sexp::print::Spelling;

/// Builds a language's `Function` for a `*_fn!` macro, whose expansion uses this at the function's first call.
pub trait Load {
    /// The type of the programs.
    type Source;
    /// The compiled form that the function holds.
    type Compiled;

    /// Compiles `source`, unless `loading` has native code for it.
    fn load(source: &Self::Source, loading: &Loading) -> Result<Self::Compiled>;
}

/// What a `*_fn!` macro passes to [`Load::load`] besides the program.
pub struct Loading {
    /// The settings for compiling. Their limits are separate from `limits`, which bound each call.
    pub(crate) settings: Settings,
    pub(crate) limits: Limits,
    /// The native code, or the reason why the macro wrote none.
    pub(crate) native: Result<&'static Native, &'static str>,
    pub(crate) origins: Origins,
}

impl Loading {
    pub(crate) fn provenance(&self, source: &Sexp) -> Provenance {
        let locator = Locator { origins: self.origins, source: source.clone() };
        Provenance { locator: Some(locator), why_not_native: self.native.err() }
    }
}

/// What a macro recorded about its function, for errors and `Debug`. It is empty for a function compiled at run time.
#[derive(Default)]
pub(crate) struct Provenance {
    locator: Option<Locator>,
    pub why_not_native: Option<&'static str>,
}

impl Provenance {
    /// Adds the place of the failed form to `error`, if it is known. `constants` are the function's constants.
    pub fn locate(&self, error: Error, constants: &Store) -> Error {
        match &self.locator {
            Some(locator) => locator.locate(error, constants),
            None => error,
        }
    }
}

/// A reference to a function's compiled form, a `T`.
pub(crate) enum Handle<T: 'static> {
    Shared(Arc<T>),
    /// Reads the `static` that a macro wrote. The first call fills it with the compiled form, or with an error.
    Static(fn() -> &'static Result<T>),
}

impl<T> Handle<T> {
    pub fn get(&self) -> Result<&T> {
        match self {
            Self::Shared(compiled) => Ok(compiled),
            Self::Static(get) => get().as_ref().map_err(Clone::clone),
        }
    }
}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Self {
        match self {
            Self::Shared(compiled) => Self::Shared(compiled.clone()),
            Self::Static(get) => Self::Static(*get),
        }
    }
}

// No call changes what the next one sees, so a panic cannot leave a function in a broken state.
impl<T> UnwindSafe for Handle<T> {}
impl<T> RefUnwindSafe for Handle<T> {}

/// The memory of finished calls, kept for reuse. It grows to the greatest number of calls that have run at once.
pub(crate) struct Pool<T>(Mutex<Vec<T>>);

impl<T> Pool<T> {
    pub fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    pub fn take(&self) -> Option<T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).pop()
    }

    pub fn put(&self, memory: T) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(memory);
    }
}

/// The compiled form of a function that runs on the list engine alone.
pub struct ListFunction {
    code: Executable,
    constants: Store,
    pub(crate) limits: Limits,
    provenance: Provenance,
    /// The heaps and stacks of finished calls.
    idle: Pool<(Store, Vec<Ref>)>,
}

impl ListFunction {
    /// Compiles the program that `translate` returns. `compiling` bounds that work, and `limits` bounds each call.
    pub(crate) fn new(
        translate: impl FnOnce(&Budget) -> Result<(Program, Store)>,
        compiling: Limits,
        limits: Limits,
    ) -> Result<Self> {
        let mut budget = Budget::new(compiling);
        let (program, constants) = translate(&budget)?;
        let code = Executable::Instructions(Code::new(&program, Purpose::Running, &mut budget)?);
        Ok(Self { code, constants, limits, provenance: Provenance::default(), idle: Pool::new() })
    }

    /// Builds a macro's function: from its native code if it has any, and otherwise by calling `translate`.
    pub(crate) fn load(
        source: &Sexp,
        loading: &Loading,
        translate: impl FnOnce(&Budget) -> Result<(Program, Store)>,
    ) -> Result<Self> {
        let provenance = loading.provenance(source);
        let Ok(native) = loading.native else {
            return Ok(Self { provenance, ..Self::new(translate, loading.settings.shared.limits, loading.limits)? });
        };
        let (code, constants) = (Executable::Native(native), Store::from_snapshot(&native.heap, Spelling::Plain));
        Ok(Self { code, constants, limits: loading.limits, provenance, idle: Pool::new() })
    }

    pub(crate) fn runs_as(&self) -> RunsAs {
        RunsAs { kind: self.code.kind(), why_not_native: self.provenance.why_not_native }
    }

    /// Calls `run` with a machine and a heap that holds the constants. Whatever `run` adds to the heap is then dropped.
    pub(crate) fn call(
        &self,
        run: impl FnOnce(&Executable, &mut Machine, &mut Heap, &mut Budget) -> Result<Sexp>,
    ) -> Result<Sexp> {
        let mut budget = Budget::new(self.limits);
        let (store, stack) = self.idle.take().unwrap_or_else(|| (self.constants.clone(), Vec::new()));
        let (mut heap, mut machine) = (Heap::of(store, &budget)?, Machine::with_stack(stack, &budget));
        let mark = heap.mark();
        let outcome = run(&self.code, &mut machine, &mut heap, &mut budget);
        heap.rewind(mark);
        self.idle.put((heap.put_away(), machine.into_stack()));
        outcome.map_err(|error| self.provenance.locate(error, &self.constants))
    }
}

/// What a function's `Debug` output shows: the kind of code that it runs as, and why that is not native.
pub(crate) struct RunsAs {
    pub kind: &'static str,
    pub why_not_native: Option<&'static str>,
}

pub(crate) fn describe(runs_as: Result<RunsAs>, f: &mut fmt::Formatter) -> fmt::Result {
    match runs_as {
        Ok(RunsAs { kind, why_not_native: Some(reason) }) if f.alternate() => write!(f, "Function({kind}: {reason})"),
        Ok(RunsAs { kind, .. }) => write!(f, "Function({kind})"),
        Err(error) => write!(f, "Function({error:?})"),
    }
}

/// Declares a language's public `Function` type, with the given attributes, as a handle on `$compiled`. `$compiled`
/// needs a method `runs_as`, for `Debug`.
macro_rules! function_type {
    ($(#[$attribute:meta])* $compiled:ty) => {
        $(#[$attribute])*
        #[derive(Clone)]
        pub struct Function(pub(crate) $crate::languages::function::Handle<$compiled>);

        impl Function {
            /// Wraps `get`, which returns the compiled form from a macro's `static`.
            #[doc(hidden)]
            pub const fn __constant(get: fn() -> &'static $crate::error::Result<$compiled>) -> Self {
                Self($crate::languages::function::Handle::Static(get))
            }
        }

        impl std::fmt::Debug for Function {
            fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                $crate::languages::function::describe(self.0.get().map(<$compiled>::runs_as), f)
            }
        }
    };
}
pub(crate) use function_type;

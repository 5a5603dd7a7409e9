//! What the expansions of the `*_fn!` macros call.
//!
//! Each expansion has a `static` that `load` fills at the function's first call, from the program and from its native
//! code, if the macro generated any.

pub use core::option::Option::{self, None, Some};
pub use core::result::Result::{Err, Ok};
pub use std::sync::OnceLock;

pub use super::methods::*;
use crate::budget::Limits;
pub use crate::engines::lists::heap::{Ref, Snapshot};
pub use crate::engines::lists::native::{Exit, Native, Run, constant, label};
use crate::languages::function::{Load, Loading};
pub use crate::languages::origins::Origins;
use crate::languages::settings::{Settings, Shared};
pub use crate::values::term::Strategy;

/// The options that were given to the macro.
pub struct Options {
    /// As `#![tower]` says.
    pub tower: usize,
    /// As `#![collapse]` says.
    pub collapse: bool,
    /// As `#![dialect]` says.
    pub dialect: Option<&'static str>,
    /// As `#![interpreter]` says.
    pub interpreter: Option<&'static str>,
    /// As `#![strategy]` says.
    pub strategy: Strategy,
    /// As `#![eta]` says.
    pub eta: bool,
    /// The fuel limit of each call.
    pub fuel: u64,
    /// The memory limit of each call, in bytes.
    pub memory: u64,
}

/// What the `static` of a function `F` holds.
pub type Loaded<F> = crate::error::Result<<F as Load>::Compiled>;

/// Builds a function from its `native` code, or compiles `source` if there is none. In that case the `Err` in `native`
/// is the reason, which the function's `Debug` can show.
///
/// The limits in `options` are for calls. Compiling has the default fuel, and at least the default memory.
pub fn load<F: Load>(
    source: &F::Source,
    options: &Options,
    native: Result<&'static Native, &'static str>,
    origins: Origins,
) -> Loaded<F> {
    let &Options { tower, collapse, dialect, interpreter, strategy, eta, fuel, memory } = options;
    let limits = Limits::new().fuel(fuel).memory(memory.try_into().unwrap_or(usize::MAX));
    let shared = Shared { tower, collapse, limits: Limits::new().memory(Limits::new().memory.max(limits.memory)) };
    let (dialect, interpreter) = (dialect.map(str::to_owned), interpreter.map(str::to_owned));
    let settings = Settings { shared, dialect, interpreter, strategy, eta, ..Settings::default() };
    F::load(source, &Loading { settings, limits, native, origins })
}

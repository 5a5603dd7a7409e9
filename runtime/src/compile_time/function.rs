//! The compile-time half of the `*_fn!` macros: it prepares a program, and translates it to Rust (*native code*) where
//! that is possible. `expansion::function` is the run-time half.

use super::native::{CallShape, NativeCode, native_code};
use super::{Usage, Value};
use crate::budget::Budget;
use crate::error::{Error, Position, Result};
use crate::languages::interface::AsFunction;
use crate::languages::lisp;
use crate::languages::origins::{OriginTable, tabulate};
use crate::languages::settings::{Settings, chosen};
use crate::program::{Options, Program};
use crate::vectors::CollectVec;

/// Everything that a `*_fn!` macro needs in order to write its expansion.
pub struct PreparedFunction {
    /// The program that is compiled at the first call if there is no native code. A term has its tower built already.
    pub source: Value,
    /// The program translated to Rust, or the reason why it was not.
    pub native: Result<NativeCode, NotNative>,
    /// The calls of host methods in the source. rustc must check them even where no native code makes them.
    pub written_calls: Vec<CallShape>,
    /// Where the program's forms were written, so that an error at run time can show its place.
    pub origins: OriginTable,
    /// Errors for parts of the program that are sure to fail if they are ever evaluated.
    pub warnings: Vec<Error>,
}

/// Why a function has no native code.
pub struct NotNative {
    /// A sentence that starts with "it".
    pub reason: String,
    /// Whether size is the only obstacle. The author would not expect that, so the macro warns of it.
    pub is_too_large: bool,
}

/// Fails if the Lisp name of the host's `method` is one that the dialect does not allow to be redefined.
pub fn check_method(method: &str, options: &Options) -> Result<()> {
    lisp::methods::definition(method, chosen(&options.settings.dialect)?).map(drop)
}

/// Builds and collapses the tower of `program` as `options` ask, and translates the result to native code if it can.
/// The program may call the host's `methods`.
///
/// `locate` maps a place in the macro's own text, given as a byte offset and a position, to the Rust file that it came
/// from and the line and column there.
pub fn prepare_function(
    program: &Program,
    options: &Options,
    methods: Vec<String>,
    locate: &dyn Fn(usize, Position) -> (String, [usize; 2]),
) -> Result<PreparedFunction> {
    let (settings, budget) =
        (Settings { methods, ..options.settings.clone() }, Budget::new(options.settings.shared.limits));
    let AsFunction { source, translation, origins, warnings, written_calls } =
        program.code.to_function(&settings, &budget)?;
    let native = match &translation {
        Ok(translation) => native_code(translation).map_err(|reason| NotNative { reason, is_too_large: true }),
        Err(reason) => Err(NotNative { reason: reason.to_string(), is_too_large: false }),
    };
    let pairs = translation.as_ref().ok().filter(|_| native.is_ok()).map_or(&[][..], |it| it.constants.originals());
    let origins = match &source {
        Value::Sexp(source) => tabulate(&origins, source, pairs, locate),
        Value::Term(_) | Value::Bytes(_) => OriginTable::default(),
    };
    let shape = |(method, count)| CallShape { method, arguments: vec![None; count], usage: Usage::Dropped };
    Ok(PreparedFunction {
        source,
        native,
        written_calls: written_calls.into_iter().map(shape).collect_vec(),
        origins,
        warnings,
    })
}

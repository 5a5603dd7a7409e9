//! All that can be done for a `Function` while the user's crate is compiled.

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

/// What a `*_fn!` macro writes.
pub struct PreparedFunction {
    /// What is compiled at the first call, if there is no native code. A term has its tower already.
    pub source: Value,
    /// The program as Rust.
    pub native: Result<NativeCode, NotNative>,
    /// The calls of methods that the source has. rustc must check them even where no native code makes them.
    pub written_calls: Vec<CallShape>,
    /// Where its forms were written.
    pub origins: OriginTable,
    /// What is sure to fail if it is ever evaluated.
    pub warnings: Vec<Error>,
}

/// Why a function has no native code.
pub struct NotNative {
    /// A sentence that starts with "it".
    pub reason: String,
    /// Whether a smaller program of the same kind would be native, so that its author will not expect this.
    pub is_too_large: bool,
}

/// Fails if Lisp cannot have a name for `method`.
pub fn check_method(method: &str, options: &Options) -> Result<()> {
    lisp::methods::definition(method, chosen(&options.settings.dialect)?).map(drop)
}

/// Builds and collapses the tower of `program`, and compiles it. The program may call `methods`.
///
/// `locate` gives the file and the position of a place in the macro's own text, from its offset and its position there.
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

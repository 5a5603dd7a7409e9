//! All that can be done for a `Function` while the user's crate is compiled.

use super::{Value, native};
use crate::budget::Budget;
use crate::engines::lists::form;
use crate::engines::lists::heap::Store;
use crate::error::Result;
use crate::languages::interface::AsFunction;
use crate::program::{Options, Program};

/// What a `*_fn!` macro writes.
pub struct PreparedFunction {
    /// What is compiled at the first call, if there is no native code. A term has its tower already.
    pub source: Value,
    /// There is none for a term, nor for a program that is too large or cannot be translated.
    pub native: Option<NativeCode>,
}

/// The parts of a [`Native`](crate::expansion::function::Native).
pub struct NativeCode {
    /// The Rust functions `part0`, `part1` and so on.
    pub text: String,
    /// How many those are.
    pub parts: usize,
    /// The label at which it starts.
    pub entry: u32,
    /// The pairs of its heap.
    pub pairs: Vec<u8>,
    /// The atoms of its heap.
    pub names: Vec<String>,
}

/// Builds and collapses the tower of `program`, and compiles it.
pub fn prepare_function(program: &Program, options: &Options) -> Result<PreparedFunction> {
    let (settings, budget) = (&options.settings, &Budget::new(options.settings.shared.limits));
    let AsFunction { source, translation } = program.code.to_function(settings, budget)?;
    let native = translation.and_then(|(program, constants)| native_code(&program, &constants));
    Ok(PreparedFunction { source, native })
}

fn native_code(program: &form::Program, constants: &Store) -> Option<NativeCode> {
    let (native::Parts { text, count, entry }, (pairs, names)) = (native::parts(program)?, constants.to_snapshot());
    Some(NativeCode { text, parts: count, entry, pairs, names })
}

//! What the procedural macros call while the user's crate is compiled, beyond the public interface: reading templates
//! (programs with *holes* for Rust values), evaluating programs of any language, and finding the places of errors. What
//! the generated code calls at run time is in `expansion`.
//!
//! This module is behind no Cargo feature, and makes no tokens. So the macros and the user's code can ask for the same
//! features, and Cargo then compiles this crate once for both.

mod function;
mod native;

use std::ops::Range;
use std::path::Path;

pub use function::{NotNative, PreparedFunction, check_method, prepare_function};
pub use native::{CallShape, IntegerLiteral, NativeCode};

use crate::budget::{Budget, Limits, Monitor};
pub use crate::engines::lists::native::segments::Usage;
use crate::error::{Error, Result};
pub use crate::languages::interface::{Grammar, Text, Value};
use crate::languages::interface::{Loader, Structure};
use crate::languages::lisp;
pub use crate::languages::origins::OriginTable;
use crate::languages::settings::Setting;
use crate::program::{Notation, Options, Program};
pub use crate::values::dag::{Hole, ImageData};
pub use crate::values::reading::Holes;
use crate::values::reading::Reading;
use crate::values::sexp::Sexp;
pub use crate::values::sexp::encode::Style;
use crate::values::sexp::read::read_sexp;
use crate::values::template::outline::Kind;
pub use crate::values::template::outline::{Misplaced, Outline};
use crate::values::term::Term;
use crate::values::term::quote::quote_within;
use crate::vectors::CollectVec;

/// Returns the grammar of `notation`, which tells a macro how to read its Rust tokens.
pub fn grammar(notation: Notation) -> Grammar {
    notation.syntax().grammar
}

/// Returns whether an input may follow the program in the `*_eval!` macro of `notation`.
pub fn has_argument(notation: Notation) -> bool {
    notation.syntax().has_argument
}

/// What a macro does with its program.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// The macro expands to the program itself, as a value.
    Giving,
    /// The macro expands to the program's result (`*_eval!`), or to a function (`*_fn!`).
    Running,
}

/// Returns the names of the language's options, such as `tower`, that a macro accepts for `notation` and `purpose`.
pub fn option_names(notation: Notation, purpose: Purpose) -> Vec<&'static str> {
    let is_offered = |setting: &&Setting| match setting {
        Setting::Tower | Setting::Dialect | Setting::Interpreter | Setting::Collapse | Setting::Import => true,
        Setting::Strategy | Setting::Eta => purpose == Purpose::Running,
        Setting::Shorten => purpose == Purpose::Giving,
        Setting::Free | Setting::Bits | Setting::Show | Setting::State => false,
    };
    notation.syntax().settings.iter().filter(is_offered).map(|setting| setting.name()).collect_vec()
}

/// Reads a program in which some words are `holes`.
pub fn read(
    notation: Notation,
    text: Text,
    options: &Options,
    holes: &mut Holes,
    loader: &mut dyn Loader,
) -> Result<Program> {
    Program::of_template(notation, text, options, holes, Some(loader))
}

/// Reads one S-expression as data. It uses Lisp's reader if `style` is Lisp's, and the plain reader otherwise.
pub fn read_datum(style: Style, text: Text, limits: Limits, holes: &mut Holes) -> Result<Sexp> {
    let (source, mut reading) = (text.source()?, Reading::new(limits));
    std::mem::swap(holes, &mut reading.holes);
    let datum =
        if style == Style::Lisp { lisp::read_datum(&source, &mut reading) } else { read_sexp(&source, &mut reading) };
    *holes = reading.holes;
    datum
}

/// Returns the program as one value, without running it. A term or a Lisp program has its tower built, and collapsed,
/// if `options` ask for that.
pub fn to_value(program: &Program, options: &Options) -> Result<Value> {
    program.code.to_value(&options.settings)
}

/// Runs the program, on `argument` if there is one, and returns its result.
pub fn evaluate(program: &Program, options: &Options, argument: Option<Value>) -> Result<Value> {
    program.code.evaluate(&options.settings, argument)
}

/// Calls `run` with `options` under a monitor. Returns its result, and also the specialiser's report if collapsing left
/// something in place and removed nothing. The macros turn that report into a warning.
pub fn watch_collapsing<T>(options: Options, run: impl FnOnce(&Options) -> T) -> (T, Option<String>) {
    // Each thread has its own monitor, since an editor may expand macros on several threads.
    thread_local!(static MONITOR: &'static Monitor = Box::leak(Box::default()));
    let (monitor, limits) = (MONITOR.with(|it| *it), options.settings.shared.limits);
    monitor.reset();
    let outcome = run(&options.limits(limits.monitor(monitor)));
    let report = monitor.report();
    (outcome, (report.removed.is_empty() && !report.left.is_empty()).then(|| report.lines().join("\n")))
}

/// Returns which holes of `template` stand in which repetitions. Fails if one is misplaced.
pub fn outline(template: &Value, is_a_pattern: bool) -> Result<Outline, Misplaced> {
    match template {
        Value::Sexp(value) => Outline::of(&value.0, Kind { is_a_term: false, is_a_pattern }),
        Value::Term(term) => Outline::of(&term.0, Kind { is_a_term: true, is_a_pattern }),
        Value::Bytes(_) => Ok(Outline::default()),
    }
}

/// Returns the greatest free de Bruijn index of `program`, if it is an open term.
pub fn free_index(program: &Program) -> Option<u32> {
    let Structure::Term(term, _) = program.code.structure() else { return None };
    term.reach().checked_sub(1)
}

/// Flattens an S-expression, which may have holes, into an *image*: constant data that generated code can embed.
pub fn image_of_sexp(value: &Sexp) -> ImageData {
    ImageData::of(&value.0)
}

/// Like [`image_of_sexp`], for a term.
pub fn image_of_term(term: &Term) -> ImageData {
    ImageData::of(&term.0)
}

/// The fuel and the memory of `limits`.
pub fn fuel_and_memory(limits: Limits) -> (u64, u64) {
    (limits.fuel, limits.memory as u64)
}

/// Quotes a term or a template within `limits`.
pub fn quote(term: &Term, limits: Limits) -> Result<Term> {
    quote_within(term, &mut Budget::new(limits))
}

/// Reads a file. Fails if it is larger than `limits` allow.
pub fn read_file(path: &Path, limits: Limits) -> Result<Vec<u8>> {
    Budget::new(limits).read_file(path)
}

/// Returns the byte range that `error` points at, if that is in an unnamed text, such as a macro's own, and not in a
/// file.
pub fn span_in_unnamed_text(error: &Error) -> Option<Range<usize>> {
    error.place().filter(|place| place.file.is_none()).map(|place| place.span.clone())
}

/// Returns `error` with its place moved to `span` in `text`. An error in a named file keeps its place.
pub fn moved(error: Error, text: &str, span: Range<usize>) -> Error {
    error.without_unnamed_place().at(&text.into(), span)
}

/// Formats the place of `error`, if it has one: the file and position if it is in a file, then the source line with a
/// caret.
pub fn illustration(error: &Error) -> Option<String> {
    let place = error.place()?;
    let file = place.file.as_ref().map_or_else(String::new, |file| format!("in {file}:{}\n", place.position));
    Some(file + &place.snippet())
}

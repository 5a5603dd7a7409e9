//! What the *front end*, which is the program that expands a macro, can tell of a token: its place, and its file.
//!
//! rustc tells both. rust-analyzer tells neither over its JSON protocol, and over its postcard protocol it puts a
//! generated token in the macro that made it. So under rust-analyzer, [`analyzer`] reads places from the debug form of
//! a span, and [`search`] looks for the file. No other module needs to know which front end is at work.

mod analyzer;
mod place;
mod search;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use proc_macro2::{Span, TokenTree};

use place::{Place, Point};

/// Whether the front end behaves as rustc does: it is not rust-analyzer, and its spans have lines and columns. A front
/// end without those has every span start and end at line 1, column 1.
static IS_COMPILER: LazyLock<bool> = LazyLock::new(|| {
    proc_macro::is_available() && !analyzer::is_at_work() && {
        let call = compiler_place(Span::call_site());
        call.start != call.end
    }
});

/// The place of `span`, if the front end tells it.
pub fn place(span: Span) -> Option<Place> {
    if *IS_COMPILER { Some(compiler_place(span)) } else { analyzer::place(span) }
}

fn compiler_place(span: Span) -> Place {
    let point = |span: proc_macro::Span| Point { line: span.line() as u64, column: span.column() };
    Place { start: point(span.unwrap().start()), end: point(span.unwrap().end()) }
}

/// The file that `span` is in, if the front end tells it.
pub fn file(span: Span) -> Option<PathBuf> {
    if *IS_COMPILER { span.unwrap().local_file() } else { None }
}

/// The file, the line and the column of `span`, as `file!`, `line!` and `column!` would give them. They are for errors
/// at run time, so they are empty under a front end whose code never runs.
pub fn written_at(span: Span) -> (String, [usize; 2]) {
    let compiler = IS_COMPILER.then(|| span.unwrap());
    compiler.map(|span| (span.file(), [span.line(), span.column()])).unwrap_or_default()
}

/// The text of the file that `span` is in, before the span and from it on.
pub fn text_around(span: Span) -> Option<(String, String)> {
    let (source, start) = (std::fs::read_to_string(file(span)?).ok()?, place(span)?.start);
    let source = source.trim_start_matches('\u{feff}');
    let line: usize =
        source.split_inclusive('\n').take(usize::try_from(start.line).ok()?.checked_sub(1)?).map(str::len).sum();
    let (before, after) = source.split_at(line + source[line..].char_indices().nth(start.column.checked_sub(1)?)?.0);
    Some((before.to_owned(), after.to_owned()))
}

/// The folder of the package that is being compiled. Cargo names it; a bare rustc does not.
pub fn package() -> Option<PathBuf> {
    std::env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from)
}

/// The Rust file that holds `token`, which names the file `wanted`. `None` if a search cannot find it for certain.
pub fn file_naming(token: &TokenTree, wanted: &Path) -> Option<PathBuf> {
    let package = package().unwrap_or_default();
    if *IS_COMPILER || wanted.is_absolute() {
        // A program that the compiler reads from standard input is in no file.
        Some(file(token.span()).unwrap_or_else(|| package.join("src/lib.rs")))
    } else {
        search::file_naming(&package, &token.to_string(), wanted)
    }
}

/// The tokens of one group as the compiler would pass them, with invisible brackets around each fragment.
pub fn tokens(stream: impl IntoIterator<Item = TokenTree>) -> Vec<TokenTree> {
    if *IS_COMPILER { stream.into_iter().collect() } else { analyzer::restore_fragments(stream.into_iter().collect()) }
}

//! What the program that expands a macro can tell of a token: where it stands, and in which file.
//!
//! The compiler answers both. rust-analyzer answers neither in its JSON protocol. In its postcard protocol it answers
//! both, but puts generated tokens in the macro that made them. So in either, [`analyzer`] reads positions in another way
//! and [`search`] looks for files. No other module asks which program is at work.

mod analyzer;
mod search;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use proc_macro2::{Span, TokenTree};

/// Whether the host is not known to be rust-analyzer, and its spans have lines and columns. Where they do not, every
/// span starts and ends at line 1, column 1.
static IS_COMPILER: LazyLock<bool> = LazyLock::new(|| {
    proc_macro::is_available() && !analyzer::is_the_host() && {
        let call = compiler_place(Span::call_site());
        call.start != call.end
    }
});

/// A point between two characters.
#[derive(Clone, Copy, PartialEq)]
pub struct Point {
    /// A line or, in rust-analyzer, a number for the item that the point is in.
    pub line: u64,
    pub column: usize,
}

/// Where a token stands. Tokens that a procedural macro made have the place of its call, or an empty one.
#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    pub start: Point,
    pub end: Point,
}

impl Place {
    const NOWHERE: Self = Self { start: Point { line: 0, column: 0 }, end: Point { line: 0, column: 0 } };

    pub fn touches(self, next: Self) -> bool {
        self.start != self.end && self.end == next.start
    }

    pub fn is_one_character(self) -> bool {
        self.start.line == self.end.line && self.start.column + 1 == self.end.column
    }
}

/// `None` if the host does not tell.
pub fn place(span: Span) -> Option<Place> {
    if *IS_COMPILER { Some(compiler_place(span)) } else { analyzer::place(span) }
}

fn compiler_place(span: Span) -> Place {
    let point = |span: proc_macro::Span| Point { line: span.line() as u64, column: span.column() };
    Place { start: point(span.unwrap().start()), end: point(span.unwrap().end()) }
}

/// The file that `span` is in, if the host says so.
pub fn file(span: Span) -> Option<PathBuf> {
    if *IS_COMPILER { span.unwrap().local_file() } else { None }
}

/// The file, the line and the column of `span`, as `file!`, `line!` and `column!` would give them. Only the compiler's matter.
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

/// The Rust file from which `token` names the file `wanted`. `None` if that is not certain.
pub fn file_naming(token: &TokenTree, wanted: &Path) -> Option<PathBuf> {
    let package = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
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

//! Other spellings of a lambda and of a prime, which are replaced before a source is read.
//!
//! A replacement has as many characters as what it replaces, so an error's place maps back by counting characters.

use crate::error::Error;
use crate::text::source::Source;
use crate::vectors::MapBoth;

/// The lambdas of Unicode's mathematical alphabets, as copied from a PDF, the lambda with a stroke, and the capital.
const LAMBDAS: [char; 7] = ['𝛌', '𝜆', '𝝀', '𝝺', '𝞴', 'ƛ', 'Λ'];

/// Returns `text` as LaTeX would show it: `\lambda` becomes `λ`, and `$`, `\,` and `\;` become spaces.
pub(super) fn without_latex(text: &str) -> String {
    let commands = [(r"\lambda", "λ      "), (r"\,", "  "), (r"\;", "  "), ("$", " ")];
    commands.into_iter().fold(text.to_owned(), |text, (command, shown)| text.replace(command, shown))
}

pub(super) fn with_plain_characters(text: &str) -> String {
    text.replace(LAMBDAS, "λ").replace('’', "'")
}

/// Moves the place of `error` from the `respelled` text to the same characters of the original `source`.
pub(super) fn in_the_original(error: Error, respelled: &str, source: &Source) -> Error {
    let Some(span) = error.place().map(|place| place.span.clone()) else { return error };
    let offsets = || source.text().char_indices().map(|(offset, _)| offset);
    let [start, end] = [span.start, span.end]
        .map_both(|at| offsets().nth(respelled[..at].chars().count()).unwrap_or(source.text().len()));
    error.without_place().at(source, start..end)
}

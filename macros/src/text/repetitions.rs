//! Repetitions in the string form. Each `#( … )*` is respelled for the reader, and errors are moved back to the
//! original.

use std::ops::Range;

use metacircular_runtime::compile_time::{self, Grammar};
use metacircular_runtime::{Error, Source};
use proc_macro2::{Span, TokenStream};

use super::holes::{Interpolation, NO_SEPARATOR, Role, brackets_of_a_repetition};
use crate::diagnostic::{Diagnostic, Result};

/// A string as the user wrote it, before its repetitions were respelled.
pub(super) struct Original {
    text: String,
    /// For each replaced part, its range in the respelled text and its range in `text`.
    replaced: Vec<(Range<usize>, Range<usize>)>,
}

impl Original {
    /// Moves `error`, which is about `span` in the respelled text, to the same place in the original.
    pub fn place(&self, error: &Error, span: Range<usize>) -> Error {
        let was_at = |offset: usize| match self.replaced.iter().rfind(|(new, _)| new.start <= offset) {
            Some((new, old)) if offset < new.end => old.start,
            Some((new, old)) => old.end + offset - new.end,
            None => offset,
        };
        compile_time::moved(error.clone(), &self.text, was_at(span.start)..was_at(span.end))
    }
}

/// Respells each `#( … )*` of `text` that mentions a named argument, and adds a hole for it to `holes`. Any other `#(`
/// is the language's own syntax, and stays.
pub(super) fn with_repetitions(
    text: String,
    holes: &mut Vec<Interpolation>,
    grammar: Grammar,
    span: Span,
) -> Result<(String, Option<Original>)> {
    if holes.is_empty() || !text.contains("#(") {
        return Ok((text, None));
    }
    // A `Source` normalises its text, and the offsets here must be those of the reader's errors.
    let text = Source::from(&text).text().to_owned();
    let words: Vec<String> = holes.iter().flat_map(|hole| &hole.words).map(|(word, _)| word.clone()).collect();
    let (mut edits, mut lists_end): (Vec<(Range<usize>, String)>, Vec<usize>) = Default::default();
    for Range { start, end } in parentheses(&text, grammar) {
        lists_end.retain(|&list_end| list_end > start);
        let is_marked =
            text[..start].ends_with('#') && words.iter().any(|word| mentions(&text[start..end], word).next().is_some());
        match text.as_bytes()[end..] {
            [b'*', ..] if is_marked => {}
            [b',' | b';', b'*', ..] if is_marked => return Err(Diagnostic::new(span, NO_SEPARATOR)),
            _ => {
                lists_end.push(end);
                continue;
            }
        }
        let repetition = Interpolation::numbered(holes.len(), Role::Repetition, TokenStream::new(), span);
        let (opening, closing) = brackets_of_a_repetition(repetition.word(), grammar, !lists_end.is_empty());
        edits.extend([(start - 1..start + 1, opening), (end - 1..end + 1, closing.to_owned())]);
        holes.push(repetition);
        // A term names its arguments plainly, but in a repetition the habit of writing `#name` is strong.
        for at in words.iter().filter(|_| grammar.is_lambda()).flat_map(|word| mentions(&text[start..end], word)) {
            edits.extend(text[..start + at].ends_with('#').then(|| (start + at - 1..start + at, String::new())));
        }
    }
    edits.sort_by_key(|(old, _)| old.start);
    edits.dedup();
    let (mut spelled, mut replaced, mut copied) = (String::new(), Vec::new(), 0);
    for (old, replacement) in edits {
        spelled.extend([&text[copied..old.start], &replacement]);
        copied = old.end;
        replaced.push((spelled.len() - replacement.len()..spelled.len(), old));
    }
    Ok((spelled + &text[copied..], Some(Original { text, replaced })))
}

/// The offsets at which `word` stands in `text`, and is no part of a longer name.
fn mentions(text: &str, word: &str) -> impl Iterator<Item = usize> {
    let is_in_a_name = |c: char| c.is_alphanumeric() || c == '_';
    let is_whole =
        move |&at: &usize| !text[..at].ends_with(is_in_a_name) && !text[at + word.len()..].starts_with(is_in_a_name);
    text.match_indices(word).map(|(at, _)| at).filter(is_whole)
}

/// Each pair of parentheses in `text` that is not in a comment or a literal, in the order in which they open.
fn parentheses(text: &str, grammar: Grammar) -> Vec<Range<usize>> {
    let comment = match grammar {
        Grammar::Mexpr => ";;",
        Grammar::Names | Grammar::Lambdas => "--",
        Grammar::Indices => "\n# ",
        _ => ";",
    };
    let (mut pairs, mut open, mut characters) = (Vec::new(), Vec::new(), text.char_indices());
    while let Some((at, c)) = characters.next() {
        match c {
            _ if text[at..].starts_with(comment) => _ = characters.find(|&(_, c)| c == '\n'),
            '"' if grammar == Grammar::Indices => {
                while let Some((_, c)) = characters.next().filter(|&(_, c)| c != '"') {
                    characters.by_ref().take(usize::from(c == '\\')).for_each(drop);
                }
            }
            '\'' if grammar == Grammar::Indices && text[at..].chars().nth(2) == Some('\'') => _ = characters.nth(1),
            '(' => open.push(at),
            ')' => pairs.extend(open.pop().map(|start| start..at + 1)),
            _ => {}
        }
    }
    pairs.sort_by_key(|pair| pair.start);
    pairs
}

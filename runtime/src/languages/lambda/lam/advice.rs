//! Warnings and advice for a source that seems to be meant in another notation, such as `λxy.xy` read as `lam`.

use super::Definitions;
use super::words::is_in_a_name;
use crate::budget::Limits;
use crate::error::{Error, Remedy};
use crate::text::excerpt::{quoted, suggestion};
use crate::text::source::{Source, Span};
use crate::values::reading::Reading;
use crate::values::term::script::Script;
use crate::vectors::CollectVec;

/// `quoted` cuts its text after 60 characters, so for a longer line the advice shows only the index.
const LONGEST_SHOWN: usize = 60;

/// The signs of another notation that the reader has noticed in a source.
#[derive(Clone, Default)]
pub(super) struct Signs {
    /// The first binder that looks like several variables and is the whole of its body: `pq` in `λpq.pq`.
    pub word_for_itself: Option<String>,
    /// Whether the first letter of an unbound name occurs in a bound name, as `p` does in `λqp.p`.
    pub has_unbound_letters: bool,
    pub binds_numbers: bool,
    pub binds_words: bool,
    /// Whether `\lambda` has bound a name that nothing uses.
    pub ignores_lambda: bool,
    /// In `textbook`, a letter that a run of binders such as `λleft.λright.` binds twice.
    pub letter_bound_twice: Option<String>,
    /// In `textbook`, the first word that has three free letters in a row, if some defined name is a word.
    pub free_word: Option<String>,
    /// In `debruijn`, the first free index whose digits would each be bound: `12` in `λλ12`.
    pub joined_indices: Option<Span>,
}

fn reads_as(script: Script, source: &Source, limits: Limits) -> bool {
    Definitions::new(script).term(source, &mut Reading::new(limits)).is_ok()
}

impl Signs {
    /// Returns the warning, if any, for a `source` that has been read successfully into `definitions`.
    pub fn warning(self, source: &Source, definitions: &Definitions, limits: Limits) -> Option<String> {
        match definitions.script {
            Script::Words if self.binds_numbers && !self.binds_words => {
                Some("every binder here is a number; for indices, use the notation `debruijn`".into())
            }
            Script::Words if self.ignores_lambda => Some(
                r"`\lambda` binds a variable named `lambda` here; write `\x.`, or use the notation `textbook`".into(),
            ),
            Script::Words => self.word_for_itself.filter(|_| reads_as(Script::Letters, source, limits)).map(|word| {
                format!("{} is one variable here; in the notation `textbook`, each letter is one", quoted(word))
            }),
            Script::Letters => {
                let twice = self.letter_bound_twice.map(|letter| {
                    let letter = quoted(letter);
                    format!("{letter} is bound twice, since each letter is a variable here; for words, use the notation `lam`")
                });
                let undefined = self.free_word.map(|word| {
                    let hint = suggestion(&word, definitions.names());
                    format!("{} is not defined, so each of its letters is a variable{hint}", quoted(&word))
                });
                twice.or(undefined)
            }
            Script::Numbers => self.joined_indices.map(|span| {
                let (text, number) = (source.text(), &source.text()[span.clone()]);
                let line =
                    text[text[..span.start].rfind('\n').map_or(0, |at| at + 1)..].lines().next().unwrap_or_default();
                let spaced = with_digits_apart(if line.len() <= LONGEST_SHOWN { line.trim() } else { number });
                format!(
                    "{} is one index here, and is free; for one to each digit, write {}",
                    quoted(number),
                    quoted(spaced)
                )
            }),
        }
    }

    /// Adds advice to the syntax `error`, or replaces it, if the source looks like another notation's.
    pub fn advise(&self, error: Error, source: &Source, script: Script, limits: Limits) -> Error {
        let offset = error.place().map_or(source.text().len(), |place| place.span.start);
        if let Some((arrow, parameters)) =
            function_with_an_arrow(source.text(), offset).filter(|_| script != Script::Numbers)
        {
            let abstraction = quoted(format_args!(r"\{}. …", parameters.join(" ")));
            let error = Error::syntax(format!("a function is not written so here; write {abstraction}"));
            return error.at(source, arrow);
        }
        let looks_like_letters = self.has_unbound_letters || source.text().contains(r"\lambda");
        match script {
            Script::Words if looks_like_letters && reads_as(Script::Letters, source, limits) => {
                error.with_advice("in the notation `textbook`, each letter is a variable")
            }
            Script::Words if error.remedy() != Some(Remedy::FreeNames) && reads_as(Script::Numbers, source, limits) => {
                error.with_advice("the notation `debruijn` would read this")
            }
            _ => error,
        }
    }
}

fn with_digits_apart(text: &str) -> String {
    let mut spaced = String::new();
    for c in text.chars() {
        if c.is_ascii_digit() && spaced.ends_with(|last: char| last.is_ascii_digit()) {
            spaced.push(' ');
        }
        spaced.push(c);
    }
    spaced
}

/// Finds the arrow and the parameters of `p => p`, `fun p -> p` or `lambda p: p`, if one starts around `offset`.
fn function_with_an_arrow(text: &str, offset: usize) -> Option<(Span, Vec<&str>)> {
    let is_in_the_head = |c: char| is_in_a_name(c) || " ,()".contains(c);
    let at = text.len() - text[offset..].trim_start_matches(is_in_the_head).len();
    let arrow = ["=>", "->", "→", "↦", "⇒", ":"].into_iter().find(|arrow| text[at..].starts_with(arrow))?;
    let head = text[..at].trim_end();
    let head = match head.strip_suffix(')') {
        Some(listed) => listed.rsplit('(').next()?,
        None => &head[head.trim_end_matches(|c| is_in_a_name(c) || c == ' ').len()..],
    };
    let mut parameters: Vec<&str> = head.split([' ', ',']).filter(|word| !word.is_empty()).collect_vec();
    let keyword = parameters.iter().rposition(|word| ["fun", "fn", "function", "lambda"].contains(word));
    parameters.drain(..keyword.map_or(0, |position| position + 1));
    let is_a_function = !parameters.is_empty() && (arrow != ":" || keyword.is_some());
    is_a_function.then_some((at..at + arrow.len(), parameters))
}

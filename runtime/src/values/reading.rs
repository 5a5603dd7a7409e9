//! The state that every language's reader has: the budget, the holes of a template, and where each form was read.

use rustc_hash::FxHashMap;

use super::dag::{Dag, Hole};
use super::sexp::Sexp;
use super::template::fill::{Filling, fill_term};
use super::term::Term;
use crate::budget::{Budget, Limits};
use crate::error::{Error, Result};
use crate::text::excerpt::{quoted, suggestion};
use crate::text::source::{Source, Span};
use crate::vectors::CollectVec;

/// The words of a macro's text, such as `#x`, that stand for values from outside it.
#[derive(Default)]
pub struct Holes {
    words: FxHashMap<String, Declared>,
    /// The value of each hole, by its number, if the values are known while reading. They then replace the holes.
    constants: Vec<Dag>,
    /// Warnings about commas that look like Lisp's unquote, `,x`, but unquote nothing. Only a macro reports these.
    pub habits: Vec<Error>,
}

struct Declared {
    hole: Hole,
    /// Whether a reader has found the word in the text.
    is_met: bool,
}

impl Holes {
    /// Makes `word` stand for `hole`.
    pub fn declare(&mut self, word: String, hole: Hole) {
        self.words.insert(word, Declared { hole, is_met: false });
    }

    /// Sets the value of the next hole, in the order of their numbers. For a splice, `value` is the list of its items.
    pub fn add_sexp(&mut self, value: Sexp) {
        self.constants.push(value.0);
    }

    /// Sets the value of the next hole, in the order of their numbers.
    pub fn add_term(&mut self, term: Term) {
        self.constants.push(term.0);
    }

    /// Returns the constant of `hole`, or else the hole itself. A splice is left for [`spliced`](Self::spliced).
    pub(crate) fn sexp(&self, hole: Hole) -> Sexp {
        let constant = if let Hole::Value(n) = hole { self.constants.get(n as usize).cloned() } else { None };
        Sexp(constant.unwrap_or(Dag::Hole(hole)))
    }

    /// Builds the list of `items` that ends in `tail`, replacing each splice of a constant with that constant's items.
    /// If the first item is a `Hole::Repeat`, builds a repetition instead, with the other items as its body.
    pub(crate) fn spliced(&self, items: impl DoubleEndedIterator<Item = Sexp>, tail: Sexp) -> Result<Sexp> {
        let mut items = items.peekable();
        if let Some(repetition) = items.next_if(|first| matches!(first.0.hole(), Some(Hole::Repeat(_)))) {
            let body = Sexp::prepend(items, Sexp(Dag::Hole(Hole::SoFar)));
            let has_a_dot = || Error::syntax("a repetition gives items, so it cannot have a dot");
            return if tail.is_nil() { Ok(Sexp::cons(repetition, body)) } else { Err(has_a_dot()) };
        }
        if self.constants.is_empty() {
            return Ok(Sexp::prepend(items, tail));
        }
        let items_for = |item: Sexp| match item.0.hole() {
            Some(Hole::Splice(n)) => Sexp(self.constants[n as usize].clone()).iter().collect_vec(),
            _ => vec![item],
        };
        Ok(Sexp::prepend(items.flat_map(items_for).collect_vec(), tail))
    }

    /// Fills the holes of `template` with the constants, if there are any. Unquoted terms are passed through `reduce`.
    pub(crate) fn filled(&self, template: Term, reduce: fn(Term) -> Term) -> Term {
        let values: Vec<Filling> = self.constants.iter().cloned().map(Filling::value).collect_vec();
        if values.is_empty() { template } else { fill_term(&template, &values, reduce) }
    }

    /// Whether a text has used `word` as a hole.
    pub fn has_met(&self, word: &str) -> bool {
        self.words.get(word).is_some_and(|declared| declared.is_met)
    }

    /// Records a warning that the comma at `span` unquotes nothing. `meaning` says what it is read as instead.
    pub(crate) fn note_comma(&mut self, source: &Source, span: Span, meaning: &str) {
        /// Later warnings are dropped: each holds a copy of its line, and a few are enough to make the point.
        const MOST_HABITS: usize = 8;
        if self.habits.len() < MOST_HABITS {
            let rest = &source.text()[span.end..];
            let (mark, rest) = rest.strip_prefix('@').map_or(("#", rest), |rest| ("#..", rest));
            let name = rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().filter(|name| !name.is_empty());
            let advice = quoted(format_args!("{mark}{}", name.unwrap_or("{ expression }")));
            let message = format!("this comma is {meaning}, and unquotes nothing; for a Rust value, write {advice}");
            self.habits.push(Error::syntax(message).at(source, span));
        }
    }

    pub(crate) fn has(&self, word: &str) -> bool {
        self.words.contains_key(word)
    }

    pub(crate) fn words(&self) -> impl Iterator<Item = &str> {
        self.words.keys().map(String::as_str)
    }

    /// Returns the hole that `word` stands for, if any, and records that the text has used it.
    pub(crate) fn meet(&mut self, word: &str) -> Option<Hole> {
        if self.words.is_empty() {
            return None;
        }
        let declared = self.words.get_mut(word)?;
        declared.is_met = true;
        Some(declared.hole)
    }

    /// Like [`meet`](Self::meet), but if any declared word starts with `#`, an undeclared `#word` is an error.
    pub(crate) fn meet_marked(&mut self, word: &str) -> Result<Option<Hole>> {
        match self.meet(word) {
            None if word.starts_with('#') && self.words().any(|hole| hole.starts_with('#')) => {
                let hint = suggestion(word, self.words());
                Err(Error::syntax(format!("{} names no argument of this macro{hint}", quoted(word))))
            }
            hole => Ok(hole),
        }
    }
}

/// The state of reading one program.
pub(crate) struct Reading {
    pub budget: Budget,
    pub holes: Holes,
    /// Where each list was read. It is recorded only during `with_places`.
    spans: Option<Vec<(Dag, Span)>>,
    /// A warning about the first text that is valid but probably a mistake, such as a curly quotation mark in Lisp.
    pub doubt: Option<Error>,
}

impl Reading {
    pub fn new(limits: Limits) -> Self {
        Self { budget: Budget::new(limits), holes: Holes::default(), spans: None, doubt: None }
    }

    /// Runs `read` with no holes declared, for a text other than the template itself.
    pub fn without_holes<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let holes = std::mem::take(&mut self.holes);
        let value = read(self);
        self.holes = holes;
        value
    }

    /// Runs `read`, a reader of `source`, and returns its result with the places of the forms that it read.
    pub fn with_places<T>(
        &mut self,
        source: &Source,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, Places)> {
        self.spans = Some(Vec::new());
        let value = read(self)?;
        Ok((value, Places { source: source.clone(), spans: self.spans.take().unwrap_or_default() }))
    }

    pub fn note_doubt(&mut self, message: &str, source: &Source, span: Span) {
        self.doubt.get_or_insert_with(|| Error::syntax(message).at(source, span));
    }

    pub fn note_place(&mut self, form: &Dag, span: Span) {
        if let Some(spans) = &mut self.spans {
            spans.push((form.clone(), span));
        }
    }
}

impl Default for Reading {
    fn default() -> Self {
        Self::new(Limits::new())
    }
}

/// Where each form of a source was read, so that an error at run time can point to it.
///
/// Forms are looked up by address. Holding each form here keeps its address from being reused.
pub(crate) struct Places {
    source: Source,
    spans: Vec<(Dag, Span)>,
}

impl Places {
    /// No places, for a value that was put together rather than read directly from `source`.
    pub fn none(source: Source) -> Self {
        Self { source, spans: Vec::new() }
    }

    pub fn source(&self) -> &Source {
        &self.source
    }

    pub fn all(&self) -> impl Iterator<Item = (&Dag, &Span)> {
        self.spans.iter().map(|(form, span)| (form, span))
    }

    /// Adds to `error` the place of the form that failed, if that form was read from this source.
    pub fn locate(&self, error: Error) -> Error {
        let Some(culprit) = error.culprit() else { return error };
        match self.spans.iter().find(|(form, _)| form.identity() == Some(culprit)) {
            Some((_, span)) => error.at(&self.source, span.clone()),
            None => error,
        }
    }
}

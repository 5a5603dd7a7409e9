//! What every reader works with besides its text: the budget, the holes of a template, and the places of forms.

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

/// The words that stand for values from outside the text.
#[derive(Default)]
pub struct Holes {
    words: FxHashMap<String, Declared>,
    /// The value of each hole, by its number, if the values exist already. A program is then read with them in place.
    constants: Vec<Dag>,
    /// Where the text looks as if it interpolated in the way of another language. Only a macro reports these.
    pub habits: Vec<Error>,
}

struct Declared {
    hole: Hole,
    is_met: bool,
}

impl Holes {
    /// Makes `word` stand for `hole`.
    pub fn declare(&mut self, word: String, hole: Hole) {
        self.words.insert(word, Declared { hole, is_met: false });
    }

    /// Gives the next hole its value. A splice has the list of its items.
    pub fn add_sexp(&mut self, value: Sexp) {
        self.constants.push(value.0);
    }

    /// Gives the next hole its value.
    pub fn add_term(&mut self, term: Term) {
        self.constants.push(term.0);
    }

    /// The constant of `hole`, or the hole itself. A splice waits for [`spliced`](Self::spliced).
    pub(crate) fn sexp(&self, hole: Hole) -> Sexp {
        let constant = if let Hole::Value(n) = hole { self.constants.get(n as usize).cloned() } else { None };
        Sexp(constant.unwrap_or(Dag::Hole(hole)))
    }

    /// The list of `items` before `tail`, with the items of each constant splice in its place. A list that starts with the
    /// hole of a repetition is that repetition.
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

    /// `template` with the constants, if there are any. What it unquotes goes through `reduce`.
    pub(crate) fn filled(&self, template: Term, reduce: fn(Term) -> Term) -> Term {
        let values: Vec<Filling> = self.constants.iter().cloned().map(Filling::value).collect_vec();
        if values.is_empty() { template } else { fill_term(&template, &values, reduce) }
    }

    /// Whether a text has used `word` as a hole.
    pub fn has_met(&self, word: &str) -> bool {
        self.words.get(word).is_some_and(|declared| declared.is_met)
    }

    /// Notes that the comma at `span` unquotes nothing.
    pub(crate) fn note_comma(&mut self, source: &Source, span: Span, meaning: &str) {
        /// Each has a copy of its line, and one habit is soon seen.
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

    pub(crate) fn meet(&mut self, word: &str) -> Option<Hole> {
        if self.words.is_empty() {
            return None;
        }
        let declared = self.words.get_mut(word)?;
        declared.is_met = true;
        Some(declared.hole)
    }

    /// Like [`meet`](Self::meet), for notations in which a template's holes start with `#`.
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
    /// Where each list was read, if anyone will ask.
    spans: Option<Vec<(Dag, Span)>>,
    /// The first thing that has been read as it always was, and is likelier meant otherwise.
    pub doubt: Option<Error>,
}

impl Reading {
    pub fn new(limits: Limits) -> Self {
        Self { budget: Budget::new(limits), holes: Holes::default(), spans: None, doubt: None }
    }

    /// Runs a reader of another text than the template, in which no word is a hole.
    pub fn without_holes<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let holes = std::mem::take(&mut self.holes);
        let value = read(self);
        self.holes = holes;
        value
    }

    /// Runs a reader of `source`, and tells where the forms that it read stand.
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

/// Where the forms of a source stand. Holding a form keeps its identity from passing to another.
pub(crate) struct Places {
    source: Source,
    spans: Vec<(Dag, Span)>,
}

impl Places {
    /// For a value that was put together, and not read as it stands.
    pub fn none(source: Source) -> Self {
        Self { source, spans: Vec::new() }
    }

    pub fn source(&self) -> &Source {
        &self.source
    }

    pub fn all(&self) -> impl Iterator<Item = (&Dag, &Span)> {
        self.spans.iter().map(|(form, span)| (form, span))
    }

    /// Gives a failure the place of the form that failed, if that form is from here.
    pub fn locate(&self, error: Error) -> Error {
        let Some(culprit) = error.culprit() else { return error };
        match self.spans.iter().find(|(form, _)| form.identity() == Some(culprit)) {
            Some((_, span)) => error.at(&self.source, span.clone()),
            None => error,
        }
    }
}

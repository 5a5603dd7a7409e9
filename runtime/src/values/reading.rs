//! What every reader works with besides its text: the budget, the holes of a template, and the places of forms.

use rustc_hash::FxHashMap;

use super::dag::{Dag, Hole};
use super::sexp::Sexp;
use super::term::Term;
use super::term::template::fill_term;
use crate::budget::{Budget, Limits};
use crate::error::{Error, Result};
use crate::text::excerpt::{quoted, suggestion};
use crate::text::source::{Source, Span};

/// The words that stand for values from outside the text.
#[derive(Default)]
pub struct Holes {
    words: FxHashMap<String, Declared>,
    /// The value of each hole, by its number, if the values exist already. A program is then read with them in place.
    constants: Vec<Dag>,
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

    /// The list of `items` before `tail`, with the items of each constant splice in its place.
    pub(crate) fn spliced(&self, items: impl DoubleEndedIterator<Item = Sexp>, tail: Sexp) -> Sexp {
        if self.constants.is_empty() {
            return Sexp::prepend(items, tail);
        }
        let items_for = |item: Sexp| match item.0.hole() {
            Some(Hole::Splice(n)) => Sexp(self.constants[n as usize].clone()).iter().collect(),
            _ => vec![item],
        };
        Sexp::prepend(items.flat_map(items_for).collect::<Vec<_>>(), tail)
    }

    /// `template` with the constants, if there are any. What it unquotes goes through `reduce`.
    pub(crate) fn filled(&self, template: Term, reduce: fn(Term) -> Term) -> Term {
        let values: Vec<Vec<Term>> = self.constants.iter().map(|term| vec![Term(term.clone())]).collect();
        if values.is_empty() { template } else { fill_term(&template, &values, reduce) }
    }

    /// Whether a text has used `word` as a hole.
    pub fn has_met(&self, word: &str) -> bool {
        self.words.get(word).is_some_and(|declared| declared.is_met)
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
}

impl Reading {
    pub fn new(limits: Limits) -> Self {
        Self { budget: Budget::new(limits), holes: Holes::default(), spans: None }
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

//! What every reader works with besides its text: the budget, the holes of a template, and the places of forms.

use rustc_hash::FxHashMap;

use super::dag::{Dag, Hole};
use crate::budget::{Budget, Limits};
use crate::error::{Error, Result};
use crate::text::excerpt::{quoted, suggestion};
use crate::text::source::{Source, Span};

/// The words that stand for values from outside the text.
#[derive(Default)]
pub struct Holes(FxHashMap<String, Declared>);

struct Declared {
    hole: Hole,
    is_met: bool,
}

impl Holes {
    /// Makes `word` stand for `hole`.
    pub fn declare(&mut self, word: String, hole: Hole) {
        self.0.insert(word, Declared { hole, is_met: false });
    }

    /// Whether a text has used `word` as a hole.
    pub fn has_met(&self, word: &str) -> bool {
        self.0.get(word).is_some_and(|declared| declared.is_met)
    }

    pub(crate) fn has(&self, word: &str) -> bool {
        self.0.contains_key(word)
    }

    pub(crate) fn words(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    pub(crate) fn meet(&mut self, word: &str) -> Option<Hole> {
        if self.0.is_empty() {
            return None;
        }
        let declared = self.0.get_mut(word)?;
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

    /// Gives a failure the place of the form that failed, if that form is from here.
    pub fn locate(&self, error: Error) -> Error {
        let Some(culprit) = error.culprit() else { return error };
        match self.spans.iter().find(|(form, _)| form.identity() == Some(culprit)) {
            Some((_, span)) => error.at(&self.source, span.clone()),
            None => error,
        }
    }
}

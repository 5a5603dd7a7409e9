//! What every reader works with besides its text: the limits, the holes of a template, and the places of forms.

use rustc_hash::FxHashMap;

use crate::dag::{Dag, Hole, Identity};
use crate::error::{Error, Result};
use crate::excerpt::{quoted, suggestion};
use crate::limits::Limits;
use crate::meter::Meter;
use crate::source::{Source, Span};

/// The state of reading one program.
pub struct Reading {
    pub(crate) meter: Meter,
    /// The words that stand for Rust values, and whether each has been met.
    holes: FxHashMap<String, (Hole, bool)>,
    /// Where each list was read. Holding the list keeps its identity from passing to another.
    places: Option<Vec<(Dag, Span)>>,
}

impl Reading {
    /// Starts reading within `limits`.
    pub fn new(limits: Limits) -> Self {
        Self { meter: Meter::new(limits), holes: FxHashMap::default(), places: None }
    }

    /// Remembers where forms stand, so that [`locate`](Self::locate) can tell.
    #[must_use]
    pub fn with_places(mut self) -> Self {
        self.places = Some(Vec::new());
        self
    }

    /// Makes `word` stand for `hole`.
    pub fn declare(&mut self, word: String, hole: Hole) {
        self.holes.insert(word, (hole, false));
    }

    /// Whether the text used `word` as a hole.
    pub fn has_met(&self, word: &str) -> bool {
        self.holes.get(word).is_some_and(|&(_, met)| met)
    }

    pub(crate) fn hole(&mut self, word: &str) -> Option<Hole> {
        if self.holes.is_empty() {
            return None;
        }
        let (hole, met) = self.holes.get_mut(word)?;
        *met = true;
        Some(*hole)
    }

    /// Like [`hole`](Self::hole), for notations in which a template's holes start with `#`.
    pub(crate) fn marked_hole(&mut self, word: &str) -> Result<Option<Hole>> {
        match self.hole(word) {
            None if word.starts_with('#') && self.holes.keys().any(|hole| hole.starts_with('#')) => {
                let hint = suggestion(word, self.hole_words());
                Err(Error::syntax(format!("{} names no argument of this macro{hint}", quoted(word))))
            }
            hole => Ok(hole),
        }
    }

    pub(crate) fn hole_words(&self) -> impl Iterator<Item = &str> {
        self.holes.keys().map(String::as_str)
    }

    pub(crate) fn note_place(&mut self, form: &Dag, span: Span) {
        if let Some(places) = &mut self.places {
            places.push((form.clone(), span));
        }
    }

    pub(crate) fn place_of(&self, form: Identity) -> Option<Span> {
        self.places.iter().flatten().find(|(read, _)| read.identity() == Some(form)).map(|(_, span)| span.clone())
    }

    /// Gives a failure the place in `source` of the form that failed, if this reading saw that form.
    pub fn locate(&self, error: Error, source: &Source) -> Error {
        match error.culprit().and_then(|form| self.place_of(form)) {
            Some(span) => error.at(source, span),
            None => error,
        }
    }
}

impl Default for Reading {
    fn default() -> Self {
        Self::new(Limits::new())
    }
}

//! What names mean at one point of one file.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::text::source::{Source, Span};
use crate::values::term::Term;

/// The term of an expression or a name. It may have an unquote that still needs a quote around it.
#[derive(Clone)]
pub(super) struct Meaning {
    pub term: Term,
    /// The place of the first unquote that no quote encloses yet.
    pub stray_unquote: Option<Arc<(Source, Span)>>,
}

impl Meaning {
    pub fn of(term: Term) -> Self {
        Self { term, stray_unquote: None }
    }

    pub fn apply(self, argument: Self) -> Self {
        Self { term: Term::app(self.term, argument.term), stray_unquote: self.stray_unquote.or(argument.stray_unquote) }
    }

    /// Returns the term, or an error if it has an unquote outside any quote.
    pub fn finish(self) -> Result<Term> {
        let Some((source, span)) = self.stray_unquote.as_deref() else { return Ok(self.term) };
        Err(Error::syntax("this unquote is not inside a quote").at(source, span.clone()))
    }
}

#[derive(Clone)]
pub(super) struct Entry {
    pub meaning: Meaning,
    /// An imported name is not passed on to those who import this file.
    pub is_imported: bool,
    /// Whether the entry leaves an earlier one of its name in force, unless that [yields](super::library::yields) too.
    pub yields: bool,
}

#[derive(Default)]
pub(super) struct Scope {
    entries: FxHashMap<Arc<str>, Entry>,
    /// The name of each local definition in force, with the entry that it shadows.
    hidden: Vec<(Arc<str>, Option<Entry>)>,
    /// The most characters in the name of a mixfix operator, which bounds the search for one.
    pub longest_mixfix: usize,
    /// Whether `#` has been defined as an operator, or as a part of one.
    pub has_hash_operator: bool,
}

impl Scope {
    pub fn get(&self, name: &str) -> Option<&Entry> {
        self.entries.get(name)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.keys().map(|name| &**name)
    }

    pub fn entries(&self) -> impl Iterator<Item = (&Arc<str>, &Entry)> {
        self.entries.iter()
    }

    pub fn define(&mut self, name: Arc<str>, entry: Entry, is_local: bool) {
        if entry.yields && self.get(&name).is_some_and(|earlier| !earlier.yields) {
            return;
        }
        if name.contains('…') {
            self.longest_mixfix = self.longest_mixfix.max(name.chars().count());
        }
        self.has_hash_operator |= name.contains('#') && name.split('…').any(|part| part == "#");
        let earlier = self.entries.insert(name.clone(), entry);
        if is_local {
            self.hidden.push((name, earlier));
        }
    }

    /// How many local definitions are in force.
    pub fn locals(&self) -> usize {
        self.hidden.len()
    }

    /// Drops all but the first `count` local definitions, and restores what they shadowed.
    pub fn keep_locals(&mut self, count: usize) {
        for (name, earlier) in self.hidden.drain(count..).rev() {
            match earlier {
                Some(entry) => self.entries.insert(name, entry),
                None => self.entries.remove(&name),
            };
        }
    }

    /// Adds the names that `other` itself defines, under `namespace` unless that is empty. Returns how many there are.
    pub fn import(&mut self, other: &Self, namespace: &str) -> usize {
        let exported = other.entries.iter().filter(|(_, entry)| !entry.is_imported);
        exported.fold(0, |count, (name, entry)| {
            let name = if namespace.is_empty() { name.clone() } else { format!("{namespace}.{name}").into() };
            self.define(name, Entry { is_imported: true, ..entry.clone() }, false);
            count + 1
        })
    }
}

//! The paper's functions that search, pair and substitute.

use rustc_hash::FxHashMap;

use super::{Library, undefined};
use crate::budget::Budget;
use crate::engines::lists::heap::Ref;
use crate::error::{Error, Result};
use crate::vectors::{CollectVec, MapBoth, PushAll};

impl Library {
    /// Returns the value beside `key` in a list of `(key value)` lists, as in the paper.
    pub(super) fn assoc(&mut self, key: Ref, entries: Ref, budget: &Budget) -> Result<Ref> {
        for entry in self.proper_list(entries)? {
            let mut parts = self.heap.items(entry);
            let (Some(name), Some(value)) = (parts.next(), parts.next()) else {
                return Err(Error::eval(format!("`ASSOC` needs `(key value)` lists, but found {}", self.show(entry))));
            };
            drop(parts);
            if self.equal(name, key, budget)? {
                return Ok(value);
            }
        }
        let missing = || undefined(&format!("`ASSOC` found no {}", self.show(key)), "gives `NIL`");
        self.is_modern().then_some(Ref::NIL).ok_or_else(missing)
    }

    /// Returns the tail of `list` that starts at its first item `EQUAL` to `x`, if there is one.
    pub(super) fn tail_from(&mut self, x: Ref, list: Ref, budget: &Budget) -> Result<Option<Ref>> {
        let mut rest = list;
        while let Some([item, tail]) = self.heap.split(rest) {
            self.fuel.spend(1);
            if self.equal(item, x, budget)? {
                return Ok(Some(rest));
            }
            rest = tail;
        }
        if rest == Ref::NIL { Ok(None) } else { Err(Error::eval(format!("{} is not a list", self.show(list)))) }
    }

    pub(super) fn pair(&mut self, names: Ref, values: Ref) -> Result<Ref> {
        let (names, values) = (self.proper_list(names)?, self.proper_list(values)?);
        if names.len() != values.len() {
            let (left, right) = (names.len(), values.len());
            return Err(Error::eval(format!(
                "`PAIR` needs lists of one length, but was given {left} and {right} items"
            )));
        }
        let entries: Vec<Ref> =
            names.into_iter().zip(values).map(|(name, value)| self.prepend(&[name, value], Ref::NIL)).collect_vec();
        Ok(self.prepend(&entries, Ref::NIL))
    }

    pub(super) fn subst(&mut self, new: Ref, old: Ref, tree: Ref) -> Result<Ref> {
        if !old.is_atom() {
            return Err(Error::eval(format!("`SUBST` replaces an atom, but was given {}", self.show(old))));
        }
        Ok(self.substitute(FxHashMap::from_iter([(old, new)]), tree))
    }

    pub(super) fn sublis(&mut self, entries: Ref, tree: Ref) -> Result<Ref> {
        let mut replacements = FxHashMap::default();
        for entry in self.proper_list(entries)?.into_iter().rev() {
            let Some([old, new]) = self.two(entry).filter(|[old, _]| old.is_atom()) else {
                return Err(Error::eval(format!(
                    "`SUBLIS` needs `(atom value)` lists, but found {}",
                    self.show(entry)
                )));
            };
            replacements.insert(old, new);
        }
        Ok(self.substitute(replacements, tree))
    }

    /// Copies `tree` with atoms replaced. `done` starts as the map of replacements, and gains the copy of each pair, so
    /// that a shared pair is copied once.
    fn substitute(&mut self, mut done: FxHashMap<Ref, Ref>, tree: Ref) -> Ref {
        let result =
            |done: &FxHashMap<Ref, Ref>, part: Ref| done.get(&part).copied().or(part.is_atom().then_some(part));
        let mut pending = vec![tree];
        while let Some(&part) = pending.last() {
            let Some(halves) = self.heap.split(part).filter(|_| !done.contains_key(&part)) else {
                pending.pop();
                continue;
            };
            match halves.map_both(|half| result(&done, half)) {
                [Some(head), Some(tail)] => _ = done.insert(part, self.heap.cons(head, tail)),
                _ => pending.push_all(halves),
            }
            self.fuel.spend(1);
        }
        result(&done, tree).expect("every pair of the tree has been copied")
    }
}

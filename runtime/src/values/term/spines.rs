//! A cache of the starts of long applications, for a printer whose text will be cut.
//!
//! In `f a b … z`, what is printed first lies deepest, at the end of a *spine* of applications. A trace prints much the
//! same term on each line, so it walks a long spine once and remembers where its start, such as `f a b`, is.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use super::Term;
use super::labels::Labelled;
use crate::error::Identity;

/// One in this many applications of a spine is cached, so a walk from anywhere in that spine soon meets one. A smaller
/// stride would shorten the walk and enlarge the cache.
const STRIDE: usize = 32;

#[derive(Default)]
pub(crate) struct Spines {
    /// How many arguments the start of a spine keeps: enough to fill the width, as each takes a character at least.
    arguments: usize,
    /// Cached applications, each with the start of its spine. Holding one keeps its address from being reused.
    starts: RefCell<FxHashMap<Identity, [Term; 2]>>,
    /// The number of applications that have been walked to fill `starts`.
    walked: Cell<usize>,
    /// The number of nodes that the trace has made since `starts` was empty.
    age: usize,
}

impl Spines {
    /// For texts that are cut after `width` characters.
    pub fn new(width: usize) -> Self {
        Self { arguments: width.saturating_add(1), ..Self::default() }
    }

    /// `term`, without the arguments that come too late to be printed.
    pub(super) fn start(&self, term: &Term) -> Term {
        if term.size() as usize / 2 <= self.arguments {
            return term.clone();
        }
        let mut starts = self.starts.borrow_mut();
        let (mut passed, mut node) = (Vec::new(), term.clone());
        let start = loop {
            if let Some([_, start]) = node.0.identity().and_then(|identity| starts.get(&identity)) {
                break start.clone();
            }
            match node.labelled() {
                Labelled::App(function, _) => passed.push(std::mem::replace(&mut node, function)),
                _ if passed.len() <= self.arguments => return term.clone(),
                _ => break passed.split_off(passed.len() - self.arguments).swap_remove(0),
            }
        };
        self.walked.set(self.walked.get() + passed.len());
        let landmarks = passed.into_iter().step_by(STRIDE);
        starts.extend(landmarks.filter_map(|node| Some((node.0.identity()?, [node, start.clone()]))));
        start
    }

    /// Returns the number of applications that have been walked in long spines since the cache was last cleared.
    pub fn walked(&self) -> usize {
        self.walked.get()
    }

    /// Notes that the trace has made `nodes` more nodes. The cache may keep as many dead nodes alive, so it is cleared
    /// as soon as walking the spines again would cost less than twice what making those nodes did.
    pub fn grow_older(&mut self, nodes: usize) {
        self.age += nodes;
        if 2 * self.age > self.walked() {
            *self = Self { arguments: self.arguments, ..Self::default() };
        }
    }
}

//! Chooses the names in a listing so that none shadows another that is needed. In these Lisps, functions and variables
//! share one namespace and scope is dynamic, so a variable must not have the name of any function or built-in.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Style;
use crate::engines::lists::form::Function;
use crate::engines::lists::heap::Heap;
use crate::engines::lists::label::Name;
use crate::values::sexp::Sexp;
use crate::vectors::CollectVec;

pub(super) struct Names<'a> {
    is_reserved: fn(&str) -> bool,
    /// When this names the variables of one function: the names of all the functions, which it must avoid.
    outer: Option<&'a Names<'a>>,
    taken: FxHashSet<String>,
    /// The last suffix that has been tried for each stem.
    numbers: FxHashMap<String, usize>,
}

impl<'a> Names<'a> {
    pub fn new(style: &Style, outer: Option<&'a Self>) -> Self {
        Self { is_reserved: style.is_reserved, outer, taken: FxHashSet::default(), numbers: FxHashMap::default() }
    }

    fn take(&mut self, name: String) -> Option<Sexp> {
        let is_free = !(self.is_reserved)(&name) && self.outer.is_none_or(|outer| !outer.taken.contains(&name));
        (is_free && self.taken.insert(name.clone())).then(|| Sexp::symbol(&name))
    }

    /// The first of `STEM-1`, `STEM-2` and so on that is free.
    pub fn numbered(&mut self, stem: &str) -> Sexp {
        loop {
            let number = *self.numbers.entry(stem.to_owned()).and_modify(|number| *number += 1).or_insert(1);
            if let Some(name) = self.take(format!("{stem}-{number}")) {
                return name;
            }
        }
    }

    /// Returns a name for each stem: the stem itself if it is free and occurs once, or else a numbered one. A stem of
    /// `None` gets `NIL`.
    pub fn number_the_repeated(&mut self, stems: Vec<Option<String>>) -> Vec<Sexp> {
        let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
        for stem in stems.iter().flatten() {
            *counts.entry(stem).or_default() += 1;
        }
        let mut name = |stem: &String| {
            let plain = (counts[stem.as_str()] == 1).then(|| self.take(stem.clone())).flatten();
            plain.unwrap_or_else(|| self.numbered(stem))
        };
        stems.iter().map(|stem| stem.as_ref().map_or(Sexp::NIL, &mut name)).collect_vec()
    }

    /// Names the parameters of `function`. The part of a parameter `REGS` that is stored under the key `A` is `REGS-A`.
    pub fn of_parameters(&mut self, function: &Function, heap: &Heap) -> Vec<Sexp> {
        let stem = |position| {
            let parameter = function.label.parameter(position);
            let name = parameter.name.spelled(heap);
            Some(
                parameter
                    .part
                    .map_or_else(|| name.to_owned(), |key| format!("{name}-{}", Name::Atom(key).spelled(heap))),
            )
        };
        self.number_the_repeated((0..function.parameters).map(stem).collect_vec())
    }
}

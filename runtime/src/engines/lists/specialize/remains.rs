//! Assesses a collapsing pass: whether it has removed an interpreter, and which functions still receive quoted text at
//! run time. The [report](crate::engines::lists::report) puts the answers into words.

use rustc_hash::FxHashSet;

use super::Pass;
use super::call_graph::CallGraph;
use super::copies::CopyId;
use super::flow::Sources;
use super::roles::Roles;
use crate::budget::Budget;
use crate::engines::lists::form::Program;
use crate::engines::lists::label::{Generalization, Name};
use crate::error::Result;
use crate::vectors::sort_by_key;

/// A parameter of a recursive function that quoted text still reaches at run time.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Remainder {
    pub function: Name,
    pub parameter: Name,
    pub why: Why,
}

/// Why text still reaches a parameter.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Why {
    Generalized(Generalization),
    /// The function dispatches on the parameter, but some caller does not know its value.
    UnknownToACaller,
    NothingComparesIt,
}

/// Lists the remainders of `program`, with those that nothing compares last. Each function and parameter of the source
/// comes once, however many copies it has.
pub(crate) fn remains(program: &Program, budget: &Budget) -> Result<Vec<Remainder>> {
    let graph = CallGraph::of(program);
    let roles = Roles::of(program, &graph, Sources::NONE, budget)?;
    let mut remains = Vec::new();
    for &id in graph.callees_first.iter().rev().filter(|&&id| roles.traits[id].is_recursive) {
        let (function, traits) = (&program.functions[id], roles.traits[id]);
        for position in (0..function.parameters).filter(|&position| traits.text.has(position)) {
            let parameter = function.label.parameter(position);
            let why = match parameter.generalization {
                Some(generalization) => Why::Generalized(generalization),
                None if traits.steering.has(position) => Why::UnknownToACaller,
                None => Why::NothingComparesIt,
            };
            remains.push(Remainder { function: function.label.name, parameter: parameter.name, why });
        }
    }
    sort_by_key(&mut remains, |remainder| remainder.why == Why::NothingComparesIt);
    let mut seen = FxHashSet::default();
    remains.retain(|remainder| seen.insert((remainder.function, remainder.parameter)));
    Ok(remains)
}

impl Pass<'_> {
    /// Whether some dispatch of the original had a text operand that was known every time that `copies` met it.
    pub fn has_removed_a_dispatch(&self, copies: &[CopyId]) -> bool {
        let dispatches = || copies.iter().flat_map(|&copy| &self.copies.all[copy].dispatches);
        let left: FxHashSet<_> = dispatches().filter(|(_, is_known)| !is_known).map(|(dispatch, _)| dispatch).collect();
        dispatches().any(|(dispatch, _)| !left.contains(dispatch))
    }
}

//! Which functions are recursive, and which are worth unfolding wherever they are called.

use index_vec::{IndexVec, index_vec};

use crate::engines::lists::form::{FunctionId, Program};
use crate::vectors::CollectVec;

/// A function of at most so many operations, with those that it unfolds, costs about what a call of it does.
const SMALL: u64 = 48;

pub(super) struct CallGraph {
    /// The functions that the entry reaches, each before its callers as far as cycles allow.
    pub callees_first: Vec<FunctionId>,
    /// The caller of each call of a function.
    pub callers: IndexVec<FunctionId, Vec<FunctionId>>,
    /// Functions that lead to each other have the same one here: they are a strongly connected component.
    components: IndexVec<FunctionId, Option<FunctionId>>,
    /// Every cycle has a function of which this is true, so unfolding only the others comes to an end.
    breaks_a_cycle: IndexVec<FunctionId, bool>,
}

impl CallGraph {
    pub fn of(program: &Program) -> Self {
        let count = program.functions.len();
        let mut graph = Self {
            callees_first: Vec::new(),
            callers: index_vec![Vec::new(); count],
            components: index_vec![None; count],
            breaks_a_cycle: index_vec![false; count],
        };
        graph.search_depth_first(program);
        graph.find_components();
        graph
    }

    fn search_depth_first(&mut self, program: &Program) {
        let mut is_open: IndexVec<FunctionId, bool> = index_vec![false; program.functions.len()];
        let mut open = vec![(program.entry, program.functions[program.entry].callees())];
        is_open[program.entry] = true;
        while let Some(&mut (caller, ref mut callees)) = open.last_mut() {
            let Some(callee) = callees.next() else {
                is_open[caller] = false;
                self.callees_first.push(caller);
                open.pop();
                continue;
            };
            self.breaks_a_cycle[callee] |= is_open[callee];
            if self.callers[callee].is_empty() && callee != program.entry {
                is_open[callee] = true;
                open.push((callee, program.functions[callee].callees()));
            }
            self.callers[callee].push(caller);
        }
    }

    /// The second half of Kosaraju's algorithm.
    fn find_components(&mut self) {
        for &first in self.callees_first.iter().rev() {
            let mut pending = vec![first];
            while let Some(member) = pending.pop() {
                if self.components[member].is_none() {
                    self.components[member] = Some(first);
                    pending.extend(&self.callers[member]);
                }
            }
        }
    }

    /// Whether the two are one function, or lead to each other.
    pub fn recurse_together(&self, a: FunctionId, b: FunctionId) -> bool {
        self.components[a] == self.components[b]
    }

    pub fn is_recursive(&self, function: FunctionId) -> bool {
        self.callers[function].iter().any(|&caller| self.recurse_together(caller, function))
    }

    /// The functions that are small or have one call. One with a declaration stays a function, to be checked.
    pub fn worth_inlining(&self, program: &Program) -> IndexVec<FunctionId, bool> {
        let mut inlined_sizes: IndexVec<FunctionId, Option<u64>> = index_vec![None; program.functions.len()];
        for &id in &self.callees_first {
            let function = &program.functions[id];
            let size = function.size + function.callees().filter_map(|callee| inlined_sizes[callee]).sum::<u64>();
            let may_be_inlined = !self.breaks_a_cycle[id] && function.label.declared().next().is_none();
            inlined_sizes[id] = Some(size).filter(|_| may_be_inlined && (size <= SMALL || self.callers[id].len() == 1));
        }
        inlined_sizes.iter().map(Option::is_some).collect_index_vec()
    }
}

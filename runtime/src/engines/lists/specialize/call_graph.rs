//! The call graph of a program: which functions are recursive, and which are worth inlining at all their calls.

use index_vec::{IndexVec, index_vec};

use crate::engines::lists::form::{FunctionId, Program};
use crate::vectors::CollectVec;

/// A function of at most this many operations, counting those inlined into it, costs about as much as a call, and is
/// inlined everywhere. A larger one is inlined only if it has a single call.
const SMALL: u64 = 48;

pub(super) struct CallGraph {
    /// The functions that the entry reaches, each before its callers as far as cycles allow.
    pub callees_first: Vec<FunctionId>,
    /// For each function, the caller of each of its calls. A caller that calls it twice comes twice.
    pub callers: IndexVec<FunctionId, Vec<FunctionId>>,
    /// For each reachable function, a representative of its strongly connected component.
    components: IndexVec<FunctionId, Option<FunctionId>>,
    /// Whether the function is the target of a back edge. Every cycle has one, so inlining only the others terminates.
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

    /// Whether `a` and `b` are the same function, or are mutually recursive.
    pub fn recurse_together(&self, a: FunctionId, b: FunctionId) -> bool {
        self.components[a] == self.components[b]
    }

    pub fn is_recursive(&self, function: FunctionId) -> bool {
        self.callers[function].iter().any(|&caller| self.recurse_together(caller, function))
    }

    /// Marks the functions that are small or have one call, except those that break a cycle. A function with a declared
    /// parameter is not inlined either, so that the declaration can still be checked.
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

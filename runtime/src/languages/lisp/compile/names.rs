//! What the translator knows of a program's names: which are ever bound, and which are *tracked*.
//!
//! A name is tracked if its value must be known while translating, as that of a function must. A *context* says what
//! each tracked name has been bound to on the way to a call. A function is translated once for each context that it is
//! called in, so as few names as possible are tracked.
//!
//! ```text
//! (LIST (TWICE 'CAR A) (TWICE 'CDR B))      with TWICE as (LAMBDA (FN X) (FN (FN X)))
//!
//! FN is tracked and X is not. TWICE is translated for the contexts {FN: CAR} and {FN: CDR}.
//! ```

use std::rc::Rc;

use index_vec::{IndexVec, define_index_type, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::engines::lists::heap::Ref;
use crate::vectors::sort_by_key;

define_index_type! { pub(super) struct ContextId = u32; }

impl ContextId {
    pub const EMPTY: Self = Self::from_raw_unchecked(0);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Binding {
    Constant(Ref),
    /// The name is bound to a value that is known only at run time.
    Dynamic,
}

/// Sorted by the names' atom numbers.
type Context = Rc<[(Ref, Binding)]>;

pub(super) struct Names {
    tracked: FxHashSet<Ref>,
    bound: FxHashSet<Ref>,
    /// For each name, the variables whose values it is bound to.
    sources: FxHashMap<Ref, FxHashSet<Ref>>,
    /// The names that this round has supposed the translated code never rebinds, as operators and as variables.
    fixed_operators: FxHashSet<Ref>,
    fixed_variables: FxHashSet<Ref>,
    /// The names whose values this round had to know, and did not.
    wanted: Vec<Ref>,
    contexts: IndexVec<ContextId, Context>,
    context_ids: FxHashMap<Context, ContextId>,
}

impl Default for Names {
    fn default() -> Self {
        let (tracked, bound, sources, fixed_operators, fixed_variables, wanted, context_ids) = Default::default();
        let contexts = index_vec![Context::default()];
        Self { tracked, bound, sources, fixed_operators, fixed_variables, wanted, contexts, context_ids }
    }
}

impl Names {
    pub fn is_tracked(&self, name: Ref) -> bool {
        self.tracked.contains(&name)
    }

    pub fn tracked_count(&self) -> usize {
        self.tracked.len()
    }

    pub fn track(&mut self, name: Ref) {
        self.tracked.insert(name);
    }

    /// Records that the code binds `name`. `source` is the expression whose value it gets.
    pub fn note_binding(&mut self, name: Ref, source: Option<Ref>) {
        self.bound.insert(name);
        if let Some(variable) = source.filter(|source| source.is_atom()) {
            self.sources.entry(name).or_default().insert(variable);
        }
    }

    /// Records that this round had to know the value of `name`, and did not.
    pub fn want(&mut self, name: Ref) {
        self.wanted.push(name);
    }

    /// Supposes that the operator `name`, which is not in the context, keeps its value from the bindings in force.
    pub fn suppose_operator_is_fixed(&mut self, name: Ref) {
        self.fixed_operators.insert(name);
    }

    /// Supposes that the variable `name` keeps its value from the bindings in force, unless that is known to be wrong.
    /// Returns whether it has supposed so.
    pub fn suppose_variable_is_fixed(&mut self, name: Ref) -> bool {
        let may_be_fixed = self.is_tracked(name) || !self.bound.contains(&name);
        if may_be_fixed {
            self.fixed_variables.insert(name);
        }
        may_be_fixed
    }

    /// Ends a round. Tracks each wanted name (or its sources, if it is tracked already) and each operator that was
    /// wrongly supposed fixed. Returns whether an untracked variable was wrongly supposed fixed.
    pub fn draw_conclusions(&mut self) -> bool {
        let mut sources_seen = FxHashSet::default();
        let (mut for_their_sources, untracked): (Vec<Ref>, Vec<Ref>) =
            self.wanted.drain(..).partition(|name| self.tracked.contains(name));
        while let Some(name) = for_their_sources.pop() {
            let Some(sources) = self.sources.get(&name) else { continue };
            for &source in sources {
                if sources_seen.insert(source) {
                    for_their_sources.push(source);
                }
            }
        }
        let rebound_operators = self.fixed_operators.drain().filter(|name| self.bound.contains(name));
        for name in untracked.into_iter().chain(sources_seen).chain(rebound_operators) {
            self.tracked.insert(name);
        }
        self.fixed_variables.drain().any(|name| self.bound.contains(&name) && !self.tracked.contains(&name))
    }

    pub fn binding(&self, context: ContextId, name: Ref) -> Option<Binding> {
        let context = &self.contexts[context];
        context.binary_search_by_key(&name.number(), |(name, _)| name.number()).ok().map(|at| context[at].1)
    }

    pub fn size(&self, context: ContextId) -> usize {
        self.contexts[context].len()
    }

    /// Returns the context that is `context` with `bindings` added. Of equal names in `bindings`, the first counts.
    pub fn extend(&mut self, context: ContextId, mut bindings: Vec<(Ref, Binding)>) -> ContextId {
        bindings.extend_from_slice(&self.contexts[context]);
        sort_by_key(&mut bindings, |(name, _)| name.number());
        bindings.dedup_by_key(|(name, _)| *name);
        *self.context_ids.entry(bindings.into()).or_insert_with_key(|context| self.contexts.push(context.clone()))
    }
}

//! The functions of a translation, and the iteration to a fixed point that finds their parameters.
//!
//! An *instance* is a function translated for one context (see `names`). Its *needs* are the variables of its callers
//! that it reads, or that its callees do. Each *round* translates all the instances. A round that learns something,
//! such as a new need, is thrown away. What is learnt only grows, and it usually takes three rounds.
//!
//! ```text
//! (OUTER 'A)      with OUTER as (LAMBDA (X) (MIDDLE)), MIDDLE as (LAMBDA () (INNER)), INNER as (LAMBDA () X)
//!
//! round 1:  INNER needs X. So does MIDDLE, which calls it. OUTER binds X itself.
//! round 2:  MIDDLE and INNER take X as a parameter. Nothing is learnt, so this round is the result.
//! ```

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::expression::Writer;
use super::library::Routine;
use super::names::{ContextId, Names};
use super::{Compiler, Linkage, Outcome, Root, Translation};
use crate::budget::Budget;
use crate::engines::lists::form::{Function, FunctionId, Pairs, Program};
use crate::engines::lists::heap::Ref;
use crate::error::Result;
use crate::languages::lisp::Dialect;
use crate::vectors::CollectVec;

pub(super) const ROOT: FunctionId = FunctionId::from_raw_unchecked(0);

/// The code that one function of the translation is made from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Job {
    /// The expression that is being translated.
    Root(Ref),
    /// An expression that is nested too deeply to be translated in place.
    Part(Ref),
    /// The body of this `LAMBDA`.
    Lambda(Ref),
    /// The loop of the `MAPLIST` call `form`, which maps `function`.
    Mapping {
        form: Ref,
        function: Ref,
    },
    Routine(Routine),
}

/// A job in one context. Each instance becomes one function of the translation.
pub(super) struct Instance {
    pub job: Job,
    pub context: ContextId,
    /// The name that the first call of the instance uses for it.
    pub name: Option<Ref>,
    /// The variables of its callers that the instance takes after its own parameters.
    pub needs: Vec<Ref>,
}

/// A call site, with the names that the caller has bound there.
pub(super) struct Site {
    pub caller: FunctionId,
    pub callee: FunctionId,
    pub bound: Vec<Ref>,
}

/// What one round collects. The next round starts afresh.
#[derive(Default)]
pub(super) struct Round {
    pub sites: Vec<Site>,
    pub assumptions: FxHashMap<Ref, Option<Ref>>,
    /// Whether the round has found a new need, or has wrongly taken a variable to be constant.
    pub has_learnt: bool,
    /// Whether the round has met a form that it could not translate.
    pub has_met_the_unknown: bool,
}

pub(super) struct Translator<'a> {
    pub compiler: &'a Compiler<'a>,
    root: Root,
    pub names: Names,
    pub instances: IndexVec<FunctionId, Instance>,
    ids: FxHashMap<(Job, ContextId), FunctionId>,
    needed: FxHashSet<(FunctionId, Ref)>,
    pub round: Round,
    work_left: &'a mut u64,
    memory: Budget,
}

impl<'a> Translator<'a> {
    pub fn translate(compiler: &'a Compiler<'a>, root: Root, work_left: &'a mut u64) -> Result<Outcome> {
        let (names, instances, ids, needed, round) = Default::default();
        let mut this =
            Self { compiler, root, names, instances, ids, needed, round, work_left, memory: compiler.stage.scope() };
        loop {
            let tracked = this.names.tracked_count();
            let functions = this.write_all()?;
            this.round.has_learnt |= this.names.draw_conclusions();
            if this.names.tracked_count() > tracked {
                this.forget_instances();
            } else if this.round.has_met_the_unknown && !this.is_exhausted() {
                return Ok(Outcome::Refused);
            } else if this.round.has_learnt {
                this.pass_needs_up()?;
            } else if !this.is_exhausted() {
                return Ok(Outcome::Translated(this.finish(functions)));
            }
            if this.is_exhausted() {
                return Ok(Outcome::TooLarge);
            }
        }
    }

    fn write_all(&mut self) -> Result<IndexVec<FunctionId, Function>> {
        self.round = Round::default();
        let job = match self.root {
            Root::Expression(expression) => Job::Root(expression),
            Root::Function(lambda) => Job::Lambda(lambda),
        };
        self.instance(job, ContextId::EMPTY);
        let mut functions = IndexVec::new();
        while functions.len() < self.instances.len() && !self.is_exhausted() {
            functions.push(Writer::write(self, functions.next_idx())?);
        }
        Ok(functions)
    }

    fn forget_instances(&mut self) {
        (self.instances, self.ids, self.needed) = Default::default();
    }

    /// Adds to the needs of each caller whatever its callees need and it has not bound.
    fn pass_needs_up(&mut self) -> Result<()> {
        let mut sites_of: IndexVec<FunctionId, Vec<Site>> = index_vec![];
        sites_of.resize_with(self.instances.len(), Vec::new);
        for site in std::mem::take(&mut self.round.sites) {
            sites_of[site.callee].push(site);
        }
        let needs = self.instances.iter_enumerated().flat_map(|(id, it)| it.needs.iter().map(move |&name| (id, name)));
        let mut pending: Vec<(FunctionId, Ref)> = needs.collect_vec();
        while let Some((callee, name)) = pending.pop().filter(|_| !self.is_exhausted()) {
            for site in &sites_of[callee] {
                self.work(1 + site.bound.len() / 16)?;
                let is_at_hand = site.bound.contains(&name) || site.caller == ROOT && self.is_constant_outside(name);
                if !is_at_hand && self.need(site.caller, name) {
                    pending.push((site.caller, name));
                }
            }
        }
        Ok(())
    }

    fn finish(self, functions: IndexVec<FunctionId, Function>) -> Translation {
        let is_sectorlisp = self.compiler.library.dialect == Dialect::Sectorlisp;
        let pairs = if is_sectorlisp { Pairs::WithIdentity } else { Pairs::Dotted };
        let (assumptions, inputs) =
            (self.round.assumptions.into_iter().collect_vec(), self.instances[ROOT].needs.clone());
        let linkage = Linkage { assumptions, inputs };
        Translation { program: Program { functions, entry: ROOT, pairs }, linkage }
    }

    pub fn instance(&mut self, job: Job, context: ContextId) -> FunctionId {
        let new = || self.instances.push(Instance { job, context, name: None, needs: Vec::new() });
        *self.ids.entry((job, context)).or_insert_with(new)
    }

    /// Records that `instance` needs `name`, and returns whether that is new.
    pub fn need(&mut self, instance: FunctionId, name: Ref) -> bool {
        let is_new = self.needed.insert((instance, name));
        if is_new {
            self.instances[instance].needs.push(name);
        }
        self.round.has_learnt |= is_new;
        is_new
    }

    /// Whether what the bindings in force say of `name` is likely to hold each time that the translation is run.
    pub fn is_constant_outside(&self, name: Ref) -> bool {
        let Compiler { library, bindings, .. } = self.compiler;
        bindings.get(name).is_none_or(|value| {
            bindings.is_defined(name) || self.names.is_tracked(name) && library.heap.is_fixed(value)
        })
    }

    /// Returns the value of `name` in the bindings in force, and records that the translation depends on it.
    pub fn assume(&mut self, name: Ref) -> Option<Ref> {
        *self.round.assumptions.entry(name).or_insert(self.compiler.bindings.get(name))
    }

    /// Charges `units` of work. Each also holds a word of memory, about what the tables of a translation grow by.
    pub fn work(&mut self, units: usize) -> Result<()> {
        *self.work_left = self.work_left.saturating_sub(units as u64);
        self.memory.hold(units * size_of::<usize>())?;
        self.memory.work(units)
    }

    pub fn is_exhausted(&self) -> bool {
        *self.work_left == 0
    }
}

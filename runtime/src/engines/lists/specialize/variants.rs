//! The functions of the result, and which of them must be written again.
//!
//! A variant is first written on the assumption that all its callers are like the first. When another knows less, the
//! assumption is weakened and the variant is written again. That can happen only so often, since a pattern is finite.

use std::collections::VecDeque;

use index_vec::{IndexVec, define_index_type, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::pattern::{Pattern, Place};
use super::roles::{Role, Roles};
use super::tables::QueryId;
use super::value::{Ordinal, Value};
use crate::engines::lists::form::{Function, FunctionId, Pairs, Program};

define_index_type! { pub(super) struct VariantId = u32; }
define_index_type! { pub(super) struct FamilyId = u32; }

impl VariantId {
    pub const ENTRY: Self = Self::from_raw_unchecked(0);

    /// What calls have in place of a function, until the variants are numbered anew.
    pub fn as_callee(self) -> FunctionId {
        FunctionId::from_raw(self.raw())
    }
}

/// The variants of one function for the same text.
pub(super) struct Family {
    pub original: FunctionId,
    /// Parts of their data that have turned out to be text, as a function is that a program passes to another.
    pub discriminants: Vec<Place>,
    /// By what is known at those places.
    pub members: FxHashMap<Vec<Pattern>, VariantId>,
}

pub(super) struct Variant {
    pub family: FamilyId,
    /// The variant that first called this one.
    pub parent: Option<VariantId>,
    /// How many of its family's discriminants there were when it was made.
    pub discriminants: usize,
    pub arguments: Vec<Argument>,
    pub queries: Vec<QueryId>,
    /// What must be made where the original makes it, or two paths would each make their own.
    pub made_at_once: FxHashSet<Ordinal>,
    pub function: Option<Function>,
    calls: Vec<Call>,
    /// How often it has been begun or dropped. Its calls from before that no longer count.
    edition: u32,
    state: State,
}

/// How a variant takes one argument of its original.
#[derive(Clone)]
pub(super) enum Argument {
    Parts(Pattern),
    Table { is_passed: bool },
}

impl Argument {
    pub fn pattern(&self) -> Option<&Pattern> {
        if let Self::Parts(pattern) = self { Some(pattern) } else { None }
    }
}

pub(super) struct Call {
    pub caller: VariantId,
    edition: u32,
    /// They are kept only for a callee that has tables.
    pub arguments: Vec<Value>,
}

/// What is out of date in a variant. The second is dealt with first, since it may bring more of both.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Urgency {
    /// Its own, or a callee's.
    Parameters,
    Assumptions,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Written,
    Due(Urgency),
    Uncalled,
}

pub(super) struct Variants {
    pub all: IndexVec<VariantId, Variant>,
    pub families: IndexVec<FamilyId, Family>,
    family_ids: FxHashMap<(FunctionId, Vec<Pattern>), FamilyId>,
    due: [VecDeque<VariantId>; 2],
}

impl Variants {
    /// With the entry, which knows nothing and is given everything.
    pub fn new(program: &Program, roles: &Roles) -> Self {
        let (all, families, family_ids, due) = Default::default();
        let mut variants = Self { all, families, family_ids, due };
        let parameters = program.functions[program.entry].parameters;
        let argument = |position| match roles.0[program.entry].role(position) {
            Role::Table => Argument::Table { is_passed: true },
            Role::Text | Role::Data => Argument::Parts(Pattern::Dynamic),
        };
        let family = variants.family(program.entry, vec![Pattern::Dynamic; parameters]);
        variants.add(family, Vec::new(), None, (0..parameters).map(argument).collect());
        variants.call_up(VariantId::ENTRY);
        variants
    }

    /// `text` has a pattern for each parameter, which is dynamic for those of other roles.
    pub fn family(&mut self, original: FunctionId, text: Vec<Pattern>) -> FamilyId {
        let new = || self.families.push(Family { original, discriminants: Vec::new(), members: FxHashMap::default() });
        *self.family_ids.entry((original, text)).or_insert_with(new)
    }

    pub fn add(
        &mut self,
        family: FamilyId,
        key: Vec<Pattern>,
        parent: Option<VariantId>,
        arguments: Vec<Argument>,
    ) -> VariantId {
        let (queries, made_at_once, function, calls, edition) = Default::default();
        let (discriminants, state) = (key.len(), State::Uncalled);
        let id = self.all.push(Variant {
            family,
            parent,
            discriminants,
            arguments,
            queries,
            made_at_once,
            function,
            calls,
            edition,
            state,
        });
        self.families[family].members.insert(key, id);
        id
    }

    pub fn original(&self, variant: VariantId) -> FunctionId {
        self.families[self.all[variant].family].original
    }

    pub fn note_call(&mut self, callee: VariantId, caller: VariantId, arguments: Vec<Value>) {
        let edition = self.all[caller].edition;
        self.all[callee].calls.push(Call { caller, edition, arguments });
        self.call_up(callee);
    }

    fn call_up(&mut self, variant: VariantId) {
        if self.is_dropped(variant) {
            self.all[variant].state = State::Written;
            self.revise(variant, Urgency::Assumptions);
        }
    }

    pub fn is_dropped(&self, variant: VariantId) -> bool {
        self.all[variant].state == State::Uncalled
    }

    pub fn calls_of(&mut self, callee: VariantId) -> &[Call] {
        let mut calls = std::mem::take(&mut self.all[callee].calls);
        calls.retain(|call| call.edition == self.all[call.caller].edition);
        self.all[callee].calls = calls;
        &self.all[callee].calls
    }

    pub fn revise(&mut self, variant: VariantId, urgency: Urgency) {
        let state = &mut self.all[variant].state;
        if *state == State::Written || matches!(*state, State::Due(other) if other < urgency) {
            *state = State::Due(urgency);
            self.due[urgency as usize].push_back(variant);
        }
    }

    /// After a change of its parameters, its callers must pass others.
    pub fn revise_parameters(&mut self, variant: VariantId, urgency: Urgency) {
        self.revise(variant, urgency);
        self.revise_callers(variant, Urgency::Parameters);
    }

    fn revise_callers(&mut self, variant: VariantId, urgency: Urgency) {
        let callers: Vec<VariantId> = self.calls_of(variant).iter().map(|call| call.caller).collect();
        callers.into_iter().for_each(|caller| self.revise(caller, urgency));
    }

    /// Its callers will choose another.
    pub fn retire(&mut self, variant: VariantId) {
        self.revise_callers(variant, Urgency::Assumptions);
        self.all[variant].calls.clear();
        self.drop_function(variant);
    }

    fn drop_function(&mut self, variant: VariantId) {
        let variant = &mut self.all[variant];
        (variant.function, variant.state) = (None, State::Uncalled);
        variant.edition += 1;
    }

    pub fn next_to_write(&mut self) -> Option<VariantId> {
        while let Some(id) = self.due.iter_mut().rev().find_map(VecDeque::pop_front) {
            if let State::Due(_) = self.all[id].state {
                let is_called = id == VariantId::ENTRY || self.calls_of(id).iter().any(|call| call.caller != id);
                self.drop_function(id);
                if is_called {
                    self.all[id].state = State::Written;
                    return Some(id);
                }
            }
        }
        None
    }

    /// The variants that the entry leads to.
    pub fn into_program(mut self, pairs: Pairs) -> Program {
        let mut numbers: IndexVec<VariantId, Option<FunctionId>> = index_vec![None; self.all.len()];
        let (mut reached, mut functions) = (vec![VariantId::ENTRY], IndexVec::<FunctionId, Function>::new());
        let entry = *numbers[VariantId::ENTRY].insert(FunctionId::new(0));
        while let Some(&variant) = reached.get(functions.len()) {
            let mut function = self.all[variant].function.take().expect("a variant that is called has been written");
            function.renumber_callees(|callee| {
                let callee = VariantId::from_raw(callee.raw());
                *numbers[callee].get_or_insert_with(|| {
                    reached.push(callee);
                    FunctionId::new(reached.len() - 1)
                })
            });
            functions.push(function);
        }
        Program { functions, entry, pairs }
    }
}

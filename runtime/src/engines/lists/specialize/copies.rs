//! The functions of the residual, and which of them must be written again.
//!
//! A copy is first written as if all its callers were like the first. When another knows less, the copy's patterns are
//! generalised and it is written again. That can happen only so often, since a pattern is finite.

use std::collections::BTreeSet;

use index_vec::{IndexVec, define_index_type, index_vec};

use super::Breach;
use super::keys::KeyId;
use super::pattern::Pattern;
use super::roles::Dispatch;
use super::tables::QueryId;
use super::value::Value;
use crate::engines::lists::form::{Function, FunctionId, Pairs, Program};
use crate::vectors::{CollectVec, PushAll};

/// A copy leaves the first rank after so many operations, and each later rank after twice as many as the last.
const WORK_OF_THE_FIRST_RANK: u64 = 4096;
const RANKS: usize = 12;

define_index_type! { pub(super) struct CopyId = u32; }

impl CopyId {
    pub const ENTRY: Self = Self::from_raw_unchecked(0);

    /// What calls have in place of a function, until the copies are numbered anew.
    pub fn as_callee(self) -> FunctionId {
        FunctionId::from_raw(self.raw())
    }

    fn of_callee(callee: FunctionId) -> Self {
        Self::from_raw(callee.raw())
    }
}

pub(super) struct FunctionCopy {
    pub key: KeyId,
    pub arguments: Vec<Argument>,
    pub queries: Vec<QueryId>,
    /// Whether a caller goes on with its result. Only then is the pattern of that kept.
    pub is_awaited: bool,
    /// There is none until a path returns.
    pub result: Option<Pattern>,
    pub function: Option<Function>,
    /// For each side of a dispatch in it, whether the text there was known every time.
    pub dispatches: Vec<((Dispatch, usize), bool)>,
    /// A call in it that breaks a declaration. That counts only if the copy is still used in the end.
    pub breach: Option<Breach>,
    /// How often it has been begun or retired. Its calls from earlier editions no longer count.
    pub edition: u32,
    /// The operations that all its editions have taken.
    pub work: u64,
    calls: Vec<Call>,
    state: State,
}

/// How a copy takes one argument of its original.
#[derive(Clone)]
pub(super) enum Argument {
    Parts(Pattern),
    Table { is_passed: bool },
}

pub(super) struct Call {
    pub caller: CopyId,
    edition: u32,
    /// They are kept only for a callee that has tables.
    pub arguments: Vec<Value>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Uncalled,
    Due,
    /// If it is stale, it will be due as soon as it is finished.
    BeingWritten {
        is_stale: bool,
    },
    Written,
}

#[derive(Default)]
pub(super) struct Copies {
    pub all: IndexVec<CopyId, FunctionCopy>,
    /// The copies that are due, by rank. The oldest is written first, so that a loop settles before the code after it is
    /// written again. But the rank rises with the work that a copy has had, so that a long one is not written again for each
    /// change to a short one.
    due: [BTreeSet<usize>; RANKS],
}

impl Copies {
    pub fn add(&mut self, key: KeyId, arguments: Vec<Argument>) -> CopyId {
        let (queries, is_awaited, result, function, dispatches, breach, edition, work, calls) = Default::default();
        let state = State::Due;
        self.due[0].insert(self.all.len());
        self.all.push(FunctionCopy {
            key,
            arguments,
            queries,
            is_awaited,
            result,
            function,
            dispatches,
            breach,
            edition,
            work,
            calls,
            state,
        })
    }

    pub fn note_call(&mut self, callee: CopyId, caller: CopyId, arguments: Vec<Value>) {
        let edition = self.all[caller].edition;
        self.all[callee].calls.push(Call { caller, edition, arguments });
        if self.all[callee].state == State::Uncalled {
            self.make_due(callee);
        }
    }

    pub fn calls_of(&mut self, callee: CopyId) -> &[Call] {
        let mut calls = std::mem::take(&mut self.all[callee].calls);
        calls.retain(|call| call.edition == self.all[call.caller].edition);
        self.all[callee].calls = calls;
        &self.all[callee].calls
    }

    pub fn is_due(&self, copy: CopyId) -> bool {
        self.all[copy].state == State::Due
    }

    pub fn make_due(&mut self, copy: CopyId) {
        self.all[copy].state = State::Due;
        let rank = (self.all[copy].work / WORK_OF_THE_FIRST_RANK + 1).ilog2() as usize;
        self.due[rank.min(RANKS - 1)].insert(copy.index());
    }

    pub fn revise(&mut self, copy: CopyId) {
        match &mut self.all[copy].state {
            State::Written => self.make_due(copy),
            State::BeingWritten { is_stale } => *is_stale = true,
            State::Uncalled | State::Due => {}
        }
    }

    pub fn revise_callers(&mut self, copy: CopyId) {
        let callers: Vec<CopyId> = self.calls_of(copy).iter().map(|call| call.caller).collect_vec();
        for caller in callers {
            self.revise(caller);
        }
    }

    /// After a change of a copy's parameters, its callers must pass others.
    pub fn revise_with_callers(&mut self, copy: CopyId) {
        self.revise(copy);
        self.revise_callers(copy);
    }

    /// Drops a copy whose key is no longer a leaf. Its callers will choose among the new leaves.
    pub fn retire(&mut self, copy: CopyId) {
        self.revise_callers(copy);
        self.all[copy].calls.clear();
        self.reset(copy, State::Uncalled);
    }

    fn reset(&mut self, id: CopyId, state: State) {
        let copy = &mut self.all[id];
        (copy.function, copy.breach, copy.state) = (None, None, state);
        copy.edition += 1;
    }

    /// Begins the next copy that is due, among `oldest` and those made after it.
    pub fn begin_next(&mut self, oldest: CopyId) -> Option<CopyId> {
        let take_oldest = |rank: &mut BTreeSet<usize>| {
            let first = *rank.range(oldest.index()..).next()?;
            rank.take(&first).map(CopyId::new)
        };
        while let Some(id) = self.due.iter_mut().find_map(take_oldest) {
            if id == CopyId::ENTRY || self.calls_of(id).iter().any(|call| call.caller != id) {
                self.reset(id, State::BeingWritten { is_stale: false });
                return Some(id);
            }
            self.reset(id, State::Uncalled);
        }
        None
    }

    pub fn finish(&mut self, copy: CopyId, function: Function) {
        self.all[copy].function = Some(function);
        match self.all[copy].state {
            State::BeingWritten { is_stale: true } => self.make_due(copy),
            _ => self.all[copy].state = State::Written,
        }
    }

    /// The copies that the entry leads to, from the entry on. An entry that only passes its parameters on is left out.
    pub fn reached(&self) -> Vec<CopyId> {
        let function = |copy: CopyId| self.all[copy].function.as_ref().expect("a copy that is called has been written");
        let callee = function(CopyId::ENTRY).passes_on_to().map(CopyId::of_callee);
        // A call that breaks a declaration must stay, to take the blame.
        let entry = callee.filter(|&it| function(it).label.declared().next().is_none()).unwrap_or(CopyId::ENTRY);
        let (mut is_reached, mut reached, mut next) = (index_vec![false; self.all.len()], vec![entry], 0);
        is_reached[entry] = true;
        while let Some(&copy) = reached.get(next) {
            let callees = function(copy).callees().map(CopyId::of_callee);
            reached.push_all(callees.filter(|&callee| !std::mem::replace::<bool>(&mut is_reached[callee], true)));
            next += 1;
        }
        reached
    }

    pub fn into_program(mut self, reached: &[CopyId], pairs: Pairs) -> Program {
        let mut numbers: IndexVec<CopyId, FunctionId> = index_vec![FunctionId::new(0); self.all.len()];
        for (number, &copy) in reached.iter().enumerate() {
            numbers[copy] = FunctionId::new(number);
        }
        let mut functions: IndexVec<_, _> =
            reached.iter().filter_map(|&copy| self.all[copy].function.take()).collect_index_vec();
        functions
            .iter_mut()
            .for_each(|it: &mut Function| it.renumber_callees(|callee| numbers[CopyId::of_callee(callee)]));
        Program { functions, entry: FunctionId::new(0), pairs }
    }
}

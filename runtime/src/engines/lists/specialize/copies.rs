//! The *copies*, which are the functions of the residual, and the work list of those that are *due* to be written.
//!
//! A copy is first written as if all its callers were like the first. When another caller knows less, the copy's
//! [patterns](super::pattern) are generalised, and it is written again along with its callers. Each writing is an
//! *edition*. A pattern is finite and only ever loses detail, so this reaches a fixed point.
//!
//! ```text
//! after the call f((a . nil))      the pattern is (a . nil)      and the copy is f-1()
//! after the call f((a . v0))       the pattern is (a . _)        and the copy is f-1(v0)
//! ```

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

/// A copy leaves the first rank of `Copies::due` after this many operations of work, and each later rank lasts twice as
/// long. The value only tunes the order of writing.
const WORK_OF_THE_FIRST_RANK: u64 = 4096;
/// The number of ranks. The last holds every copy that has had more than about eight million operations.
const RANKS: usize = 12;

define_index_type! { pub(super) struct CopyId = u32; }

impl CopyId {
    pub const ENTRY: Self = Self::from_raw_unchecked(0);

    /// The id that emitted calls use for this copy, until `Copies::into_program` renumbers them.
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
    /// Whether some caller uses what is known of the copy's result. Only then is `result` kept up to date.
    pub is_awaited: bool,
    /// The pattern of all the values that the copy returns. `None` until some path returns.
    pub result: Option<Pattern>,
    /// The code of the current edition, once it is finished.
    pub function: Option<Function>,
    /// The entries of `Body::dispatches` for the last finished edition.
    pub dispatches: Vec<((Dispatch, usize), bool)>,
    /// A call in the copy that breaks a declaration. It is an error only if the copy is part of the final residual.
    pub breach: Option<Breach>,
    /// How often the copy has been begun or dropped. The calls that its earlier editions made no longer count.
    pub edition: u32,
    /// The operations spent on writing all the copy's editions.
    pub work: u64,
    calls: Vec<Call>,
    state: State,
}

/// How a copy takes one argument of its original.
#[derive(Clone)]
pub(super) enum Argument {
    /// The copy has one parameter for each hole of the pattern.
    Parts(Pattern),
    /// The argument is a [table](super::tables). It has a parameter only if the list itself is needed at run time.
    Table { is_passed: bool },
}

/// A call of a copy, made by one edition of `caller`.
pub(super) struct Call {
    pub caller: CopyId,
    edition: u32,
    /// The arguments, for answering later queries. Empty unless the callee has tables.
    pub arguments: Vec<Value>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Uncalled,
    Due,
    /// `is_stale` means that an assumption has changed meanwhile, so the copy is due again as soon as it is finished.
    BeingWritten {
        is_stale: bool,
    },
    Written,
}

#[derive(Default)]
pub(super) struct Copies {
    pub all: IndexVec<CopyId, FunctionCopy>,
    /// The copies that are due, by rank. Within the lowest rank the oldest is written first, so that a loop settles
    /// before the code after it is written again. A copy's rank rises with the work spent on it, so that a long copy is
    /// not written again for each change to a short one.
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

    /// Returns the calls of `callee`, after dropping those from outdated editions of their callers.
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

    /// Arranges for `copy` to be written again, unless nothing calls it.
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

    /// Revises a copy whose parameters have changed, and its callers, which must pass different arguments.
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

    /// Begins the next copy that is due, among `oldest` and those created after it. A due copy that no other copy calls
    /// any more is dropped instead.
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

    /// The copies that the entry reaches, starting with the entry. If the entry only passes its parameters on to
    /// another copy, that copy takes its place.
    pub fn reached(&self) -> Vec<CopyId> {
        let function = |copy: CopyId| self.all[copy].function.as_ref().expect("a copy that is called has been written");
        let callee = function(CopyId::ENTRY).passes_on_to().map(CopyId::of_callee);
        // A callee that still has a declared parameter keeps its caller, so that the error can blame the call.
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

//! Association lists that need not exist.
//!
//! An interpreter's environment is another list at each call, so no pattern can hold it. But all that a variant does with
//! it is to extend it and to search it for static keys. So a variant is not given its *table*. It asks *questions* of
//! it, such as `assoc(F, _)`, and each caller answers by searching what it has put in front of its own table, or else by
//! asking the same of that. The dynamic parts of the answers become parameters:
//!
//! ```text
//! eval((F X), a)  where a caller passes  ((X . v3) (F . λ) . a)       asks for F, which is always λ
//! f1(v0)          which that caller calls as  f1(v3)                  asks for X, which is v0
//! ```
//!
//! A *filter* that takes out the entries of one key is put off too, since searches for other keys cannot tell. Where an
//! answer cannot be had, or the list is needed as a value, it is passed after all, and the other answers still hold.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Pass;
use super::pattern::{MAX_PAIRS, Path, Pattern};
use super::probe::{Cell, Seen, probe};
use super::roles::Walk;
use super::value::Value;
use super::variants::{Urgency, VariantId};
use crate::engines::lists::form::FunctionId;
use crate::engines::lists::heap::Ref;
use crate::error::Result;

define_index_type! { pub(super) struct QuestionId = u32; }
define_index_type! { pub(super) struct QueryId = u32; }

/// A search with all its arguments but the list. Of a filter, it asks whether that only takes out entries of its key.
pub(super) struct Question {
    pub function: FunctionId,
    pub walk: Walk,
    pub arguments: Vec<Ref>,
}

/// One variant's question to one of its tables.
pub(super) struct Query {
    variant: VariantId,
    pub parameter: u32,
    pub question: QuestionId,
    pub answer: Answer,
    /// Whether the variant has been written with that answer.
    pub is_used: bool,
    /// The queries of callees that are answered by this one.
    followers: Vec<QueryId>,
}

#[derive(Clone, PartialEq)]
pub(super) enum Answer {
    /// No caller has given one.
    Pending,
    Known(Pattern),
    /// It can be had only at run time.
    Unknown,
}

impl Answer {
    /// Its pattern, if that adds parameters to the variant.
    pub fn passed(&self) -> Option<&Pattern> {
        match self {
            Self::Known(pattern) if pattern.has_dynamic_parts() => Some(pattern),
            _ => None,
        }
    }
}

/// Where a question to a list leads.
pub(super) enum Lookup {
    Found(Value),
    /// To the table of this parameter.
    Table(u32),
    Unknown,
}

#[derive(Default)]
pub(super) struct Tables {
    pub questions: IndexVec<QuestionId, Question>,
    question_ids: FxHashMap<(FunctionId, Vec<Ref>), QuestionId>,
    pub queries: IndexVec<QueryId, Query>,
    query_ids: FxHashMap<(VariantId, u32, QuestionId), QueryId>,
    links: FxHashSet<(QueryId, QueryId)>,
    /// Whether a question goes past every entry that has this key.
    passes_over: FxHashMap<(QuestionId, Ref), bool>,
    /// Queries that have yet to be put to a list of this caller.
    unasked: Vec<(QueryId, VariantId, Value)>,
}

impl Tables {
    pub fn question(&mut self, function: FunctionId, walk: Walk, arguments: Vec<Ref>) -> QuestionId {
        let new = |(_, arguments): &(_, Vec<Ref>)| {
            self.questions.push(Question { function, walk, arguments: arguments.clone() })
        };
        *self.question_ids.entry((function, arguments)).or_insert_with_key(new)
    }
}

impl Pass<'_> {
    /// Puts a question to as much of `list` as is known.
    pub fn look_up(&mut self, question: QuestionId, mut list: Value) -> Result<Lookup> {
        let is_filter = self.tables.questions[question].walk.is_filter;
        loop {
            self.budget.work(1)?;
            list = match (list, self.values.split(list)) {
                (Value::Table(parameter), _) => return Ok(Lookup::Table(parameter)),
                (Value::Filtered(id), _) => {
                    let filtered = self.values.filtered[id];
                    let dropped_key = self.tables.questions[filtered.filter].arguments[0];
                    if !is_filter && !self.passes_over(question, dropped_key)? {
                        return Ok(Lookup::Unknown);
                    }
                    filtered.table
                }
                (_, Some([item, rest])) => match self.turn_at(question, item)? {
                    Some(lookup) => return Ok(lookup),
                    None => rest,
                },
                (Value::Static(end), None) => {
                    return Ok(match self.probe(question, Cell::End(end))? {
                        Seen::Value(value) if is_filter && value == list => Lookup::Found(Value::Static(Ref::NIL)),
                        Seen::Value(value) if !is_filter => Lookup::Found(value),
                        _ => Lookup::Unknown,
                    });
                }
                _ => return Ok(Lookup::Unknown),
            };
        }
    }

    /// `None` if the question goes on past `item`. That of a filter goes on even where the filter stops, so that its
    /// answer holds when other entries have been taken out.
    fn turn_at(&mut self, question: QuestionId, item: Value) -> Result<Option<Lookup>> {
        let key = self.values.split(item).map(|[key, _]| key);
        if let Some(Value::Static(key)) = key
            && self.passes_over(question, key)?
        {
            return Ok(None);
        }
        let (turn, Question { walk, arguments, .. }) =
            (self.probe(question, Cell::Item(item))?, &self.tables.questions[question]);
        Ok(match (turn, walk.is_filter) {
            (Seen::WalkOfRest, false) | (Seen::ItemAndWalkOfRest, true) => None,
            (Seen::Value(value), false) => Some(Lookup::Found(value)),
            (Seen::Rest | Seen::WalkOfRest, true) if key == Some(Value::Static(arguments[0])) => None,
            _ => Some(Lookup::Unknown),
        })
    }

    fn passes_over(&mut self, question: QuestionId, key: Ref) -> Result<bool> {
        if let Some(&passes) = self.tables.passes_over.get(&(question, key)) {
            return Ok(passes);
        }
        let passes = matches!(self.probe(question, Cell::EntryFor(key))?, Seen::WalkOfRest | Seen::ItemAndWalkOfRest);
        self.budget.reserve(2 * size_of::<(QuestionId, Ref, bool)>())?;
        self.tables.passes_over.insert((question, key), passes);
        Ok(passes)
    }

    fn probe(&self, question: QuestionId, cell: Cell) -> Result<Seen> {
        let Question { function, walk, arguments } = &self.tables.questions[question];
        let function = &self.program.functions[*function];
        self.budget.work(function.size as usize)?;
        probe(function, arguments, walk.list, cell, &self.values)
    }

    /// The query of `variant`, with the answer of all its callers so far.
    pub fn ask_callers(&mut self, variant: VariantId, parameter: u32, question: QuestionId) -> Result<QueryId> {
        let query = self.query(variant, parameter, question)?;
        self.settle().map(|()| query)
    }

    /// Lets a new call answer all that its callee has asked.
    pub fn answer_callee(&mut self, callee: VariantId, caller: VariantId, arguments: &[Value]) -> Result<()> {
        for &query in &self.variants.all[callee].queries {
            let list = arguments[self.tables.queries[query].parameter as usize];
            self.tables.unasked.push((query, caller, list));
        }
        self.settle()
    }

    fn query(&mut self, variant: VariantId, parameter: u32, question: QuestionId) -> Result<QueryId> {
        if let Some(&query) = self.tables.query_ids.get(&(variant, parameter, question)) {
            return Ok(query);
        }
        self.budget.reserve(2 * size_of::<Query>())?;
        let answer = if variant == VariantId::ENTRY { Answer::Unknown } else { Answer::Pending };
        let query = Query { variant, parameter, question, answer, is_used: false, followers: Vec::new() };
        let query = self.tables.queries.push(query);
        self.tables.query_ids.insert((variant, parameter, question), query);
        self.variants.all[variant].queries.push(query);
        let calls = self.variants.calls_of(variant);
        self.tables.unasked.extend(calls.iter().map(|call| (query, call.caller, call.arguments[parameter as usize])));
        Ok(query)
    }

    fn settle(&mut self) -> Result<()> {
        while let Some((query, caller, list)) = self.tables.unasked.pop() {
            let question = self.tables.queries[query].question;
            let answer = match self.look_up(question, list)? {
                Lookup::Found(value) => Answer::Known(self.values.outline(value, &mut { MAX_PAIRS })),
                Lookup::Unknown => Answer::Unknown,
                Lookup::Table(parameter) => {
                    let leader = self.query(caller, parameter, question)?;
                    if !self.tables.links.insert((leader, query)) {
                        continue;
                    }
                    self.budget.reserve(6 * size_of::<QueryId>())?;
                    self.tables.queries[leader].followers.push(query);
                    self.tables.queries[leader].answer.clone()
                }
            };
            if self.admit(query, &answer) {
                self.tell_followers(query)?;
            }
        }
        Ok(())
    }

    /// Has the part at `path` of an answer passed whole.
    pub fn widen_answer(&mut self, variant: VariantId, parameter: u32, question: QuestionId, path: Path) -> Result<()> {
        let query = self.query(variant, parameter, question)?;
        if let Answer::Known(pattern) = &mut self.tables.queries[query].answer
            && pattern.widen(path)
        {
            self.variants.revise_parameters(variant, Urgency::Assumptions);
            self.tell_followers(query)?;
        }
        Ok(())
    }

    fn tell_followers(&mut self, changed: QueryId) -> Result<()> {
        let mut changed = vec![changed];
        while let Some(leader) = changed.pop() {
            let Query { answer, followers, .. } = &self.tables.queries[leader];
            let (answer, followers) = (answer.clone(), followers.clone());
            self.budget.work(1 + followers.len())?;
            changed.extend(followers.into_iter().filter(|&follower| self.admit(follower, &answer)));
        }
        Ok(())
    }

    /// Makes the answer of `query` cover `other` too, and tells whether that changed it.
    fn admit(&mut self, query: QueryId, other: &Answer) -> bool {
        let Query { variant, answer, is_used, .. } = &mut self.tables.queries[query];
        let was_passed = answer.passed().is_some();
        let has_changed = match (&mut *answer, other) {
            (Answer::Unknown, _) | (_, Answer::Pending) => false,
            (Answer::Known(pattern), Answer::Known(other)) => pattern.admit(other, self.values.heap),
            (Answer::Pending, _) | (_, Answer::Unknown) => {
                *answer = other.clone();
                true
            }
        };
        if has_changed && *is_used {
            self.variants.revise(*variant, Urgency::Assumptions);
        }
        if has_changed && (was_passed || answer.passed().is_some()) {
            self.variants.revise_parameters(*variant, Urgency::Parameters);
        }
        has_changed
    }
}

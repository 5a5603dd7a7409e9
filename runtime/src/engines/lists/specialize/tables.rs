//! Removes association lists that are only extended and searched, such as an interpreter's environment.
//!
//! Under dynamic scope the environment is a different and ever longer list at each call, so no pattern can describe it.
//! But a copy only extends it and searches it for known keys. So the copy is not passed such a list, which is called a
//! *table*. Instead it makes a *query*, such as `assoc(F, _)`. Each caller answers by searching the entries that it has
//! put in front of its own table, or else by making the same query of that table. What the answers have in common is
//! the query's *finding*, a pattern whose holes become parameters:
//!
//! ```text
//! the original calls    eval('(F X), ((X . v3) (F . λ) . a))
//! the query for F       finds λ in every caller, so F is known
//! the query for X       finds an unknown value, so X becomes a parameter
//! the residual calls    eval-1(v3)
//! ```
//!
//! A call of a *filter*, which removes the entries of one key, is delayed, since it does not affect searches for other
//! keys. If a query cannot be answered, or the list is needed as a value, the table is passed after all. The other
//! findings still hold.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Pass;
use super::body::{FIRST_LATE_PARAMETER, Writer};
use super::copies::CopyId;
use super::pattern::{Givers, Input, Pattern};
use super::probe::{Cell, Seen, probe};
use super::roles::Walk;
use super::value::{Origin, Value};
use crate::engines::lists::form::{FunctionId, Operand, Variable};
use crate::engines::lists::heap::Ref;
use crate::error::Result;
use crate::vectors::{CollectVec, PushAll};

define_index_type! { pub(super) struct SearchId = u32; }
define_index_type! { pub(super) struct QueryId = u32; }

/// A call of a walk, with constants for all its arguments except the list. If the walk is a filter, a query of it only
/// asks whether it removes nothing but the entries of its key.
pub(super) struct Search {
    function: FunctionId,
    walk: Walk,
    pub arguments: Vec<Ref>,
}

/// One copy's search of one of its tables.
pub(super) struct Query {
    copy: CopyId,
    pub parameter: u32,
    pub search: SearchId,
    pub finding: Finding,
    /// Whether the copy's code depends on the finding, and so must be written again if the finding changes.
    is_used: bool,
    /// The queries of callees that this query answers. It is their *leader*, and its finding flows into theirs.
    followers: Vec<QueryId>,
}

/// What a query finds, over all the callers so far.
#[derive(Clone, PartialEq)]
pub(super) enum Finding {
    /// No caller has answered so far.
    NotYet,
    Found(Pattern),
    /// Some caller cannot answer, so the search must be done at run time.
    Unknown,
}

/// What a search finds in one list.
pub(super) enum Reply {
    Found(Value),
    Unknown,
    /// The search reaches a table, and no caller has answered the query of that table yet.
    NotYet,
}

/// The outcome of searching the known part of a list.
enum Lookup {
    Found(Value),
    /// The search passes all the known entries, and reaches the table that is the parameter at this position.
    Table(u32),
    Unknown,
}

#[derive(Default)]
pub(super) struct Searches {
    pub all: IndexVec<SearchId, Search>,
    ids: FxHashMap<(FunctionId, Vec<Ref>), SearchId>,
    /// A cache of whether a search skips every entry that has a given key.
    passes_over: FxHashMap<(SearchId, Ref), bool>,
}

#[derive(Default)]
pub(super) struct Tables {
    pub queries: IndexVec<QueryId, Query>,
    query_ids: FxHashMap<(CopyId, u32, SearchId), QueryId>,
    /// The pairs of a leader and a follower that are connected already.
    links: FxHashSet<(QueryId, QueryId)>,
    /// The work list of `settle`: a query, a caller that has yet to answer it, and the list that this caller passes.
    unasked: Vec<(QueryId, CopyId, Value)>,
}

impl Search {
    fn arguments_with<T>(&self, list: T, constant: fn(Ref) -> T) -> Vec<T> {
        let mut arguments: Vec<T> = self.arguments.iter().copied().map(constant).collect_vec();
        arguments.insert(self.walk.list, list);
        arguments
    }
}

impl Query {
    pub fn input(&self) -> Input {
        Input::Found(self.parameter, self.search)
    }
}

impl Finding {
    /// The pattern of the finding, if it has holes and so adds parameters to the copy.
    pub fn passed(&self) -> Option<&Pattern> {
        match self {
            Self::Found(pattern) if pattern.has_holes() => Some(pattern),
            _ => None,
        }
    }
}

impl Writer<'_, '_> {
    /// Handles a call of a walk on a list that ends in a table, if its other arguments are constants: answers a search,
    /// or delays a filter. Returns whether it handled the call.
    pub fn walk_table(&mut self, function: FunctionId, arguments: &[Value]) -> Result<bool> {
        let walk = self.pass.roles.traits[function].walk;
        let Some(walk) = walk.filter(|walk| self.pass.values.ends_in_a_table(arguments[walk.list])) else {
            return Ok(false);
        };
        let others = arguments.iter().enumerate().filter(|&(position, _)| position != walk.list);
        let Some(others) = others.map(|(_, other)| other.known()).collect::<Option<Vec<Ref>>>() else {
            return Ok(false);
        };
        if walk.is_filter && others.len() != 1 {
            return Ok(false);
        }
        let Searches { all, ids, .. } = &mut self.pass.searches;
        let search = *ids
            .entry((function, others))
            .or_insert_with_key(|(_, arguments)| all.push(Search { function, walk, arguments: arguments.clone() }));
        match self.ask(search, arguments[walk.list])? {
            Reply::Unknown => return Ok(false),
            Reply::NotYet => self.abandon_path()?,
            Reply::Found(found) if !walk.is_filter => self.body.locals.push(found),
            Reply::Found(_) => {
                let site = self.site();
                let filtered = self.pass.values.add(Origin::Filtered(search, arguments[walk.list], site), None);
                self.put_off(Value::Partial(filtered), site)?;
            }
        }
        Ok(true)
    }

    /// Searches `list`. If the search reaches one of the current copy's tables, it becomes a query to the callers.
    pub fn ask(&mut self, search: SearchId, list: Value) -> Result<Reply> {
        let parameter = match self.pass.look_up(search, list)? {
            Lookup::Found(value) => return Ok(Reply::Found(value)),
            Lookup::Unknown => return Ok(Reply::Unknown),
            Lookup::Table(parameter) => parameter,
        };
        let id = self.pass.query(self.body.copy, parameter, search)?;
        self.pass.settle()?;
        let query = &mut self.pass.tables.queries[id];
        query.is_used = true;
        Ok(match (&query.finding, self.body.found.get(&id)) {
            (Finding::NotYet, _) => Reply::NotYet,
            (Finding::Unknown, _) => Reply::Unknown,
            (_, Some(&found)) => Reply::Found(found),
            (Finding::Found(pattern), None) => {
                let found = self.pass.values.input(pattern, query.input(), &mut self.body.next_late_parameter)?;
                self.body.found.insert(id, found);
                Reply::Found(found)
            }
        })
    }

    /// Emits the delayed call of a filter on `list`.
    pub fn write_filter(&mut self, filter: SearchId, list: Value) -> Result<Variable> {
        let list = match self.materialize(list)? {
            Operand::Variable(variable) => self.pass.values.variable(variable),
            Operand::Constant(constant) => Value::Known(constant),
        };
        let search = &self.pass.searches.all[filter];
        let (function, arguments) = (search.function, search.arguments_with(list, Value::Known));
        let Some(key) = self.key_of(function, &arguments, Ref::NIL)? else { return Ok(FIRST_LATE_PARAMETER) };
        let callee = self.enter_copy(key, &arguments)?;
        Ok(self.write_call(callee, &arguments, Ref::NIL)?.unwrap_or(FIRST_LATE_PARAMETER))
    }
}

impl Pass<'_> {
    /// Searches as much of `list` as is known.
    fn look_up(&mut self, id: SearchId, mut list: Value) -> Result<Lookup> {
        let is_filter = self.searches.all[id].walk.is_filter;
        loop {
            self.spend(1)?;
            list = match (self.values.partial(list).map(|it| it.origin), list, self.values.split(list)) {
                (Some(Origin::Table(parameter)), ..) => return Ok(Lookup::Table(parameter)),
                (Some(Origin::Filtered(filter, table, _)), ..) => {
                    let dropped_key = self.searches.all[filter].arguments[0];
                    if !is_filter && !self.passes_over(id, dropped_key)? {
                        return Ok(Lookup::Unknown);
                    }
                    table
                }
                (_, Value::Known(constant), _) if !is_filter => {
                    let search = &self.searches.all[id];
                    let found = self.evaluate(search.function, search.arguments_with(constant, |it| it), true)?;
                    return Ok(found.map_or(Lookup::Unknown, |found| Lookup::Found(Value::Known(found))));
                }
                (.., Some([item, rest])) => match self.turn_at(id, item)? {
                    Some(lookup) => return Ok(lookup),
                    None => rest,
                },
                (_, Value::Known(end), None) if self.probe(id, Cell::End(end))? == Seen::Value(list) => {
                    return Ok(Lookup::Found(Value::NIL));
                }
                _ => return Ok(Lookup::Unknown),
            };
        }
    }

    /// Runs a search on one item. Returns `None` if the search goes on past it. The query of a filter goes on even past
    /// the entry at which the filter would stop, because another filter may have removed that entry.
    fn turn_at(&mut self, id: SearchId, item: Value) -> Result<Option<Lookup>> {
        let key = self.values.split(item).map(|[key, _]| key);
        if let Some(Value::Known(key)) = key
            && self.passes_over(id, key)?
        {
            return Ok(None);
        }
        let (turn, Search { walk, arguments, .. }) = (self.probe(id, Cell::Item(item))?, &self.searches.all[id]);
        Ok(match (turn, walk.is_filter) {
            (Seen::WalkOfRest, false) | (Seen::ItemAndWalkOfRest, true) => None,
            (Seen::Value(value), false) => Some(Lookup::Found(value)),
            (Seen::Rest | Seen::WalkOfRest, true) if key == Some(Value::Known(arguments[0])) => None,
            _ => Some(Lookup::Unknown),
        })
    }

    fn passes_over(&mut self, id: SearchId, key: Ref) -> Result<bool> {
        if let Some(&passes) = self.searches.passes_over.get(&(id, key)) {
            return Ok(passes);
        }
        let passes = matches!(self.probe(id, Cell::EntryFor(key))?, Seen::WalkOfRest | Seen::ItemAndWalkOfRest);
        self.budget.reserve(2 * size_of::<(SearchId, Ref, bool)>())?;
        self.searches.passes_over.insert((id, key), passes);
        Ok(passes)
    }

    fn probe(&self, id: SearchId, cell: Cell) -> Result<Seen> {
        let Search { function, walk, arguments } = &self.searches.all[id];
        let function = &self.program.functions[*function];
        self.budget.work(function.size as usize)?;
        probe(function, arguments, walk.list, cell, &self.values)
    }

    /// Answers all the existing queries of `callee` from the arguments of a new call.
    pub fn answer_callee(&mut self, callee: CopyId, caller: CopyId, arguments: &[Value]) -> Result<()> {
        for &query in &self.copies.all[callee].queries {
            let list = arguments[self.tables.queries[query].parameter as usize];
            self.tables.unasked.push((query, caller, list));
        }
        self.settle()
    }

    /// Returns the query of `copy` for this search. A new query is queued for each existing call of the copy.
    fn query(&mut self, copy: CopyId, parameter: u32, search: SearchId) -> Result<QueryId> {
        if let Some(&query) = self.tables.query_ids.get(&(copy, parameter, search)) {
            return Ok(query);
        }
        self.attempt_memory.reserve(2 * size_of::<Query>())?;
        let query = Query { copy, parameter, search, finding: Finding::NotYet, is_used: false, followers: Vec::new() };
        let query = self.tables.queries.push(query);
        self.tables.query_ids.insert((copy, parameter, search), query);
        self.copies.all[copy].queries.push(query);
        let calls = self.copies.calls_of(copy);
        self.tables.unasked.push_all(calls.iter().map(|call| (query, call.caller, call.arguments[parameter as usize])));
        Ok(query)
    }

    /// Answers the queued queries, which may create queries in the callers, until no finding changes.
    fn settle(&mut self) -> Result<()> {
        while let Some((query, caller, list)) = self.tables.unasked.pop() {
            let search = self.tables.queries[query].search;
            let reply = match self.look_up(search, list)? {
                Lookup::Found(value) => Reply::Found(value),
                Lookup::Unknown => Reply::Unknown,
                Lookup::Table(parameter) => {
                    let leader = self.query(caller, parameter, search)?;
                    if !self.tables.links.insert((leader, query)) {
                        continue;
                    }
                    self.attempt_memory.reserve(6 * size_of::<QueryId>())?;
                    self.tables.queries[leader].followers.push(query);
                    self.reply_of(leader)?
                }
            };
            if self.admit(query, &reply)? {
                self.tell_followers(query)?;
            }
        }
        Ok(())
    }

    /// Returns a reply that stands for everything that the query `leader` has found.
    fn reply_of(&mut self, leader: QueryId) -> Result<Reply> {
        let query = &self.tables.queries[leader];
        Ok(match &query.finding {
            Finding::NotYet => Reply::NotYet,
            Finding::Unknown => Reply::Unknown,
            Finding::Found(pattern) => {
                Reply::Found(self.values.input(pattern, query.input(), &mut { FIRST_LATE_PARAMETER })?)
            }
        })
    }

    /// Makes the callers pass whole the pair at `path` in the finding of a query.
    pub fn widen_finding(&mut self, copy: CopyId, parameter: u32, search: SearchId, path: &[u8]) -> Result<()> {
        let query = self.query(copy, parameter, search)?;
        if let Finding::Found(pattern) = &mut self.tables.queries[query].finding
            && pattern.widen(path)
        {
            self.copies.revise_with_callers(copy);
            self.tell_followers(query)?;
        }
        Ok(())
    }

    /// Propagates the changed finding of a query to its followers, and on to theirs.
    fn tell_followers(&mut self, changed: QueryId) -> Result<()> {
        let mut changed = vec![changed];
        while let Some(leader) = changed.pop() {
            let reply = self.reply_of(leader)?;
            for follower in self.tables.queries[leader].followers.clone() {
                if self.admit(follower, &reply)? {
                    changed.push(follower);
                }
            }
        }
        Ok(())
    }

    /// Generalises the finding of a query to cover `reply`, and revises the copies that depend on it. Returns whether
    /// the finding changed.
    fn admit(&mut self, id: QueryId, reply: &Reply) -> Result<bool> {
        let before = self.tables.queries[id].finding.clone();
        let after = match (&before, reply) {
            (Finding::Unknown, _) | (_, Reply::NotYet) => return Ok(false),
            (_, Reply::Unknown) => Finding::Unknown,
            (Finding::NotYet, &Reply::Found(value)) => Finding::Found(self.generalize(None, value, Givers::Callers)?),
            (Finding::Found(pattern), &Reply::Found(value)) => {
                Finding::Found(self.generalize(Some(pattern), value, Givers::Callers)?)
            }
        };
        if after == before {
            return Ok(false);
        }
        let query = &mut self.tables.queries[id];
        if before.passed().is_some() || after.passed().is_some() {
            self.copies.revise_with_callers(query.copy);
        } else if query.is_used {
            self.copies.revise(query.copy);
        }
        query.finding = after;
        Ok(true)
    }
}

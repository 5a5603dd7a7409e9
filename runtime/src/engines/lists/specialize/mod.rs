//! The specialiser: an online partial evaluator, in the terms of Jones, Gomard and Sestoft's "Partial Evaluation and
//! Automatic Program Generation". It runs a program on what is known, and writes down the operations that need the rest.
//! What it writes is the *residual*, whose functions are *copies* of the original's.
//!
//! ```text
//! run(pc, regs)  on  (loop (jz n end) (dec n) (inc a) (jmp loop) end)  and  ((n . v0) (a . v1))
//!
//! run-1(n, a):  if n is nil then a else run-1(tail n, cons i a)
//! ```
//!
//! | module | decides |
//! | --- | --- |
//! | [`roles`] | beforehand, which parameters hold a program |
//! | [`body`], [`forks`], [`calls`] | what becomes of each operation, test and call |
//! | [`keys`] | which calls share a copy |
//! | [`pattern`], [`copies`] | what a copy may assume of its callers, and when it must be written again |
//! | [`demands`] | what is kept known although it varies, and what is generalised |
//! | [`tables`] | what a search finds in an association list that a copy is never given |
//! | [`materialize`] | when a pair or a test that has been put off is made |

mod body;
mod call_graph;
mod calls;
mod copies;
mod demands;
mod flow;
mod forks;
mod keys;
mod known_calls;
mod materialize;
mod pattern;
mod probe;
mod remains;
mod roles;
mod tables;
mod value;

use index_vec::{IndexVec, index_vec};

use super::form::{FunctionId, Pairs, Program};
use super::heap::{Heap, Ref};
use super::label::{Label, Name};
use crate::budget::{Budget, unless_at_a_limit};
use crate::error::{Error, ErrorKind, Result};
use crate::vectors::CollectVec;
use body::{Body, Progress, Writer};
use call_graph::CallGraph;
use copies::{Argument, Copies, CopyId};
use demands::{Chase, ChaseId, Lessons, SPARE_DECLARED_KEYS, Sites};
use flow::Sources;
use keys::{KeyId, Keys};
use known_calls::KnownCalls;
use pattern::{Givers, Pattern};
pub(super) use remains::{Remainder, Why, remains};
use roles::Roles;
use tables::{Searches, Tables};
use value::{Value, Values};

/// An interpreter does a bounded amount for each pair of its text, and whatever does more is running a program. So a pass may
/// do so many operations, and take so many steps in [`known_calls`]: a fixed number, which is some 20 ms of work, and
/// a number for each quoted pair.
const MOST_OPERATIONS: [u64; 2] = [300_000, 3_000];
const MOST_STEPS: [u64; 2] = [2_000_000, 5_000];
/// The further operations for each key that a declaration may ask for.
const OPERATIONS_A_DECLARED_KEY: u64 = 200;

/// What a pass is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    /// One copy of each function, which knows what all its callers agree on. Small functions are unfolded.
    Inlining,
    /// A copy for each shape of the arguments and each atom that is compared, until so many operations have been copied.
    Shapes { operations: u64 },
    /// Removing an interpreter, from a program that quotes so many pairs.
    Collapsing { quoted_pairs: u64 },
}

pub(super) enum Outcome {
    Residual {
        program: Program,
        has_removed_a_dispatch: bool,
    },
    NoInterpreter,
    /// The pass has met a limit. It may have been for the values of this declared parameter.
    GivenUp(Option<Breach>),
    /// A call gives a declared parameter a value that is not known.
    Breached(Breach),
}

/// A declared parameter that could not be kept known.
#[derive(Clone, Copy)]
pub(crate) struct Breach {
    pub function: Name,
    pub parameter: Name,
    /// The form of the call that is to blame.
    pub call: Ref,
}

impl Breach {
    pub fn new(callee: &Label, position: usize, call: Ref) -> Self {
        Self { function: callee.name, parameter: callee.parameter(position).name, call }
    }
}

/// One pass over `program`, whose entry nothing calls. `stage` pays for it, and `holder` holds the result.
pub(super) fn specialize(
    program: &Program,
    heap: &mut Heap,
    goal: Goal,
    stage: &Budget,
    holder: &Budget,
) -> Result<Outcome> {
    let Some(mut pass) = unless_at_a_limit(Pass::new(program, heap, goal, stage, holder))? else {
        return Ok(Outcome::GivenUp(None));
    };
    if pass.is_collapsing() && !pass.roles.has_an_interpreter() && !program.has_declaration() {
        return Ok(Outcome::NoInterpreter);
    }
    if unless_at_a_limit(pass.run())?.is_none() {
        let breach =
            |(function, position, call)| Breach::new(&program.functions[function as FunctionId].label, position, call);
        return Ok(Outcome::GivenUp(pass.most_varied_declared().map(breach)));
    }
    let reached = pass.copies.reached();
    if let Some(breach) = reached.iter().find_map(|&copy| pass.copies.all[copy].breach) {
        return Ok(Outcome::Breached(breach));
    }
    let has_removed_a_dispatch = pass.has_removed_a_dispatch(&reached);
    Ok(Outcome::Residual { program: pass.copies.into_program(&reached, program.pairs), has_removed_a_dispatch })
}

struct Pass<'a> {
    program: &'a Program,
    goal: Goal,
    graph: CallGraph,
    is_inlined: IndexVec<FunctionId, bool>,
    roles: Roles,
    has_tables: bool,
    lessons: Lessons,
    values: Values<'a>,
    known_calls: KnownCalls,
    searches: Searches,
    /// The function and the form of the latest call that has a declared parameter.
    last_declared_call: Option<(FunctionId, Ref)>,
    /// The operations that have been done, and the most that may be.
    done: u64,
    most_operations: u64,
    done_when_memory_was_held: u64,
    /// It pays for the work.
    budget: Budget,
    holder: &'a Budget,

    /// Whether there is a new lesson. All that follows is of one attempt, and is then dropped.
    must_start_over: bool,
    keys: Keys,
    copies: Copies,
    tables: Tables,
    sites: Sites,
    chases: IndexVec<ChaseId, Chase>,
    /// The operations of the originals of all copies.
    copied: u64,
    attempt_memory: Budget,
}

fn given_up() -> Error {
    Error::new(ErrorKind::Fuel, "this pass does more than its text explains")
}

impl<'a> Pass<'a> {
    fn new(program: &'a Program, heap: &'a mut Heap, goal: Goal, stage: &Budget, holder: &'a Budget) -> Result<Self> {
        stage.work(program.size() as usize)?;
        let graph = CallGraph::of(program);
        let (roles, is_inlined) = match goal {
            Goal::Inlining => (Roles::none(program, stage), graph.worth_inlining(program)),
            Goal::Shapes { .. } => {
                (Roles::of(program, &graph, Sources::PARAMETERS, stage)?, index_vec![false; program.functions.len()])
            }
            Goal::Collapsing { .. } => {
                (Roles::of(program, &graph, Sources::NONE, stage)?, index_vec![false; program.functions.len()])
            }
        };
        let for_declarations =
            u64::from(program.has_declaration()) * SPARE_DECLARED_KEYS as u64 * OPERATIONS_A_DECLARED_KEY;
        let allowed = |[fixed, each]: [u64; 2]| match goal {
            Goal::Collapsing { quoted_pairs } => fixed + each * quoted_pairs + for_declarations + 20 * program.size(),
            _ => u64::MAX,
        };
        let builds_constants = matches!(goal, Goal::Collapsing { .. }) && program.pairs != Pairs::WithIdentity;
        Ok(Self {
            program,
            goal,
            graph,
            is_inlined,
            roles,
            has_tables: false,
            lessons: Lessons::new(),
            values: Values::new(heap, builds_constants, stage),
            known_calls: KnownCalls::new(allowed(MOST_STEPS), stage),
            searches: Searches::default(),
            last_declared_call: None,
            done: 0,
            most_operations: allowed(MOST_OPERATIONS),
            done_when_memory_was_held: 0,
            budget: stage.scope(),
            holder,
            must_start_over: true,
            keys: Keys::new(0),
            copies: Copies::default(),
            tables: Tables::default(),
            sites: Sites::default(),
            chases: IndexVec::new(),
            copied: 0,
            attempt_memory: stage.scope(),
        })
    }

    fn run(&mut self) -> Result<()> {
        while std::mem::take(&mut self.must_start_over) {
            (self.copies, self.tables, self.sites, self.chases, self.copied) = Default::default();
            (self.keys, self.attempt_memory) = (Keys::new(self.program.functions.len()), self.budget.scope());
            self.values.forget_partials();
            let (key, parameters) =
                (self.root_key(self.program.entry), self.program.functions[self.program.entry].parameters);
            self.add_copy(key, vec![Argument::Parts(Pattern::unknown()); parameters])?;
            self.write_all()?;
        }
        Ok(())
    }

    /// Writes copies until none is due. One that needs the result of another waits until that and its callees are written.
    fn write_all(&mut self) -> Result<()> {
        let mut waiting: Vec<(Body, CopyId)> = Vec::new();
        while !self.must_start_over {
            // Calls keep their arguments for the sake of tables alone.
            if waiting.is_empty() && !self.has_tables {
                self.values.forget_partials();
            }
            let oldest = waiting.last().map_or(CopyId::ENTRY, |&(_, awaited)| awaited);
            let mut body = match self.copies.begin_next(oldest) {
                Some(copy) => Body::begin(self, copy)?,
                None => match waiting.pop() {
                    Some((mut body, awaited)) if self.has_unfolded_a_retired_key(&body, awaited) => {
                        Writer { pass: self, body: &mut body }.forget_open_calls();
                        self.copies.make_due(body.copy);
                        continue;
                    }
                    Some((body, _)) => body,
                    None => break,
                },
            };
            let done_before = self.done;
            let is_wanted = Writer { pass: self, body: &mut body }.write()?;
            self.copies.all[body.copy].work += self.done - done_before;
            match body.progress {
                Progress::WaitingFor(callee) if is_wanted => waiting.push((body, callee)),
                Progress::Finished(result) if is_wanted => {
                    self.copies.all[body.copy].dispatches = body.dispatches.into_iter().collect_vec();
                    self.copies.finish(body.copy, body.out.finish(result, self.holder).labelled(body.label));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Whether `body` is in the midst of the very key that has been refined while it waited. Going on would reach each
    /// callee of that key a second time, by way of the new one.
    fn has_unfolded_a_retired_key(&self, body: &Body, awaited: CopyId) -> bool {
        let key = self.keys.all[self.copies.all[awaited].key];
        key.discriminant.is_some() && key.last_unfolding.is_some_and(|it| it.into == (body.copy, body.edition))
    }

    fn add_copy(&mut self, key: KeyId, arguments: Vec<Argument>) -> Result<CopyId> {
        let bytes = |argument: &Argument| if let Argument::Parts(pattern) = argument { 2 * pattern.bytes() } else { 0 };
        self.attempt_memory
            .reserve(2 * size_of::<copies::FunctionCopy>() + arguments.iter().map(bytes).sum::<usize>())?;
        self.copied += self.program.functions[self.keys.all[key].function].size;
        Ok(*self.keys.all[key].copy.insert(self.copies.add(key, arguments)))
    }

    fn generalize(&mut self, earlier: Option<&Pattern>, value: Value, givers: Givers) -> Result<Pattern> {
        self.generalize_within(self.lessons.room, earlier, value, givers)
    }

    fn generalize_within(
        &mut self,
        room: usize,
        earlier: Option<&Pattern>,
        value: Value,
        givers: Givers,
    ) -> Result<Pattern> {
        let pattern = self.values.generalize(earlier, value, givers, room);
        self.spend(pattern.len()).map(|()| pattern)
    }

    fn spend(&mut self, operations: usize) -> Result<()> {
        self.done += operations as u64;
        if self.done > self.most_operations / 2
            && !self.chases.is_empty()
            && !std::mem::replace(&mut self.lessons.is_frugal, true)
        {
            self.must_start_over = true;
        }
        if self.done > self.most_operations { Err(given_up()) } else { self.budget.work(operations) }
    }

    /// An operation adds little, so the accounts are brought up to date only now and then.
    fn is_time_to_hold_memory(&mut self) -> bool {
        let is_time = self.done > self.done_when_memory_was_held + 256;
        if is_time {
            self.done_when_memory_was_held = self.done;
        }
        is_time
    }

    /// The most keys of one function, or pairs of one constant, that the quoted text explains.
    fn usual_size(&self) -> usize {
        if let Goal::Collapsing { quoted_pairs } = self.goal { 2 * quoted_pairs as usize + 64 } else { usize::MAX }
    }

    fn is_collapsing(&self) -> bool {
        matches!(self.goal, Goal::Collapsing { .. })
    }

    fn has_no_room_for_shapes(&self) -> bool {
        matches!(self.goal, Goal::Shapes { operations } if self.copied > operations)
    }

    fn has_declaration(&self, function: FunctionId) -> bool {
        self.program.functions[function].label.declared().next().is_some()
    }
}

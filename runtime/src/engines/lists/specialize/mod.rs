//! The specialiser: an online partial evaluator, in the terms of Jones, Gomard and Sestoft's "Partial Evaluation and
//! Automatic Program Generation". It runs a program on values that are partly known. It performs the operations whose
//! operands are known, and emits the others into a new program, the *residual*. The residual has the same values,
//! effects and failures as the *original*, and ends exactly when the original does. Only the message of a failure may
//! differ.
//!
//! Its main use is *collapsing*: removing an interpreter that is applied to a quoted program (`docs/collapse.md`).
//!
//! ```text
//! run(code, all, n, sum):  if head code is add then run(tail code, all, n, cons i sum)
//!                          else if n is nil then sum
//!                          else if head code is again then run(all, all, tail n, sum)
//! entry(n):                run('(add add again), '(add add again), n, nil)
//!
//! becomes
//!
//! run-1(n, sum):           if n is nil then cons i (cons i sum) else run-1(tail n, cons i (cons i sum))
//! entry(n):                run-1(n, nil)
//! ```
//!
//! # The method
//!
//! - The parts of quoted lists are *text*, and a comparison on text, such as `head code is add`, is a *dispatch*. The
//!   aim is to decide every dispatch while specialising.
//! - Each call has a *key*: the known values of the parameters that are dispatched on. Above, `run` has three keys, one
//!   for each non-empty suffix of the quoted program.
//! - A call is *unfolded* (inlined) as long as only one call reaches its key. A key that is reached in a second way, as
//!   `(add add again)` is, gets a *copy*: a function of the residual, such as `run-1`.
//! - Of its other arguments, a copy knows what all its callers agree on, which is a *pattern*. When a new caller
//!   disagrees, the pattern is weakened and the copy is written again.
//! - If a dispatch needs something that was forgotten in this way, it *demands* it, for instance as a further part of
//!   the key. A demand that would lead to too many keys is given up, and the value is *generalised*: left unknown.
//! - A discovery that invalidates the work so far is kept as a *lesson*, and the pass starts a new *attempt*.
//!
//! | module | decides |
//! | --- | --- |
//! | [`roles`], from [`flow`] and [`call_graph`] | before the pass, which parameters hold text and which are compared |
//! | [`value`] | what is known of a value, and which tests that decides |
//! | [`body`], [`forks`], [`calls`] | what becomes of each operation, test and call |
//! | [`known_calls`] | the result of a call whose arguments are all constants |
//! | [`keys`] | which calls share a copy |
//! | [`pattern`], [`copies`] | what a copy may assume of its callers, and when it must be written again |
//! | [`demands`] | what is kept known although it varies, and what is generalised |
//! | [`tables`], with [`probe`] | what a search finds in an association list that is never built |
//! | [`materialize`] | when the code for a delayed pair or test is emitted |
//! | [`mod@remains`] | after the pass, what has been removed and what is left |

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

/// The operations that a collapsing pass may perform, as `[fixed, for each quoted pair]`. An interpreter does bounded
/// work on each pair of its text, so a pass that does more is running the program, and is given up. The fixed part,
/// here and in `MOST_STEPS`, is some 20 ms of work.
const MOST_OPERATIONS: [u64; 2] = [300_000, 3_000];
/// The machine steps that [`known_calls`] may take in a pass, in the same form. Beyond them, no more calls are
/// evaluated.
const MOST_STEPS: [u64; 2] = [2_000_000, 5_000];
/// In a program with a declaration, both limits above grow by this much for each of the `SPARE_DECLARED_KEYS`.
const OPERATIONS_A_DECLARED_KEY: u64 = 200;

/// What a pass is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    /// Unfold the functions that are small or have one call. Each of the others gets one copy, which knows what all its
    /// callers agree on.
    Inlining,
    /// Make a copy for each shape of the arguments and each atom that is compared. Calls are no longer told apart once
    /// the originals of the copies add up to more than `operations`.
    Shapes { operations: u64 },
    /// Remove an interpreter. `quoted_pairs` is the size of the program's constants, which sets the limits of the pass.
    Collapsing { quoted_pairs: u64 },
}

pub(super) enum Outcome {
    Residual {
        program: Program,
        has_removed_a_dispatch: bool,
    },
    /// There is nothing to collapse: no recursive function dispatches on text, and no parameter is declared known.
    NoInterpreter,
    /// The pass has reached a limit. The `Breach` names a declared parameter whose many values may be the cause.
    GivenUp(Option<Breach>),
    /// A call gives a declared parameter a value that is not known.
    Breached(Breach),
}

/// A parameter that the source declares known, but that could not be kept known.
#[derive(Clone, Copy)]
pub(crate) struct Breach {
    pub function: Name,
    pub parameter: Name,
    /// The source expression of the call that is to blame.
    pub call: Ref,
}

impl Breach {
    pub fn new(callee: &Label, position: usize, call: Ref) -> Self {
        Self { function: callee.name, parameter: callee.parameter(position).name, call }
    }
}

/// Runs one pass over `program`, whose entry must have no callers. The work is charged to `stage`, and the memory of
/// the residual to `holder`.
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

/// The state of one pass. The fields above `must_start_over` last for the whole pass.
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
    /// The callee and the source expression of the latest call that passed a declared parameter, for error messages.
    last_declared_call: Option<(FunctionId, Ref)>,
    /// The operations performed so far, in all attempts. The pass is given up when they exceed `most_operations`.
    done: u64,
    most_operations: u64,
    done_when_memory_was_held: u64,
    /// The budget that the work is charged to.
    budget: Budget,
    holder: &'a Budget,

    /// Whether a new lesson has ended the current attempt. The fields below are reset for each attempt.
    must_start_over: bool,
    keys: Keys,
    copies: Copies,
    tables: Tables,
    sites: Sites,
    chases: IndexVec<ChaseId, Chase>,
    /// The sum, over all copies, of the size of the original function. [`Goal::Shapes`] limits it.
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

    /// Makes attempts, each starting from a copy of the entry with unknown arguments, until one needs no new lesson.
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

    /// Writes copies until none is due. A copy that needs the result pattern of a callee is suspended until that
    /// callee, and any due copy that was created after it, has been written.
    fn write_all(&mut self) -> Result<()> {
        let mut waiting: Vec<(Body, CopyId)> = Vec::new();
        while !self.must_start_over {
            // Partial values outlive the body that made them only as the recorded arguments of calls, which only tables
            // need.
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

    /// Whether the suspended `body` has unfolded the key of `awaited`, and a demand has since subdivided that key. Such
    /// a body is begun again. If it went on, the new keys would reach each callee of the old one a second time, and
    /// those callees would get copies that they do not need.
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

    /// Counts `operations` of work, and fails beyond the limit of the pass. At half the limit, an attempt that has told
    /// callers apart on demand is replaced by a frugal one, which does not: see `Lessons::is_frugal`.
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

    /// Whether to update the memory accounts. One operation allocates little, so every 256 operations is often enough.
    fn is_time_to_hold_memory(&mut self) -> bool {
        let is_time = self.done > self.done_when_memory_was_held + 256;
        if is_time {
            self.done_when_memory_was_held = self.done;
        }
        is_time
    }

    /// The most keys of one function, or pairs of one computed constant, that the amount of quoted text accounts for.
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

//! Guesses the role of each parameter from the flow of values, before a pass. It stands where a binding-time analysis
//! would, but only guides the specialiser: a wrong role makes the residual slower, and never wrong.
//!
//! ```text
//! eval(e, a):      if head e is quote … look-up(e, a) … apply(head e, evlis(tail e, a), a) …
//! apply(f, x, a):  if f is eq … compare the items of x … eval(body of f, bind(parameters of f, x, a)) …
//! ```
//!
//! A parameter holds *text* if parts of quoted lists reach it, and *steers* if a part of it is compared with anything
//! but the empty list. One that does both is *interpreted*, as `e` and `f` are, and such a comparison is a *dispatch*.
//!
//! Text is not followed through the result of a recursive call, so `x` holds none. Those results are the values of the
//! interpreted program, which may be an interpreter too. Leaving them alone makes a pass remove one layer of a tower.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::call_graph::CallGraph;
use super::flow::{Callee, Flow, Provenance, Sources, flow_of};
use crate::budget::Budget;
use crate::engines::lists::form::{BlockId, Function, FunctionId, Operation, Program};
use crate::error::Result;
use crate::vectors::{CollectVec, MapBoth};

/// A function that calls nothing but itself, and changes only one argument when it does, as `assoc` does.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Walk {
    /// The position of the argument that changes.
    pub list: usize,
    /// Whether the function conses, and so may return a filtered list. If not, it is a search for something in the
    /// items.
    pub is_filter: bool,
}

/// The roles of one function's parameters.
#[derive(Clone, Copy, Default)]
pub(super) struct Traits {
    pub is_recursive: bool,
    pub text: Sources,
    pub steering: Sources,
    /// The parameters that get parts of an interpreted parameter, here or in a caller.
    pub program: Sources,
    /// The parameters of which every recursive call passes a proper part, so that a finite value bounds the recursion.
    pub descending: Sources,
    pub walk: Option<Walk>,
    /// The parameters that are [tables](super::tables).
    pub tables: Sources,
}

impl Traits {
    pub fn interpreted(self) -> Sources {
        self.text & self.steering
    }
}

/// A comparison on text, identified by its function and its `then` block.
pub(super) type Dispatch = (FunctionId, BlockId);

pub(super) struct Roles {
    pub traits: IndexVec<FunctionId, Traits>,
    /// For each dispatch, which of the two operands come from text.
    pub dispatches: FxHashMap<Dispatch, [bool; 2]>,
    flows: IndexVec<FunctionId, Flow>,
    knows_ends_of_results: bool,
    _memory: Budget,
}

/// A set of parameters for each function.
type Marks = IndexVec<FunctionId, Sources>;

impl Roles {
    /// No parameter has any role.
    pub fn none(program: &Program, budget: &Budget) -> Self {
        let (traits, (dispatches, flows)) =
            (index_vec![Traits::default(); program.functions.len()], Default::default());
        Self { traits, dispatches, flows, knows_ends_of_results: false, _memory: budget.scope() }
    }

    /// Analyses `program`. The parameters in `given_text` count as text in every function, whatever reaches them.
    pub fn of(program: &Program, graph: &CallGraph, given_text: Sources, budget: &Budget) -> Result<Self> {
        let mut roles = Self::none(program, budget);
        roles._memory.reserve(program.size() as usize * size_of::<Operation>())?;
        budget.work(program.size() as usize)?;
        let flow = |(id, function)| {
            let passes_parts_on = |callee| !graph.recurse_together(id, callee);
            flow_of(function, |callee| Callee {
                passes_parts_on: passes_parts_on(callee),
                result_ends_in: Sources::NONE,
            })
        };
        roles.flows = program.functions.iter_enumerated().map(flow).collect_index_vec();

        let compared = |flow: &Flow| flow.comparisons.iter().fold(Sources::NONE, |all, &(_, [a, b])| all | a | b);
        let steering = roles.spread_up(
            roles.flows.iter().map(compared).collect_index_vec(),
            |it| it.has_part_of,
            graph,
            budget,
        )?;
        let text = roles.spread_down(index_vec![given_text | Sources::QUOTED; roles.flows.len()], graph, budget)?;
        let interpreted = text.iter().zip(&steering).map(|(&text, &steers)| text & steers & Sources::PARAMETERS);
        let parts_of_programs = roles.spread_down(interpreted.collect_index_vec(), graph, budget)?;

        for &id in &graph.callees_first {
            let (flow, is_recursive) = (&roles.flows[id], graph.is_recursive(id));
            roles.traits[id] = Traits {
                is_recursive,
                text: text[id] & Sources::PARAMETERS,
                steering: steering[id],
                program: parts_of_programs[id],
                descending: if is_recursive { descending(id, flow, graph) } else { Sources::NONE },
                walk: walk_of(id, &program.functions[id], flow),
                tables: Sources::NONE,
            };
            for &(then, operands) in &flow.comparisons {
                let are_text = operands.map_both(|operand| operand.meets(text[id]));
                if are_text.contains(&true) {
                    roles.dispatches.insert((id, then), are_text);
                }
            }
        }
        Ok(roles)
    }

    pub fn has_an_interpreter(&self) -> bool {
        self.traits.iter().any(|traits| traits.is_recursive && traits.interpreted() != Sources::NONE)
    }

    /// Propagates `marks` from callers to callees: marks each parameter that is passed a part of a marked source.
    fn spread_down(&self, mut marks: Marks, graph: &CallGraph, budget: &Budget) -> Result<Marks> {
        let mut pending = graph.callees_first.clone();
        while let Some(caller) = pending.pop() {
            for (callee, arguments) in &self.flows[caller].calls {
                budget.work(1 + arguments.len())?;
                let given =
                    (0..arguments.len()).filter(|&position| arguments[position].has_part_of.meets(marks[caller]));
                let given = given.map(Sources::parameter).fold(Sources::NONE, |all, one| all | one);
                if marks[*callee].add(given) {
                    pending.push(*callee);
                }
            }
        }
        Ok(marks)
    }

    /// Propagates `marks` from callees to callers: marks the `sources` of each argument for a marked parameter.
    fn spread_up(
        &self,
        mut marks: Marks,
        sources: fn(&Provenance) -> Sources,
        graph: &CallGraph,
        budget: &Budget,
    ) -> Result<Marks> {
        let mut is_pending: IndexVec<FunctionId, bool> = index_vec![true; marks.len()];
        let mut pending: std::collections::VecDeque<FunctionId> = graph.callees_first.iter().copied().collect();
        while let Some(caller) = pending.pop_front() {
            let mut found = Sources::NONE;
            for (callee, arguments) in &self.flows[caller].calls {
                budget.work(1 + arguments.len())?;
                let marked = arguments.iter().enumerate().filter(|&(position, _)| marks[*callee].has(position));
                for (_, argument) in marked {
                    found |= sources(argument);
                }
            }
            is_pending[caller] = false;
            if marks[caller].add(found) {
                pending
                    .extend(graph.callers[caller].iter().filter(|&&it| !std::mem::replace(&mut is_pending[it], true)));
            }
        }
        Ok(marks)
    }

    /// If the parameter at `position` is a list that is only extended and searched, marks it as a table, along with
    /// every parameter that the same searches look into. Returns whether it did.
    pub fn make_table(
        &mut self,
        function: FunctionId,
        position: usize,
        program: &Program,
        graph: &CallGraph,
        budget: &Budget,
    ) -> Result<bool> {
        if !std::mem::replace(&mut self.knows_ends_of_results, true) {
            self.follow_ends_of_results(program, graph, budget)?;
        }
        if self.flows[function].split.has(position) {
            return Ok(false);
        }
        let mut tables: Marks = index_vec![Sources::NONE; self.flows.len()];
        for &walker in &graph.callees_first {
            let Some(walk) = self.traits[walker].walk else { continue };
            let mut walked: Marks = index_vec![Sources::NONE; self.flows.len()];
            walked[walker] = Sources::parameter(walk.list);
            walked = self.spread_up(walked, |it| it.ends_in, graph, budget)?;
            // A filter that takes a key and a value replaces entries, as a store's `put` does. Its list is not a table.
            match (walked[function].has(position), walk.is_filter) {
                (true, true) if program.functions[walker].parameters > 2 => return Ok(false),
                (true, false) => tables.iter_mut().zip(walked).for_each(|(tables, walked)| *tables |= walked),
                _ => {}
            }
        }
        let callees = graph.callees_first.iter().filter(|&&id| id != program.entry);
        for &id in callees {
            self.traits[id].tables |= tables[id].without(self.flows[id].split);
        }
        Ok(self.traits[function].tables.has(position))
    }

    /// Recomputes the flows to a fixed point, tracking which lists each call's result may end in. Only tables need
    /// that.
    fn follow_ends_of_results(&mut self, program: &Program, graph: &CallGraph, budget: &Budget) -> Result<()> {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &id in &graph.callees_first {
                budget.work(program.functions[id].size as usize)?;
                let callee =
                    |it: FunctionId| Callee { passes_parts_on: false, result_ends_in: self.flows[it].result.ends_in };
                let flow = flow_of(&program.functions[id], callee);
                has_changed |= flow.result.ends_in != self.flows[id].result.ends_in;
                self.flows[id] = flow;
            }
        }
        Ok(())
    }
}

fn descending(id: FunctionId, flow: &Flow, graph: &CallGraph) -> Sources {
    let mut descending = Sources::PARAMETERS;
    for (callee, arguments) in flow.calls.iter().filter(|(callee, _)| graph.recurse_together(id, *callee)) {
        let smaller =
            (0..arguments.len()).filter(|&position| *callee == id && arguments[position].is_inside.has(position));
        descending = descending & smaller.map(Sources::parameter).fold(Sources::NONE, |all, one| all | one);
    }
    descending
}

fn walk_of(id: FunctionId, function: &Function, flow: &Flow) -> Option<Walk> {
    let mut list = None;
    for (callee, arguments) in &flow.calls {
        let mut changed = (0..arguments.len()).filter(|&position| !arguments[position].is.has(position));
        if *callee != id || changed.any(|position| *list.get_or_insert(position) != position) {
            return None;
        }
    }
    let (list, is_filter) = (list?, function.operations().any(|operation| matches!(operation, Operation::Cons(..))));
    (is_filter || !flow.result.ends_in.has(list)).then_some(Walk { list, is_filter })
}

//! The simplifier's third pass: it takes the result out of a [`Graph`], and chooses where each value is bound. The
//! literature calls this floating inwards.
//!
//! A value's *home* is the value inside which it is bound: the innermost one that contains all its uses. But a value
//! never moves inside an abstraction that was not around it to begin with, for its work would be done at every call.
//!
//! ```text
//! a = \f. b      b = \x. c      c = d e e      d = f f      e = f x
//!
//! home of b: a       home of d: a, since `f f` was outside `\x`
//! home of c: b       home of e: c, which has both its uses
//! ```

use index_vec::{IndexVec, define_index_type, index_vec};

use super::ancestry::Ancestry;
use super::cell::{CellId, State};
use super::graph::Graph;
use super::policy::Policy;
use super::syntax::NodeId;
use crate::budget::Budget;
use crate::error::Result;
use crate::values::term::Term;
use crate::vectors::{CollectVec, PushAll};

define_index_type! { pub(crate) struct ValueId = u32; }

pub(crate) enum Kind {
    Parameter,
    Free(u32),
    /// A closed term that stays as it was written. Only the specialiser's plans have these.
    Kept(Term),
    Lambda {
        parameter: ValueId,
        body: ValueId,
        /// The abstraction in the syntax that this value is a closure of.
        source: NodeId,
    },
    Apply(ValueId, Vec<ValueId>),
}

pub(crate) struct Value {
    pub kind: Kind,
    pub uses: u32,
    /// The value inside which this one is bound; `None` outside every abstraction.
    pub home: Option<ValueId>,
    /// How many abstractions were around the value in the graph.
    scope: u32,
}

impl Value {
    pub fn is_lambda(&self) -> bool {
        matches!(self.kind, Kind::Lambda { .. })
    }

    /// The body of an abstraction, or the function and the arguments of a call.
    pub fn parts(&self) -> impl Iterator<Item = ValueId> {
        let (first, rest): (_, &[ValueId]) = match &self.kind {
            Kind::Lambda { body, .. } => (Some(*body), &[]),
            Kind::Apply(head, arguments) => (Some(*head), arguments),
            Kind::Parameter | Kind::Free(_) | Kind::Kept(_) => (None, &[]),
        };
        first.into_iter().chain(rest.iter().copied())
    }
}

pub(crate) struct Plan {
    pub values: IndexVec<ValueId, Value>,
    pub roots: Vec<ValueId>,
    /// The abstractions, applications and constants, each after its parts except where it refers to itself.
    pub order: Vec<ValueId>,
    _memory: Budget,
}

/// Numbers the cells that the result reaches, in the order in which they are met.
struct Numbering {
    values: IndexVec<CellId, Option<ValueId>>,
    cells: IndexVec<ValueId, CellId>,
}

impl Numbering {
    fn value_of(&mut self, cell: CellId) -> ValueId {
        *self.values[cell].get_or_insert_with(|| self.cells.push(cell))
    }
}

define_index_type! {
    /// A place where values can be bound: the inside of some value, or the top level. Regions nest as a tree.
    struct Region = u32;
}

/// The value that a region is the inside of, and how many abstractions are around the region.
struct Inside {
    value: Option<ValueId>,
    scope: u32,
}

impl Plan {
    pub fn of(graph: Graph<impl Policy>, roots: &[CellId], budget: &Budget) -> Result<Self> {
        let mut numbering = Numbering { values: index_vec![None; graph.cells.len()], cells: IndexVec::new() };
        let roots = roots.iter().map(|&root| numbering.value_of(root)).collect_vec();
        let mut values = IndexVec::new();
        while let Some(&cell) = numbering.cells.get(values.next_idx()) {
            let kind = kind_of(&graph, cell, &mut numbering);
            values.push(Value { kind, uses: 0, home: None, scope: graph.cells[cell].scope });
        }
        drop(graph);
        let mut memory = budget.scope();
        memory.reserve(size_of_val(values.as_raw_slice()))?;
        let mut plan = Self { values, roots, order: Vec::new(), _memory: memory };
        plan.count_uses();
        plan.sort();
        plan.find_homes();
        Ok(plan)
    }

    fn count_uses(&mut self) {
        let used: Vec<ValueId> =
            self.values.iter().flat_map(Value::parts).chain(self.roots.iter().copied()).collect_vec();
        for id in used {
            self.values[id].uses += 1;
        }
    }

    /// Fills `order` by a depth-first walk from the roots, and joins nested calls on the way.
    fn sort(&mut self) {
        enum Task {
            Visit(ValueId),
            Finish(ValueId),
        }
        let mut is_visited: IndexVec<ValueId, bool> = index_vec![false; self.values.len()];
        let mut tasks: Vec<Task> = self.roots.iter().copied().map(Task::Visit).collect_vec();
        while let Some(task) = tasks.pop() {
            match task {
                Task::Finish(id) => self.order.push(id),
                Task::Visit(id) if is_visited[id] || matches!(self.values[id].kind, Kind::Parameter) => {}
                Task::Visit(id) => {
                    is_visited[id] = true;
                    self.join_calls(id);
                    tasks.push(Task::Finish(id));
                    tasks.push_all(self.values[id].parts().map(Task::Visit));
                }
            }
        }
    }

    /// Joins `(f a) b` into the one call `f a b`, if nothing else shares `f a`.
    fn join_calls(&mut self, id: ValueId) {
        let mut later_arguments: Vec<Vec<ValueId>> = Vec::new();
        while let Kind::Apply(head, _) = self.values[id].kind
            && let Value { kind: Kind::Apply(..), uses: 1, scope, .. } = self.values[head]
            && scope == self.values[id].scope
        {
            let inner_call = std::mem::replace(&mut self.values[head].kind, Kind::Parameter);
            if let Kind::Apply(_, arguments) = std::mem::replace(&mut self.values[id].kind, inner_call) {
                later_arguments.push(arguments);
            }
        }
        if let Kind::Apply(_, arguments) = &mut self.values[id].kind {
            arguments.push_all(later_arguments.into_iter().rev().flatten());
        }
    }

    /// Sets the `home` of each value. Users are visited before what they use, so all the uses of a value are known when
    /// it is reached. The exception is a use inside the recursive value itself, which cannot affect its home.
    fn find_homes(&mut self) {
        let outside = Region::new(0);
        let mut regions: Ancestry<Region, Inside> = Ancestry::new(Inside { value: None, scope: 0 });
        let mut around_uses: IndexVec<ValueId, Option<Region>> = index_vec![None; self.values.len()];
        for &id in self.order.iter().rev() {
            let value = &mut self.values[id];
            let innermost = around_uses[id].filter(|_| value.scope > 0).unwrap_or(outside);
            let home = regions.climb(innermost, |region| regions.value(region).scope <= value.scope);
            value.home = regions.value(home).value;

            let inside =
                regions.add(home, Inside { value: Some(id), scope: value.scope + u32::from(value.is_lambda()) });
            for part in value.parts() {
                around_uses[part] =
                    Some(around_uses[part].map_or(inside, |other| regions.common_ancestor(other, inside)));
            }
            if let Kind::Lambda { parameter, .. } = value.kind {
                self.values[parameter].home = Some(id);
            }
        }
    }
}

fn kind_of(graph: &Graph<impl Policy>, cell: CellId, numbering: &mut Numbering) -> Kind {
    if let Some(term) = graph.kept(cell) {
        return Kind::Kept(term.clone());
    }
    match graph.cells[cell].state {
        State::Residual { parameter, body, lambda: source, .. } => {
            Kind::Lambda { parameter: numbering.value_of(parameter), body: numbering.value_of(body), source }
        }
        State::Apply(head, ref arguments) => {
            Kind::Apply(numbering.value_of(head), arguments.iter().map(|&cell| numbering.value_of(cell)).collect_vec())
        }
        State::Free(index) => Kind::Free(index),
        State::Parameter => Kind::Parameter,
        State::Suspended(..)
        | State::Unread(_)
        | State::Frozen
        | State::Running
        | State::Alias(_)
        | State::Closure(..) => {
            unreachable!("every cell of the result has been evaluated")
        }
    }
}

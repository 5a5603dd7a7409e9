//! What is left of a [`Graph`], with a place for each cell to be bound.
//!
//! A cell is bound as late as possible, inside the innermost value that contains all its uses, but never inside an
//! abstraction that was not around it to begin with.

use super::ancestry::Ancestry;
use super::graph::{CellId, Graph, Policy, State};
use crate::lambda::Term;

/// An index into [`Plan::values`].
pub(crate) type ValueId = usize;

pub(crate) enum Kind {
    Parameter,
    Free(u32),
    /// A closed term that stays as it was.
    Kept(Term),
    Lambda {
        parameter: ValueId,
        body: ValueId,
    },
    Apply(ValueId, Vec<ValueId>),
}

pub(crate) struct Value {
    pub kind: Kind,
    pub uses: u32,
    /// The value inside which this one is bound; `None` outside every abstraction.
    pub home: Option<ValueId>,
    scope: u32,
}

impl Value {
    pub fn parts(&self) -> impl Iterator<Item = ValueId> {
        let (first, rest): (_, &[ValueId]) = match &self.kind {
            Kind::Lambda { body, .. } => (Some(*body), &[]),
            Kind::Apply(head, arguments) => (Some(*head), arguments),
            _ => (None, &[]),
        };
        first.into_iter().chain(rest.iter().copied())
    }
}

pub(crate) struct Plan {
    pub values: Vec<Value>,
    pub roots: Vec<ValueId>,
    /// The abstractions, applications and constants, each after its parts except where it refers to itself.
    pub order: Vec<ValueId>,
}

impl Plan {
    pub fn of<P: Policy>(graph: Graph, roots: &[CellId]) -> Self {
        let mut numbers = vec![usize::MAX; graph.cells.len()];
        let mut cells: Vec<CellId> = Vec::new();
        let mut number = |cell: CellId, cells: &mut Vec<CellId>| {
            let number = &mut numbers[cell.0 as usize];
            if *number == usize::MAX {
                *number = cells.len();
                cells.push(cell);
            }
            *number
        };
        let roots: Vec<ValueId> = roots.iter().map(|&root| number(root, &mut cells)).collect();
        let mut values = Vec::new();
        while let Some(&cell) = cells.get(values.len()) {
            let mut number = |cell| number(cell, &mut cells);
            let kind = match (graph.kept::<P>(cell), &graph.cell(cell).state) {
                (Some(term), _) => Kind::Kept(term.clone()),
                (_, &State::Closure { written: Some((parameter, body)), .. }) => {
                    Kind::Lambda { parameter: number(parameter), body: number(body) }
                }
                (_, State::Apply(head, arguments)) => {
                    Kind::Apply(number(*head), arguments.iter().copied().map(number).collect())
                }
                (_, &State::Free(index)) => Kind::Free(index),
                _ => Kind::Parameter,
            };
            values.push(Value { kind, uses: 0, home: None, scope: graph.cell(cell).scope });
        }
        drop(graph);
        let mut plan = Self { values, roots, order: Vec::new() };
        plan.count_uses();
        plan.sort();
        plan.place();
        plan
    }

    fn count_uses(&mut self) {
        let used: Vec<ValueId> = self.values.iter().flat_map(Value::parts).chain(self.roots.iter().copied()).collect();
        used.into_iter().for_each(|id| self.values[id].uses += 1);
    }

    /// Joins `(f a) b` into one call if nothing else shares `f a`.
    fn flatten(&mut self, id: ValueId) {
        let mut later: Vec<Vec<ValueId>> = Vec::new();
        while let Kind::Apply(head, _) = self.values[id].kind
            && let Value { kind: Kind::Apply(..), uses: 1, scope, .. } = self.values[head]
            && scope == self.values[id].scope
        {
            let inner = std::mem::replace(&mut self.values[head].kind, Kind::Parameter);
            if let Kind::Apply(_, arguments) = std::mem::replace(&mut self.values[id].kind, inner) {
                later.push(arguments);
            }
        }
        if let Kind::Apply(_, arguments) = &mut self.values[id].kind {
            arguments.extend(later.into_iter().rev().flatten());
        }
    }

    fn sort(&mut self) {
        let mut seen = vec![false; self.values.len()];
        let mut pending: Vec<(ValueId, bool)> = self.roots.iter().map(|&root| (root, false)).collect();
        while let Some((id, is_finished)) = pending.pop() {
            if is_finished {
                self.order.push(id);
            } else if !std::mem::replace(&mut seen[id], true) && !matches!(self.values[id].kind, Kind::Parameter) {
                self.flatten(id);
                pending.push((id, true));
                pending.extend(self.values[id].parts().map(|part| (part, false)));
            }
        }
    }

    /// Users come before what they use, so each value's home is known by the time that it is reached. A use that
    /// comes too late is one inside a recursive value, which needs no say.
    fn place(&mut self) {
        let mut tree = Ancestry::new();
        let mut insides: Vec<(Option<ValueId>, u32)> = vec![(None, 0)];
        let mut around_uses: Vec<Option<u32>> = vec![None; self.values.len()];
        for &id in self.order.iter().rev() {
            let value = &mut self.values[id];
            let around = around_uses[id].filter(|_| value.scope > 0).unwrap_or(0);
            let home = tree.climb(around, |node| insides[node as usize].1 <= value.scope);
            value.home = insides[home as usize].0;
            insides.push((Some(id), value.scope + u32::from(matches!(value.kind, Kind::Lambda { .. }))));
            let inside = tree.add(home);
            for part in value.parts() {
                around_uses[part] = Some(around_uses[part].map_or(inside, |other| tree.common_ancestor(other, inside)));
            }
            if let Kind::Lambda { parameter, .. } = value.kind {
                self.values[parameter].home = Some(id);
            }
        }
    }
}

//! Memoisation keys for calls on shared data. A [`Question`] describes such a call, so that the specialiser can
//! recognise it when it comes again, and can simplify it once, on its own, into a *summary*.
//!
//! Each binding of the called closure is either *constant* or *unknown*. A constant was made without data and without
//! parameters, as an interpreter's reference to itself is, and is described by the subterm and bindings that made it.
//! An unknown becomes a parameter of the summary.

use super::cell::{CellId, Env};
use super::graph::{Binding, Graph};
use super::policy::Policy;
use super::syntax::{ClosedId, Lambda, Node, NodeId, Syntax};
use crate::error::Result;
use crate::vectors::CollectVec;

/// Keeps a question cheap to build. A binding whose description would visit more cells than this counts as unknown, and
/// a closure with more bindings than this gets no question.
const LARGEST: u32 = 32;

/// The closure of `lambda` over `bindings`, applied to `data`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Question {
    lambda: NodeId,
    /// The closure's bindings, the innermost first. `None` stands for an unknown.
    bindings: Vec<Option<Constant>>,
    pub data: ClosedId,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Constant {
    Closed(ClosedId),
    /// A subterm with its bindings, the innermost first.
    Suspended(NodeId, Vec<Constant>),
}

impl<P: Policy> Graph<'_, P> {
    /// Describes a call, and returns the cells of its unknowns too, the innermost first.
    pub(super) fn question(&self, lambda: NodeId, env: Env, data: ClosedId) -> Option<(Question, Vec<CellId>)> {
        let cells = self.cells_of(env)?;
        let bindings: Vec<Option<Constant>> =
            cells.iter().map(|&cell| self.constant(cell, &mut { LARGEST })).collect_vec();
        let unknowns =
            cells.into_iter().zip(&bindings).filter(|(_, it)| it.is_none()).map(|(cell, _)| cell).collect_vec();
        Some((Question { lambda, bindings, data }, unknowns))
    }

    /// Returns the cells that `env` binds, the innermost first, unless it is too long or has other kinds of binding.
    fn cells_of(&self, mut env: Env) -> Option<Vec<CellId>> {
        let mut cells = Vec::new();
        while env != Env::EMPTY {
            let Binding::Value(cell) = *self.envs.value(env) else { return None };
            cells.push(cell);
            (cells.len() <= LARGEST as usize).then_some(())?;
            env = self.envs.ancestor(env, 1);
        }
        Some(cells)
    }

    fn constant(&self, cell: CellId, cells_left: &mut u32) -> Option<Constant> {
        *cells_left = cells_left.checked_sub(1)?;
        if let Some(closed) = self.cells[cell].closed {
            return (!self.syntax.closed[closed].is_data).then_some(Constant::Closed(closed));
        }
        let (node, env) = (*self.origins.get(cell)?)?;
        if let Some(constant) = self.syntax.constants.get(&node) {
            return Some(constant.clone());
        }
        let bindings = self.cells_of(env)?.into_iter().map(|cell| self.constant(cell, cells_left));
        Some(Constant::Suspended(node, bindings.collect::<Option<_>>()?))
    }
}

impl Question {
    /// Builds the call as a closed node: under an abstraction for each unknown, and a `let` for each constant.
    pub fn as_closed_node(&self, syntax: &mut Syntax) -> Result<NodeId> {
        let data = syntax.push(Node::Closed(self.data))?;
        let call = syntax.push(Node::Apply(self.lambda, data))?;
        self.bindings.iter().try_fold(call, |body, constant| bind(constant.as_ref(), body, syntax))
    }
}

fn bind(constant: Option<&Constant>, body: NodeId, syntax: &mut Syntax) -> Result<NodeId> {
    let lambda = abstraction(body, syntax)?;
    let Some(constant) = constant else { return Ok(lambda) };
    let value = constant.as_closed_node(syntax)?;
    syntax.push(Node::Apply(lambda, value))
}

/// Wraps `body` in an abstraction. The uses of its variable have not been counted, so it claims two, which is safe.
fn abstraction(body: NodeId, syntax: &mut Syntax) -> Result<NodeId> {
    syntax.push(Node::Lambda(Lambda { body, uses: 2, self_uses: 0, size: u32::MAX }))
}

impl Constant {
    /// Builds a closed node and records that it stands for this constant, so that a call yields the same question
    /// inside a summary as outside.
    fn as_closed_node(&self, syntax: &mut Syntax) -> Result<NodeId> {
        let node = match self {
            &Self::Closed(closed) => return syntax.push(Node::Closed(closed)),
            Self::Suspended(node, bindings) if bindings.is_empty() => syntax.push(syntax.node(*node))?,
            Self::Suspended(node, bindings) => {
                bindings.iter().try_fold(*node, |body, it| bind(Some(it), body, syntax))?
            }
        };
        syntax.constants.insert(node, self.clone());
        Ok(node)
    }
}

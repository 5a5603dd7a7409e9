//! A call on shared data, described so that it can be recognised when it comes again, and be simplified on its own.
//!
//! Each binding of the closure that is called is either *constant* or *unknown*. A constant was made without data and
//! without parameters, as an interpreter's reference to itself is. Its description is how it was made.

use super::cell::{CellId, Env};
use super::graph::{Binding, Graph};
use super::policy::Policy;
use super::syntax::{ClosedId, Lambda, Node, NodeId, Syntax};
use crate::error::Result;
use crate::vectors::CollectVec;

/// The most cells that are looked at for one constant, and the most bindings of a closure.
const LARGEST: u32 = 32;

/// The closure of `lambda` over `bindings`, applied to `data`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Question {
    lambda: NodeId,
    /// The innermost first. `None` is unknown.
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
    /// The question, and the cells of its unknowns with the innermost first.
    pub(super) fn question(&self, lambda: NodeId, env: Env, data: ClosedId) -> Option<(Question, Vec<CellId>)> {
        let cells = self.cells_of(env)?;
        let bindings: Vec<Option<Constant>> =
            cells.iter().map(|&cell| self.constant(cell, &mut { LARGEST })).collect_vec();
        let unknowns =
            cells.into_iter().zip(&bindings).filter(|(_, it)| it.is_none()).map(|(cell, _)| cell).collect_vec();
        Some((Question { lambda, bindings, data }, unknowns))
    }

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
    /// The call, under an abstraction for each unknown and a `let` for each constant.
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

/// Nothing has counted the uses of its variable, and more than one is safe.
fn abstraction(body: NodeId, syntax: &mut Syntax) -> Result<NodeId> {
    syntax.push(Node::Lambda(Lambda { body, uses: 2, self_uses: 0, size: u32::MAX }))
}

impl Constant {
    /// A new node, which is known to stand for this constant. So the same question is asked inside a summary as outside.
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

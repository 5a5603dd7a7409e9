//! A term as the simplifier sees it: with the uses of each binder counted, closed subterms set apart so that equal
//! ones are one, and fixed points recognised.
//!
//! ```text
//! [0 [0 0] [0 0]]          Lambda { uses: 1 } over  Bound(0) Closed(a) Closed(a),  where a is [0 0]
//! [[1 (0 0)] [1 (0 0)]]    Lambda { uses: 1 } over  Knot { tied: [1 (0 0)] }
//! ```

mod read;

use index_vec::{IndexVec, define_index_type, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::context::Constant;
use crate::budget::Budget;
use crate::error::{Identity, Result};
use crate::values::term::Term;

define_index_type! { pub(crate) struct NodeId = u32; }
define_index_type! { pub(crate) struct ClosedId = u32; }

#[derive(Clone, Copy)]
pub(crate) enum Node {
    Bound(u32),
    /// An index that is free in the whole term, counted from outside it.
    Free(u32),
    Lambda(Lambda),
    Apply(NodeId, NodeId),
    /// A fixed point: `[user] [tied]`, where both use their argument only as `0 0`. That stands for a value that
    /// refers to itself. Without `user`, the two are the same.
    Knot {
        user: Option<NodeId>,
        tied: NodeId,
    },
    /// `[0 head tail]`, with fields that are to be evaluated once for the pair, not once for each use of it.
    Pair(NodeId, NodeId),
    Closed(ClosedId),
    /// An open subterm that may occur many times under the same binders.
    Shared(NodeId),
}

#[derive(Clone, Copy)]
pub(crate) struct Lambda {
    pub body: NodeId,
    pub uses: u32,
    /// How many of the uses are half of a self-application.
    pub self_uses: u32,
    /// In nodes, where a closed subterm counts as one.
    pub size: u32,
}

pub(crate) struct Closed {
    pub term: Term,
    pub references: u32,
    /// Whether it is the specialiser's data, or was first met in that.
    pub is_data: bool,
    /// Whether it is finished code, which is never read.
    pub is_frozen: bool,
    /// `None` until it has been read.
    node: Option<NodeId>,
}

/// What a term is read for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// The machine shares more than a term can say, so knots and pairs are found for it.
    Compiling,
    /// Small closed terms differ at each occurrence, so that the specialiser can decide for each on its own.
    Specializing,
    Resolving,
}

pub(crate) struct Syntax {
    nodes: IndexVec<NodeId, Node>,
    pub closed: IndexVec<ClosedId, Closed>,
    closed_by_term: FxHashMap<Term, ClosedId>,
    frozen: FxHashMap<Identity, ClosedId>,
    /// The nodes that have been made to stand for constants.
    pub(super) constants: FxHashMap<NodeId, Constant>,
    /// The large, shared, open subterms that have been read under some binders.
    seen: FxHashSet<Identity>,
    purpose: Purpose,
    budget: Budget,
}

impl Syntax {
    /// `[0 2 1]`, which makes a pair of the last two bindings. Every syntax starts with it.
    pub const PAIR: NodeId = NodeId::from_raw_unchecked(5);

    pub fn new(purpose: Purpose, budget: &Budget) -> Self {
        let [receiver, head, tail, with_head, body] = [0, 1, 2, 3, 4].map(NodeId::new);
        let nodes = index_vec![
            Node::Bound(0),
            Node::Bound(2),
            Node::Bound(1),
            Node::Apply(receiver, head),
            Node::Apply(with_head, tail),
            Node::Lambda(Lambda { body, uses: 1, self_uses: 0, size: 6 }),
        ];
        let (closed, closed_by_term, frozen, constants, seen) = Default::default();
        Self { nodes, closed, closed_by_term, frozen, constants, seen, purpose, budget: budget.scope() }
    }

    pub fn node(&self, id: NodeId) -> Node {
        self.nodes[id]
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The abstraction at `id`, which must be one.
    pub fn lambda(&self, id: NodeId) -> Lambda {
        let Node::Lambda(lambda) = self.node(id) else { unreachable!("only abstractions are called") };
        lambda
    }

    /// The index that the node applies to itself, if it is `x x`.
    pub fn self_application(&self, function: NodeId, argument: NodeId) -> Option<u32> {
        match (self.node(function), self.node(argument)) {
            (Node::Bound(a), Node::Bound(b)) if a == b => Some(a),
            _ => None,
        }
    }

    /// The number of abstractions at the top of a node, and the function that is called under them, if that is near.
    pub fn head(&self, mut id: NodeId) -> Option<(u32, Node)> {
        const FURTHEST: usize = 64;
        let (mut binders, mut is_in_call) = (0, false);
        for _ in 0..FURTHEST {
            match self.node(id) {
                Node::Lambda(lambda) if !is_in_call => (id, binders) = (lambda.body, binders + 1),
                Node::Apply(function, _) => (id, is_in_call) = (function, true),
                Node::Shared(inner) => id = inner,
                head => return Some((binders, head)),
            }
        }
        None
    }

    /// Reads a whole term, but not yet its closed subterms.
    pub fn read(&mut self, term: &Term) -> Result<NodeId> {
        read::read(self, term)
    }

    /// A closed subterm, read if it has not been.
    pub fn open(&mut self, id: ClosedId) -> Result<NodeId> {
        if let Some(node) = self.closed[id].node {
            return Ok(node);
        }
        let first_part = self.closed.next_idx();
        let node = self.read(&self.closed[id].term.clone())?;
        if self.closed[id].is_data {
            for part in &mut self.closed[first_part..] {
                part.is_data = true;
            }
        }
        Ok(*self.closed[id].node.insert(node))
    }

    /// Reads every closed subterm, which makes their counts of references final.
    pub fn open_all(&mut self) -> Result<()> {
        let mut next = ClosedId::new(0);
        while next < self.closed.len() {
            self.open(next)?;
            next += 1;
        }
        Ok(())
    }

    /// Says that a closed term is data, before the term that has it is read.
    pub fn mark_as_data(&mut self, term: &Term) -> Result<()> {
        let id = self.refer_to(term.clone())?;
        self.closed[id].is_data = true;
        self.closed[id].references -= 1;
        Ok(())
    }

    /// Whether `data` is large and shared, and `lambda` does more with it than wait for another argument.
    pub fn is_worth_summarizing(&self, lambda: NodeId, data: ClosedId) -> bool {
        const SMALLEST: u32 = 100;
        let Closed { is_data, references, ref term, .. } = self.closed[data];
        is_data
            && references > 1
            && term.size() >= SMALLEST
            && !matches!(self.node(self.lambda(lambda).body), Node::Lambda(_))
    }

    /// Makes this very node, and not its equals, frozen wherever it is read from now on.
    pub fn freeze(&mut self, code: Term) -> Result<()> {
        if let Some(identity) = code.0.identity().filter(|_| !self.is_frozen(&code)) {
            let id = self.add_closed(code)?;
            self.closed[id].is_frozen = true;
            self.frozen.insert(identity, id);
        }
        Ok(())
    }

    pub fn is_frozen(&self, term: &Term) -> bool {
        self.frozen_id(term).is_some()
    }

    fn frozen_id(&self, term: &Term) -> Option<ClosedId> {
        if self.frozen.is_empty() { None } else { self.frozen.get(&term.0.identity()?).copied() }
    }

    pub fn push(&mut self, node: Node) -> Result<NodeId> {
        self.budget.reserve(2 * size_of::<Node>())?;
        Ok(self.nodes.push(node))
    }

    /// Counts a reference to a closed term.
    pub fn refer_to(&mut self, term: Term) -> Result<ClosedId> {
        const SMALL: u32 = 64;
        let next = self.closed.next_idx();
        let id = match self.frozen_id(&term) {
            Some(id) => id,
            None if self.purpose == Purpose::Specializing && term.size() <= SMALL => next,
            None => *self.closed_by_term.entry(term.clone()).or_insert(next),
        };
        if id == next {
            self.add_closed(term)?;
        }
        self.closed[id].references += 1;
        Ok(id)
    }

    fn add_closed(&mut self, term: Term) -> Result<ClosedId> {
        self.budget.reserve(3 * size_of::<Closed>())?;
        Ok(self.closed.push(Closed { term, references: 0, is_data: false, is_frozen: false, node: None }))
    }
}

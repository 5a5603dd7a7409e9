//! The simplifier's first pass. It counts the uses of each binder, and moves closed subterms to a table in which equal
//! ones share an entry. For the compiler it also recognises pairs and fixed points, which are called *knots*:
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
    /// A fixed point `user tied`: two abstractions that use their variable only as `0 0`, which then stands for a value
    /// that refers to itself. `user` is `None` if the two abstractions are equal.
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
    /// The number of nodes, where a closed subterm counts as one.
    pub size: u32,
}

/// An entry in the table of closed subterms.
pub(crate) struct Closed {
    pub term: Term,
    pub references: u32,
    /// Whether the term is data that the specialiser was given, or was first met inside such data.
    pub is_data: bool,
    /// Whether the term is code that has been specialised already. Such a term is never read.
    pub is_frozen: bool,
    /// The root node of the term, or `None` until the term has been read.
    node: Option<NodeId>,
}

/// What a term is read for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// Knots and pairs are recognised, since the machine can share work in them that a plain term cannot.
    Compiling,
    /// Each occurrence of a small closed term gets its own entry, so that the specialiser decides for each separately.
    Specializing,
    /// For reducing the `let`s of a term between the specialiser's rounds. Neither special case above applies.
    Resolving,
}

pub(crate) struct Syntax {
    nodes: IndexVec<NodeId, Node>,
    pub closed: IndexVec<ClosedId, Closed>,
    closed_by_term: FxHashMap<Term, ClosedId>,
    frozen: FxHashMap<Identity, ClosedId>,
    /// The nodes that `Constant::as_closed_node` has made, each with the constant that it stands for.
    pub(super) constants: FxHashMap<NodeId, Constant>,
    /// The large, shared, open subterms read so far for compiling. One that recurs under another binder is lifted.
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

    /// Returns the number of abstractions at the top of a node, and the head of the call under them. Returns `None` if
    /// the head is `FURTHEST` or more nodes down, so that this takes constant time.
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

    /// Returns the root node of a closed subterm, which is read on first use.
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

    /// Marks a closed term as data. Call this before reading the term that contains it.
    pub fn mark_as_data(&mut self, term: &Term) -> Result<()> {
        let id = self.refer_to(term.clone())?;
        self.closed[id].is_data = true;
        self.closed[id].references -= 1;
        Ok(())
    }

    /// Whether to ask for a summary of `lambda` applied to `data`: the data is shared, is large enough to repay a
    /// separate trial, and `lambda` does more with it than wait for another argument.
    pub fn is_worth_summarizing(&self, lambda: NodeId, data: ClosedId) -> bool {
        const SMALLEST: u32 = 100;
        let Closed { is_data, references, ref term, .. } = self.closed[data];
        is_data
            && references > 1
            && term.size() >= SMALLEST
            && !matches!(self.node(self.lambda(lambda).body), Node::Lambda(_))
    }

    /// Freezes `code` wherever it is read from here on. This goes by identity, so equal terms are not affected.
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

    /// Returns the entry of a closed term, adding one if necessary, and counts a reference to it.
    pub fn refer_to(&mut self, term: Term) -> Result<ClosedId> {
        /// The specialiser gets a separate entry for each occurrence up to this size. Larger terms are read once.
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

//! Converts a [`Term`] into the nodes of a [`Syntax`], in post-order and without recursion. The walk counts the uses of
//! binders, and recognises fixed points and pairs if the term is read for compiling.

use rustc_hash::FxHashMap;

use super::{Lambda, Node, NodeId, Purpose, Syntax};
use crate::error::{Identity, Result};
use crate::values::term::{Term, View};
use crate::vectors::PushAll;

/// An open subterm of at least this many nodes that is shared in memory is read at most once under each binder. A
/// smaller one is read at each occurrence, which saves the look-up.
const WORTH_SHARING: u32 = 256;
/// The most variables that [`lifted`] may turn into arguments. A subterm whose free indices reach further is read again
/// under each binder.
const MOST_LIFTED: u32 = 8;

enum Task {
    /// Reads a subterm, unless it is closed or has been read under the same binder already.
    Refer(Term),
    /// Like `Refer`, for the body of an abstraction. A body is never lifted: it may be that of a lifted term already.
    ReferToBody(Term),
    Read(Term),
    /// This task and those below build a node from the last one or two of `Reader::results`.
    Lambda {
        first_node: usize,
    },
    Apply,
    ApplyToItself,
    Share(Occurrence),
}

/// A subterm directly under one binder.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Occurrence {
    term: Identity,
    binder: usize,
}

struct Binder {
    /// A number that no other binder of the term has.
    serial: usize,
    uses: u32,
    self_uses: u32,
}

struct Reader<'a> {
    syntax: &'a mut Syntax,
    tasks: Vec<Task>,
    results: Vec<NodeId>,
    binders: Vec<Binder>,
    binders_so_far: usize,
    shared: FxHashMap<Occurrence, NodeId>,
}

pub(super) fn read(syntax: &mut Syntax, term: &Term) -> Result<NodeId> {
    let (results, binders, shared) = Default::default();
    let mut reader =
        Reader { syntax, tasks: vec![Task::Read(term.clone())], results, binders, binders_so_far: 0, shared };
    while let Some(task) = reader.tasks.pop() {
        match task {
            Task::Refer(term) => reader.refer(term, true)?,
            Task::ReferToBody(term) => reader.refer(term, false)?,
            Task::Read(term) => reader.read(&term)?,
            Task::Lambda { first_node } => reader.lambda(first_node)?,
            Task::Apply => reader.apply()?,
            Task::ApplyToItself => reader.apply_to_itself()?,
            Task::Share(occurrence) => reader.share(occurrence)?,
        }
    }
    Ok(reader.pop())
}

impl Reader<'_> {
    fn push(&mut self, node: Node) -> Result<()> {
        self.results.push(self.syntax.push(node)?);
        Ok(())
    }

    fn pop(&mut self) -> NodeId {
        self.results.pop().expect("the part has been read")
    }

    fn is_compiling(&self) -> bool {
        self.syntax.purpose == Purpose::Compiling
    }

    fn refer(&mut self, term: Term, may_lift: bool) -> Result<()> {
        if term.is_closed() {
            let closed = self.syntax.refer_to(term)?;
            return self.push(Node::Closed(closed));
        }
        let Some(identity) = term.0.worth_remembering().filter(|_| term.size() >= WORTH_SHARING) else {
            return self.read(&term);
        };
        let occurrence = Occurrence { term: identity, binder: self.binders.last().map_or(0, |binder| binder.serial) };
        if let Some(&node) = self.shared.get(&occurrence) {
            self.results.push(node);
            return Ok(());
        }
        let may_lift = may_lift && self.is_compiling() && term.reach() <= MOST_LIFTED;
        let term = if may_lift && !self.syntax.seen.insert(identity) { lifted(term) } else { term };
        self.tasks.push_all([Task::Share(occurrence), Task::Read(term)]);
        Ok(())
    }

    fn read(&mut self, term: &Term) -> Result<()> {
        match term.view() {
            View::Index(index) => return self.variable(index),
            View::Abs(body) => {
                self.binders_so_far += 1;
                self.binders.push(Binder { serial: self.binders_so_far, uses: 0, self_uses: 0 });
                self.tasks.push(Task::Lambda { first_node: self.syntax.len() });
                // A chain of abstractions stays one function, even if its inner part is closed.
                let goes_on = body.is_abs() && !self.syntax.is_frozen(&body);
                self.tasks.push(if goes_on { Task::Read(body) } else { Task::ReferToBody(body) });
            }
            View::App(function, argument) => {
                // The halves of a fixed point are read in place, even if they are closed, to see how they use `0`.
                let may_be_knot = self.is_compiling() && function.is_abs() && argument.is_abs();
                if may_be_knot && function == argument {
                    self.tasks.push_all([Task::ApplyToItself, Task::Read(argument)]);
                } else if may_be_knot && starts_with_self_application(&function) {
                    self.tasks.push_all([Task::Apply, Task::Read(argument), Task::Read(function)]);
                } else {
                    self.tasks.push_all([Task::Apply, Task::Refer(argument), Task::Refer(function)]);
                }
            }
        }
        Ok(())
    }

    fn binder(&mut self, index: u32) -> Option<&mut Binder> {
        self.binders.iter_mut().nth_back(index as usize)
    }

    fn variable(&mut self, index: u32) -> Result<()> {
        let Some(binder) = self.binder(index) else { return self.push(Node::Free(index - self.binders.len() as u32)) };
        binder.uses += 1;
        self.push(Node::Bound(index))
    }

    fn lambda(&mut self, first_node: usize) -> Result<()> {
        let Binder { uses, self_uses, .. } = self.binders.pop().expect("the binder was entered");
        let lambda = Lambda { body: self.pop(), uses, self_uses, size: (self.syntax.len() - first_node) as u32 + 1 };
        self.push(self.as_pair(lambda).unwrap_or(Node::Lambda(lambda)))
    }

    fn apply(&mut self) -> Result<()> {
        let (argument, function) = (self.pop(), self.pop());
        if let Some(binder) = self.syntax.self_application(function, argument).and_then(|index| self.binder(index)) {
            binder.self_uses += 2;
        }
        if self.is_half_of_a_knot(function) && self.is_half_of_a_knot(argument) {
            self.push(Node::Knot { user: Some(function), tied: argument })
        } else {
            self.push(Node::Apply(function, argument))
        }
    }

    fn apply_to_itself(&mut self) -> Result<()> {
        let half = self.pop();
        if self.is_half_of_a_knot(half) {
            return self.push(Node::Knot { user: None, tied: half });
        }
        let half = self.syntax.push(Node::Shared(half))?;
        self.push(Node::Apply(half, half))
    }

    fn share(&mut self, occurrence: Occurrence) -> Result<()> {
        let inner = self.pop();
        self.shared.insert(occurrence, self.syntax.nodes.next_idx());
        self.push(Node::Shared(inner))
    }

    /// Whether the node is an abstraction that uses its variable, and only as `x x`. Always false unless compiling.
    fn is_half_of_a_knot(&self, id: NodeId) -> bool {
        self.is_compiling()
            && matches!(self.syntax.node(id), Node::Lambda(it) if it.uses > 0 && it.uses == it.self_uses)
    }

    /// Returns a `Node::Pair` if `lambda` is `[0 head tail]` and a field has work in it that is worth sharing.
    fn as_pair(&self, lambda: Lambda) -> Option<Node> {
        let node = |id| self.syntax.node(id);
        let Node::Apply(with_head, tail) = node(lambda.body) else { return None };
        let Node::Apply(receiver, head) = node(with_head) else { return None };
        let is_work = |field| matches!(node(field), Node::Apply(..) | Node::Knot { .. } | Node::Pair(..));
        // `[0 [[…]] x]` is far more often a function that takes a list apart.
        let takes_halves =
            matches!(node(head), Node::Lambda(it) if matches!(node(it.body), Node::Lambda(_) | Node::Pair(..)));
        let is_pair = lambda.uses == 1 && matches!(node(receiver), Node::Bound(0)) && !takes_halves;
        (self.is_compiling() && is_pair && (is_work(head) || is_work(tail))).then_some(Node::Pair(head, tail))
    }
}

/// Lambda lifting: `1 (1 0)` becomes `[[1 (1 0)]] 1 0`. The function is closed, so it is read once however many
/// binders the subterm is shared among, as the tails of the numerals in a quoted term are.
fn lifted(term: Term) -> Term {
    let variables = term.reach();
    term.abstracted(variables).apply((0..variables).rev().map(Term::index))
}

/// Whether an abstraction starts like half of a fixed point: `[0 0 …]` or `[f (0 0) …]`.
fn starts_with_self_application(lambda: &Term) -> bool {
    let own = Term::index(0);
    let Some((head, arguments)) = lambda.under(1).map(|body| body.spine()) else { return false };
    let is_twice = |term: &Term| term.as_app().is_some_and(|(a, b)| a == own && b == own);
    head == own && arguments.first() == Some(&own) || arguments.iter().any(is_twice)
}

//! Which calls to make while specialising: all but those of *dynamic* abstractions, the ones that stand for the
//! interpreted program's own functions and loops.
//!
//! Nothing says in advance which those are, so they are found by trial. An abstraction becomes dynamic when one of its
//! closures is left in the result, or is called more often than a walk over the data can explain. If it had been
//! called already, the trial is spoiled and the site is done again.

use rustc_hash::FxHashSet;

use crate::lambda::simplify::graph::{Call, Policy};
use crate::lambda::simplify::syntax::{Node, NodeId};

/// The calls that a spoiled trial may still make, beside an eighth of those so far.
const GRACE: u64 = 2_000;

#[derive(Default)]
pub(super) struct Trial {
    /// Whether to take a closure's second call as a sign that its abstraction is dynamic. Without that, a closed
    /// program that runs for long would use up the budget before any of its functions reached the result.
    is_wary: bool,
    /// How often one closure may be called.
    patience: u64,
    dynamic: FxHashSet<NodeId>,
    /// How many of those had been called before they were found to be.
    withdrawn: usize,
    saw_repeat: bool,
    /// For each abstraction in this trial: its closures, and whether one was called.
    history: Vec<(u32, bool)>,
    pub calls: u64,
    /// The number of calls at which it turned out that this trial has made some that it should not have.
    spoiled_at: Option<u64>,
    is_winding_down: bool,
}

impl Trial {
    /// For a site with `data` nodes of data.
    pub fn new(is_wary: bool, data: u64) -> Self {
        Self { is_wary, patience: data + 16, ..Self::default() }
    }

    pub fn is_spoiled(&self) -> bool {
        self.spoiled_at.is_some()
    }

    /// One dynamic abstraction is the interpreted program's. More may be the interpreter's own helpers.
    pub fn may_have_been_too_wary(&self, succeeded: bool) -> bool {
        self.saw_repeat && (self.withdrawn > 1 || !succeeded)
    }

    pub fn begin(&mut self) {
        self.history.clear();
        (self.calls, self.spoiled_at, self.is_winding_down) = (0, None, false);
    }

    fn history(&mut self, lambda: NodeId) -> &mut (u32, bool) {
        if self.history.len() <= lambda.0 as usize {
            self.history.resize(lambda.0 as usize + 1, (0, false));
        }
        &mut self.history[lambda.0 as usize]
    }

    fn make_dynamic(&mut self, lambda: NodeId) {
        if self.dynamic.insert(lambda) && self.history(lambda).1 {
            self.spoiled_at.get_or_insert(self.calls);
            self.withdrawn += 1;
        }
    }
}

impl Policy for Trial {
    const KEEPS_CLOSED_TERMS: bool = true;

    fn allows(&mut self, call: &Call) -> bool {
        // A spoiled trial goes on for a while, to find more that is dynamic, and is then wound down.
        if self.spoiled_at.is_some_and(|at| self.calls > at + at / 8 + GRACE) {
            self.is_winding_down = true;
            return false;
        }
        if !only_selects(call) {
            let does_work = !matches!(call.syntax.node(call.lambda.body), Node::Lambda(_));
            let is_one_of_many = self.history(call.id).0 > 1;
            // Writing out a closure that was also called runs its insides again, which proves nothing about them.
            let is_repeated = self.is_wary
                && self.spoiled_at.is_none()
                && is_one_of_many
                && call.earlier_calls > 0
                && !call.argument_is_closed;
            if does_work
                && !self.dynamic.contains(&call.id)
                && (is_repeated || u64::from(call.earlier_calls) > self.patience)
            {
                self.saw_repeat |= is_repeated;
                self.make_dynamic(call.id);
            }
            if self.dynamic.contains(&call.id) {
                return false;
            }
            self.history(call.id).1 = true;
        }
        self.calls += 1;
        true
    }

    fn created(&mut self, lambda: NodeId) {
        self.history(lambda).0 += 1;
    }

    fn escaped(&mut self, lambda: NodeId) {
        if !self.is_winding_down {
            self.make_dynamic(lambda);
        }
    }
}

/// Whether the call only hands values that exist already to its argument, or picks one: a constructor or a selector.
/// Those are always resolved, however many of their kind stay in the result.
fn only_selects(call: &Call) -> bool {
    let (mut node, mut binders) = (call.syntax.node(call.lambda.body), 1);
    while let Node::Lambda(inner) = node {
        (node, binders) = (call.syntax.node(inner.body), binders + 1);
    }
    let mut fields = 0;
    while let Node::Apply(function, field) = node {
        if !matches!(call.syntax.node(field), Node::Bound(_) | Node::Closed(_)) {
            return false;
        }
        (node, fields) = (call.syntax.node(function), fields + 1);
    }
    matches!(node, Node::Bound(head) if head < binders || fields == 0) && call.lambda.uses <= 1
}

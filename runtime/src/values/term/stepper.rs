//! Reduction one step at a time, for traces, and for whole runs of any strategy but normal order.
//!
//! A [`Stepper`] is Huet's *zipper* ("The Zipper", 1997): one part of the term, the *focus*, and the path to it from
//! the top. A step replaces the focus, and the search for the next redex goes on from there.
//!
//! ```text
//! [0 («[0] 1» 2)]        path: body, argument of `0`, function of `2`        focus: [0] 1
//! ```
//!
//! Between steps, nothing to the left of the path has a redex for the strategy.

use super::labels::{Label, Labelled};
use super::{Strategy, Term};
use crate::budget::Budget;
use crate::error::Result;
use crate::values::dag::{Dag, NODE_BYTES, Shape};

/// A term, which may be [labelled](super::labels), in the course of a run.
pub(crate) struct Stepper {
    strategy: Strategy,
    focus: Term,
    /// The outermost frame first.
    path: Vec<Frame>,
    /// The positions in `path` of the *turns*: all frames but [`Context::FunctionOf`]. Only a turn prints something
    /// before the focus.
    turns: Vec<usize>,
}

/// One level of the path.
struct Frame {
    context: Context,
    /// The size of this context and of all the contexts around it.
    size_outside: u64,
}

/// A node with a hole for one of its children.
#[derive(Clone)]
pub(super) enum Context {
    Body(Option<Label>),
    FunctionOf(Term),
    ArgumentOf(Term),
}

impl Context {
    pub fn plug(self, inner: Term) -> Term {
        match self {
            Self::Body(binder) => Term::labelled_abs(binder, inner),
            Self::FunctionOf(argument) => Term::app(inner, argument),
            Self::ArgumentOf(function) => Term::app(function, inner),
        }
    }

    /// The number of nodes that [`plug`](Self::plug) adds.
    fn size(&self) -> u64 {
        match self {
            Self::Body(None) => 1,
            Self::Body(Some(_)) => 1 + Label::NODES_OF_BINDER,
            Self::FunctionOf(other) | Self::ArgumentOf(other) => 1 + u64::from(other.size()),
        }
    }
}

impl Stepper {
    pub fn new(term: Term, strategy: Strategy) -> Self {
        Self { strategy, focus: term, path: Vec::new(), turns: Vec::new() }
    }

    pub fn into_whole(mut self) -> Term {
        while self.ascend() {}
        self.focus
    }

    /// Moves the focus to the strategy's next redex, and returns whether there is one. If there is none, the focus ends
    /// at the whole term.
    ///
    /// A definition counts as a redex if it is applied, is recursive, or has a redex in its value.
    pub fn find_redex(&mut self, budget: &Budget) -> Result<bool> {
        let strategy = self.strategy;
        // The last step may have made a redex of the application around it.
        if self.is_applied() && self.focus.0.redexes().is_function() {
            self.ascend();
        }
        loop {
            budget.work(1)?;
            if !strategy.sees_a_redex_in(&self.focus) {
                if strategy.enters_arguments() && self.ascend() {
                    continue;
                }
                while self.ascend() {}
                return Ok(false);
            }
            let (function, argument) = match self.focus.labelled() {
                Labelled::App(function, argument) => (function, argument),
                Labelled::Abs(binder, body) => {
                    self.descend(Context::Body(binder), body);
                    continue;
                }
                _ => return Ok(true),
            };
            let is_in_function = strategy.sees_a_redex_in(&function);
            let must_wait = strategy.is_eager() && (is_in_function || strategy.sees_a_redex_in(&argument));
            if function.0.redexes().is_function() && !must_wait {
                if !matches!(function.labelled(), Labelled::Abs(..)) {
                    self.descend(Context::FunctionOf(argument), function);
                }
                return Ok(true);
            } else if is_in_function || !strategy.enters_arguments() {
                self.descend(Context::FunctionOf(argument), function);
            } else {
                self.descend(Context::ArgumentOf(function), argument);
            }
        }
    }

    /// Like `find_redex`, for the leftmost innermost eta redex. A definition counts as one if its value has one.
    pub fn find_eta_redex(&mut self, budget: &Budget) -> Result<bool> {
        loop {
            budget.work(1)?;
            // Skip a shared subterm with no eta redex: walking each occurrence could take exponential time.
            let is_skipped = self.focus.0.worth_remembering().is_some() && !self.focus.has_eta_redex(budget)?;
            match self.focus.labelled() {
                Labelled::Definition(_, value) if value.has_eta_redex(budget)? => return Ok(true),
                Labelled::Abs(binder, body) if !is_skipped => self.descend(Context::Body(binder), body),
                Labelled::App(function, argument) if !is_skipped => {
                    self.descend(Context::FunctionOf(argument), function)
                }
                _ => loop {
                    if let Some(Frame { context: Context::FunctionOf(argument), .. }) = self.path.last() {
                        let argument = argument.clone();
                        self.path.pop();
                        self.descend(Context::ArgumentOf(self.focus.clone()), argument);
                        break;
                    } else if !self.ascend() {
                        return Ok(false);
                    } else if self.focus.eta_contractum(budget)?.is_some() {
                        return Ok(true);
                    }
                },
            }
        }
    }

    /// Returns what the redex in focus contracts to. A definition is only replaced by its value.
    pub fn contractum(&self, budget: &mut Budget) -> Result<Term> {
        let contractum = match self.focus.labelled() {
            Labelled::Definition(_, value) => value,
            Labelled::Recursive(_, value) => value.substitute(&self.focus, budget)?,
            Labelled::App(function, argument) => match function.labelled() {
                Labelled::Abs(_, body) => body.substitute(&argument, budget)?,
                _ => unreachable!("the function of a redex is an abstraction"),
            },
            _ => self.focus.eta_contractum(budget)?.expect("any other redex is one of eta"),
        };
        // Check that the path fits in memory: a frame and its copy in an excerpt take at most two nodes' worth.
        budget.afford(self.path.len().saturating_mul(2 * NODE_BYTES)).map(|()| contractum)
    }

    /// Replaces the focus with `term`. `new_nodes` holds the memory of the nodes that steps have made, and releases any
    /// beyond the size of the whole term, since that much must be garbage.
    pub fn replace(&mut self, term: Term, new_nodes: &mut Budget) {
        self.focus = term;
        let size = self.size_outside().saturating_add(self.focus.size().into());
        new_nodes.shrink_to(usize::try_from(size).unwrap_or(usize::MAX).saturating_mul(NODE_BYTES));
    }

    /// Returns the whole term with its focus marked, for a line of a trace, and the number of frames used to build it.
    /// Frames that print nothing among the first `parts` variables and binders are left out.
    pub fn excerpt(&self, parts: usize) -> (Term, usize) {
        let turns = &self.turns[..parts.min(self.turns.len())];
        let mut end = self.turns.get(parts).copied().unwrap_or(self.path.len());
        let (mut excerpt, mut frames, mut arguments_left) = (self.focus.clone().marked(), 0, parts);
        // From the inside out: the innermost arguments that follow a turn, and then that turn.
        for turn in turns.iter().rev().copied().map(Some).chain([None]) {
            let arguments = &self.path[turn.map_or(0, |turn| turn + 1)..end];
            // One argument at least, so that an application stays one, with its brackets.
            let arguments = arguments.iter().rev().take(arguments_left.max(1));
            arguments_left = arguments_left.saturating_sub(arguments.len());
            for frame in arguments.chain(turn.map(|turn| &self.path[turn])) {
                (excerpt, frames) = (frame.context.clone().plug(excerpt), frames + 1);
            }
            end = turn.unwrap_or(0);
        }
        (excerpt, frames)
    }

    fn is_applied(&self) -> bool {
        matches!(self.path.last(), Some(Frame { context: Context::FunctionOf(_), .. }))
    }

    /// Moves the focus to its `child`. `context` is the old focus with a hole in place of that child.
    fn descend(&mut self, context: Context, child: Term) {
        if !matches!(context, Context::FunctionOf(_)) {
            self.turns.push(self.path.len());
        }
        let size_outside = self.size_outside().saturating_add(context.size());
        self.path.push(Frame { context, size_outside });
        self.focus = child;
    }

    /// Moves to the parent of the focus, and returns whether there was one.
    fn ascend(&mut self) -> bool {
        let Some(Frame { context, .. }) = self.path.pop() else { return false };
        self.turns.pop_if(|turn| *turn == self.path.len());
        self.focus = context.plug(std::mem::replace(&mut self.focus, Term::index(0)));
        true
    }

    fn size_outside(&self) -> u64 {
        self.path.last().map_or(0, |frame| frame.size_outside)
    }
}

impl Term {
    /// Returns `m`, shifted out of the binder, if the term is `[m 0]` and `m` does not use that binder.
    fn eta_contractum(&self, budget: &Budget) -> Result<Option<Self>> {
        let Labelled::Abs(_, body) = self.labelled() else { return Ok(None) };
        let Labelled::App(function, Self(Dag::Index(0))) = body.labelled() else { return Ok(None) };
        function.unshift_within(1, &mut budget.scope())
    }

    fn has_eta_redex(&self, budget: &Budget) -> Result<bool> {
        self.0.fold(
            |_| None,
            |node, shape| match shape {
                Shape::Unary(is_inside) => Ok(is_inside || Self(node.clone()).eta_contractum(budget)?.is_some()),
                Shape::Binary(left, right) => budget.work(1).map(|()| left || right),
                _ => Ok(false),
            },
        )
    }
}

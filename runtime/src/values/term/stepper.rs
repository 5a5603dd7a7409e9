//! Normal order, one step at a time. Traces are made of these steps; whole reductions are not.
//!
//! A [`Stepper`] is Huet's *zipper* ("The Zipper", 1997): one part of the term, the *focus*, and the path to it from the
//! top. A step replaces the focus, and the search for the next redex goes on from there.
//!
//! ```text
//! [0 («[0] 1» 2)]        path: body, argument of `0`, function of `2`        focus: [0] 1
//! ```
//!
//! Between steps, all that lies to the left of the path is in normal form.

use rustc_hash::FxHashMap;

use super::Term;
use super::labels::{Label, Labelled};
use crate::budget::Budget;
use crate::error::{Identity, Result};
use crate::values::dag::NODE_BYTES;

/// To search a term with fewer nodes again is about as cheap as to remember it.
const LARGE: u32 = 64;

/// A term, which may be [labelled](super::labels), on its way to its normal form.
pub(crate) struct Stepper {
    focus: Term,
    /// The outermost frame first.
    path: Vec<Frame>,
    /// The positions of the *turns* in the path, which are all frames but [`Context::FunctionOf`]. Only a turn prints
    /// something before the focus.
    turns: Vec<usize>,
    /// How many frames of the path are [`Context::Definition`].
    definitions_entered: usize,
    /// What the search has found out about parts that it may meet again. Holding a part keeps its identity its own.
    searched: FxHashMap<Identity, (Term, Finding)>,
}

/// One level of the path.
struct Frame {
    context: Context,
    /// The node that the frame was made from, until a step changes something inside that node.
    original: Option<Term>,
    /// The size of this context and of all the contexts around it.
    size_outside: u64,
}

/// A node with a hole for one of its children.
enum Context {
    Body(Option<Label>),
    FunctionOf(Term),
    ArgumentOf(Term),
    /// The value of a definition. The search looks into one, but no step is taken there.
    Definition,
}

#[derive(Clone, Copy, PartialEq)]
enum Finding {
    Normal,
    DefinitionWithRedex,
}

impl Context {
    fn plug(&self, inner: Term) -> Term {
        match self {
            Self::Body(binder) => Term::labelled_abs(binder.clone(), inner),
            Self::FunctionOf(argument) => Term::app(inner, argument.clone()),
            Self::ArgumentOf(function) => Term::app(function.clone(), inner),
            Self::Definition => inner,
        }
    }

    /// The number of nodes that [`plug`](Self::plug) adds.
    fn size(&self) -> u64 {
        match self {
            Self::Body(None) => 1,
            Self::Body(Some(_)) => 1 + Label::NODES_OF_BINDER,
            Self::FunctionOf(other) | Self::ArgumentOf(other) => 1 + u64::from(other.size()),
            Self::Definition => 0,
        }
    }
}

impl Stepper {
    pub fn new(term: Term) -> Self {
        let (path, turns, definitions_entered, searched) = Default::default();
        Self { focus: term, path, turns, definitions_entered, searched }
    }

    pub fn focus(&self) -> &Term {
        &self.focus
    }

    /// Moves the focus to the leftmost outermost redex, and tells whether there is one. If not, the focus is the whole term.
    ///
    /// A definition counts as a redex if it is applied, is recursive, or has a redex in its value.
    pub fn find_redex(&mut self, budget: &Budget) -> Result<bool> {
        loop {
            budget.work(1)?;
            let is_applied = matches!(self.path.last(), Some(Frame { context: Context::FunctionOf(_), .. }));
            let finding = self.focus.0.identity().and_then(|identity| Some(self.searched.get(&identity)?.1));
            match (self.focus.labelled(), finding) {
                (Labelled::Abs(..), _) if is_applied => {
                    self.ascend();
                    break;
                }
                (Labelled::Definition(..), _) if is_applied => break,
                (Labelled::Recursive(..), _) | (_, Some(Finding::DefinitionWithRedex)) => break,
                (Labelled::Definition(_, value), None) => self.descend(Context::Definition, value),
                (Labelled::Abs(binder, body), None) => self.descend(Context::Body(binder), body),
                (Labelled::App(function, argument), None) => self.descend(Context::FunctionOf(argument), function),
                _ if self.leave_normal_form() => {}
                _ => return Ok(false),
            }
        }
        while self.definitions_entered > 0 {
            if let Some(Context::Definition) = self.ascend() {
                self.remember(Finding::DefinitionWithRedex);
            }
        }
        Ok(true)
    }

    /// What the redex in focus contracts to. A definition is only opened.
    pub fn contractum(&self, budget: &mut Budget) -> Result<Term> {
        let contractum = match self.focus.labelled() {
            Labelled::Definition(_, value) => value,
            Labelled::Recursive(_, value) => value.substitute(&self.focus, budget)?,
            Labelled::App(function, argument) => match function.labelled() {
                Labelled::Abs(_, body) => body.substitute(&argument, budget)?,
                _ => unreachable!("the function of a redex is an abstraction"),
            },
            _ => unreachable!("a redex is an application or a definition"),
        };
        // A frame and its share of an excerpt take no more than two nodes.
        budget.afford(self.path.len().saturating_mul(2 * NODE_BYTES)).map(|()| contractum)
    }

    /// Puts `term` in place of the focus.
    pub fn replace(&mut self, term: Term) {
        self.focus = term;
        for frame in self.path.iter_mut().rev() {
            if frame.original.take().is_none() {
                break;
            }
            // The original may be shared, and then another search will pass its function on the way to the same redex.
            if let Context::ArgumentOf(function) = &frame.context
                && let Some(identity) = function.0.identity().filter(|_| function.size() >= LARGE)
            {
                self.searched.insert(identity, (function.clone(), Finding::Normal));
            }
        }
    }

    /// The [size](Term::size) of the whole term.
    pub fn size(&self) -> u32 {
        u32::try_from(self.size_outside().saturating_add(self.focus.size().into())).unwrap_or(u32::MAX)
    }

    /// The whole term with its focus marked, less those frames of the path that print nothing among the first `parts`
    /// variables and binders. With it comes the number of frames that it has.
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
                (excerpt, frames) = (frame.context.plug(excerpt), frames + 1);
            }
            end = turn.unwrap_or(0);
        }
        (excerpt, frames)
    }

    /// Moves from a focus that is in normal form to the next argument on its right, and tells whether there is one.
    fn leave_normal_form(&mut self) -> bool {
        while let Some(frame) = self.pop() {
            if let Context::FunctionOf(argument) = frame.context {
                let function = std::mem::replace(&mut self.focus, argument);
                self.push(Context::ArgumentOf(function), frame.original);
                return true;
            }
            self.close(frame);
            if self.focus.0.worth_remembering().is_some() {
                self.remember(Finding::Normal);
            }
        }
        false
    }

    fn remember(&mut self, finding: Finding) {
        self.searched.extend(self.focus.0.identity().map(|identity| (identity, (self.focus.clone(), finding))));
    }

    /// Moves to `child`, which is what `context` lacks of the focus.
    fn descend(&mut self, context: Context, child: Term) {
        let original = std::mem::replace(&mut self.focus, child);
        self.push(context, Some(original));
    }

    /// Moves to the parent of the focus, if it has one, and gives the context that the focus was in.
    fn ascend(&mut self) -> Option<Context> {
        self.pop().map(|frame| self.close(frame))
    }

    /// Puts the focus into a frame that has been popped. An unchanged node is not made anew, so it stays shared.
    fn close(&mut self, Frame { context, original, .. }: Frame) -> Context {
        self.focus = original.unwrap_or_else(|| context.plug(self.focus.clone()));
        context
    }

    fn push(&mut self, context: Context, original: Option<Term>) {
        if !matches!(context, Context::FunctionOf(_)) {
            self.turns.push(self.path.len());
        }
        self.definitions_entered += usize::from(matches!(context, Context::Definition));
        let size_outside = self.size_outside().saturating_add(context.size());
        self.path.push(Frame { context, original, size_outside });
    }

    fn pop(&mut self) -> Option<Frame> {
        let frame = self.path.pop()?;
        self.turns.pop_if(|turn| *turn == self.path.len());
        self.definitions_entered -= usize::from(matches!(frame.context, Context::Definition));
        Some(frame)
    }

    fn size_outside(&self) -> u64 {
        self.path.last().map_or(0, |frame| frame.size_outside)
    }
}

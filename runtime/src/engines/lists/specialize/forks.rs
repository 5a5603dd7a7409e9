//! Specialises tests. A test that cannot be decided is a *fork*: it is emitted, and both its arms are written.
//!
//! The arms of a fork usually join at once, and the code after it knows only what their results have in common. But if
//! a dispatch needs more, or a pair that both arms have built is taken apart again, the fork is *split*: the code after
//! it is written once in each arm, where the arm's own result is known. Jones, Gomard and Sestoft call that "the
//! trick". The arms join again at the next copy that both call. (The operation that splits a pair is unrelated.)
//!
//! ```text
//! run(if c is 0 then '(even) else '(odd), tape)      becomes      if c is 0 then run-even(tape) else run-odd(tape)
//! ```
//!
//! A fork that only chooses between two atoms is not emitted at once. It becomes a delayed *choice*, so that a later
//! test of a truth value can use the test that computed it.

use super::Goal;
use super::body::{Exit, Frame, Writer};
use super::demands::Claimant;
use super::pattern::{Givers, Pattern};
use super::value::{Kind, Loss, Made, Origin, PartialId, Site, Value};
use crate::budget::Budget;
use crate::engines::lists::form::{BlockId, OfNil, Operand, Operation, Pairs, Sameness, Test};
use crate::engines::lists::heap::Ref;
use crate::error::Result;
use crate::vectors::MapBoth;

/// A fork whose arms are being written.
pub(super) struct Fork {
    test: Test<Value>,
    written_test: Test,
    site: Site,
    /// The original's two blocks, in the order of writing, each with the outcome of `test` that leads to it.
    arms: [(bool, BlockId); 2],
    /// The emitted block of the first arm, once that is finished.
    first: Option<BlockId>,
    /// The lengths of the body's `frames` and, in the next two fields, its `locals` and `trail`, outside the arms.
    pub floor: usize,
    locals: usize,
    trail: usize,
    /// For a split fork, the frames and locals of the code after it, which each arm runs, and the guard of their
    /// memory.
    continuation: Option<(Vec<Frame>, Vec<Value>, Budget)>,
    /// Whether the result of the arms is the result of the copy.
    pub gives_the_result: bool,
    /// The pattern of the arms' results. `None` until an arm yields a value to the code after the fork.
    result: Option<Pattern>,
    /// The delayed values that an arm has materialised. Kept only where pairs have identity.
    made_in_an_arm: Vec<PartialId>,
}

impl Writer<'_, '_> {
    /// Specialises an `If`. Takes one branch if the test is decided. Otherwise it demands the operands that are text,
    /// and forks if that is no help.
    pub fn branch(&mut self, test: Test<Value>, [then, otherwise]: [BlockId; 2]) -> Result<()> {
        let test = self.pass.values.simplified(test);
        let (resolved, is_negated) = self.through_choice(test)?;
        let Frame { function, is_in_a_loop, .. } = self.frame();
        let (dispatch, outcome) = ((function, then), self.pass.values.decide(resolved)?);
        let are_text = self.pass.roles.dispatches.get(&dispatch).copied().unwrap_or_default();
        let texts = || test.operands().enumerate().filter(move |&(side, _)| are_text[side]);
        for (side, text) in texts().filter(|_| is_in_a_loop) {
            // A value that is unknown and has no loss is run-time input. A dispatch on it says nothing about whether
            // the quoted text has been used up, so it is not recorded.
            let is_known = outcome.is_some() || text.known().is_some();
            if is_known || self.pass.values.loss(text).is_some() {
                *self.body.dispatches.entry((dispatch, side)).or_insert(true) &= is_known;
            }
        }
        if let Some(holds) = outcome {
            let frame = self.next_frame(if holds != is_negated { then } else { otherwise });
            self.body.frames.push(frame);
            return Ok(());
        }
        for (_, operand) in texts() {
            let is_demanded = match test {
                Test::Same(Sameness::Structure, ..) => self.demand_whole(operand, Claimant::Dispatch(dispatch))?,
                _ => self.demand(operand, Claimant::Dispatch(dispatch))?,
            };
            if is_demanded {
                return self.abandon_path();
            }
        }
        self.fork(resolved, [(!is_negated, then), (is_negated, otherwise)])
    }

    /// If `test` examines a delayed choice between two atoms, replaces it by the test that makes the choice, where that
    /// is equivalent. Returns the test to use, and whether its outcome must be negated.
    fn through_choice(&self, test: Test<Value>) -> Result<(Test<Value>, bool)> {
        let choice = test.operands().find_map(|operand| match self.pass.values.partial(operand)?.origin {
            Origin::Choice(inner, atoms) => Some((operand, inner, atoms)),
            _ => None,
        });
        let Some((choice, inner, atoms)) = choice else { return Ok((test, false)) };
        let supposing =
            atoms.map_both(|atom| test.map(|value| if value == choice { Value::Known(atom) } else { value }));
        Ok(match (self.pass.values.decide(supposing[0])?, self.pass.values.decide(supposing[1])?) {
            (Some(first), Some(second)) if first == second => (supposing[0], false),
            (Some(first), Some(_)) => (inner, !first),
            _ => (test, false),
        })
    }

    fn fork(&mut self, test: Test<Value>, arms: [(bool, BlockId); 2]) -> Result<()> {
        let (written_test, site) = (test.try_map(|value| self.materialize(value))?, self.site());
        let mut fork = Fork {
            test,
            written_test,
            site,
            arms,
            first: None,
            floor: self.body.frames.len(),
            locals: self.body.locals.len(),
            trail: self.body.trail.len(),
            continuation: None,
            gives_the_result: self.is_in_tail_position(),
            result: None,
            made_in_an_arm: Vec::new(),
        };
        if self.pass.sites.is_split(site) || self.frame().is_split && self.frame().is_at_its_end {
            let mut frames = self.body.frames.split_off(self.floor());
            let Frame { block_start, open_calls, gives_the_result, .. } = frames[0];
            // The open calls would end once in each arm. They contain a fork, so they are dropped, and never count as
            // small.
            self.body.open_calls.truncate(open_calls);
            for frame in &mut frames {
                frame.open_calls = open_calls;
            }
            let (locals, mut memory) = (self.body.locals.split_off(block_start), self.pass.budget.scope());
            memory.reserve(size_of_val(frames.as_slice()) + size_of_val(locals.as_slice()))?;
            self.pass.spend(frames.len())?;
            (fork.floor, fork.locals, fork.gives_the_result) = (self.body.frames.len(), block_start, gives_the_result);
            fork.continuation = Some((frames, locals, memory));
        }
        self.begin_arm(fork, 0)
    }

    fn begin_arm(&mut self, fork: Fork, arm: usize) -> Result<()> {
        let (test, (holds, block), is_split) = (fork.test, fork.arms[arm], fork.continuation.is_some());
        if let Some((frames, locals, _)) = &fork.continuation {
            self.body.frames.extend(frames);
            self.body.locals.extend(locals);
        }
        self.body.forks.push(fork);
        let frame = Frame { is_split, ..self.next_frame(block) };
        self.body.frames.push(frame);
        self.body.out.begin_block();
        self.suppose(test, holds)
    }

    /// Records what the outcome `holds` of `test` implies about its operands, for the current arm.
    fn suppose(&mut self, test: Test<Value>, holds: bool) -> Result<()> {
        match (test, holds) {
            (Test::IsAtom(value) | Test::IsNilOr(value, _), true) => self.learn(value, |it| it.kind = Kind::Atom),
            (Test::IsAtom(value @ Value::Partial(id)), false) => {
                self.learn(value, |facts| facts.kind = Kind::Pair);
                // The machine tests for a pair and splits it in one instruction, so the split is emitted here.
                if self.pass.values.partials[id].facts.head.is_none() {
                    self.write_split(id, OfNil::Fails, Ref::NIL)?;
                }
            }
            (Test::Same(sameness, value, Value::NIL) | Test::Same(sameness, Value::NIL, value), false)
                if sameness != Sameness::Symbol && self.pass.values.kind(value) == Kind::List =>
            {
                self.learn(value, |facts| facts.kind = Kind::Pair);
            }
            _ => {}
        }
        Ok(())
    }

    /// Ends the current arm. After the first arm, it begins the second and returns `None`. After the second, it returns
    /// the exit of the whole fork.
    pub fn end_arm(&mut self, exit: Exit) -> Result<Option<Exit>> {
        let mut fork = self.body.forks.pop().expect("an arm is running");
        let result = match exit {
            Exit::Elsewhere(result) => result,
            Exit::With(value) => {
                fork.result = Some(match self.pass.goal {
                    Goal::Collapsing { .. } => self.pass.generalize(fork.result.as_ref(), value, Givers::Paths)?,
                    _ => Pattern::unknown(),
                });
                self.materialize(value)?
            }
        };
        for (id, earlier) in self.body.trail.drain(fork.trail..).rev() {
            let latest = std::mem::replace(&mut self.pass.values.partials[id].facts, earlier);
            let was_made = earlier.made == Made::No && latest.made != Made::No;
            if was_made && self.pass.program.pairs == Pairs::WithIdentity {
                fork.made_in_an_arm.push(id);
            }
        }
        self.body.locals.truncate(fork.locals);
        let block = self.body.out.end_block(result);
        match fork.first.replace(block) {
            None => self.begin_arm(fork, 1).map(|()| None),
            Some(first) => self.join(fork, first, block).map(Some),
        }
    }

    /// Emits the `If` for two finished arms, unless they reduce to one constant or to a delayed choice of two atoms.
    fn join(&mut self, fork: Fork, first: BlockId, second: BlockId) -> Result<Exit> {
        let (then, otherwise) = if fork.arms[0].0 { (first, second) } else { (second, first) };
        let may_be_put_off = fork.result.is_some() && !matches!(fork.test, Test::Same(Sameness::Structure, ..));
        if let (Some(then), Some(otherwise)) = (self.only_constant(then), self.only_constant(otherwise))
            && may_be_put_off
            && (then == otherwise || then.is_atom() && otherwise.is_atom())
        {
            self.body.out.discard_from(first);
            let loss = matches!(self.pass.goal, Goal::Collapsing { .. }).then_some(Loss::Arms(fork.site));
            let choice = self.pass.values.add(Origin::Choice(fork.test, [then, otherwise]), loss);
            return Ok(Exit::With(if then == otherwise { Value::Known(then) } else { Value::Partial(choice) }));
        }
        self.pass.spend(fork.made_in_an_arm.len())?;
        for id in fork.made_in_an_arm {
            self.learn(Value::Partial(id), |facts| facts.made = Made::Perhaps);
        }
        let variable = self.body.out.emit(Operation::If { test: fork.written_test, then, otherwise })?;
        Ok(match fork.result {
            Some(pattern) => Exit::With(self.pass.values.result(&pattern, variable, Some(Loss::Arms(fork.site)))?),
            None => Exit::Elsewhere(Operand::Variable(variable)),
        })
    }

    /// If an emitted arm does nothing but yield a constant, that constant. A split without a source form, such as
    /// `suppose` emits, cannot fail and is ignored.
    fn only_constant(&self, arm: BlockId) -> Option<Ref> {
        let block = self.body.out.block(arm);
        match (block.operations.as_slice(), block.result) {
            ([] | [Operation::Split { list: Operand::Variable(_), form: Ref::NIL, .. }], Operand::Constant(it)) => {
                Some(it)
            }
            _ => None,
        }
    }
}

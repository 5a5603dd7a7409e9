//! The order in which the specialiser's passes are run. A pass that meets a limit leaves the program as it was.

use super::builder::Builder;
use super::form::{Function, Operand, Operation, Program};
use super::heap::{Heap, Ref};
use super::report::{Collapse, Obstacle};
use super::specialize::{Goal, Outcome, specialize};
use crate::budget::{Budget, unless_at_a_limit};
use crate::error::Result;
use crate::vectors::CollectVec;

/// How many interpreters a program may carry inside itself.
pub(crate) const MAX_INNER_TOWER: usize = 64;

pub(crate) struct Passes<'a> {
    pub heap: &'a mut Heap,
    /// It pays for the passes.
    pub stage: &'a Budget,
    /// It holds the programs.
    pub holder: &'a Budget,
}

impl Passes<'_> {
    fn pass(&mut self, program: &mut Program, goal: Goal) -> Result<Outcome> {
        if unless_at_a_limit(self.separate_the_entry(program))?.is_none() {
            return Ok(Outcome::GivenUp(None));
        }
        let mark = self.heap.mark();
        let outcome = specialize(program, self.heap, goal, self.stage, self.holder)?;
        // The constants that a dropped pass has built would hold memory that the run may need.
        if matches!((goal, &outcome), (Goal::Collapsing { .. }, Outcome::GivenUp(_))) {
            self.heap.rewind(mark);
        }
        Ok(outcome)
    }

    /// Gives a program that calls its own entry a new one. The entry of the residual must keep all its parameters.
    fn separate_the_entry(&self, program: &mut Program) -> Result<()> {
        if program.functions.iter().flat_map(Function::callees).any(|callee| callee == program.entry) {
            let Function { parameters, ref label, .. } = program.functions[program.entry];
            let (mut out, arguments) = (Builder::new(parameters, self.stage), (0..parameters).map(Operand::parameter));
            let result = out.value(Operation::Call(program.entry, arguments.collect_vec(), Ref::NIL))?;
            program.entry = program.functions.push(out.finish(result, self.holder).labelled(label.clone()));
        }
        Ok(())
    }

    fn improve(&mut self, program: &mut Program, goal: Goal) -> Result<()> {
        if let Outcome::Residual { program: residual, .. } = self.pass(program, goal)? {
            *program = residual;
        }
        Ok(())
    }

    /// Passes the parts of consed arguments separately. A large program may come to be about three times as large.
    pub fn separate_arguments(&mut self, program: &mut Program) -> Result<()> {
        self.improve(program, Goal::Shapes { operations: 2 * program.size().min(20_000) + 8_000 })
    }

    /// Unfolds the functions that are small or have one call, and drops the tests and the splits that are then repeated.
    pub fn inline(&mut self, program: &mut Program) -> Result<()> {
        self.improve(program, Goal::Inlining)
    }

    /// Specialises the outermost interpreter in `program` to its text. `relabel` may name the residual's functions before
    /// they are tidied. It tells whether that has used up any quoted text.
    pub fn collapse_once(
        &mut self,
        program: &mut Program,
        so_far: &mut Collapse,
        relabel: impl FnOnce(&mut Program, &Heap),
    ) -> Result<bool> {
        let (quoted_pairs, older_pairs) = (self.quoted_pairs(program, usize::MAX)?, self.heap.fixed_pairs());
        if quoted_pairs == 0 && !program.has_declaration() {
            return Ok(false);
        }
        match self.pass(program, Goal::Collapsing { quoted_pairs })? {
            // After the interpreters, what looks like one more is the program at work on its quoted input.
            Outcome::Residual { has_removed_a_dispatch: false, .. }
                if so_far.layers > 0 && !program.has_declaration() => {}
            Outcome::Residual { program: residual, has_removed_a_dispatch } => {
                *program = residual;
                so_far.has_a_residual = true;
                so_far.layers += usize::from(has_removed_a_dispatch);
                relabel(program, self.heap);
                self.inline(program)?;
                let has_used_up_text =
                    has_removed_a_dispatch && self.quoted_pairs(program, older_pairs)? < quoted_pairs;
                return Ok(has_used_up_text || program.has_declaration());
            }
            Outcome::NoInterpreter => {}
            Outcome::GivenUp(breach) => (so_far.obstacle, so_far.breach) = (Some(Obstacle::TooMuchWork), breach),
            Outcome::Breached(breach) => so_far.breach = Some(breach),
        }
        Ok(false)
    }

    /// Removes the interpreters that `program` applies to quoted text, one with each pass.
    pub fn collapse(&mut self, program: &mut Program, so_far: &mut Collapse) -> Result<()> {
        for _ in 0..MAX_INNER_TOWER {
            if so_far.is_stuck() || !self.collapse_once(program, so_far, |_, _| ())? {
                return Ok(());
            }
        }
        so_far.obstacle = Some(Obstacle::TooManyLayers);
        Ok(())
    }

    /// How many different pairs there are in the lists that `program` quotes, among the first so many of the heap.
    fn quoted_pairs(&self, program: &Program, among: usize) -> Result<u64> {
        self.heap.count_pairs(program.functions.iter().flat_map(Function::constants), among, self.stage)
    }
}

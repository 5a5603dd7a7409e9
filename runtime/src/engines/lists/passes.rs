//! The ways in which the languages run the [specialiser](super::specialize): to inline, to pass the parts of arguments
//! separately, and to *collapse*, which removes interpreters that are applied to quoted code (*text*). Every pass is
//! optional: one that runs out of fuel or memory leaves the program as it was.

use super::builder::Builder;
use super::form::{Function, Operand, Operation, Program};
use super::heap::{Heap, Ref};
use super::report::{Collapse, Obstacle};
use super::specialize::{Goal, Outcome, specialize};
use crate::budget::{Budget, unless_at_a_limit};
use crate::error::Result;
use crate::vectors::CollectVec;

/// The most layers of interpreters in the source that collapsing removes, at one pass each. The bound ensures that
/// collapsing ends. Any further layers are interpreted at run time.
pub(crate) const MAX_INNER_TOWER: usize = 64;

pub(crate) struct Passes<'a> {
    pub heap: &'a mut Heap,
    /// The budget for the work and the temporary memory of the passes.
    pub stage: &'a Budget,
    /// The budget that holds the memory of the resulting programs.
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

    /// If the program calls its own entry, adds a new entry that only calls the old one. The entry must keep all its
    /// parameters, so the specialiser could not change those of an entry that is also a callee.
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

    /// Makes functions take the parts of a consed argument as separate parameters, so that the pair is never allocated.
    /// This copies functions, so a large program may grow to about three times its size.
    pub fn separate_arguments(&mut self, program: &mut Program) -> Result<()> {
        self.improve(program, Goal::Shapes { operations: 2 * program.size().min(20_000) + 8_000 })
    }

    /// Inlines the functions that are small or have one call, and drops the tests and splits that become redundant.
    pub fn inline(&mut self, program: &mut Program) -> Result<()> {
        self.improve(program, Goal::Inlining)
    }

    /// Specialises the outermost interpreter in `program` to its text, and records the outcome in `so_far`. `relabel`
    /// may change the labels of the residual's functions before they are inlined. Returns whether another pass is
    /// called for: this one has used up some quoted text, or a declared parameter is left.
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
            // Once the interpreters are gone, a pass that removes no dispatch has only specialised the program to its
            // quoted input. That residual is discarded.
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

    /// Counts the distinct pairs in the constants of `program`. Only the first `among` pairs of the heap count, which
    /// lets a caller leave out the constants that a pass has built.
    fn quoted_pairs(&self, program: &Program, among: usize) -> Result<u64> {
        self.heap.count_pairs(program.functions.iter().flat_map(Function::constants), among, self.stage)
    }
}

//! The order in which the specialiser's passes are run. A pass that meets a limit leaves the program as it was.

use rustc_hash::FxHashSet;

use super::form::Program;
use super::heap::Heap;
use super::specialize::{Goal, specialize};
use crate::budget::{Budget, unless_at_a_limit};
use crate::error::Result;

/// How many interpreters a program may carry inside itself.
const MAX_INNER_TOWER: usize = 64;

pub(crate) struct Passes<'a> {
    pub heap: &'a Heap,
    /// It pays for them.
    pub stage: &'a Budget,
    /// It holds the programs.
    pub holder: &'a Budget,
}

impl Passes<'_> {
    fn pass(&self, program: &Program, goal: Goal) -> Result<Option<Program>> {
        unless_at_a_limit(specialize(program, self.heap, goal, self.stage, self.holder)).map(Option::flatten)
    }

    fn improve(&self, program: &mut Program, goal: Goal) -> Result<bool> {
        Ok(self.pass(program, goal)?.map(|residual| *program = residual).is_some())
    }

    /// Passes the parts of consed arguments separately. The second pass finds the shapes that the first uncovered.
    pub fn separate_arguments(&self, program: &mut Program) -> Result<()> {
        for _ in 0..2 {
            if !self.improve(program, Goal::Shapes { operations: 2 * program.size().min(20_000) + 2_000 })? {
                break;
            }
        }
        Ok(())
    }

    /// Unfolds small functions, and drops the tests and the splits that are then repeated.
    pub fn inline(&self, program: &mut Program) -> Result<()> {
        self.improve(program, Goal::Inlining).map(drop)
    }

    /// Removes the interpreters that `program` applies to quoted text, one with each pass, of which `tidy` follows each.
    /// `tower` of them do not count towards the limit.
    ///
    /// A pass that has used up none of the quoted lists has removed no interpreter, and is the last.
    pub fn collapse(
        &self,
        program: &mut Program,
        tower: usize,
        tidy: impl Fn(&mut Program) -> Result<()>,
    ) -> Result<()> {
        let mut text = self.quoted_pairs(program)?;
        for _ in 0..tower + MAX_INNER_TOWER {
            let Some(mut residual) = self.pass(program, collapsing(text))? else { break };
            let text_left = self.quoted_pairs(&residual)?;
            if text_left >= text {
                break;
            }
            tidy(&mut residual)?;
            (*program, text) = (residual, text_left);
        }
        Ok(())
    }

    /// Specialises `program`, an interpreter, to the text that its entry gives it. It tells whether it could.
    pub fn collapse_once(&self, program: &mut Program) -> Result<bool> {
        self.improve(program, collapsing(self.quoted_pairs(program)?))
    }

    /// How many different pairs there are in the lists that `program` quotes.
    fn quoted_pairs(&self, program: &Program) -> Result<u64> {
        let (mut seen, mut pending) = (FxHashSet::default(), Vec::new());
        program.functions.iter().for_each(|function| pending.extend(function.constants()));
        while let Some(value) = pending.pop() {
            pending.extend(self.heap.split(value).filter(|_| seen.insert(value)).into_iter().flatten());
        }
        unless_at_a_limit(self.stage.work(seen.len()))?;
        Ok(seen.len() as u64)
    }
}

/// An interpreter does a bounded amount for each pair of its text. Whatever takes more is running a program.
fn collapsing(quoted_pairs: u64) -> Goal {
    Goal::Collapsing { operations: 50_000 + 1_000 * quoted_pairs }
}

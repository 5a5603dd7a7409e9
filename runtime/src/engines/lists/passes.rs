//! The order in which the specialiser's passes are run. A pass that meets a limit leaves the program as it was.

use super::form::{Function, Program};
use super::heap::Heap;
use super::specialize::{Goal, specialize};
use crate::budget::{Budget, unless_at_a_limit};
use crate::error::Result;
use crate::text::excerpt::count;

/// How many interpreters a program may carry inside itself.
pub(crate) const MAX_INNER_TOWER: usize = 64;

pub(crate) struct Passes<'a> {
    pub heap: &'a Heap,
    /// It pays for them.
    pub stage: &'a Budget,
    /// It holds the programs.
    pub holder: &'a Budget,
}

/// Why collapsing has stopped.
#[derive(Clone, Copy)]
pub(crate) enum Ending {
    NoTextLeft,
    NoTextUsedUp,
    TooMuchWork,
    TooManyLayers,
    Untranslatable,
}

impl Passes<'_> {
    fn pass(&self, program: &Program, goal: Goal) -> Result<Result<Program, Ending>> {
        Ok(match unless_at_a_limit(specialize(program, self.heap, goal, self.stage, self.holder))? {
            Some(residual) => residual.ok_or(Ending::NoTextUsedUp),
            None => Err(Ending::TooMuchWork),
        })
    }

    fn improve(&self, program: &mut Program, goal: Goal) -> Result<bool> {
        Ok(self.pass(program, goal)?.map(|residual| *program = residual).is_ok())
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
    /// `tower` of them do not count towards the limit. It tells how many there were.
    ///
    /// A pass that has used up none of the quoted lists has removed no interpreter, and is the last.
    pub fn collapse(
        &self,
        program: &mut Program,
        tower: usize,
        tidy: impl Fn(&mut Program) -> Result<()>,
    ) -> Result<(usize, Ending)> {
        let mut text = self.quoted_pairs(program)?;
        for layers in 0..tower + MAX_INNER_TOWER {
            if text == 0 {
                return Ok((layers, Ending::NoTextLeft));
            }
            let mut residual = match self.pass(program, collapsing(text))? {
                Ok(residual) => residual,
                Err(ending) => return Ok((layers, ending)),
            };
            let text_left = self.quoted_pairs(&residual)?;
            if text_left >= text {
                return Ok((layers, Ending::NoTextUsedUp));
            }
            tidy(&mut residual)?;
            (*program, text) = (residual, text_left);
        }
        Ok((tower + MAX_INNER_TOWER, Ending::TooManyLayers))
    }

    /// Tells the monitor how many layers have been removed, and why no more.
    pub fn report(&self, layers: usize, ending: Ending) {
        let left = match ending {
            Ending::NoTextLeft if layers > 0 => None,
            Ending::NoTextLeft => Some("everything; the program quotes no list"),
            Ending::NoTextUsedUp => Some("the other quoted lists; no sign of an interpreter"),
            Ending::TooMuchWork => Some("the rest; more work than the text explains, or than the limits allow"),
            Ending::TooManyLayers => Some("the rest; the tower is too high"),
            Ending::Untranslatable => Some("everything; the program has a form that only the general evaluator runs"),
        };
        self.stage.report(|| {
            let removed = (layers > 0).then(|| format!("removed: {} of calls on quoted text", count(layers, "layer")));
            removed.into_iter().chain(left.map(|left| format!("left: {left}"))).collect()
        });
    }

    /// Specialises `program`, an interpreter, to the text that its entry gives it. It tells whether it could.
    pub fn collapse_once(&self, program: &mut Program) -> Result<bool> {
        self.improve(program, collapsing(self.quoted_pairs(program)?))
    }

    /// How many different pairs there are in the lists that `program` quotes.
    fn quoted_pairs(&self, program: &Program) -> Result<u64> {
        self.heap.count_pairs(program.functions.iter().flat_map(Function::constants), self.stage)
    }
}

/// An interpreter does a bounded amount for each pair of its text. Whatever takes more is running a program.
fn collapsing(quoted_pairs: u64) -> Goal {
    Goal::Collapsing { operations: 50_000 + 1_000 * quoted_pairs }
}

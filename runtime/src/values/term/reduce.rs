//! Beta reduction by substitution: one step, every possible step, or a whole run.

use super::stepper::{Context, Stepper};
use super::{Strategy, Term, View};
use crate::budget::Budget;
use crate::error::Result;

impl Term {
    /// Returns the term after one beta step of `strategy`, or `None` if the strategy finds no redex.
    ///
    /// Each call starts from the top of the term. For a whole run, an `Evaluator` is quicker.
    ///
    /// ```
    /// use metacircular::{bruijn, lambda::Strategy};
    ///
    /// let term = bruijn! { [[0] 0] };
    /// assert_eq!(term.step(Strategy::Normal), Some(bruijn! { [0] }));
    /// assert_eq!(term.step(Strategy::CallByName), None); // The redex is under an abstraction.
    /// ```
    #[must_use]
    pub fn step(&self, strategy: Strategy) -> Option<Self> {
        Budget::without_limits(|budget| {
            let mut stepper = Stepper::new(self.clone(), strategy);
            if !stepper.find_redex(budget)? {
                return Ok(None);
            }
            stepper.replace(stepper.contractum(budget)?, budget);
            Ok(Some(stepper.into_whole()))
        })
    }

    /// Iterates lazily over the terms that are one beta step away: one for each redex, leftmost outermost first.
    ///
    /// ```
    /// use metacircular::bruijn;
    ///
    /// assert!(bruijn! { [0 0] ([0] 7) }.reducts().eq([bruijn! { [0] 7 ([0] 7) }, bruijn! { [0 0] 7 }]));
    /// ```
    pub fn reducts(&self) -> impl Iterator<Item = Self> + use<> {
        // Each pending subterm comes with its innermost context, and the length of `path` outside that context.
        let (mut pending, mut path) = (vec![(self.clone(), None, 0)], Vec::<Context>::new());
        std::iter::from_fn(move || {
            while let Some((part, context, outside)) = pending.pop() {
                path.truncate(outside);
                path.extend(context);
                match part.view() {
                    View::Abs(body) if part.0.redexes().has_any() => {
                        pending.push((body, Some(Context::Body(None)), path.len()));
                    }
                    View::App(function, argument) if part.0.redexes().has_any() => {
                        let contractum = function.under(1).map(|body| body.instantiate(&argument));
                        pending.push((argument.clone(), Some(Context::ArgumentOf(function.clone())), path.len()));
                        pending.push((function, Some(Context::FunctionOf(argument)), path.len()));
                        if let Some(contractum) = contractum {
                            return Some(path.iter().cloned().rfold(contractum, |inner, context| context.plug(inner)));
                        }
                    }
                    _ => {}
                }
            }
            None
        })
    }

    /// Reduces the term until `strategy` finds no redex.
    pub(crate) fn reduced(self, strategy: Strategy, budget: &mut Budget) -> Result<Self> {
        self.check_room_for_shifting()?;
        let (mut stepper, mut new_nodes) = (Stepper::new(self, strategy), budget.scope());
        while stepper.find_redex(budget)? {
            budget.step()?;
            stepper.replace(stepper.contractum(&mut new_nodes)?, &mut new_nodes);
        }
        budget.keep(new_nodes);
        Ok(stepper.into_whole())
    }
}

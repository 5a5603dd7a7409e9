//! Definitions that are made once, and stay for every expression that follows.

use rustc_hash::{FxHashMap, FxHashSet};

use super::bindings::Bindings;
use super::library::Library;
use super::machine::Machine;
use super::{Evaluator, form, quote, self_interpreter, symbols};
use crate::budget::{Budget, check_tower};
use crate::engines::lists::heap::Ref;
use crate::error::{Error, Result};
use crate::values::sexp::Sexp;
use crate::values::trace::{Recorder, Trace};

pub(super) struct Environment {
    pub evaluator: Evaluator,
    /// In the order in which they were made.
    definitions: Vec<(Sexp, Sexp)>,
    /// Where among those the latest of each name is.
    latest: FxHashMap<Sexp, usize>,
    /// How many of them have been given their cells.
    bound: usize,
    library: Library,
    bindings: Bindings,
    /// The memory of all that. Each expression has a stage of it.
    budget: Budget,
}

impl Environment {
    pub fn new(evaluator: Evaluator) -> Self {
        let budget = Budget::new(evaluator.shared.limits);
        let (definitions, latest, bindings) = Default::default();
        Self {
            evaluator,
            definitions,
            latest,
            bound: 0,
            library: Library::new(symbols::heap(&budget)),
            bindings,
            budget,
        }
    }

    pub fn define(&mut self, name: Sexp, value: Sexp) {
        self.latest.insert(name.clone(), self.definitions.len());
        self.definitions.push((name, value));
    }

    pub fn names(&self) -> impl Iterator<Item = &Sexp> {
        self.latest.keys()
    }

    pub fn eval(&mut self, expression: &Sexp) -> Result<Sexp> {
        let mut budget = self.budget.stage_within(self.evaluator.shared.limits);
        let expression = self.under_tower(expression, Self::reachable_from)?;
        self.with_import(&expression, &budget.scope(), |this, expression| {
            let value = Machine::<false>::new(&mut this.library, &mut this.bindings, &budget, None).run(expression)?;
            this.library.heap.export(value, &mut budget)
        })
    }

    pub fn trace(&mut self, expression: &Sexp) -> Trace {
        Recorder::record(self.evaluator.shared.limits, |recorder, budget| {
            // The trace of a tower shows the definitions, so it has them all.
            let expression = self.under_tower(expression, |this, _| Ok((0..this.definitions.len()).collect()))?;
            let budget = self.budget.stage_within(budget.limits());
            self.with_import(&expression, &budget, |this, expression| {
                let value = Machine::<true>::new(&mut this.library, &mut this.bindings, &budget, Some(recorder))
                    .run(expression)?;
                Ok(recorder.show(this.library.heap.display(value)))
            })
        })
    }

    /// Lets `run` work on `expression` in the heap, and then forgets it.
    fn with_import<T>(
        &mut self,
        expression: &Sexp,
        budget: &Budget,
        run: impl FnOnce(&mut Self, Ref) -> Result<T>,
    ) -> Result<T> {
        let loading = budget.stage();
        self.library.set_dialect(self.evaluator.dialect);
        if self.evaluator.shared.tower == 0 {
            self.bind_definitions(&loading)?;
        } else if self.bound > 0 {
            // The interpreter must not see the program's definitions as its own.
            (self.library, self.bindings, self.bound) =
                (Library::new(symbols::heap(&self.budget)), Bindings::default(), 0);
            self.library.set_dialect(self.evaluator.dialect);
        }
        let mark = self.library.heap.mark();
        let outcome = self.import(expression, &loading).and_then(|expression| run(self, expression));
        self.library.heap.rewind(mark);
        outcome
    }

    fn import(&mut self, value: &Sexp, budget: &Budget) -> Result<Ref> {
        let value = self.library.heap.import(value, budget, |_, _| Ok(()))?;
        self.bindings.resize(self.library.heap.atoms().len());
        Ok(value)
    }

    fn bind_definitions(&mut self, budget: &Budget) -> Result<()> {
        while let Some((name, value)) = self.definitions.get(self.bound).cloned() {
            let (name, value) = (self.import(&name, budget)?, self.import(&value, budget)?);
            self.bindings.define(name, value);
            self.bound += 1;
        }
        Ok(())
    }

    /// What the machine is given for `expression`. Under a tower, that carries the definitions which `needed` picks.
    fn under_tower(&self, expression: &Sexp, needed: fn(&Self, &Sexp) -> Result<Vec<usize>>) -> Result<Sexp> {
        if self.evaluator.shared.collapse {
            return Err(Error::unsupported(
                "Lisp towers cannot be collapsed; only Yolk and lambda terms have a specialiser",
            ));
        }
        let (mut expression, depth) = (expression.clone(), check_tower(self.evaluator.shared.tower)?);
        if depth == 0 {
            return Ok(expression);
        }
        // The latest definition comes first, and the first of equal parameters is the one that counts.
        let needed = needed(self, &expression)?;
        let definitions = || needed.iter().rev().map(|&n| self.definitions[n].clone());
        if !needed.is_empty() {
            let function = form("LAMBDA", [definitions().map(|(name, _)| name).collect(), expression]);
            expression = Sexp::cons(function, definitions().map(|(_, value)| quote(value)).collect());
        }
        Ok((0..depth).fold(expression, |inner, _| Sexp::list([self_interpreter(), quote(inner)])))
    }

    /// The definitions whose names occur in `expression` or in another of them. A program cannot make up a name.
    fn reachable_from(&self, expression: &Sexp) -> Result<Vec<usize>> {
        let (mut reached, mut pending) = (FxHashSet::default(), vec![expression]);
        while let Some(value) = pending.pop().filter(|_| !self.latest.is_empty()) {
            value.0.fold(
                |_| None,
                |node, _| {
                    if let Some(&n) = self.latest.get(&Sexp(node.clone()))
                        && reached.insert(n)
                    {
                        pending.push(&self.definitions[n].1);
                    }
                    Ok(())
                },
            )?;
        }
        let mut reached: Vec<usize> = reached.into_iter().collect();
        reached.sort_unstable();
        Ok(reached)
    }
}

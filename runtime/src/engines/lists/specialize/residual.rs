//! Making the values that have been put off exist at run time, when an operation that is written down needs them.

use super::body::{Body, FIRST_LATE_PARAMETER};
use super::facts::Made;
use super::pattern::{Input, Place};
use super::roles::Role;
use super::value::{Choice, Filtered, Origin, Value};
use super::variants::{Argument, Urgency};
use crate::engines::lists::form::{Operand, Operation, Pairs, Variable};
use crate::error::Result;

enum Attempt {
    Made(Variable),
    /// This part must be made first.
    Needs(Value),
}

impl Body<'_, '_> {
    /// Makes a value exist at run time, and each of its parts at most once on a path.
    pub fn residualize(&mut self, value: Value) -> Result<Operand> {
        let mut pending = Vec::new();
        loop {
            let next = pending.pop().unwrap_or(value);
            match self.existing(next) {
                Some(operand) if pending.is_empty() && next == value => return Ok(operand),
                Some(_) => {}
                None => match self.make(next)? {
                    Attempt::Made(variable) => self.facts.learn(next, |fact| fact.made = Made::In(variable)),
                    Attempt::Needs(missing_part) => pending.extend([next, missing_part]),
                },
            }
        }
    }

    fn existing(&self, value: Value) -> Option<Operand> {
        match value {
            Value::Static(constant) => Some(Operand::Constant(constant)),
            Value::Dynamic(variable) | Value::Varied(variable, _) => Some(Operand::Variable(variable)),
            _ => match self.facts.about(value).made {
                Made::In(variable) => Some(Operand::Variable(variable)),
                Made::No | Made::Perhaps => None,
            },
        }
    }

    fn make(&mut self, value: Value) -> Result<Attempt> {
        let part = |part| self.existing(part).ok_or(part);
        let variable = match value {
            Value::Pair(id) => {
                let pair = self.pass.values.pairs[id];
                let (tail, head) = match (part(pair.halves[1]), part(pair.halves[0])) {
                    (Ok(tail), Ok(head)) => (tail, head),
                    (_, Err(missing)) | (Err(missing), _) => return Ok(Attempt::Needs(missing)),
                };
                self.make_only_once(value, pair.origin)?;
                self.emit(Operation::Cons(head, tail))?
            }
            Value::Choice(id) => {
                let Choice { test, then, otherwise } = self.pass.values.choices[id];
                let test = match test.try_map(part) {
                    Ok(test) => test,
                    Err(missing) => return Ok(Attempt::Needs(missing)),
                };
                self.out.choose(test, then, otherwise)?
            }
            Value::Filtered(id) => {
                let Filtered { filter, table, ordinal } = self.pass.values.filtered[id];
                let Ok(table) = part(table) else { return Ok(Attempt::Needs(table)) };
                self.make_only_once(value, Origin::Made(ordinal))?;
                self.write_filter(filter, table)?
            }
            Value::Table(position) => self.passed_table(position),
            Value::Static(_) | Value::Dynamic(_) | Value::Varied(..) => unreachable!("these exist"),
        };
        Ok(Attempt::Made(variable))
    }

    /// Sees to it that, when the variant is written again, no second copy of `value` is made where one may exist.
    fn make_only_once(&mut self, value: Value, origin: Origin) -> Result<()> {
        let (variant, variants) = (self.variant, &mut self.pass.variants);
        match origin {
            Origin::Made(ordinal) if self.facts.about(value).made == Made::Perhaps => {
                variants.all[variant].made_at_once.insert(ordinal);
                variants.revise(variant, Urgency::Parameters);
            }
            Origin::Made(_) => {}
            Origin::Passed(Place { input: Input::Answer(parameter, question), path }) => {
                self.pass.widen_answer(variant, parameter, question, path)?;
            }
            Origin::Passed(Place { input: Input::Parameter(position), path }) => {
                let traits = &mut self.pass.roles.0[variants.original(variant)];
                match (traits.role(position as usize), &mut variants.all[variant].arguments[position as usize]) {
                    (Role::Data, Argument::Parts(pattern)) => {
                        pattern.widen(path);
                        variants.revise_parameters(variant, Urgency::Assumptions);
                    }
                    _ if self.pass.program.pairs == Pairs::WithIdentity => {
                        traits.keeps_pairs_whole = true;
                        variants.retire(variant);
                    }
                    // Making it again on a rare path is the price of not making it on the others.
                    _ => {}
                }
            }
        }
        Ok(())
    }

    fn passed_table(&mut self, position: u32) -> Variable {
        *self.passed_tables.entry(position).or_insert_with(|| {
            self.pass.variants.all[self.variant].arguments[position as usize] = Argument::Table { is_passed: true };
            self.pass.variants.revise_parameters(self.variant, Urgency::Parameters);
            FIRST_LATE_PARAMETER
        })
    }
}

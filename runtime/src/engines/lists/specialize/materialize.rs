//! Making the values that have been put off exist at run time, when an operation that is written down needs them.

use super::Goal;
use super::body::{FIRST_LATE_PARAMETER, Writer};
use super::copies::Argument;
use super::pattern::{Input, Place};
use super::value::{Loss, Made, Origin, Partial, PartialId, Site, Value};
use crate::engines::lists::form::{OfNil, Operand, Operation, Pairs, Variable};
use crate::engines::lists::heap::Ref;
use crate::error::Result;

impl Writer<'_, '_> {
    /// Makes a value exist, and each of its parts at most once on a path.
    pub fn materialize(&mut self, value: Value) -> Result<Operand> {
        let mut pending = Vec::new();
        loop {
            let id = match (self.existing(value), pending.last()) {
                (Ok(operand), _) => return Ok(operand),
                (Err(id), None) | (_, Some(&id)) => id,
            };
            match self.missing_part(id) {
                Some(part) => pending.push(part),
                None => {
                    let variable = self.make(id)?;
                    self.learn(Value::Partial(id), |facts| facts.made = Made::In(variable));
                    pending.pop();
                }
            }
        }
    }

    fn existing(&self, value: Value) -> Result<Operand, PartialId> {
        let id = match value {
            Value::Known(constant) => return Ok(Operand::Constant(constant)),
            Value::Partial(id) => id,
        };
        match (self.pass.values.partials[id].origin, self.pass.values.partials[id].facts.made) {
            (Origin::Variable(variable), _) | (_, Made::In(variable)) => Ok(Operand::Variable(variable)),
            _ => Err(id),
        }
    }

    /// A value that must be made before this one can be.
    fn missing_part(&self, id: PartialId) -> Option<PartialId> {
        let (Partial { origin, halves, .. }, missing) =
            (self.pass.values.partials[id], |part| self.existing(part).err());
        match origin {
            Origin::Cons(_) | Origin::Passed(_) => halves?.into_iter().rev().find_map(missing),
            Origin::Half(pair, _) => missing(Value::Partial(pair)),
            Origin::Choice(test, _) => test.operands().find_map(missing),
            Origin::Filtered(_, table, _) => missing(table),
            Origin::Variable(_) | Origin::Table(_) => None,
        }
    }

    /// Its parts exist.
    fn make(&mut self, id: PartialId) -> Result<Variable> {
        let Partial { origin, halves, facts, .. } = self.pass.values.partials[id];
        match origin {
            Origin::Cons(site) | Origin::Filtered(.., site) if facts.made == Made::Perhaps => self.make_at_once(site),
            Origin::Passed(place) => self.pass_whole(self.pass.values.place(place))?,
            _ => {}
        }
        match origin {
            Origin::Variable(variable) => Ok(variable),
            Origin::Cons(_) | Origin::Passed(_) => {
                let [head, tail] = halves.expect("it is a pair");
                let pair = Operation::Cons(self.materialize(head)?, self.materialize(tail)?);
                self.body.out.emit(pair)
            }
            Origin::Half(pair, half) => self.take_half(pair, half),
            Origin::Choice(test, [then, otherwise]) => {
                let test = test.try_map(|operand| self.materialize(operand))?;
                self.body.out.choose(test, then, otherwise)
            }
            Origin::Filtered(filter, table, _) => self.write_filter(filter, table),
            Origin::Table(position) => Ok(self.passed_table(position)),
        }
    }

    fn take_half(&mut self, pair: PartialId, half: u8) -> Result<Variable> {
        let Partial { facts, loss, .. } = self.pass.values.partials[pair];
        if let Some(Loss::Arms(site)) = loss {
            self.split_fork(site);
        }
        let head = facts.head.map_or_else(|| self.write_split(pair, OfNil::Fails, Ref::NIL), Ok)?;
        self.make(head + usize::from(half))
    }

    /// An arm has made this pair already, and a second one would not be the same. So next time it is made before the fork.
    fn make_at_once(&mut self, site: Site) {
        self.pass.sites.made_at_once.insert(site);
        self.pass.copies.revise(self.body.copy);
    }

    /// Has the callers pass their pair, where to make it again from its parts would be wrong or a waste. For an
    /// interpreter's state it is neither: that is seldom needed whole, and its shape is worth much.
    fn pass_whole(&mut self, Place { input, path }: Place) -> Result<()> {
        let (pass, copy) = (&mut *self.pass, self.body.copy);
        if pass.goal != Goal::Inlining && pass.program.pairs != Pairs::WithIdentity {
            return Ok(());
        }
        match input {
            Input::Found(parameter, search) => pass.widen_finding(copy, parameter, search, &path)?,
            Input::Parameter(position) => {
                if let Argument::Parts(pattern) = &mut pass.copies.all[copy].arguments[position as usize]
                    && pattern.widen(&path)
                {
                    pass.copies.revise_with_callers(copy);
                }
            }
        }
        Ok(())
    }

    fn passed_table(&mut self, position: u32) -> Variable {
        let (copies, copy) = (&mut self.pass.copies, self.body.copy);
        *self.body.passed_tables.entry(position).or_insert_with(|| {
            copies.all[copy].arguments[position as usize] = Argument::Table { is_passed: true };
            copies.revise_with_callers(copy);
            FIRST_LATE_PARAMETER
        })
    }
}

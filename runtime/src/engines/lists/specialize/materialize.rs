//! *Materialises* a delayed value: emits the code that computes it, at the point where an emitted operation first needs
//! it. A pair that is only taken apart again is therefore never allocated, and one that only one arm needs is allocated
//! only there:
//!
//! ```text
//! p = cons x y;  if c is nil then p else head p      becomes      if c is nil then cons x y else x
//! ```

use super::Goal;
use super::body::{FIRST_LATE_PARAMETER, Writer};
use super::copies::Argument;
use super::pattern::{Input, Place};
use super::value::{Loss, Made, Origin, Partial, PartialId, Site, Value};
use crate::engines::lists::form::{OfNil, Operand, Operation, Pairs, Variable};
use crate::engines::lists::heap::Ref;
use crate::error::Result;

impl Writer<'_, '_> {
    /// Returns an operand that holds `value` at run time. Emits the code for those of its parts that do not exist yet
    /// on this path.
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

    /// Returns the operand that already holds `value`, or else the id of the delayed value.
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

    /// A delayed value that must be materialised before `id` can be, if there is one.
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

    /// Emits the code for the value `id`, all of whose parts must exist already.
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

    /// Returns the variable for the head (0) or the tail (1) of a pair that exists. If the arms of a fork have just
    /// built that pair, the fork is split at the next writing, which avoids the pair.
    fn take_half(&mut self, pair: PartialId, half: u8) -> Result<Variable> {
        let Partial { facts, loss, .. } = self.pass.values.partials[pair];
        if let Some(Loss::Arms(site)) = loss {
            self.split_fork(site);
        }
        let head = facts.head.map_or_else(|| self.write_split(pair, OfNil::Fails, Ref::NIL), Ok)?;
        self.make(head + usize::from(half))
    }

    /// Stops delaying the pair made at `site`, and has the copy written again. An arm of a fork has allocated the pair
    /// already, and a second one would have another identity, so it must be allocated before the fork.
    fn make_at_once(&mut self, site: Site) {
        self.pass.sites.made_at_once.insert(site);
        self.pass.copies.revise(self.body.copy);
    }

    /// Makes the callers pass the pair at this place whole, where rebuilding it from its parts would be wrong (pairs
    /// have identity) or a waste (the pass only inlines). Other passes rebuild it: an interpreter's state is seldom
    /// needed whole, and knowing its shape is worth much.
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

    /// Returns the variable of the table at `position`. If the callers do not pass that table yet, this adds the
    /// parameter, has the copy and its callers written again, and returns a placeholder.
    fn passed_table(&mut self, position: u32) -> Variable {
        let (copies, copy) = (&mut self.pass.copies, self.body.copy);
        *self.body.passed_tables.entry(position).or_insert_with(|| {
            copies.all[copy].arguments[position as usize] = Argument::Table { is_passed: true };
            copies.revise_with_callers(copy);
            FIRST_LATE_PARAMETER
        })
    }
}

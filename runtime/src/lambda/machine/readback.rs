//! From values to normal forms. A function is opened by applying it to a fresh variable.

use super::code::{Address, header};
use super::{Host, Machine};
use crate::error::Result;
use crate::lambda::Term;

/// The number of abstractions between the root and a binder. Free variables have negative levels, wrapped around.
#[derive(Clone, Copy)]
pub(super) struct Level(pub u32);

impl Level {
    fn index(self, depth: u32) -> u32 {
        depth.wrapping_sub(self.0).wrapping_sub(1)
    }
}

enum Task {
    /// Read back the object on top of the machine's stack, and apply the last term to it.
    Argument,
    Abstract,
    Apply,
}

impl Machine<'_> {
    /// Pops an object and gives its normal form.
    pub(super) fn read_back(&mut self, host: &mut impl Host) -> Result<Term> {
        let (mut tasks, mut terms, mut depth) = (Vec::new(), Vec::new(), 0);
        loop {
            let object = self.memory.pop();
            let mut value = self.evaluate(object, 0, host)?;
            while !matches!(self.memory.header(value), header::VARIABLE | header::STUCK) {
                self.meter.reserve_nodes(1)?;
                value = self.apply_to_variables(value, [Level(depth)], host)?;
                tasks.push(Task::Abstract);
                depth += 1;
            }
            let arguments = self.count_arguments(value);
            self.meter.reserve(arguments * (crate::dag::NODE_BYTES + size_of::<Term>()))?;
            value = self.reserve(arguments, value)?;
            for _ in 0..arguments {
                self.memory.push(self.memory.field(value, 1));
                tasks.push(Task::Argument);
                value = self.memory.field(value, 0);
            }
            let mut term = Term::index(Level(self.memory.field(value, 0)).index(depth));
            loop {
                term = match tasks.pop() {
                    None => return Ok(term),
                    Some(Task::Argument) => break,
                    Some(Task::Apply) => Term::app(terms.pop().expect("a function waits"), term),
                    Some(Task::Abstract) => {
                        depth -= 1;
                        Term::abs(term)
                    }
                };
            }
            terms.push(term);
            tasks.push(Task::Apply);
        }
    }

    pub(super) fn apply_to_variables<const N: usize>(
        &mut self,
        function: Address,
        levels: [Level; N],
        host: &mut impl Host,
    ) -> Result<Address> {
        let function = self.reserve(3 * N, function)?;
        for level in levels.into_iter().rev() {
            let variable = self.memory.allocate([header::VARIABLE, level.0]);
            self.memory.push(variable);
        }
        self.evaluate(function, N, host)
    }

    pub(super) fn count_arguments(&self, value: Address) -> usize {
        let function =
            |&value: &Address| (self.memory.header(value) == header::STUCK).then(|| self.memory.field(value, 0));
        std::iter::successors(Some(value), function).count() - 1
    }
}

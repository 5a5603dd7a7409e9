//! From values to normal forms. A function is opened by applying it to a fresh variable.

use super::code::{Address, header};
use super::{Host, Machine};
use crate::error::Result;
use crate::lambda::prefix::{Node, Sink};

/// The number of abstractions between the root and a binder. Free variables have negative levels, wrapped around.
#[derive(Clone, Copy)]
pub(super) struct Level(pub u32);

impl Level {
    fn index(self, depth: u32) -> u32 {
        depth.wrapping_sub(self.0).wrapping_sub(1)
    }
}

impl Machine<'_> {
    /// Pops an object and gives its normal form to a sink.
    pub(super) fn read_back<S: Sink>(&mut self, host: &mut impl Host) -> Result<S::Output> {
        let mut sink = S::default();
        // The number of abstractions around each object that waits on the machine's stack.
        let mut depths = vec![0];
        loop {
            let (object, mut depth) = (self.memory.pop(), depths.pop().expect("the sink ends with the last object"));
            let mut value = self.evaluate(object, 0, host)?;
            while !matches!(self.memory.header(value), header::VARIABLE | header::STUCK) {
                sink.push(Node::Abs, self.meter)?;
                value = self.apply_to_variables(value, [Level(depth)], host)?;
                depth += 1;
            }
            let arguments = self.count_arguments(value);
            value = self.reserve(arguments, value)?;
            for _ in 0..arguments {
                sink.push(Node::App, self.meter)?;
                self.memory.push(self.memory.field(value, 1));
                depths.push(depth);
                value = self.memory.field(value, 0);
            }
            if let Some(result) = sink.push(Node::Index(Level(self.memory.field(value, 0)).index(depth)), self.meter)? {
                return Ok(result);
            }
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

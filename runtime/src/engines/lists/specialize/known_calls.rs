//! Evaluates calls whose arguments are all constants, such as an interpreter's search for a label. The register machine
//! runs them, which is much faster than unfolding, and each result is cached for the whole pass.
//!
//! ```text
//! find('end, '(loop (inc a) end (halt)))      becomes the constant      ((halt))
//! ```
//!
//! A call that fails, has an effect or takes too long gets no result, and is specialised like any other call.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Pass;
use crate::budget::{Budget, Fuel, unless_at_a_limit};
use crate::engines::lists::code::{Code, Purpose};
use crate::engines::lists::form::FunctionId;
use crate::engines::lists::heap::{Heap, Ref};
use crate::engines::lists::machine::{Executable, Machine, Stop};
use crate::error::Result;
use crate::vectors::MapBoth;

/// The most steps that the machine runs before they are charged to the budget, which also notices an interrupt.
const SLICE: u64 = 1 << 14;

/// A call outside all loops may take this many steps for each unit of `Pass::usual_size`. That is ample for a parser or
/// an assembler. A call that takes longer is likely to be the run itself, and is not evaluated.
const STEPS_OF_PREPARING: u64 = 200;

pub(super) struct KnownCalls {
    /// The original program, assembled when the first call is evaluated.
    code: Option<Executable>,
    stack: Vec<Ref>,
    /// The cache of results. `None` for a call that fails, has an effect, or takes too long.
    results: FxHashMap<(FunctionId, Vec<Ref>), Option<Ref>>,
    steps_left: u64,
    memory: Budget,
}

impl KnownCalls {
    pub fn new(steps: u64, budget: &Budget) -> Self {
        Self { code: None, stack: Vec::new(), results: FxHashMap::default(), steps_left: steps, memory: budget.scope() }
    }

    /// Runs a call for at most `most_steps`, and at most half the steps that are left, so that a call that never ends
    /// does not starve the others.
    fn run(
        &mut self,
        function: FunctionId,
        arguments: &[Ref],
        most_steps: u64,
        heap: &mut Heap,
    ) -> Result<Option<Ref>> {
        let Some(executable @ Executable::Instructions(code)) = &self.code else { return Ok(None) };
        let mut machine = Machine::with_stack(std::mem::take(&mut self.stack), &self.memory);
        machine.start_function(code, function, arguments);
        let last_step = self.steps_left - most_steps.min(self.steps_left / 2);
        while self.steps_left > last_step {
            let slice = SLICE.min(self.steps_left - last_step);
            let mut fuel = Fuel::of(slice);
            let stop = unless_at_a_limit(machine.run(executable, heap, &mut fuel))?;
            let steps = fuel.spent_of(slice);
            self.steps_left = self.steps_left.saturating_sub(steps);
            self.memory.work(1 + steps as usize)?;
            match stop {
                Some(Stop::Done(value)) => {
                    self.stack = machine.into_stack();
                    return Ok(Some(value));
                }
                Some(Stop::OutOfFuel) => {}
                Some(Stop::HeapIsFull) if heap.collect(|roots| machine.show_roots(roots)).is_ok() => {}
                _ => break,
            }
        }
        Ok(None)
    }
}

impl Pass<'_> {
    /// Returns the value of a call as a constant, or `None` if it has no value that can be one.
    pub fn evaluate(&mut self, function: FunctionId, arguments: Vec<Ref>, is_in_a_loop: bool) -> Result<Option<Ref>> {
        let most_steps = if is_in_a_loop { u64::MAX } else { STEPS_OF_PREPARING * self.usual_size() as u64 };
        let (calls, call) = (&mut self.known_calls, (function, arguments));
        if let Some(&result) = calls.results.get(&call) {
            return Ok(result);
        }
        if calls.code.is_none() {
            calls.code = Some(Executable::Instructions(Code::new(self.program, Purpose::Running, &mut calls.memory)?));
        }
        calls.memory.reserve(2 * size_of_val(&call) + size_of_val(call.1.as_slice()))?;
        let result = match calls.run(function, &call.1, most_steps, self.values.heap)? {
            Some(value) if self.values.heap.is_fixed(value) => Some(value),
            Some(value) if self.values.builds_constants => self.constant_like(value, is_in_a_loop)?,
            _ => None,
        };
        self.known_calls.results.insert(call, result);
        Ok(result)
    }

    /// Returns a constant equal to `made`, a pair that the machine has allocated. Returns `None` if it is far larger
    /// than all the text: that is data, which is better computed at run time than quoted in the residual.
    fn constant_like(&mut self, made: Ref, is_in_a_loop: bool) -> Result<Option<Ref>> {
        // Adding a constant overwrites the machine's pairs, so they are all read first, each after its head and tail.
        let (heap, mut pairs, mut is_read, mut pending) =
            (&*self.values.heap, Vec::new(), FxHashSet::default(), vec![made]);
        while let Some(&pair) = pending.last() {
            let halves = heap.split(pair).expect("only pairs are pending");
            match halves.into_iter().find(|&half| !heap.is_fixed(half) && !is_read.contains(&half)) {
                Some(half) => pending.push(half),
                None => {
                    is_read.insert(pair);
                    pairs.push((pair, halves));
                    pending.pop();
                }
            }
        }
        self.spend(pairs.len())?;
        if pairs.len() > self.usual_size() {
            return Ok(None);
        }
        let mut constants = FxHashMap::default();
        for (pair, halves) in pairs {
            let halves = halves.map_both(|half| constants.get(&half).copied().unwrap_or(half));
            constants.insert(pair, self.values.constant(halves, is_in_a_loop)?);
        }
        Ok(Some(constants[&made]))
    }
}

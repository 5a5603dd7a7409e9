//! Flattens a function's nested blocks into a sequence of events, and counts the uses of each value. The form reuses a
//! variable's number after its block ends, so each value gets a unique [`ValueId`] here.

use index_vec::{IndexVec, define_index_type};

use crate::engines::lists::form::{BlockId, Function, Operand, Operation, Sameness, Test};
use crate::engines::lists::heap::Ref;
use crate::vectors::{CollectVec, PushAll};

define_index_type! {
    /// Values are numbered in the order in which they are computed.
    pub(super) struct ValueId = u32;
}

/// An operand, with a `ValueId` in place of a variable.
#[derive(Clone, Copy)]
pub(super) enum Source {
    Value(ValueId),
    Constant(Ref),
}

pub(super) enum Event<'a> {
    /// An operation other than an `If`, with its operands and the first value that it defines.
    Perform(&'a Operation, Vec<Source>, ValueId),
    /// The start of an `If`. The events of its two arms follow, each arm ending in `End`, and then comes `Join`.
    Test {
        test: Test<Source>,
        /// Whether the test includes a check that both operands are atoms, as `EQ` does in McCarthy's dialect.
        expects_atoms: bool,
        /// Whether the `If` is the last operation of its block, and its value is the block's result.
        gives_the_result: bool,
    },
    /// The end of a block, with its result.
    End(Source),
    /// The end of an `If`, with the value that it defines.
    Join(ValueId),
}

#[derive(Clone, Copy)]
pub(super) struct Uses {
    pub count: u32,
    /// Whether all the uses are in the block that computes the value.
    pub are_local: bool,
    block: BlockId,
}

enum Task {
    /// A block, the index of its next operation, and the number of variables that were in scope before the block.
    Rest(BlockId, usize, usize),
    Join(BlockId),
}

pub(super) fn events_of(function: &Function) -> (Vec<Event<'_>>, IndexVec<ValueId, Uses>) {
    let (mut events, mut uses) = (Vec::new(), IndexVec::new());
    let unused = |block| Uses { count: 0, are_local: true, block };
    let mut variables: Vec<ValueId> = (0..function.parameters).map(|_| uses.push(unused(function.body))).collect_vec();
    let mut tasks = vec![Task::Rest(function.body, 0, variables.len())];
    while let Some(task) = tasks.pop() {
        let (id, next, outer_variables) = match task {
            Task::Rest(id, next, outer_variables) => (id, next, outer_variables),
            Task::Join(block) => {
                variables.push(uses.push(unused(block)));
                events.push(Event::Join(uses.last_idx()));
                continue;
            }
        };
        let (block, first) = (&function.blocks[id], uses.next_idx());
        let mut source = |operand| match operand {
            Operand::Constant(constant) => Source::Constant(constant),
            Operand::Variable(variable) => {
                let value: &mut Uses = &mut uses[variables[variable.index()]];
                (value.count, value.are_local) = (value.count + 1, value.are_local && value.block == id);
                Source::Value(variables[variable.index()])
            }
        };
        let Some(operation) = block.operations.get(next) else {
            events.push(Event::End(source(block.result)));
            variables.truncate(outer_variables);
            continue;
        };
        tasks.push(Task::Rest(id, next + 1, outer_variables));
        match *operation {
            Operation::If { test, then, otherwise } => {
                let is_last = next + 1 == block.operations.len();
                events.push(Event::Test {
                    test: test.map(source),
                    expects_atoms: next > 0 && is_checked_eq(&block.operations[next - 1..]),
                    gives_the_result: is_last && block.result == Operand::parameter(variables.len()),
                });
                let arm = |block| Task::Rest(block, 0, variables.len());
                tasks.push_all([Task::Join(id), arm(otherwise), arm(then)]);
            }
            Operation::ExpectList { .. } => {}
            _ if is_checked_eq(&block.operations[next..]) => {}
            _ => {
                events.push(Event::Perform(operation, operation.operands().map(source).collect_vec(), first));
                // `ExpectAtoms` defines no variable, but it is listed as a call of `EQ`, whose value needs an id.
                for _ in 0..operation.results().max(1) {
                    uses.push(unused(id));
                }
                variables.push_all((0..operation.results()).map(|n| first + n));
            }
        }
    }
    (events, uses)
}

/// Whether `operations` start with a check that two values are atoms, followed by a comparison of the same two.
fn is_checked_eq(operations: &[Operation]) -> bool {
    matches!(operations, [Operation::ExpectAtoms { values, .. }, Operation::If { test: Test::Same(Sameness::Atom, a, b), .. }, ..]
        if *values == [*a, *b])
}

//! A data-flow analysis of one function: which parameters each value comes from. [`roles`](super::roles) combines the
//! results over the whole program.
//!
//! ```text
//! run(code, x):  op, rest = split code;  if op is dup then run(rest, cons x x) else x
//! ```
//!
//! Here the analysis finds that the test compares a part of `code`, and that the call passes a proper part of `code`
//! and a list that ends in `x`.

use std::ops::{BitAnd, BitOr, BitOrAssign};

use crate::engines::lists::form::{BlockId, Function, FunctionId, Operand, Operation, Test};
use crate::vectors::{CollectVec, MapBoth, PushAll};

/// A bit set of a function's parameters, and of two other sources of values. There are bits for the first 62 parameters
/// only, so a later one never gets a role.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Sources(u64);

impl Sources {
    pub const NONE: Self = Self(0);
    /// The lists that the function quotes.
    pub const QUOTED: Self = Self(1 << 63);
    /// The results of the function's calls.
    pub const RESULTS: Self = Self(1 << 62);
    pub const PARAMETERS: Self = Self(Self::RESULTS.0 - 1);

    pub fn parameter(position: usize) -> Self {
        Self(if position < Self::PARAMETERS.0.count_ones() as usize { 1 << position } else { 0 })
    }

    pub fn has(self, position: usize) -> bool {
        self.meets(Self::parameter(position))
    }

    pub fn meets(self, other: Self) -> bool {
        self & other != Self::NONE
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// Adds `other` to the set, and returns whether the set has changed.
    pub fn add(&mut self, other: Self) -> bool {
        std::mem::replace(self, *self | other) != *self
    }
}

impl BitOr for Sources {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Sources {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl BitAnd for Sources {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

/// Where one value comes from.
#[derive(Clone, Copy, Default)]
pub(super) struct Provenance {
    /// The value is surely this parameter itself.
    pub is: Sources,
    /// The value is surely a proper part of this parameter.
    pub is_inside: Sources,
    /// The value may be one of these parameters, with items put in front or taken off.
    pub ends_in: Sources,
    /// The value may contain a part of any of these sources.
    pub has_part_of: Sources,
}

/// What a function does with its parameters.
#[derive(Default)]
pub(super) struct Flow {
    pub result: Provenance,
    /// The parameters that the function itself splits.
    pub split: Sources,
    /// The tests that compare two values, neither of which is the constant empty list. Each has the `then` block that
    /// identifies it, and the sources of its two operands.
    pub comparisons: Vec<(BlockId, [Sources; 2])>,
    pub calls: Vec<(FunctionId, Vec<Provenance>)>,
}

/// What the analysis assumes about the result of a call.
pub(super) struct Callee {
    /// Whether the result is taken to contain parts of the arguments.
    pub passes_parts_on: bool,
    /// The callee's parameters that its result may end in.
    pub result_ends_in: Sources,
}

enum Task {
    /// A block, and the index of its next operation.
    Block(BlockId, usize),
    /// A branch has ended, and the variables from this index on go out of scope.
    EndBranch(usize),
    Join,
}

pub(super) fn flow_of(function: &Function, callees: impl Fn(FunctionId) -> Callee) -> Flow {
    let parameter = |position| {
        let source = Sources::parameter(position);
        Provenance { is: source, is_inside: Sources::NONE, ends_in: source, has_part_of: source }
    };
    let mut variables: Vec<Provenance> = (0..function.parameters).map(parameter).collect_vec();
    let (mut flow, mut results, mut tasks) = (Flow::default(), Vec::new(), vec![Task::Block(function.body, 0)]);
    while let Some(task) = tasks.pop() {
        match task {
            Task::Block(id, next) => match function.blocks[id].operations.get(next) {
                Some(operation) => {
                    tasks.push(Task::Block(id, next + 1));
                    if let Operation::If { then, otherwise, .. } = *operation {
                        let end = || Task::EndBranch(variables.len());
                        tasks.push_all([Task::Join, end(), Task::Block(otherwise, 0), end(), Task::Block(then, 0)]);
                    }
                    flow.follow(operation, &mut variables, &callees);
                }
                None => results.push(provenance(function.blocks[id].result, &variables)),
            },
            Task::EndBranch(first) => variables.truncate(first),
            Task::Join => {
                let [a, b] = [(); 2].map_both(|()| results.pop().expect("each branch has a result"));
                let (ends_in, has_part_of) = (a.ends_in | b.ends_in, a.has_part_of | b.has_part_of);
                variables.push(Provenance { ends_in, has_part_of, ..Provenance::default() });
            }
        }
    }
    Flow { result: results[0], ..flow }
}

fn provenance(operand: Operand, variables: &[Provenance]) -> Provenance {
    match operand {
        Operand::Variable(variable) => variables[variable.index()],
        Operand::Constant(atom) if atom.is_atom() => Provenance::default(),
        Operand::Constant(_) => Provenance { has_part_of: Sources::QUOTED, ..Provenance::default() },
    }
}

impl Flow {
    fn follow(
        &mut self,
        operation: &Operation,
        variables: &mut Vec<Provenance>,
        callees: impl Fn(FunctionId) -> Callee,
    ) {
        let of = |operand| provenance(operand, variables);
        match *operation {
            Operation::Split { list, .. } => {
                let Provenance { is, is_inside, ends_in, has_part_of } = of(list);
                self.split |= is;
                let head = Provenance { is_inside: is | is_inside, has_part_of, ..Provenance::default() };
                variables.push_all([head, Provenance { ends_in, ..head }]);
            }
            Operation::Cons(head, tail) => {
                let has_part_of = of(head).has_part_of | of(tail).has_part_of;
                variables.push(Provenance { ends_in: of(tail).ends_in, has_part_of, ..Provenance::default() });
            }
            Operation::Call(id, ref arguments, _) => {
                let (callee, mut result) = (callees(id), Provenance::default());
                let arguments: Vec<Provenance> = arguments.iter().map(|&argument| of(argument)).collect_vec();
                for (position, argument) in arguments.iter().enumerate() {
                    if callee.result_ends_in.has(position) {
                        result.ends_in |= argument.ends_in;
                    }
                    if callee.passes_parts_on {
                        result.has_part_of |= argument.has_part_of | Sources::RESULTS;
                    }
                }
                self.calls.push((id, arguments));
                variables.push(result);
            }
            Operation::If { test: Test::Same(_, a, b), then, .. } if ![a, b].contains(&Operand::NIL) => {
                self.comparisons.push((then, [of(a).has_part_of, of(b).has_part_of]));
            }
            Operation::Primitive { .. } | Operation::Fail { .. } => variables.push(Provenance::default()),
            Operation::If { .. } | Operation::ExpectList { .. } | Operation::ExpectAtoms { .. } => {}
        }
    }
}

//! Where the values inside one function come from, in terms of its parameters.

use std::ops::{BitOr, BitOrAssign};

use super::roles::Traits;
use crate::engines::lists::form::{BlockId, Function, FunctionId, Operand, Operation, Test};
use crate::engines::lists::heap::Ref;

/// Some of a function's first 63 parameters, and perhaps the quoted lists. Nothing is known of later parameters.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Sources(u64);

impl Sources {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u64::MAX);
    pub const QUOTED: Self = Self(1 << 63);

    pub fn parameter(position: usize) -> Self {
        Self(if position < 63 { 1 << position } else { 0 })
    }

    pub fn has(self, position: usize) -> bool {
        self.meets(Self::parameter(position))
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// Its one parameter.
    pub fn only(self) -> Option<usize> {
        self.0.is_power_of_two().then(|| self.0.ilog2() as usize)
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

/// Where one value may come from.
#[derive(Clone, Copy, Default)]
pub(super) struct Provenance {
    /// It is this parameter itself.
    pub is: Sources,
    /// It is one of these with items put in front or taken off.
    pub ends_in: Sources,
    /// It has a part of these in it. That is not followed through the result of a call, unless that is a search.
    pub has_part_of: Sources,
}

/// What a function does with its parameters.
#[derive(Default)]
pub(super) struct Flow {
    pub result: Provenance,
    /// Those that it splits itself.
    pub split: Sources,
    /// Those of which it compares a part with anything but the empty list.
    pub compared: Sources,
    pub calls: Vec<(FunctionId, Vec<Provenance>)>,
}

enum Task {
    /// A block, from this operation on.
    Block(BlockId, usize),
    /// A branch has ended, and the variables from this one on are gone.
    EndBranch(usize),
    Join,
}

/// `callees` has what is known so far of the other functions.
pub(super) fn flow_of(function: &Function, callees: impl Fn(FunctionId) -> Traits) -> Flow {
    let parameter = |position| {
        let source = Sources::parameter(position);
        Provenance { is: source, ends_in: source, has_part_of: source }
    };
    let mut variables: Vec<Provenance> = (0..function.parameters).map(parameter).collect();
    let (mut flow, mut results, mut tasks) = (Flow::default(), Vec::new(), vec![Task::Block(function.body, 0)]);
    while let Some(task) = tasks.pop() {
        match task {
            Task::Block(id, next) => match function.blocks[id].operations.get(next) {
                Some(operation) => {
                    tasks.push(Task::Block(id, next + 1));
                    if let Operation::If { then, otherwise, .. } = *operation {
                        let end = || Task::EndBranch(variables.len());
                        tasks.extend([Task::Join, end(), Task::Block(otherwise, 0), end(), Task::Block(then, 0)]);
                    }
                    flow.follow(operation, &mut variables, &callees);
                }
                None => results.push(provenance(function.blocks[id].result, &variables)),
            },
            Task::EndBranch(first) => variables.truncate(first),
            Task::Join => {
                let [a, b] = [(); 2].map(|()| results.pop().expect("each branch has a result"));
                let (ends_in, has_part_of) = (a.ends_in | b.ends_in, a.has_part_of | b.has_part_of);
                variables.push(Provenance { is: Sources::NONE, ends_in, has_part_of });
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
        callees: impl Fn(FunctionId) -> Traits,
    ) {
        let of = |operand| provenance(operand, variables);
        let made = |ends_in, has_part_of| Provenance { is: Sources::NONE, ends_in, has_part_of };
        match *operation {
            Operation::Split { list, .. } => {
                let list = of(list);
                self.split |= list.is;
                variables.extend([made(Sources::NONE, list.has_part_of), made(list.ends_in, list.has_part_of)]);
            }
            Operation::Cons(head, tail) => {
                variables.push(made(of(tail).ends_in, of(head).has_part_of | of(tail).has_part_of));
            }
            Operation::Call(callee, ref arguments) => {
                let (traits, mut result) = (callees(callee), Provenance::default());
                let arguments: Vec<Provenance> = arguments.iter().map(|&argument| of(argument)).collect();
                for (position, argument) in arguments.iter().enumerate() {
                    if traits.result_ends_in.has(position) {
                        result.ends_in |= argument.ends_in;
                    }
                    if traits.searched_list() == Some(position) {
                        result.has_part_of |= argument.has_part_of;
                    }
                }
                self.calls.push((callee, arguments));
                variables.push(result);
            }
            Operation::If { test: Test::Same(_, a, b), .. } if ![a, b].contains(&Operand::Constant(Ref::NIL)) => {
                self.compared |= of(a).has_part_of | of(b).has_part_of;
            }
            Operation::Primitive { .. } | Operation::Fail { .. } => variables.push(Provenance::default()),
            Operation::If { .. } | Operation::ExpectList { .. } | Operation::ExpectAtoms { .. } => {}
        }
    }
}

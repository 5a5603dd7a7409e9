//! What a procedure is at run time. It has only as much as the [flow](super::flow) of values makes it need.
//!
//! | a lambda that | is |
//! | --- | --- |
//! | does not escape, and names only others of this row | nothing: every call knows its function |
//! | does not escape | what it captures, as in `(a b . c)` |
//! | escapes | `(PROCEDURE digit ... a b . c)`, in which the digits say which lambda it is |
//!
//! The last is Reynolds's *defunctionalisation*, from "Definitional Interpreters for Higher-Order Programming Languages".

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use super::anf::{LambdaId, Operand, Program, Variable};
use super::flow::{Flow, Kind};
use super::values::WORDS;
use crate::budget::Budget;
use crate::engines::lists::heap::Ref;
use crate::error::Result;
use crate::vectors::CollectVec;

/// The language's words serve as digits, since the machine can choose among the first atoms in one step.
const BASE: usize = WORDS.len();

/// The variables from outside that each lambda names, or that a lambda inside it does. `memory` holds them.
pub(super) fn free_variables(program: &Program, memory: &mut Budget) -> Result<IndexVec<LambdaId, Vec<Variable>>> {
    let (mut free, mut known) = (index_vec![Vec::new(); program.lambdas.len()], FxHashSet::default());
    for block in &program.blocks {
        for variable in block.operands().filter_map(Operand::variable) {
            let mut user = block.owner;
            while user != program.owners[variable] && known.insert((user, variable)) {
                memory.reserve(8 * size_of::<Variable>())?;
                free[user].push(variable);
                user = program.lambdas[user].outer;
            }
        }
    }
    Ok(free)
}

pub(super) struct Closures {
    pub flow: Flow,
    pub captured: IndexVec<LambdaId, Vec<Variable>>,
    /// In order. The position of one is the number that its digits spell.
    pub escaping: Vec<LambdaId>,
}

impl Closures {
    pub fn of(program: &Program, flow: Flow, memory: &mut Budget) -> Result<Self> {
        let escaping = program.lambdas.indices().filter(|&lambda| flow.escapes[lambda]).collect_vec();
        let mut closures = Self { flow, captured: IndexVec::new(), escaping };
        for mut free in free_variables(program, memory)? {
            free.retain(|&variable| !closures.is_nothing(variable));
            closures.captured.push(free);
        }
        Ok(closures)
    }

    /// Whether the variable needs no value.
    pub fn is_nothing(&self, variable: Variable) -> bool {
        let Kind::Only(lambda) = self.flow.kind(Operand::Variable(variable)) else { return false };
        !self.flow.escapes[lambda] && self.captured.get(lambda).is_some_and(Vec::is_empty)
    }

    /// How many digits there are in a procedure that escapes.
    pub fn digits(&self) -> u32 {
        self.escaping.len().saturating_sub(1).checked_ilog(BASE).map_or(0, |highest| highest + 1)
    }

    /// Its digit at `place`, where the last is at 0.
    pub fn digit(&self, lambda: LambdaId, place: u32) -> Ref {
        let number = self.escaping.binary_search(&lambda).expect("it escapes");
        Ref::atom(1 + (number / BASE.pow(place) % BASE) as u32)
    }
}

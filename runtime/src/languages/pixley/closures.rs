//! Closure conversion: chooses how each procedure is represented at run time, using the [flow analysis](super::flow) to
//! leave out what no call needs. A lambda *escapes* if it may be used as data or called from an unknown place.
//!
//! | lambda | its value at run time |
//! | --- | --- |
//! | does not escape, and captures nothing | none: every call knows which function to run |
//! | does not escape, and captures `a`, `b` and `c` | `(a b . c)` |
//! | escapes, and captures `a`, `b` and `c` | `(PROCEDURE digit ... a b . c)`, where the digits identify the lambda |
//!
//! A lambda captures its free variables, except those that can only hold an earlier lambda of the first row. The last
//! row is Reynolds's *defunctionalisation*, from "Definitional Interpreters for Higher-Order Programming Languages".

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use super::anf::{LambdaId, Operand, Program, Variable};
use super::flow::{Flow, Kind};
use super::values::WORDS;
use crate::budget::Budget;
use crate::engines::lists::heap::Ref;
use crate::error::Result;
use crate::vectors::CollectVec;

/// The base of the digits. Pixley's [`WORDS`] serve as digits, since the machine can switch on the heap's first atoms
/// in one step.
const BASE: usize = WORDS.len();

/// Returns the free variables of each lambda, including those that only its inner lambdas use. `memory` is charged.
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
    /// The lambdas that escape, sorted. A lambda's position here is the number that its digits spell.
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

    /// Returns whether `variable` needs no run-time value: it holds one lambda, which neither escapes nor captures.
    pub fn is_nothing(&self, variable: Variable) -> bool {
        let Kind::Only(lambda) = self.flow.kind(Operand::Variable(variable)) else { return false };
        !self.flow.escapes[lambda] && self.captured.get(lambda).is_some_and(Vec::is_empty)
    }

    /// Returns how many digits each escaping procedure has. It is 0 unless several lambdas escape.
    pub fn digits(&self) -> u32 {
        self.escaping.len().saturating_sub(1).checked_ilog(BASE).map_or(0, |highest| highest + 1)
    }

    /// Returns the digit at `place` in the number of an escaping `lambda`. Place 0 is the last, least significant one.
    pub fn digit(&self, lambda: LambdaId, place: u32) -> Ref {
        let number = self.escaping.binary_search(&lambda).expect("it escapes");
        Ref::atom(1 + (number / BASE.pow(place) % BASE) as u32)
    }
}

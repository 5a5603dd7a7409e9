//! Removing interpreters that stand for a procedure with a closure. The list engine's specialiser is first-order, and would have
//! to keep a closure's text known while the closure is passed around as data. So such layers are removed before translating, and
//! whatever is first-order by then goes to that specialiser.
//!
//! | step | module | of `(eval '(lambda (x) (cons x x)))` |
//! | --- | --- | --- |
//! | run what is known, and write down the rest | [`trial`] | `(lambda (values) …(cons (car values) (car values)))` |
//! | pass arguments singly again | [`arguments`] | `(lambda (x) (cons x x))` |
//!
//! A pass removes one layer, and leaves much the program that the interpreter was given. If that is an interpreter too, the
//! next pass removes it.

mod arguments;
mod history;
mod known;
mod trial;

use index_vec::index_vec;

use super::anf::{Operand, Operation, Program, Statement};
use super::closures::free_variables;
use super::flow::{Flow, Kind};
use crate::budget::unless_at_a_limit;
use crate::engines::lists::passes::{MAX_INNER_TOWER, Passes};
use crate::engines::lists::report::{Collapse, Obstacle};
use crate::error::Result;
use trial::{Outcome, Pass, Trial};

/// Each name of a program is looked up past all that are bound around it, so an interpreter may take many steps for a pair
/// of its text. But it writes down little. Whatever does more is running a program.
const STEPS_A_PAIR: u64 = 5_000;
const SPARE_STEPS: u64 = 100_000;
const VARIABLES_A_PAIR: u64 = 8;
const SPARE_VARIABLES: u64 = 5_000;

/// Removes interpreters for as long as `program` calls closures that are data. `tower` of them do not count towards the limit.
pub(super) fn remove_closures(program: &mut Program, tower: usize, passes: &Passes) -> Result<Collapse> {
    let (mut so_far, mut text) = (Collapse::default(), quoted_pairs(program, passes)?);
    while text > 0 {
        if so_far.layers == tower + MAX_INNER_TOWER {
            return Ok(Collapse { obstacle: Some(Obstacle::TooManyLayers), ..so_far });
        }
        let Some(residual) = unless_at_a_limit(specialize(program, text, passes))? else {
            return Ok(Collapse { obstacle: Some(Obstacle::TooMuchWork), ..so_far });
        };
        let Some(residual) = residual else { break };
        let text_left = quoted_pairs(&residual, passes)?;
        if text_left >= text {
            break;
        }
        (*program, text) = (residual, text_left);
        so_far.layers += 1;
    }
    Ok(so_far)
}

fn quoted_pairs(program: &Program, passes: &Passes) -> Result<u64> {
    let constant = |operand| if let Operand::Constant(constant) = operand { Some(constant) } else { None };
    passes.heap.count_pairs(
        program.blocks.iter().flat_map(|block| block.operands()).filter_map(constant),
        usize::MAX,
        passes.stage,
    )
}

/// Tries again and again, each time with one more lambda whose calls are left for the run. `None` if the program is first-order.
fn specialize(program: &Program, text: u64, Passes { heap, stage, .. }: &Passes) -> Result<Option<Program>> {
    let (mut memory, flow) = (stage.scope(), Flow::of(program, false, stage)?);
    let calls_data =
        |it: &Statement| matches!(it.operation, Operation::Call(operator, _) if flow.kind(operator) == Kind::Any);
    if !program.statements().any(calls_data) {
        return Ok(None);
    }
    let mut pass = Pass {
        program,
        heap,
        free_variables: free_variables(program, &mut memory)?,
        escapes: flow.escapes,
        is_dynamic: index_vec![false; program.lambdas.len()],
        steps_left: SPARE_STEPS + STEPS_A_PAIR * text,
        most_variables: 2 * program.owners.len() as u64 + SPARE_VARIABLES + VARIABLES_A_PAIR * text,
    };
    loop {
        match Trial::run(&mut pass, stage)? {
            Outcome::Dynamic(lambda) => pass.is_dynamic[lambda] = true,
            Outcome::Residual(mut residual) => return arguments::tidy(&mut residual, stage).map(|()| Some(residual)),
        }
    }
}

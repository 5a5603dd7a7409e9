//! Collapses interpreters that represent a procedure of the interpreted program by a closure.
//!
//! The list engine's specialiser is first-order, so it cannot keep the quoted code in a closure known while the closure
//! is passed around as data. This specialiser therefore removes such interpreters before translation, and leaves what
//! is then first-order to the engine's. A *pass* has two steps, and its result is the *residual* program:
//!
//! | step | module | result for `(eval '(lambda (x) (cons x x)))` |
//! | --- | --- | --- |
//! | run what is known, and emit the rest | [`trial`] | `(lambda (values) …(cons (car values) (car values)))` |
//! | pass arguments separately again | [`arguments`] | `(lambda (x) (cons x x))` |
//!
//! A pass removes one interpreter, and leaves roughly the program that the interpreter was given. If that is an
//! interpreter too, the next pass removes it. Passes repeat only while they shrink the *text*: the quoted lists.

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

/// The steps that a pass may take for each quoted pair. An interpreter looks each name up past all those bound around
/// it, so it may need many. A pass that takes more is taken to be running the program, not just removing an
/// interpreter, and is dropped.
const STEPS_A_PAIR: u64 = 5_000;
/// The steps allowed on top of those, so that a pass over little text can still finish.
const SPARE_STEPS: u64 = 100_000;
/// The variables that a residual may have for each quoted pair, beyond twice the original's and `SPARE_VARIABLES`.
/// Removing an interpreter emits little code for each pair, so a pass that emits more is dropped too.
const VARIABLES_A_PAIR: u64 = 8;
const SPARE_VARIABLES: u64 = 5_000;

/// Removes interpreters from `program`, one with each pass, for as long as it calls closures that are also data. It
/// removes at most `tower` plus [`MAX_INNER_TOWER`], and returns how many it removed and what stopped it.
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

/// Does one pass, where `text` is the number of quoted pairs. It repeats trials until one finishes, each time with one
/// more lambda whose calls are left for run time. Returns `None` if the program is first-order already.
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

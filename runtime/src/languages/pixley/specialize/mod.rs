//! Collapsing Pixley. The list engine's specialiser cannot, since it is first-order: it would have to keep a closure's text
//! known after the closure has been passed around as data. So interpreters are removed before translating.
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

use super::anf::{Operand, Program};
use super::closures::free_variables;
use super::flow::Flow;
use crate::budget::unless_at_a_limit;
use crate::engines::lists::passes::{Ending, MAX_INNER_TOWER, Passes};
use crate::error::Result;
use trial::{Outcome, Pass, Trial};

/// Each name of a program is looked up past all that are bound around it, so an interpreter may take many steps for a pair
/// of its text. But it writes down little. Whatever does more is running a program.
const STEPS_A_PAIR: u64 = 5_000;
const SPARE_STEPS: u64 = 100_000;
const VARIABLES_A_PAIR: u64 = 8;
const SPARE_VARIABLES: u64 = 5_000;

/// Removes the interpreters that `program` applies to quoted text. `tower` of them do not count towards the limit.
pub(super) fn collapse(program: &mut Program, tower: usize, passes: &Passes) -> Result<()> {
    let (mut layers, mut text) = (0, quoted_pairs(program, passes)?);
    let ending = loop {
        if text == 0 {
            break Ending::NoTextLeft;
        }
        if layers == tower + MAX_INNER_TOWER {
            break Ending::TooManyLayers;
        }
        let Some(residual) = unless_at_a_limit(specialize(program, text, passes))? else { break Ending::TooMuchWork };
        let text_left = quoted_pairs(&residual, passes)?;
        if text_left >= text {
            break Ending::NoTextUsedUp;
        }
        (*program, text, layers) = (residual, text_left, layers + 1);
    };
    passes.report(layers, ending);
    Ok(())
}

fn quoted_pairs(program: &Program, passes: &Passes) -> Result<u64> {
    let constant = |operand| if let Operand::Constant(constant) = operand { Some(constant) } else { None };
    passes.heap.count_pairs(program.blocks.iter().flat_map(|block| block.operands()).filter_map(constant), passes.stage)
}

/// Tries again and again, each time with one more lambda whose calls are left for the run.
fn specialize(program: &Program, text: u64, &Passes { heap, stage, .. }: &Passes) -> Result<Program> {
    let mut memory = stage.scope();
    let mut pass = Pass {
        program,
        heap,
        free_variables: free_variables(program, &mut memory)?,
        escapes: Flow::of(program, false, stage)?.escapes,
        is_dynamic: index_vec![false; program.lambdas.len()],
        steps_left: SPARE_STEPS + STEPS_A_PAIR * text,
        most_variables: 2 * program.owners.len() as u64 + SPARE_VARIABLES + VARIABLES_A_PAIR * text,
    };
    loop {
        match Trial::run(&mut pass, stage)? {
            Outcome::Dynamic(lambda) => pass.is_dynamic[lambda] = true,
            Outcome::Residual(mut residual) => return arguments::tidy(&mut residual, stage).map(|()| residual),
        }
    }
}

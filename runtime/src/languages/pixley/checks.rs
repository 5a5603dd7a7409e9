//! Finds the mistakes that `pixley_fn!` warns of without running the program: an unbound name, and a call of a known
//! procedure with the wrong number of arguments.

use super::anf::{Operand, Operation, Problem, Statement};
use super::failures::{hint, parameters};
use super::flow::{Flow, Kind};
use super::resolve::{Entry, resolve};
use super::values::{display, import, new_heap};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::languages::origins::{MOST_WARNINGS, Mistake};
use crate::text::excerpt::quoted;
use crate::values::sexp::Sexp;
use crate::vectors::CollectVec;

pub(super) fn mistakes(program: &Sexp, budget: &Budget) -> Result<Vec<Mistake>> {
    let (mut heap, stage) = (new_heap(budget), budget.stage());
    let program = resolve(import(program, &mut heap, &stage)?, Entry::Value, &heap, &stage)?;
    let flow = Flow::of(&program, false, &stage)?;
    let names = || program.names.iter().flatten().filter_map(|name| heap.atoms()[name.number()].as_symbol());
    let mistake = |&Statement { ref operation, form, .. }: &Statement| {
        let (word, problem) = match *operation {
            Operation::Fail(Problem::Unbound, Operand::Constant(name)) => {
                (name, format!("is not bound{}", hint(name, &heap, &names().collect_vec())))
            }
            Operation::Call(operator, ref operands) => {
                let Kind::Only(lambda) = flow.kind(operator) else { return None };
                let arity = Some(program.lambdas[lambda].arity).filter(|arity| !arity.accepts(operands.len()))?;
                (heap.items(form).next()?, format!("takes {}, but is given {}", parameters(arity), operands.len()))
            }
            _ => return None,
        };
        let error = Error::eval(format!("{} {problem}", quoted(display(word, &heap))));
        Some(Mistake { error, form: heap.constant(form)?, word: heap.constant(word)? })
    };
    Ok(program.statements().filter_map(mistake).take(MOST_WARNINGS).collect_vec())
}

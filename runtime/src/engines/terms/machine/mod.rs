//! The call-by-need machine, which reduces terms to full normal form. `docs/machine.md` walks through it.
//!
//! [`compile`] turns a term into code, and [`checked`] validates and runs the code. [`readback`] turns values into
//! terms, and [`stream`] connects lists to input and output. A [`prepared`] term is compiled once for many calls.

mod checked;
mod compile;
pub(crate) mod prepared;
mod readback;
pub(crate) mod stream;
#[cfg(test)]
mod tests;

use crate::budget::{Budget, Limits};
use crate::error::{ErrorKind, Result};
use crate::values::term::Term;
use crate::values::term::prefix::{Builder, Sink};
use checked::Machine;

/// Returns the normal form of `term`. Afterwards `budget` holds the memory of the result, but none of the machine's.
pub(crate) fn normalize(term: &Term, budget: &mut Budget) -> Result<Term> {
    normalize_into::<Builder>(term, budget)
}

pub(crate) fn normalize_into<S: Sink>(term: &Term, budget: &mut Budget) -> Result<S::Output> {
    read_root::<S>(load(std::slice::from_ref(term), budget)?, budget)
}

fn read_root<S: Sink>(mut machine: Machine, budget: &mut Budget) -> Result<S::Output> {
    machine.push_root(0)?;
    let result = readback::normal_form::<S>(&mut machine, &mut (), budget)?;
    machine.settle().map(|()| result)
}

/// Like [`normalize`], but compiling draws on the fuel of `budget` and gets no allowance of its own. A reader may
/// normalise many terms for one source, and one limit must bound them all.
pub(crate) fn normalize_in_reader(term: &Term, budget: &mut Budget) -> Result<Term> {
    read_root::<Builder>(Machine::new(compile::compile(std::slice::from_ref(term), budget)?, budget)?, budget)
}

/// Normalises each term within `limits`. They are compiled together, so the code that they share is compiled once.
pub(crate) fn normalize_each(mut terms: &[Term], limits: Limits, mut each: impl FnMut(Result<Term>)) -> Result<()> {
    while !terms.is_empty() {
        let mut done = 0;
        let outcome = normalize_together(terms, &Budget::new(limits), |result| {
            each(Ok(result));
            done += 1;
        });
        // A failure leaves the machine unusable, so the remaining terms get a new one. A term is retried alone if the
        // others may be to blame: memory ran out, or fuel did before any result, perhaps in compiling them all.
        match outcome {
            Ok(()) => break,
            Err(error) if error.kind() == ErrorKind::Interrupted => return Err(error),
            Err(error) if error.kind() == ErrorKind::Memory || error.kind() == ErrorKind::Fuel && done == 0 => {
                each(normalize(&terms[done], &mut Budget::new(limits)));
            }
            Err(error) => each(Err(error)),
        }
        terms = &terms[done + 1..];
    }
    Ok(())
}

fn normalize_together(terms: &[Term], budget: &Budget, mut each: impl FnMut(Term)) -> Result<()> {
    let mut machine = load(terms, budget)?;
    for root in (0..terms.len()).rev() {
        machine.push_root(root)?;
    }
    for _ in terms {
        let mut stage = budget.stage();
        machine.charge_to(&stage);
        let result = readback::normal_form::<Builder>(&mut machine, &mut (), &mut stage)?;
        machine.settle()?;
        each(result);
    }
    Ok(())
}

/// Compiles `terms`, on a separate allowance of fuel, into a machine whose root `n` is `terms[n]`.
fn load(terms: &[Term], budget: &Budget) -> Result<Machine> {
    Machine::new(compile::compile(terms, &budget.stage())?, budget)
}

//! The trace of a term. A line costs what its step changes and what it shows, however large the whole term is.

use crate::budget::Budget;
use crate::error::Result;
use crate::values::dag::NODE_BYTES;
use crate::values::term::Term;
use crate::values::term::script::{MOST_NODES_SEARCHED, Names};
use crate::values::term::spines::Spines;
use crate::values::term::stepper::Stepper;
use crate::values::trace::Recorder;

/// Records each step of normal order, and gives the normal form as it is shown. With names, `term` may be labelled.
pub(super) fn record(term: Term, names: Option<&Names>, recorder: &mut Recorder, budget: &Budget) -> Result<String> {
    let show = |recorder: &Recorder, term: &Term, spines: &Spines| match names {
        Some(names) => recorder.show(names.write_start(term, spines)),
        None => recorder.show(term.start(spines)),
    };
    // A variable or a binder takes a character at least, and the name of a binder depends on what follows it.
    let parts = recorder.width().saturating_add(1 + names.map_or(0, |_| MOST_NODES_SEARCHED));
    let (mut stepper, mut spines, mut new_nodes) = (Stepper::new(term), Spines::new(recorder.width()), budget.scope());
    while stepper.find_redex(budget)? {
        let (available, walked) = (budget.available(), spines.walked());
        let contractum = stepper.contractum(&mut new_nodes)?;
        let (excerpt, frames) = stepper.excerpt(parts);
        recorder.step(show(recorder, &excerpt, &spines))?;
        budget.work(frames + spines.walked() - walked)?;
        spines.grow_older(frames + (available - budget.available()) / NODE_BYTES);
        stepper.replace(contractum);
        new_nodes.shrink_to((stepper.size() as usize).saturating_mul(NODE_BYTES));
    }
    Ok(show(recorder, stepper.focus(), &spines))
}

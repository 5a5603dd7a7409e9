//! Tracing a term, one substitution at a time.
//!
//! The time for a line depends on what its step changes and on what it shows, however large the whole term is.

use super::Evaluator;
use crate::budget::Budget;
use crate::error::Result;
use crate::values::dag::NODE_BYTES;
use crate::values::term::Term;
use crate::values::term::script::{MOST_NODES_SEARCHED, Names};
use crate::values::term::spines::Spines;
use crate::values::term::stepper::Stepper;
use crate::values::trace::Recorder;

/// Records each step that `evaluator` takes on `term`, and returns the text of the result. `term` may be labelled only
/// if there are `names`.
pub(super) fn record(
    term: Term,
    evaluator: &Evaluator,
    names: Option<&Names>,
    recorder: &mut Recorder,
    budget: &Budget,
) -> Result<String> {
    term.check_room_for_shifting()?;
    let show = |recorder: &Recorder, term: &Term, spines: &Spines| match names {
        Some(names) => recorder.show(names.write_start(term, spines)),
        None => recorder.show(term.start(spines)),
    };
    // The most variables and binders that a line can depend on. Each prints at least one character, and choosing a
    // binder's name searches up to `MOST_NODES_SEARCHED` nodes of its body.
    let parts = recorder.width().saturating_add(1 + names.map_or(0, |_| MOST_NODES_SEARCHED));
    let (mut stepper, mut spines, mut new_nodes) =
        (Stepper::new(term, evaluator.strategy), Spines::new(recorder.width()), budget.scope());
    let mut is_beta_done = false;
    loop {
        is_beta_done = is_beta_done || !stepper.find_redex(budget)?;
        if is_beta_done && !(evaluator.eta && stepper.find_eta_redex(budget)?) {
            return Ok(show(recorder, &stepper.into_whole(), &spines));
        }
        let (available, walked) = (budget.available(), spines.walked());
        let contractum = stepper.contractum(&mut new_nodes)?;
        let (excerpt, frames) = stepper.excerpt(parts);
        recorder.step(show(recorder, &excerpt, &spines))?;
        budget.work(frames + spines.walked() - walked)?;
        spines.grow_older(frames + (available - budget.available()) / NODE_BYTES);
        stepper.replace(contractum, &mut new_nodes);
    }
}

//! Summaries, by which shared data is specialised only once. This matters because a quoted program that uses a library
//! contains each library function many times over.
//!
//! The same data comes to the interpreter with another continuation or environment each time. So the call is first
//! *generalised*: what the interpreter has made of earlier data becomes a parameter, and only its own constants stay.
//! The residual of the generalised call is its *summary*. If the data is a closed program, the summary is a small
//! *frame* of plumbing around finished code, and can replace every such call:
//!
//! | a call inside `eval` | its summary |
//! | --- | --- |
//! | ``compile k `[0 0]`` | `\k. k (\env. «[0 0]»)` |
//!
//! The code between `«` and `»` is *frozen*: the simplifier treats it as an unknown function, and never looks into it.

use index_vec::IndexSlice;
use rustc_hash::{FxHashMap, FxHashSet};

use super::trial::Trial;
use crate::budget::unless_at_a_limit;
use crate::engines::terms::simplify::context::Question;
use crate::engines::terms::simplify::plan::{Kind, Plan, ValueId};
use crate::engines::terms::simplify::residual::residual_with_closed_parts;
use crate::engines::terms::simplify::syntax::{ClosedId, NodeId, Syntax};
use crate::error::Result;
use crate::values::term::Term;
use crate::vectors::PushAll;

/// Bounds the values in a summary's frame, which is simplified again at each use. A larger summary is discarded.
const LARGEST_FRAME: usize = 48;
/// Summaries inside summaries are found by recursion, so this bounds the stack. A deeper call is made without one.
const DEEPEST: usize = 24;

#[derive(Default)]
pub(super) struct Summaries {
    /// The summary of each call so far: `None` if it has none, or while the search for it is under way.
    known: FxHashMap<Question, Option<ClosedId>>,
    depth: usize,
    /// The calls spent on searches that found no summary; `useful_calls` are those spent on searches that found one.
    wasted_calls: u64,
    useful_calls: u64,
}

impl Trial<'_> {
    /// Returns a summary: a closed term that does what the question's call does, when applied to its unknowns.
    pub(super) fn find_summary(&mut self, syntax: &mut Syntax, question: Question) -> Result<Option<ClosedId>> {
        /// No new search starts once the wasted calls exceed the useful ones by this many.
        const MOST_WASTED: u64 = 50_000;
        let summaries = &mut self.site.summaries;
        if let Some(&known) = summaries.known.get(&question) {
            return Ok(known);
        }
        if summaries.depth == DEEPEST || summaries.wasted_calls > MOST_WASTED + summaries.useful_calls {
            return Ok(None);
        }
        summaries.known.insert(question.clone(), None);
        summaries.depth += 1;
        let accounted = summaries.wasted_calls + summaries.useful_calls;
        let calls_before = self.site.effort.calls();
        let summary = unless_at_a_limit(self.summarize(syntax, &question))?.flatten();

        let summaries = &mut self.site.summaries;
        let inner_calls = summaries.wasted_calls + summaries.useful_calls - accounted;
        let own_calls = self.site.effort.calls() - calls_before - inner_calls;
        *if summary.is_some() { &mut summaries.useful_calls } else { &mut summaries.wasted_calls } += own_calls;
        summaries.depth -= 1;
        summaries.known.insert(question, summary);
        Ok(summary)
    }

    fn summarize(&mut self, syntax: &mut Syntax, question: &Question) -> Result<Option<ClosedId>> {
        let (root, data_size) = (question.as_closed_node(syntax)?, syntax.closed[question.data].term.size());
        let mut scope = self.site.budget.scope();
        let mut inner = self.for_summary(data_size.into());
        let Some(plan) = inner.run(syntax, root)? else { return Ok(None) };
        let dynamic = inner.dynamic;
        let (summary, closed_parts) = residual_with_closed_parts(&plan, &mut scope)?;

        let Some(outermost_code) = code_in_frame(&plan, &closed_parts, &dynamic, syntax) else { return Ok(None) };
        self.site.budget.keep(scope);
        for code in outermost_code {
            syntax.freeze(code)?;
        }
        for lambda in dynamic {
            self.make_dynamic(lambda);
        }
        syntax.refer_to(summary).map(Some)
    }
}

/// Returns the outermost pieces of finished code in a summary, for freezing. Returns `None` if there are none, if one
/// is not closed, or if the frame around them is too large.
fn code_in_frame(
    plan: &Plan,
    closed_parts: &IndexSlice<ValueId, [Option<Term>]>,
    dynamic: &FxHashSet<NodeId>,
    syntax: &Syntax,
) -> Option<Vec<Term>> {
    /// The most nodes of a closed term in the frame. A larger one that is not frozen rules the summary out.
    const SMALL_CONSTANT: u32 = 16;
    let (mut pending, mut code) = (plan.roots.clone(), Vec::new());
    for _ in 0..LARGEST_FRAME {
        let Some(id) = pending.pop() else { return (!code.is_empty()).then_some(code) };
        match (&plan.values[id].kind, &closed_parts[id]) {
            (Kind::Kept(term), _) if syntax.is_frozen(term) => code.push(term.clone()),
            (Kind::Kept(term), _) => (term.size() <= SMALL_CONSTANT).then_some(())?,
            (Kind::Lambda { source, .. }, closed) if dynamic.contains(source) => code.push(closed.clone()?),
            (Kind::Apply(..), Some(closed)) => code.push(closed.clone()),
            _ => pending.push_all(plan.values[id].parts()),
        }
    }
    None
}

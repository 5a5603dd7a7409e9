//! Puts the outcome of collapsing into words: the report that a `Monitor` receives, and the error for a parameter that
//! is declared known but could not be removed. `docs/collapse.md` explains both to users.

use super::form::Program;
use super::heap::{Heap, Ref};
use super::label::{Generalization, Name};
use super::passes::Passes;
use super::specialize::{Breach, Remainder, Why, remains};
use crate::budget::{Budget, Limits, Report, unless_at_a_limit};
use crate::error::{Error, Result};
use crate::text::excerpt::{count, quoted};
use crate::vectors::{CollectVec, MapBoth};

/// The most parameters that the report names, to keep it readable. It gives only a count of the rest.
const MOST_REMAINDERS: usize = 12;

/// The outcome of the collapsing passes so far.
#[derive(Default)]
pub(crate) struct Collapse {
    /// The number of passes that have removed a dispatch, which is a comparison on quoted text.
    pub layers: usize,
    /// Whether any pass has found an interpreter or a declaration, and has run to completion.
    pub has_a_residual: bool,
    pub obstacle: Option<Obstacle>,
    pub breach: Option<Breach>,
    /// Whether the language has declarations, so that the report may advise one.
    pub may_declare: bool,
}

/// Why collapsing has stopped short.
#[derive(Clone, Copy)]
pub(crate) enum Obstacle {
    TooMuchWork,
    TooManyLayers,
    Untranslatable,
}

impl Obstacle {
    pub fn as_a_problem(self) -> String {
        format!("collapsing cannot go on: {}", self.reason())
    }

    fn reason(self) -> &'static str {
        match self {
            Self::TooMuchWork => "more work than the text explains, or than the limits allow",
            Self::TooManyLayers => "the tower is too high",
            Self::Untranslatable => "the program has a form that only the general evaluator runs",
        }
    }
}

impl Collapse {
    pub fn is_stuck(&self) -> bool {
        self.obstacle.is_some() || self.breach.is_some()
    }

    /// Fails if `program`, which is what collapsing has left, has a parameter that is declared known.
    pub fn check_declarations(&self, program: &Program, heap: &Heap) -> Result<()> {
        let labels = program.functions.iter().map(|function| &function.label);
        let mut unkept = labels.filter_map(|label| Some(Breach::new(label, label.declared().next()?, Ref::NIL)));
        let Some(Breach { function, parameter, call }) = self.breach.or_else(|| unkept.next()) else { return Ok(()) };
        let [function, parameter] = [function, parameter].map_both(|name| quoted(name.spelled(heap)));
        let the_call =
            if call == Ref::NIL { "a call".to_owned() } else { format!("the call {}", quoted(heap.display(call))) };
        let problem = match (self.obstacle, self.breach) {
            (None, _) => format!(
                "{the_call} gives it a value that is known only at run time; pass quoted text or what is made from that alone"
            ),
            (Some(_), Some(_)) => format!(
                "{the_call} still gave it new values when collapsing reached its limit; if it grows without end, do not declare it"
            ),
            (Some(obstacle), None) => obstacle.as_a_problem(),
        };
        Err(broken_declaration(&function, &parameter, &problem).blame(heap.origin(call)))
    }

    /// Returns a line for each parameter that is still dispatched on, and one line for all that only hold quoted data.
    fn lines_about(&self, remains: &[Remainder], heap: &Heap) -> Vec<String> {
        let name = |name: Name| quoted(name.spelled(heap));
        let advice =
            if self.may_declare { "; if it is finite and belongs to the program, declare it `KNOWN`" } else { "" };
        let (mut lines, mut data) = (Vec::new(), Vec::new());
        for &Remainder { function, parameter, why } in remains.iter().take(MOST_REMAINDERS) {
            let (function, parameter) = (name(function), name(parameter));
            let mut line =
                |reason| lines.push(format!("{function} still dispatches on quoted text in {parameter}: {reason}"));
            match why {
                Why::Generalized(Generalization::Grows) => {
                    line(format!("the program keeps building new values for it{advice}"))
                }
                Why::Generalized(Generalization::TooManyValues) => {
                    line(format!("it has too many values to make a copy for each{advice}"))
                }
                Why::UnknownToACaller => line("some call gives it a value that is known only at run time".to_owned()),
                Why::NothingComparesIt => data.push(format!("{parameter} of {function}")),
            }
        }
        if !data.is_empty() {
            lines.push(format!(
                "quoted text that nothing compares with a symbol, which is taken for data, in {}",
                data.join(", ")
            ));
        }
        if remains.len() > MOST_REMAINDERS {
            lines.push(count(remains.len() - MOST_REMAINDERS, "more parameter"));
        }
        lines
    }
}

/// The error for a declaration that cannot be kept. `function` and `parameter` must already be in quotation marks.
pub(crate) fn broken_declaration(function: &str, parameter: &str, problem: &str) -> Error {
    Error::unsupported(format!("{function} declares {parameter} known, but {problem}"))
}

impl Passes<'_> {
    /// Sends the monitor, if there is one, a report of what has been removed, and of what is left in `program` and why.
    pub fn report(&self, collapse: &Collapse, program: Option<&Program>) -> Result<()> {
        if !self.stage.is_monitored() {
            return Ok(());
        }
        let mut left = Vec::new();
        let quotes_a_list =
            program.is_none_or(|program| program.functions.iter().any(|it| it.constants().any(|it| !it.is_atom())));
        let extent = if collapse.layers == 0 { "everything" } else { "the rest" };
        if let Some(obstacle) = collapse.obstacle {
            left.push(format!("{extent}; {}", obstacle.reason()));
        }
        if let Some(program) = program.filter(|_| quotes_a_list) {
            // The report is made even where specialising has used up the limits.
            let remains = unless_at_a_limit(remains(program, &Budget::new(Limits::new())))?;
            left.extend(collapse.lines_about(&remains.unwrap_or_default(), self.heap));
        }
        // If no function is left with quoted text, any remaining dispatch works on the input alone. So a residual
        // counts as one layer removed, even if no pass removed a dispatch entirely.
        let layers = collapse.layers.max(usize::from(collapse.has_a_residual && left.is_empty()));
        if left.is_empty() && layers == 0 {
            let reason =
                if quotes_a_list { "no recursive function is given quoted text" } else { "the program quotes no list" };
            left.push(format!("everything; {reason}"));
        }
        let removed = (layers > 0).then(|| format!("{} of calls on quoted text", count(layers, "layer")));
        self.stage.report(|| Report { removed: removed.into_iter().collect_vec(), left });
        Ok(())
    }
}

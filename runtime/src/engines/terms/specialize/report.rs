//! What has become of the sites, in words, for whoever monitors the run.

use std::collections::BTreeMap;

use crate::budget;
use crate::text::excerpt::count;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verdict {
    Interpreter,
    Computed,
    NoInterpreter,
    NoGain,
    TooMuchWork,
    NoCredit,
}

/// For each verdict, the sites and the nodes of their data.
#[derive(Clone, Default)]
pub(super) struct Report(BTreeMap<Verdict, (usize, u64)>);

impl Report {
    pub fn add(&mut self, verdict: Verdict, data_size: u64) {
        let (sites, nodes) = self.0.entry(verdict).or_default();
        (*sites, *nodes) = (*sites + 1, nodes.saturating_add(data_size));
    }

    /// How many have been removed.
    pub fn interpreters(&self) -> usize {
        self.0.get(&Verdict::Interpreter).map_or(0, |&(sites, _)| sites)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The report of a round whose result is not used.
    pub fn without_removals(&self) -> Self {
        let mut report = Self::default();
        for (&verdict, &(sites, nodes)) in &self.0 {
            let is_removal = matches!(verdict, Verdict::Interpreter | Verdict::Computed);
            let total = report.0.entry(if is_removal { Verdict::NoGain } else { verdict }).or_default();
            *total = (total.0 + sites, total.1.saturating_add(nodes));
        }
        report
    }

    pub fn in_words(&self, met_a_limit: bool) -> budget::Report {
        let mut words = budget::Report::EMPTY;
        for (verdict, &(sites, nodes)) in &self.0 {
            let of = |noun: &str| format!("{} on {nodes} nodes of data", count(sites, noun));
            let mut leave = |reason: &str| words.left.push(format!("{}; {reason}", of("call")));
            match verdict {
                Verdict::Interpreter => words.removed.push(of("interpreter")),
                Verdict::Computed => words.removed.push(of("other call")),
                Verdict::NoInterpreter => leave("no sign of an interpreter"),
                Verdict::NoGain => leave("the residual was no smaller and no quicker"),
                Verdict::TooMuchWork => leave("more work than the data explains, or than the limits allow"),
                Verdict::NoCredit => leave("not tried, since so much else had been in vain"),
            }
        }
        if met_a_limit {
            words.left.push("the rest; specialising reached a limit".to_owned());
        } else if self.is_empty() {
            words.left.push("everything; no known function is applied to data".to_owned());
        }
        words
    }
}

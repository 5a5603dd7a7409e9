//! What has become of the sites, in words, for whoever monitors the run.

use std::collections::BTreeMap;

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

    pub fn lines(&self, met_a_limit: bool) -> Vec<String> {
        let line = |(verdict, &(sites, nodes)): (&Verdict, &(usize, u64))| {
            let left = |reason: &str| format!("left: {} on {nodes} nodes of data; {reason}", count(sites, "call"));
            match verdict {
                Verdict::Interpreter => format!("removed: {} on {nodes} nodes of data", count(sites, "interpreter")),
                Verdict::Computed => format!("removed: {} on {nodes} nodes of data", count(sites, "other call")),
                Verdict::NoInterpreter => left("no sign of an interpreter"),
                Verdict::NoGain => left("the residual was no smaller and no quicker"),
                Verdict::TooMuchWork => left("more work than the data explains, or than the limits allow"),
                Verdict::NoCredit => left("not tried, since so much else had been in vain"),
            }
        };
        let mut lines: Vec<String> = self.0.iter().map(line).collect();
        if met_a_limit {
            lines.push("left: the rest; specialising reached a limit".to_owned());
        } else if lines.is_empty() {
            lines.push("left: everything; no known function is applied to data".to_owned());
        }
        lines
    }
}

//! The report of what specialising removed and what it left, which a `Monitor` receives and `mci --stats` prints.

use crate::budget;
use crate::text::excerpt::count;

/// What became of a site. The first two mean that it was replaced; [`Report::in_words`] explains each of the others.
#[derive(Clone, Copy)]
pub(super) enum Verdict {
    Interpreter,
    Computed,
    NoInterpreter,
    NoGain,
    TooMuchWork,
    NoCredit,
}

impl Verdict {
    /// Every verdict, in the order of the report's lines.
    const ALL: [Self; 6] =
        [Self::Interpreter, Self::Computed, Self::NoInterpreter, Self::NoGain, Self::TooMuchWork, Self::NoCredit];
}

/// The number of sites that have one verdict, and the number of nodes in their data.
#[derive(Clone, Copy, Default)]
struct Total {
    sites: usize,
    nodes: u64,
}

/// A total for each verdict.
#[derive(Clone, Default)]
pub(super) struct Report([Total; Verdict::ALL.len()]);

impl Report {
    pub fn add(&mut self, verdict: Verdict, data_size: u64) {
        self.add_total(verdict, Total { sites: 1, nodes: data_size });
    }

    fn add_total(&mut self, verdict: Verdict, more: Total) {
        let total = &mut self.0[verdict as usize];
        total.sites += more.sites;
        total.nodes = total.nodes.saturating_add(more.nodes);
    }

    /// How many interpreters have been removed.
    pub fn interpreters(&self) -> usize {
        self.0[Verdict::Interpreter as usize].sites
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|total| total.sites == 0)
    }

    /// Returns the report for a round whose result is discarded: every replaced site counts as `NoGain`.
    pub fn without_removals(&self) -> Self {
        let mut report = self.clone();
        for removal in [Verdict::Interpreter, Verdict::Computed] {
            let total = std::mem::take(&mut report.0[removal as usize]);
            report.add_total(Verdict::NoGain, total);
        }
        report
    }

    pub fn in_words(&self, met_a_limit: bool) -> budget::Report {
        let mut words = budget::Report::EMPTY;
        for verdict in Verdict::ALL {
            let Total { sites: sites @ 1.., nodes } = self.0[verdict as usize] else { continue };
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

//! Limits on the specialiser's work. A call made while specialising costs some fifty times what it costs the machine,
//! so a site (a known function applied to data) gets more calls only as it shows more signs of being an interpreter.
//!
//! | a site that | may make |
//! | --- | --- |
//! | has only walked along its data, as `length` does | a fixed number of calls, on credit |
//! | has *dispatched*: called two different constructors | some more for each node of its data, on credit |
//! | has also left two functions in the result that one abstraction stands for | as many as interpreters need |
//!
//! The *credit* is a number of calls that all the sites of a program share, and bounds the work that may be in vain. It
//! takes about as long as compiling the program, and some tens of milliseconds besides. A trial that exceeds its site's
//! calls is abandoned, and once the credit is used up no further site is tried.

use crate::error::{Error, ErrorKind, Result};

/// A program's credit is `SPARE_CALLS`, plus `CALLS_A_NODE` for each of its nodes. A node that is shared counts once.
const SPARE_CALLS: u64 = 80_000;
const CALLS_A_NODE: u64 = 3;
/// The credit that one site may use: this many calls, plus `CALLS_A_NODE_OF_DATA` for each node of its data.
const SPARE_CALLS_OF_A_SITE: u64 = 12_000;
const CALLS_A_NODE_OF_DATA: u64 = 10;
/// Replaces `CALLS_A_NODE_OF_DATA` for a site that has proved to be an interpreter. It covers all the site's trials.
const CALLS_A_NODE_OF_A_PROGRAM: u64 = 150;
/// The calls of all sites together, interpreters included. It makes specialising end, however much fuel there is.
const MOST_CALLS: u64 = 200_000_000;

/// The calls that a whole program has left: on credit, and until `MOST_CALLS` is reached.
pub(super) struct Credit {
    calls: u64,
    calls_until_the_end: u64,
}

/// The calls that one site has made, its two limits (`on_credit` and `as_interpreter`), and the signs that select one.
pub(super) struct Effort {
    calls: u64,
    on_credit: u64,
    /// The tag of the first constructor that was called. A call of any other tag counts as a dispatch.
    first_tag: Option<Tag>,
    pub has_dispatched: bool,
    as_interpreter: u64,
    /// Whether one abstraction has stood for two functions of the result, which no walk over mere data leads to.
    pub is_interpreter: bool,
}

/// Tells constructors apart: `[[[1 a b]]]` has three binders, and calls the index 1.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Tag {
    pub binders: u32,
    pub index: u32,
}

impl Credit {
    pub fn for_program(nodes: u64) -> Self {
        Self { calls: SPARE_CALLS + CALLS_A_NODE * nodes, calls_until_the_end: MOST_CALLS }
    }

    pub fn is_used_up(&self) -> bool {
        self.calls == 0
    }

    /// Takes `calls` from the credit if that many are left, and returns whether it did.
    pub fn draw(&mut self, calls: u64) -> bool {
        self.calls.checked_sub(calls).map(|left| self.calls = left).is_some()
    }

    pub fn for_site(&self, nodes_of_data: u64) -> Effort {
        let share =
            |calls_a_node: u64| self.calls_until_the_end.min(SPARE_CALLS_OF_A_SITE + calls_a_node * nodes_of_data);
        let (on_credit, as_interpreter) =
            (share(CALLS_A_NODE_OF_DATA).min(self.calls), share(CALLS_A_NODE_OF_A_PROGRAM));
        Effort { calls: 0, on_credit, first_tag: None, has_dispatched: false, as_interpreter, is_interpreter: false }
    }

    /// Charges for a finished site. Removing an interpreter pays for itself, so that costs no credit. `reading` is the
    /// work of reading the site's terms, expressed in calls.
    pub fn settle(&mut self, effort: &Effort, reading: u64, is_improved: bool) {
        self.calls_until_the_end = self.calls_until_the_end.saturating_sub(effort.calls + reading);
        if !(effort.is_interpreter && is_improved) {
            self.calls = self.calls.saturating_sub(effort.calls + reading);
        }
    }
}

impl Effort {
    pub fn calls(&self) -> u64 {
        self.calls
    }

    pub fn is_used_up(&self) -> bool {
        let most_calls = match (self.is_interpreter, self.has_dispatched) {
            (true, _) => self.as_interpreter,
            (false, true) => self.on_credit,
            (false, false) => self.on_credit.min(SPARE_CALLS_OF_A_SITE),
        };
        self.calls > most_calls
    }

    pub fn note_constructor(&mut self, tag: Option<Tag>) {
        self.has_dispatched |= tag.is_some_and(|tag| *self.first_tag.get_or_insert(tag) != tag);
    }

    /// Counts a call, and fails if that exceeds the site's limit.
    pub fn call(&mut self) -> Result<()> {
        self.calls += 1;
        if self.is_used_up() { Err(too_many_calls()) } else { Ok(()) }
    }
}

pub(super) fn too_many_calls() -> Error {
    Error::new(ErrorKind::Fuel, "this site takes more calls than its data explains")
}

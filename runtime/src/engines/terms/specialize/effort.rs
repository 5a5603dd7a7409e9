//! How much specialising may do. A call made here costs some fifty times what the machine would pay for it, so a site
//! gets more calls only as it shows more signs of being an interpreter.
//!
//! | a site that | may make |
//! | --- | --- |
//! | has only walked along its data, as `length` does | a few thousand calls |
//! | has told one constructor from another | some for each node of its data, on credit |
//! | has also left two functions in the result that one abstraction stands for | as many as interpreters need |
//!
//! The credit is fixed for a program: about what compiling it takes, and some tens of milliseconds besides.

use crate::error::{Error, ErrorKind, Result};

/// The calls on credit: for any program, and for each of its nodes. A node that is shared counts once.
const SPARE_CALLS: u64 = 80_000;
const CALLS_A_NODE: u64 = 3;
/// The part of those that one site may have: for any, and for each node of its data.
const SPARE_CALLS_OF_A_SITE: u64 = 12_000;
const CALLS_A_NODE_OF_DATA: u64 = 10;
/// What an interpreter may have for each node of its data, in all its trials.
const CALLS_A_NODE_OF_A_PROGRAM: u64 = 150;
/// This makes specialising end, however much fuel there is.
const MOST_CALLS: u64 = 200_000_000;

pub(super) struct Credit {
    calls: u64,
    calls_until_the_end: u64,
}

/// The calls of one site.
pub(super) struct Effort {
    calls: u64,
    on_credit: u64,
    /// That of the first constructor that was called.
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

    /// Takes `calls`, if there are so many.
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

    /// Removing an interpreter pays for itself. `reading` is the site's other work, as so many calls.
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

    pub fn call(&mut self) -> Result<()> {
        self.calls += 1;
        if self.is_used_up() { Err(too_many_calls()) } else { Ok(()) }
    }
}

pub(super) fn too_many_calls() -> Error {
    Error::new(ErrorKind::Fuel, "this site takes more calls than its data explains")
}

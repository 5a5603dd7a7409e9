//! Binding times, found by trial. A call is *static*, and made while specialising, unless its abstraction is
//! *dynamic*: one that stands for the interpreted program's own functions and loops.
//!
//! Nothing says in advance which those are. An abstraction becomes dynamic when one of its closures is left in the
//! result, or is called more often than a walk over the data can explain. If it had been called already, the trial is
//! *spoiled*, and the site is done again with what has been learnt.
//!
//! In ``eval `([0 0] [0])``, the abstraction with which `eval` stands for an abstraction is first called, which would
//! run the program. Then a closure of it is the result. So the second trial leaves its calls, and gives `[0 0] [0]`.

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use crate::engines::terms::simplify::policy::{Call, Policy};
use crate::engines::terms::simplify::syntax::{Node, NodeId};
use crate::error::{Error, ErrorKind, Result};

/// The calls that a trial may make for each node of its data, and beside those.
const CALLS_A_NODE: u64 = 40;
const SPARE_CALLS: u64 = 2_000;

/// What is taken as a sign that an abstraction is dynamic.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Caution {
    /// The second call of one of its closures. Without that, a closed program that runs for long would use up the
    /// calls before any of its functions reached the result.
    SecondCall,
    /// More calls of one closure than the data has nodes.
    ManyCalls,
}

/// What one trial has done with an abstraction.
#[derive(Clone, Copy, Default)]
struct Usage {
    closures: u32,
    was_called: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Sound,
    /// It goes on until so many calls, to find more that is dynamic.
    Spoiled {
        until: u64,
    },
    /// It makes no more calls, and learns nothing from what is left over.
    WindingDown,
}

pub(super) struct Trial {
    caution: Caution,
    data_size: u64,
    /// What all the trials of the site have learnt.
    dynamic: FxHashSet<NodeId>,
    /// How many of those had been called before they were found to be dynamic.
    withdrawn: usize,
    saw_second_call: bool,

    usage: IndexVec<NodeId, Usage>,
    calls: u64,
    max_calls: u64,
    progress: Progress,
}

impl Trial {
    pub fn new(caution: Caution, data_size: u64) -> Self {
        Self {
            caution,
            data_size,
            dynamic: FxHashSet::default(),
            withdrawn: 0,
            saw_second_call: false,
            usage: IndexVec::new(),
            calls: 0,
            max_calls: 0,
            progress: Progress::Sound,
        }
    }

    pub fn begin(&mut self, calls_left: u64) {
        self.usage.clear();
        self.calls = 0;
        self.max_calls = calls_left.min(SPARE_CALLS + CALLS_A_NODE * self.data_size);
        self.progress = Progress::Sound;
    }

    pub fn calls(&self) -> u64 {
        self.calls
    }

    pub fn is_spoiled(&self) -> bool {
        self.progress != Progress::Sound
    }

    /// One dynamic abstraction is the interpreted program's. More may be the interpreter's own helpers.
    pub fn may_have_been_too_cautious(&self, succeeded: bool) -> bool {
        self.saw_second_call && (self.withdrawn > 1 || !succeeded)
    }

    fn usage(&mut self, lambda: NodeId) -> &mut Usage {
        if self.usage.len() <= lambda.index() {
            self.usage.resize(lambda.index() + 1, Usage::default());
        }
        &mut self.usage[lambda]
    }

    fn make_dynamic(&mut self, lambda: NodeId) {
        if self.dynamic.insert(lambda) && self.usage(lambda).was_called {
            self.withdrawn += 1;
            if self.progress == Progress::Sound {
                self.progress = Progress::Spoiled { until: self.calls + self.calls / 8 + SPARE_CALLS };
            }
        }
    }

    /// Whether a call is static, after all that it shows about its abstraction.
    fn is_static(&mut self, call: &Call) -> bool {
        if self.dynamic.contains(&call.id) {
            return false;
        }
        // Writing a closure into the result runs its insides again, so a second call in a spoiled trial proves nothing.
        let is_second_call = self.caution == Caution::SecondCall
            && !self.is_spoiled()
            && self.usage(call.id).closures > 1
            && call.earlier_calls > 0
            && !call.argument_is_closed;
        let is_one_of_many_calls = u64::from(call.earlier_calls) > self.data_size + 16;
        let does_work = !matches!(call.syntax.node(call.lambda.body), Node::Lambda(_));
        if does_work && (is_second_call || is_one_of_many_calls) {
            self.saw_second_call |= is_second_call;
            self.make_dynamic(call.id);
            return false;
        }
        self.usage(call.id).was_called = true;
        true
    }
}

impl Policy for Trial {
    const KEEPS_CLOSED_TERMS: bool = true;

    fn allows(&mut self, call: &Call) -> Result<bool> {
        if matches!(self.progress, Progress::Spoiled { until } if self.calls > until) {
            self.progress = Progress::WindingDown;
        }
        if self.progress == Progress::WindingDown || !only_selects(call) && !self.is_static(call) {
            return Ok(false);
        }
        self.calls += 1;
        if self.calls > self.max_calls {
            return Err(Error::new(ErrorKind::Fuel, "this site takes more calls than its data explains"));
        }
        Ok(true)
    }

    fn created(&mut self, lambda: NodeId) {
        self.usage(lambda).closures += 1;
    }

    fn escaped(&mut self, lambda: NodeId) {
        if self.progress != Progress::WindingDown {
            self.make_dynamic(lambda);
        }
    }
}

/// Whether the call only hands values that exist already to its argument, or picks one: a constructor or a selector.
/// Those are always static, however many of their kind stay in the result.
fn only_selects(call: &Call) -> bool {
    /// A wider one is taken for an ordinary function, since this walk is made at every call.
    const WIDEST: u32 = 1 << 10;
    if call.lambda.uses > 1 || call.lambda.size > WIDEST {
        return false;
    }
    let (mut node, mut binders) = (call.syntax.node(call.lambda.body), 1);
    while let Node::Lambda(inner) = node {
        node = call.syntax.node(inner.body);
        binders += 1;
    }
    let mut fields = 0;
    while let Node::Apply(function, field) = node {
        if !matches!(call.syntax.node(field), Node::Bound(_) | Node::Closed(_)) {
            return false;
        }
        node = call.syntax.node(function);
        fields += 1;
    }
    matches!(node, Node::Bound(head) if head < binders || fields == 0)
}

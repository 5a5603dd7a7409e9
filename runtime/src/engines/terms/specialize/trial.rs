//! The specialiser's policy for the simplifier, which finds binding times by trial and error. A call is *static*, and
//! made while specialising, unless its abstraction is *dynamic*: one that stands for the interpreted program's own
//! functions and loops.
//!
//! Nothing says in advance which abstractions are dynamic. One becomes so when a closure of it is left in the result,
//! or is called more often than a walk over the data can explain. If the abstraction has been called already, the trial
//! is *spoiled*, and the site is simplified again with what has been learnt.
//!
//! Take ``eval `([0 0] [0])``. `eval` has one abstraction that represents every function of the program. The first
//! trial calls it, which runs the program, and then finds a closure of it in the result. So the second trial leaves its
//! calls alone, and the residual is `[0 0] [0]`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::data::Kind;
use super::effort::{Effort, Tag, too_many_calls};
use super::summary::Summaries;
use crate::budget::{Budget, unless_at_a_limit};
use crate::engines::terms::simplify::context::Question;
use crate::engines::terms::simplify::graph::Graph;
use crate::engines::terms::simplify::plan::Plan;
use crate::engines::terms::simplify::policy::{Call, Escape, Policy};
use crate::engines::terms::simplify::syntax::{ClosedId, Node, NodeId, Syntax};
use crate::error::Result;

/// One trial may make this many calls for each node of its data, plus `SPARE_CALLS`. Beyond that it is abandoned.
const CALLS_A_NODE: u64 = 40;
const SPARE_CALLS: u64 = 2_000;
/// The most trials in one [`Trial::run`]. If all are spoiled, there is no residual.
const MAX_TRIALS: usize = 16;

/// What is taken as a sign that an abstraction is dynamic.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Caution {
    /// The second call of one of the abstraction's closures. Without this rule, a closed program that runs for long
    /// would use up the calls before any of its functions reached the result.
    SecondCall,
    /// More calls of one closure than the data has nodes.
    ManyCalls,
}

/// What one trial has done with an abstraction.
#[derive(Clone, Copy, Default)]
struct Usage {
    closures: u32,
    escapes: u32,
    was_called: bool,
    /// Whether the abstraction has been applied to what may be partly known data, and so belongs to the interpreter.
    takes_data: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Sound,
    /// The result will be discarded, but the trial goes on to `until` calls, to find more dynamic abstractions.
    Spoiled {
        until: u64,
    },
}

/// What the trials of a site have in common with those of its summaries.
pub(super) struct SiteState {
    pub caution: Caution,
    pub kind: Kind,
    pub effort: Effort,
    pub summaries: Summaries,
    pub budget: Budget,
}

pub(super) struct Trial<'a> {
    pub site: &'a mut SiteState,
    data_size: u64,
    /// How many closures of an abstraction must be left in the result to make it dynamic.
    telling_escapes: u32,
    /// The abstractions that any trial so far has found to be dynamic.
    pub dynamic: FxHashSet<NodeId>,
    /// How many of `dynamic` had been called before they were found to be dynamic.
    withdrawn: usize,
    saw_second_call: bool,

    usage: FxHashMap<NodeId, Usage>,
    calls: u64,
    /// The greatest number of the result's abstractions around any call that took data apart.
    deepest_use_of_data: u32,
    progress: Progress,
}

impl<'a> Trial<'a> {
    pub fn new(site: &'a mut SiteState, data_size: u64) -> Self {
        Self {
            site,
            data_size,
            telling_escapes: 1,
            dynamic: FxHashSet::default(),
            withdrawn: 0,
            saw_second_call: false,
            usage: FxHashMap::default(),
            calls: 0,
            deepest_use_of_data: 0,
            progress: Progress::Sound,
        }
    }

    /// Starts the trial for a summary. The abstractions of a summary's frame are left in it once each and are still
    /// static, so it takes two escapes to make one dynamic.
    pub fn for_summary(&mut self, data_size: u64) -> Trial<'_> {
        Trial { telling_escapes: 2, dynamic: self.dynamic.clone(), ..Trial::new(self.site, data_size) }
    }

    /// Simplifies `root` repeatedly until a trial is not spoiled. Returns `None` at a limit, or after `MAX_TRIALS`.
    pub fn run(&mut self, syntax: &mut Syntax, root: NodeId) -> Result<Option<Plan>> {
        let budget = self.site.budget.scope();
        for _ in 0..MAX_TRIALS {
            self.usage.clear();
            (self.calls, self.deepest_use_of_data, self.progress) = (0, 0, Progress::Sound);
            let mut graph = Graph::new(syntax, self, &budget);
            match unless_at_a_limit(graph.simplify(root))? {
                _ if graph.policy.is_spoiled() && !graph.policy.site.effort.is_used_up() => {}
                Some(root) => return Plan::of(graph, &[root], &budget).map(Some),
                None => break,
            }
        }
        Ok(None)
    }

    /// Pays for a call, or ends the trial.
    fn pay(&mut self) -> Result<()> {
        let most_calls = match self.progress {
            Progress::Sound => SPARE_CALLS + CALLS_A_NODE * self.data_size,
            Progress::Spoiled { until } => until,
        };
        if self.calls > most_calls { Err(too_many_calls()) } else { self.site.effort.call() }
    }

    fn is_spoiled(&self) -> bool {
        self.progress != Progress::Sound
    }

    /// Whether data was taken apart under more than `abstractions` abstractions of the result. Without specialising, a
    /// run would repeat that work at each call of the innermost.
    pub fn has_used_data_under(&self, abstractions: u32) -> bool {
        self.deepest_use_of_data > abstractions
    }

    /// Whether `Caution::SecondCall` may have made too much dynamic. One withdrawn abstraction is expected, for the
    /// interpreted program's functions; further ones may be the interpreter's own helpers.
    pub fn may_have_been_too_cautious(&self, succeeded: bool) -> bool {
        self.saw_second_call && (self.withdrawn > 1 || !succeeded)
    }

    fn usage(&mut self, lambda: NodeId) -> &mut Usage {
        self.usage.entry(lambda).or_default()
    }

    /// Marks `lambda` as dynamic, which spoils the trial if it has been called.
    pub fn make_dynamic(&mut self, lambda: NodeId) {
        if self.dynamic.insert(lambda) && self.usage(lambda).was_called {
            self.withdrawn += 1;
            if self.progress == Progress::Sound {
                self.progress = Progress::Spoiled { until: self.calls + self.calls / 8 + SPARE_CALLS };
            }
        }
    }

    /// Records what `call` shows about its abstraction, and returns whether the call is static.
    fn is_static(&mut self, call: &Call) -> bool {
        if self.dynamic.contains(&call.id) {
            return false;
        }
        let is_given_open_data =
            self.site.kind != Kind::Whole && call.argument.is_some_and(|node| may_be_data(call.syntax, node));
        let is_cautious = self.site.caution == Caution::SecondCall && !self.is_spoiled();
        let takes_data = is_given_open_data || self.site.kind != Kind::Whole && call.argument_is_closed;
        let usage = self.usage(call.id);
        usage.takes_data |= takes_data;
        // Writing a closure into the result runs its insides again, so a second call in a spoiled trial proves nothing.
        let is_second_call = is_cautious
            && usage.closures > 1
            && call.earlier_calls > 0
            && !call.argument_is_closed
            && !usage.takes_data;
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

impl Policy for Trial<'_> {
    const SPECIALIZES: bool = true;

    fn allows(&mut self, call: &Call) -> Result<bool> {
        if call.is_of_data {
            self.deepest_use_of_data = self.deepest_use_of_data.max(call.scope);
            self.site.effort.note_constructor(call.syntax.head(call.id).and_then(tag_of));
        }
        if !only_selects(call) && !self.is_static(call) {
            return Ok(false);
        }
        self.calls += 1;
        self.pay().map(|()| true)
    }

    fn summary(&mut self, syntax: &mut Syntax, question: Question) -> Result<Option<ClosedId>> {
        self.pay()?;
        self.find_summary(syntax, question)
    }

    fn created(&mut self, lambda: NodeId) {
        self.usage(lambda).closures += 1;
    }

    fn escaped(&mut self, &Escape { id, lambda, calls_known_function }: &Escape) -> Result<()> {
        self.usage(id).escapes += 1;
        let escapes = self.usage(id).escapes;
        if escapes >= self.telling_escapes {
            self.make_dynamic(id);
        }
        // Two common escapes are no sign of an interpreter: a constructor, which calls a parameter, and half of a fixed
        // point, which applies a parameter to itself.
        let stands_for_functions = escapes > 1 && calls_known_function && lambda.self_uses == 0;
        self.site.effort.is_interpreter |= stands_for_functions && self.site.effort.has_dispatched;
        self.calls += 1;
        self.pay()
    }
}

fn tag_of((binders, head): (u32, Node)) -> Option<Tag> {
    if let Node::Bound(index) = head { Some(Tag { binders, index }) } else { None }
}

/// Whether the node is a constructor, or a call of a closed function, which may be a constructor function like `cons`.
fn may_be_data(syntax: &Syntax, node: NodeId) -> bool {
    match syntax.head(node) {
        Some((binders, Node::Bound(head))) => head < binders,
        head => matches!(head, Some((0, Node::Closed(_)))),
    }
}

/// Whether the call only hands values that exist already to its argument, or picks one: a constructor or a selector.
/// Those are always static, however many of their kind stay in the result.
fn only_selects(call: &Call) -> bool {
    /// A function of more nodes counts as an ordinary one, since this walk is made at every call.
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

//! The simplifier's last pass: it writes a [`Plan`] back as a term, the *residual* program. The plan must come from a
//! closed term, and have no knots (values that refer to themselves).
//!
//! A value that is used once is written where it is used, unless that would move work under an abstraction. A closed
//! value becomes a shared subterm. Any other is bound at its home by a redex, so that its work is done once.
//!
//! ```text
//! a = \f. b      b = c c      c = f f, at home in b            [[0 0] (0 0)]
//! ```

use index_vec::{IndexVec, index_vec};

use super::plan::{Kind, Plan, ValueId};
use crate::budget::Budget;
use crate::error::Result;
use crate::values::dag::NODE_BYTES;
use crate::values::term::Term;
use crate::vectors::PushAll;

/// How a value will be written. All placements are decided before any term is built.
#[derive(Clone, Default)]
struct Placement {
    /// The number of abstractions around the value's home.
    depth: u32,
    /// The depth of the outermost abstraction whose parameter is free in the value; `None` if it is closed.
    outermost_free: Option<u32>,
    /// A value that has this one as a part: the only such value, if this one is used once.
    user: Option<ValueId>,
    /// Whether the value has a binder, so that its uses are written as variables.
    is_bound: bool,
    /// The values that are bound inside this one, each after those that it uses.
    locals: Vec<ValueId>,
}

type Placements = IndexVec<ValueId, Placement>;

pub(crate) fn residual(plan: &Plan, budget: &mut Budget) -> Result<Term> {
    residual_with_closed_parts(plan, budget).map(|(term, _)| term)
}

/// Like [`residual`], but also returns the term of each value that was written as a closed term.
pub(crate) fn residual_with_closed_parts(
    plan: &Plan,
    budget: &mut Budget,
) -> Result<(Term, IndexVec<ValueId, Option<Term>>)> {
    let mut placements: Placements = index_vec![Placement::default(); plan.values.len()];
    find_depths_and_users(plan, &mut placements);
    find_free_parameters(plan, &mut placements);
    choose_bindings(plan, &mut placements);

    let (levels, closed) = (index_vec![0; plan.values.len()], index_vec![None; plan.values.len()]);
    let tasks = vec![Task::Use(plan.roots[0])];
    let mut writer = Writer { plan, placements: &placements, levels, closed, depth: 0, tasks, terms: Vec::new() };
    while let Some(task) = writer.tasks.pop() {
        // About one task in four makes a node.
        budget.reserve(NODE_BYTES / 4)?;
        writer.perform(task);
    }
    Ok((writer.pop(), writer.closed))
}

fn find_depths_and_users(plan: &Plan, placements: &mut Placements) {
    for &id in plan.order.iter().rev() {
        let depth_inside = |home: ValueId| placements[home].depth + u32::from(plan.values[home].is_lambda());
        placements[id].depth = plan.values[id].home.map_or(0, depth_inside);
        for part in plan.values[id].parts() {
            placements[part].user = Some(id);
        }
        if let Kind::Lambda { parameter, .. } = plan.values[id].kind {
            placements[parameter].outermost_free = Some(placements[id].depth);
            placements[parameter].is_bound = true;
        }
    }
}

fn find_free_parameters(plan: &Plan, placements: &mut Placements) {
    for &id in &plan.order {
        let free_in_parts = plan.values[id].parts().filter_map(|part| placements[part].outermost_free);
        placements[id].outermost_free = free_in_parts.filter(|&binder| binder < placements[id].depth).min();
    }
}

fn choose_bindings(plan: &Plan, placements: &mut Placements) {
    for &id in &plan.order {
        let value = &plan.values[id];
        // Moving an abstraction to its one use moves no work.
        let is_written_in_place = value.uses == 1 && (value.home == placements[id].user || value.is_lambda());
        if let Some(home) = value.home
            && placements[id].outermost_free.is_some()
            && !is_written_in_place
        {
            placements[home].locals.push(id);
            placements[id].is_bound = true;
        }
    }
}

enum Task {
    /// Writes a use of a value: a variable if the value is bound, and otherwise the value itself.
    Use(ValueId),
    /// Writes the value itself, with the values that are bound inside it.
    Write(ValueId),
    /// Opens the binder of a value.
    Bind(ValueId),
    /// Keeps the last term for the other uses of a value, if it is closed.
    Remember(ValueId),
    /// Closes the innermost binder around the last term.
    Abstract,
    /// Makes `function argument` of the last two terms.
    Apply,
    /// Like `Apply`, where the argument was written before the function.
    Let,
}

struct Writer<'a> {
    plan: &'a Plan,
    placements: &'a Placements,
    /// For each bound value, the number of binders outside its own.
    levels: IndexVec<ValueId, u32>,
    closed: IndexVec<ValueId, Option<Term>>,
    /// The number of binders that are open.
    depth: u32,
    tasks: Vec<Task>,
    terms: Vec<Term>,
}

impl Writer<'_> {
    fn pop(&mut self) -> Term {
        self.terms.pop().expect("the part has been written")
    }

    fn perform(&mut self, task: Task) {
        match task {
            Task::Use(id) => self.refer_to(id),
            Task::Write(id) => self.write(id),
            Task::Bind(id) => {
                self.levels[id] = self.depth;
                self.depth += 1;
            }
            Task::Remember(id) => self.closed[id] = self.terms.last().filter(|term| term.is_closed()).cloned(),
            Task::Abstract => {
                self.depth -= 1;
                let body = self.pop();
                self.terms.push(Term::abs(body));
            }
            Task::Apply => {
                let (argument, function) = (self.pop(), self.pop());
                self.terms.push(Term::app(function, argument));
            }
            Task::Let => {
                let (abstraction, bound) = (self.pop(), self.pop());
                self.terms.push(Term::app(abstraction, bound));
            }
        }
    }

    fn refer_to(&mut self, id: ValueId) {
        match (&self.plan.values[id].kind, &self.closed[id]) {
            (Kind::Kept(term), _) | (_, Some(term)) => self.terms.push(term.clone()),
            _ if self.placements[id].is_bound => self.terms.push(Term::index(self.depth - 1 - self.levels[id])),
            _ => self.tasks.push_all([Task::Remember(id), Task::Write(id)]),
        }
    }

    /// Schedules the tasks that write `\parameter. let locals in parts`, or only the `let` if the value is a call.
    fn write(&mut self, id: ValueId) {
        let (value, locals) = (&self.plan.values[id], &self.placements[id].locals);
        let first = self.tasks.len();
        if let Kind::Lambda { parameter, .. } = value.kind {
            self.tasks.push(Task::Bind(parameter));
        }
        self.tasks.push_all(locals.iter().flat_map(|&local| [Task::Write(local), Task::Bind(local)]));
        let mut parts = value.parts();
        self.tasks.push_all(parts.next().map(Task::Use));
        self.tasks.push_all(parts.flat_map(|argument| [Task::Use(argument), Task::Apply]));
        self.tasks.push_all(locals.iter().flat_map(|_| [Task::Abstract, Task::Let]));
        if value.is_lambda() {
            self.tasks.push(Task::Abstract);
        }
        // The tasks were pushed in the order in which to do them, but the stack pops the last one first.
        self.tasks[first..].reverse();
    }
}

//! A term that is compiled once, and applied to arguments that are never compiled.
//!
//! An argument is built in the heap from a few combinators, which are compiled with the term. Each part of it becomes a
//! function of its *environment*, which is a list of the values of its indices:
//!
//! ```text
//! [[0 1]]   is   abstraction (abstraction (application first (next first))) anything
//! ```
//!
//! That is equal to the argument by beta steps alone, so the normal form of the call is the same. But code that is built
//! so runs several times slower, and an argument with a redex in it may do much work. It is left to the compiler.

use super::checked::{Loaded, Machine};
use super::{compile, normalize, readback};
use crate::budget::Budget;
use crate::error::Result;
use crate::values::term::prefix::Builder;
use crate::values::term::{Term, View, data};
use crate::vectors::{CollectVec, MapBoth, PushAll};

pub(crate) use super::checked::Scratch;

/// An argument is built as a tree, so a larger one is left to the compiler, which keeps what it shares.
const MAX_NODES: u32 = 1 << 22;
/// So many indices have a combinator of their own. That is enough for the digits of a numeral.
const NEAR_INDICES: u32 = 4;

/// The roots of the program. Each index that is near follows them, and then each applied to a part.
#[derive(Clone, Copy)]
enum Root {
    Function,
    /// `body environment value ↦ body (value : environment)`.
    Abstraction,
    /// `function argument environment ↦ function environment (argument environment)`.
    Application,
    /// `index environment ↦ index (tail environment)`.
    Next,
    /// `value environment ↦ value`.
    Constant,
    /// `head tail ↦ [0 head tail]`.
    Pair,
    Index,
}

fn combinators() -> Vec<Term> {
    let (index, [first, second]) = (Term::index, [true, false].map_both(data::boolean));
    let look_up =
        |n, environment| (0..n).fold(environment, |list, _| Term::app(list, second.clone())).apply([first.clone()]);
    let fixed = [
        index(2).apply([data::pair(index(0), index(1))]).abstracted(3),
        index(2).apply([index(0), Term::app(index(1), index(0))]).abstracted(3),
        index(1).apply([Term::app(index(0), second.clone())]).abstracted(2),
        first.clone(),
        data::pair(index(1), index(0)).abstracted(2),
    ];
    let indices = (0..NEAR_INDICES).map(|n| Term::abs(look_up(n, index(0))));
    let applied = (0..NEAR_INDICES).map(|n| look_up(n, index(0)).apply([Term::app(index(1), index(0))]).abstracted(2));
    fixed.into_iter().chain(indices).chain(applied).collect_vec()
}

pub(crate) struct Prepared {
    term: Term,
    loaded: Loaded,
}

/// A step of building an argument on the machine's stack.
enum Task {
    /// Pushes a closed term itself.
    Value(Term),
    /// Pushes a term as a function of its environment.
    Part(Term),
    /// The same, even if it is closed.
    Open(Term),
    Push(usize),
    /// Replaces the top two with the lower applied to the upper.
    Apply,
}

impl Prepared {
    pub fn new(term: Term, budget: &Budget) -> Result<Self> {
        let roots = [vec![term.clone()], combinators()].concat();
        Ok(Self { loaded: Loaded::new(compile::compile(&roots, &budget.stage())?, budget)?, term })
    }

    /// The normal form of the term applied to `arguments`.
    pub fn apply(&self, arguments: &[Term], scratch: &mut Scratch, budget: &mut Budget) -> Result<Term> {
        let mut machine = Machine::in_scratch(&self.loaded, scratch, budget)?;
        let outcome = Self::run(arguments, &mut machine, budget).transpose();
        machine.give_back(scratch);
        outcome.unwrap_or_else(|| normalize(&self.term.clone().apply(arguments.iter().cloned()), budget))
    }

    /// `None` if an argument is one for the compiler.
    fn run(arguments: &[Term], machine: &mut Machine, budget: &mut Budget) -> Result<Option<Term>> {
        if !arguments.iter().all(|argument| argument.is_closed() && argument.size() <= MAX_NODES) {
            return Ok(None);
        }
        let (mut tasks, building) = (Vec::new(), budget.stage());
        for argument in arguments.iter().rev() {
            tasks.push_all([Task::Apply, Task::Value(argument.clone())]);
        }
        machine.push_root(Root::Function as usize)?;
        while let Some(task) = tasks.pop() {
            building.work(1)?;
            match task {
                Task::Push(root) => machine.push_root(root)?,
                Task::Apply => machine.delay_application()?,
                Task::Value(term) => plan_value(term, &mut tasks),
                Task::Part(term) if term.is_closed() => call(Root::Constant as usize, [Task::Value(term)], &mut tasks),
                Task::Part(term) | Task::Open(term) => {
                    if !plan_part(&term, &mut tasks) {
                        return Ok(None);
                    }
                }
            }
        }
        let result = readback::normal_form::<Builder>(machine, &mut (), budget)?;
        machine.settle().map(|()| Some(result))
    }
}

/// Adds the tasks that push `root` applied to `arguments`.
fn call<const N: usize>(root: usize, arguments: [Task; N], tasks: &mut Vec<Task>) {
    for argument in arguments.into_iter().rev() {
        tasks.push_all([Task::Apply, argument]);
    }
    tasks.push(Task::Push(root));
}

fn plan_value(term: Term, tasks: &mut Vec<Task>) {
    match data::as_pair(&term) {
        Some((head, tail)) if head.is_closed() && tail.is_closed() => {
            call(Root::Pair as usize, [Task::Value(head), Task::Value(tail)], tasks);
        }
        // A closed term does not look at its environment.
        _ => tasks.push_all([Task::Apply, Task::Push(Root::Constant as usize), Task::Open(term)]),
    }
}

/// Tells whether `term` is other than a redex.
fn plan_part(term: &Term, tasks: &mut Vec<Task>) -> bool {
    let near = |index: u32| Root::Index as usize + index as usize;
    match term.view() {
        View::Abs(body) => call(Root::Abstraction as usize, [Task::Part(body)], tasks),
        View::Index(index @ ..NEAR_INDICES) => tasks.push(Task::Push(near(index))),
        View::Index(index) => call(Root::Next as usize, [Task::Part(Term::index(index - 1))], tasks),
        View::App(function, argument) => match function.view() {
            View::Abs(_) => return false,
            View::Index(index @ ..NEAR_INDICES) => call(near(NEAR_INDICES + index), [Task::Part(argument)], tasks),
            _ => call(Root::Application as usize, [Task::Part(function), Task::Part(argument)], tasks),
        },
    }
    true
}

//! A term that is compiled once, and applied to arguments that are never compiled.
//!
//! An argument is built in the heap from a few combinators, which are compiled with the term. Each part of it becomes a
//! function of its *environment*, a list of the values of its indices. With `first` for the look-up of index 0, and
//! without the short cuts for small indices:
//!
//! ```text
//! [[0 1]]   is   abstraction (abstraction (application first (next first))) anything
//! ```
//!
//! The built value equals the argument by beta steps alone, so the call has the same normal form. But code that is
//! built this way runs several times slower, and an argument with a redex in it may do much work. So if an argument has
//! a redex, is open or is very large, the whole call is compiled in the ordinary way.

use super::checked::{Loaded, Machine};
use super::{compile, normalize, readback};
use crate::budget::Budget;
use crate::error::Result;
use crate::values::term::prefix::Builder;
use crate::values::term::{Term, View, data};
use crate::vectors::{CollectVec, MapBoth, PushAll};

pub(crate) use super::checked::Scratch;

/// The largest argument that is built. Building expands shared subterms, whereas the compiler keeps them shared.
const MAX_NODES: u32 = 1 << 22;
/// Indices below this have their own combinators, which covers the digits of a numeral. Others go through `Root::Next`.
const NEAR_INDICES: u32 = 4;

/// The numbers of the compiled terms: the prepared function, and then the combinators.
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
    /// The first of `NEAR_INDICES` roots that look up an index. As many follow that also apply its value to a part.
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
    /// Like `Part`, but takes a closed term apart too, instead of wrapping it in `Root::Constant`.
    Open(Term),
    Push(usize),
    /// Replaces the top two objects with the lower applied to the upper.
    Apply,
}

impl Prepared {
    pub fn new(term: Term, budget: &Budget) -> Result<Self> {
        let roots = [vec![term.clone()], combinators()].concat();
        Ok(Self { loaded: Loaded::new(compile::compile(&roots, &budget.stage())?, budget)?, term })
    }

    /// Returns the normal form of the term applied to `arguments`.
    pub fn apply(&self, arguments: &[Term], scratch: &mut Scratch, budget: &mut Budget) -> Result<Term> {
        let mut machine = Machine::in_scratch(&self.loaded, scratch, budget)?;
        let outcome = Self::run(arguments, &mut machine, budget).transpose();
        machine.give_back(scratch);
        outcome.unwrap_or_else(|| normalize(&self.term.clone().apply(arguments.iter().cloned()), budget))
    }

    /// Builds the call on `machine` and normalises it. Returns `None` if an argument has to be compiled instead.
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
        // A closed term does not look at its environment, so any root will do for that.
        _ => tasks.push_all([Task::Apply, Task::Push(Root::Constant as usize), Task::Open(term)]),
    }
}

/// Adds the tasks that push `term` as a function of its environment. Returns false, and adds none, for a redex.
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

//! Prepares a large term for the search, by binding each repeated closed part once, at the top.
//!
//! The reader of bruijn puts a definition wherever its name is used. The term is small in memory, where the copies are
//! shared, but may be vast as a tree.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::Budget;
use crate::error::Result;
use crate::values::term::flat::{Flat, Token, spell};
use crate::values::term::{Term, View};
use crate::vectors::PushAll;

/// The smallest part that is bound, in nodes. A smaller one is seldom longer than the index that would stand for it.
const SMALLEST_DEFINED: u32 = 12;

/// Returns `(\a. (\b. term) value_of_b) value_of_a`, and so on, in which an inner value may use an outer one.
pub(super) fn with_repeated_parts_defined(term: &Term, budget: &mut Budget) -> Result<Flat> {
    let values = repeated_closed_parts(term, budget)?;
    let (mut tokens, mut binders) = (Vec::new(), FxHashMap::default());
    for value in &values {
        let binder = tokens.len() + 1;
        binders.insert(value, binder);
        tokens.push_all([Token::App, Token::Abs(binder)]);
    }
    for part in [term].into_iter().chain(values.iter().rev()) {
        spell(part, &mut tokens, |inner| binders.get(inner).copied(), budget)?;
    }
    Ok(Flat::new(tokens))
}

/// Returns the closed parts that occur more than once and are large enough to bind, each after those that it contains.
fn repeated_closed_parts(term: &Term, budget: &Budget) -> Result<Vec<Term>> {
    enum Task {
        Enter(Term),
        Leave(Term),
    }
    let (mut tasks, mut finished, mut visits) = (vec![Task::Enter(term.clone())], Vec::new(), budget.scope());
    let (mut seen, mut repeated) = (FxHashSet::default(), FxHashSet::default());
    while let Some(task) = tasks.pop() {
        let part = match task {
            Task::Enter(part) => part,
            Task::Leave(part) => {
                finished.push(part);
                continue;
            }
        };
        // Whatever is visited here will be a token, so the limit on memory ends the walk of a vast open term.
        visits.reserve_nodes(1)?;
        if part.is_closed() && part.size() >= SMALLEST_DEFINED {
            if !seen.insert(part.clone()) {
                repeated.insert(part);
                continue;
            }
            tasks.push(Task::Leave(part.clone()));
        }
        match part.view() {
            View::Index(_) => {}
            View::Abs(body) => tasks.push(Task::Enter(body)),
            View::App(function, argument) => tasks.push_all([Task::Enter(argument), Task::Enter(function)]),
        }
    }
    finished.retain(|part| repeated.contains(part));
    Ok(finished)
}

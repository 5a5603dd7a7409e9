//! A large term with each repeated closed part written once.
//!
//! bruijn puts a definition wherever its name is used. Such a term is small in memory, and may be vast as a tree.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::Budget;
use crate::error::Result;
use crate::values::term::flat::{Flat, Token, spell};
use crate::values::term::{Term, View};
use crate::vectors::PushAll;

/// A part of fewer nodes is seldom longer than the index that would stand for it.
const SMALLEST_DEFINED: u32 = 12;

/// `(\a. (\b. term) value_of_b) value_of_a`, and so on, in which a later value may use an earlier one.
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

/// Each comes after those that it contains.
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

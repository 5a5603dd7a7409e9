//! Recovers the names of a program's definitions, for a trace that shows them.
//!
//! Reading replaces each name by its term. That term is one shared node wherever it is used, so the node's [`Identity`]
//! leads back to the name.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::scope::Scope;
use crate::budget::Budget;
use crate::error::{Identity, Result};
use crate::values::dag::Dag;
use crate::values::term::{Strategy, Term};
use crate::vectors::PushAll;

/// The names of nodes. It does not keep the nodes alive, so it is valid only for terms that existed when it was made.
#[derive(Default)]
pub(crate) struct Glossary(Vec<(Identity, Name)>);

struct Name {
    /// `None` for a name that the program itself can use.
    module: Option<Arc<str>>,
    name: Arc<str>,
}

impl Name {
    /// Of several names for one term, the one of least rank is shown. That prefers a name that the program can use,
    /// then a word to an operator, then the shorter name.
    fn rank(&self) -> impl Ord {
        (self.module.is_some(), self.name.contains(['…', '‣']), self.name.len(), &self.name, &self.module)
    }

    fn text(&self) -> String {
        self.module.as_ref().map_or_else(|| self.name.to_string(), |module| format!("{module}.{}", self.name))
    }
}

impl Glossary {
    /// Adds the names in `scope`: all of them for the program's own scope, or just the definitions of an imported
    /// `module`.
    pub(super) fn add(&mut self, scope: &Scope, module: Option<&str>) {
        let module: Option<Arc<str>> = module.map(|file| crate::languages::named_values::name_of_file(file).into());
        for (name, entry) in scope.entries().filter(|(_, entry)| module.is_none() || !entry.is_imported) {
            let identity = entry.meaning.term.0.identity();
            self.0.push_all(identity.map(|identity| (identity, Name { module: module.clone(), name: name.clone() })));
        }
    }

    /// Returns `term` with a label on each closed definition, and on each other part that is a literal.
    ///
    /// Recursion is shown by name, unless `strategy` is eager. An eager strategy never gets to the end of a fixed
    /// point, and recursion by name would hide that.
    pub fn label(&self, term: &Term, strategy: Strategy, budget: &mut Budget) -> Result<Term> {
        let mut names: FxHashMap<Identity, &Name> = FxHashMap::default();
        for (identity, name) in &self.0 {
            let best = names.entry(*identity).or_insert(name);
            *best = std::cmp::min_by_key(*best, name, |name| name.rank());
        }
        let name_of = |node: &Dag| names.get(&node.identity()?).filter(|_| node.summary().reach == 0);
        let labelled = term.0.fold(
            |_| None,
            |node, shape| {
                budget.reserve_nodes(3)?;
                let (plain, value) = (Term(node.clone()), Term(shape.assemble(node)));
                let labelled = match name_of(node) {
                    Some(name) => {
                        let body = recursive_body(&plain, &value).filter(|_| !strategy.is_eager());
                        Term::definition(&name.text(), body.map_or(value, Term::recursive))
                    }
                    None => plain.short_literal().map_or(value.clone(), |literal| Term::definition(&literal, value)),
                };
                Ok(labelled.0)
            },
        );
        labelled.map(Term)
    }
}

/// If `plain` is the Y combinator applied to `[body]`, returns the body in its `labelled` form. A trace then shows the
/// recursion by name, and not as the steps of the combinator.
fn recursive_body(plain: &Term, labelled: &Term) -> Option<Term> {
    let half = || Term::abs(Term::app(Term::index(1), Term::app(Term::index(0), Term::index(0))));
    let is_fixed_point = plain.as_app()?.0 == Term::abs(Term::app(half(), half()));
    labelled.as_app()?.1.under(1).filter(|_| is_fixed_point)
}

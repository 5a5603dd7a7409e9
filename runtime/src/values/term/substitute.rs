//! Shifting, substitution and single steps of normal order. Traces are made of these; whole reductions are not.

use rustc_hash::FxHashSet;

use super::Term;
use super::labels::{Label, Labelled};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::values::dag::Dag;

impl Term {
    /// Rewrites each free index, given as counted from outside the term, with the number of binders around it.
    fn map_free(
        &self,
        budget: &mut Budget,
        mut rewrite: impl FnMut(u32, u32, &mut Budget) -> Result<Term>,
    ) -> Result<Term> {
        let mapped = self.0.fold_scoped(
            |node, depth| (node.summary().reach <= depth).then(|| node.clone()),
            |node, depth, shape| match *node {
                Dag::Index(index) => Ok(rewrite(index - depth, depth, budget)?.0),
                _ => budget.reserve_nodes(1).map(|()| shape.assemble(node)),
            },
        );
        mapped.map(Term)
    }

    pub(crate) fn shift_within(&self, binders: u32, budget: &mut Budget) -> Result<Term> {
        if binders == 0 || self.is_closed() {
            return Ok(self.clone());
        }
        self.map_free(budget, |index, depth, _| Ok(Term::index((index + depth).saturating_add(binders))))
    }

    /// The body of an abstraction, with `argument` for its variable.
    fn substitute(&self, argument: &Term, budget: &mut Budget) -> Result<Term> {
        self.map_free(budget, |index, depth, budget| match index {
            0 => argument.shift_within(depth, budget),
            _ => Ok(Term::index(index - 1 + depth)),
        })
    }

    /// The same term, as it must be written under `binders` more abstractions.
    pub(crate) fn shift(&self, binders: u32) -> Term {
        self.shift_within(binders, &mut Budget::unlimited()).expect("there is no limit to reach")
    }

    /// The same term under `binders` fewer abstractions, unless it refers to one of them.
    pub(crate) fn unshift(&self, binders: u32) -> Option<Term> {
        let lower = |index: u32, depth: u32, _: &mut Budget| match index.checked_sub(binders) {
            Some(index) => Ok(Term::index(index + depth)),
            None => Err(Error::eval("the binder is used")),
        };
        if self.is_closed() { Some(self.clone()) } else { self.map_free(&mut Budget::unlimited(), lower).ok() }
    }
}

/// One step of normal order.
pub(crate) struct Step {
    /// The term before the step, with a mark on the redex that the printer shows.
    pub marked: Term,
    pub reduced: Term,
}

enum Context {
    Body(Option<Label>),
    FunctionOf(Term),
    ArgumentOf(Term),
    /// Inside the value of this definition.
    Definition(Term),
}

/// The way from the top of a term to one of its parts: each context, with the part that is in it.
type Path = Vec<(Context, Term)>;

/// Contracts the leftmost outermost redex, if there is one. Where that needs a [labelled](super::labels) definition,
/// the step only opens the definition.
pub(crate) fn step(term: &Term, budget: &mut Budget) -> Result<Option<Step>> {
    let Some((mut path, mut redex)) = first_redex(term, budget)? else { return Ok(None) };
    let outermost_definition = path.iter().position(|(context, _)| matches!(context, Context::Definition(_)));
    if let Some((Context::Definition(definition), _)) = outermost_definition.and_then(|at| path.drain(at..).next()) {
        redex = definition;
    }
    let contracted = match redex.labelled() {
        Labelled::Definition(_, value) => value,
        Labelled::Recursive(_, value) => value.substitute(&redex, budget)?,
        Labelled::App(function, argument) => match function.labelled() {
            Labelled::Abs(_, body) => body.substitute(&argument, budget)?,
            _ => unreachable!("the function of a redex is an abstraction"),
        },
        _ => unreachable!("a redex is an application or a definition"),
    };
    budget.afford(2 * path.len() * crate::values::dag::NODE_BYTES)?;
    let plug = |hole: Term| {
        path.iter().rfold(hole, |inner, (context, _)| match context {
            Context::Body(binder) => Term::labelled_abs(binder.clone(), inner),
            Context::FunctionOf(argument) => Term::app(inner, argument.clone()),
            Context::ArgumentOf(function) => Term::app(function.clone(), inner),
            Context::Definition(_) => inner,
        })
    };
    Ok(Some(Step { marked: plug(redex.marked()), reduced: plug(contracted) }))
}

/// A definition counts as a redex if it is applied, or is recursive.
fn first_redex(term: &Term, budget: &Budget) -> Result<Option<(Path, Term)>> {
    let mut searched = FxHashSet::default();
    let (mut path, mut focus) = (Path::new(), term.clone());
    loop {
        budget.work(1)?;
        let is_new = focus.0.worth_remembering().is_none_or(|identity| searched.insert(identity));
        let is_applied = matches!(path.last(), Some((Context::FunctionOf(_), _)));
        let (context, inner) = match focus.labelled() {
            Labelled::Recursive(..) => break,
            Labelled::Definition(..) if is_applied => break,
            Labelled::Definition(_, value) if is_new => (Context::Definition(focus), value),
            Labelled::Abs(binder, body) if is_new => (Context::Body(binder), body),
            Labelled::App(function, _) if is_new && function.under(1).is_some() => break,
            Labelled::App(function, argument) if is_new => (Context::FunctionOf(argument), function),
            _ => loop {
                match path.pop() {
                    None => return Ok(None),
                    Some((Context::FunctionOf(argument), function)) => break (Context::ArgumentOf(function), argument),
                    Some(_) => {}
                }
            },
        };
        path.push((context, inner.clone()));
        focus = inner;
    }
    Ok(Some((path, focus)))
}

//! From the steps of a term to the term.
//!
//! `let a = m; b = n in body` is `(\a.(\b.body) n) m`, with a fixed point around a definition that refers to itself.
//! Whether a definition has a binder of its own is known only at its end, and that changes the indices in it. That is
//! why the reader gives steps, and not a term.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::error::Result;
use crate::values::dag::{Dag, Hole};
use crate::values::term::Term;
use crate::values::term::labels::Label;

define_index_type! { pub struct BinderId = u32; }
define_index_type! { pub struct ConstantId = u32; }

/// A term, and the same for a trace with names. Where labels are not wanted, the two are one.
#[derive(Clone)]
pub(crate) struct Built {
    pub plain: Term,
    pub labelled: Term,
}

pub(super) struct Binder<'a> {
    pub name: &'a str,
    /// The binder of the same name that it hides.
    pub hides: Option<BinderId>,
    pub is_used: bool,
}

/// An instruction for a stack of terms.
#[derive(Clone, Copy)]
pub(super) enum Step {
    Bound(BinderId),
    Free(u32),
    Hole(Hole),
    Constant(ConstantId),
    Apply,
    BeginAbstraction(BinderId),
    EndAbstraction(BinderId),
    /// Around a definition's value, which has a binder and a fixed point only if it uses its own name.
    BeginValue(BinderId),
    EndValue(BinderId),
    /// Around the rest of a `let`, after one of its definitions. The end makes `(\name. rest) value`.
    BeginRest(BinderId),
    EndRest(BinderId),
}

#[derive(Default)]
pub(super) struct Steps<'a> {
    pub steps: Vec<Step>,
    pub binders: IndexVec<BinderId, Binder<'a>>,
    /// Numerals, and the values of definitions that start a line.
    pub constants: IndexVec<ConstantId, Built>,
}

impl Steps<'_> {
    pub fn build(&self, keeps_labels: bool, budget: &mut Budget) -> Result<Built> {
        let plain = self.term(false, budget)?;
        if !keeps_labels {
            return Ok(Built { labelled: plain.clone(), plain });
        }
        budget.reserve_nodes(2 * self.steps.len())?;
        Ok(Built { labelled: self.term(true, budget)?, plain })
    }

    /// With labels, a closed definition of a `let` is put where it is used, under its name.
    fn term(&self, has_labels: bool, budget: &mut Budget) -> Result<Term> {
        let (mut terms, mut depth, fixed_point) = (Vec::<Term>::new(), 0, fixed_point());
        // The number of abstractions outside each binder.
        let mut levels: IndexVec<BinderId, u32> = self.binders.iter().map(|_| 0).collect();
        let mut definitions: FxHashMap<BinderId, Term> = FxHashMap::default();
        let abstraction = |binder: BinderId, body| {
            let name = self.binders[binder].name;
            Term::labelled_abs((has_labels && !name.is_empty()).then(|| Label::new(name)), body)
        };
        for &step in &self.steps {
            let is_on_closed_term = has_labels && terms.last().is_some_and(Term::is_closed);
            let mut pop = || terms.pop().expect("the part has been built");
            let term = match step {
                Step::Bound(binder) => match definitions.get(&binder) {
                    Some(definition) => definition.clone(),
                    None => Term::index(depth - 1 - levels[binder]),
                },
                Step::Free(index) => Term::index(index + depth),
                Step::Hole(hole) => Term(Dag::Hole(hole)),
                Step::Constant(id) if has_labels => self.constants[id].labelled.shift_within(depth, budget)?,
                Step::Constant(id) => self.constants[id].plain.shift_within(depth, budget)?,
                Step::Apply => {
                    let argument = pop();
                    Term::app(pop(), argument)
                }
                Step::BeginValue(binder) | Step::EndValue(binder) if !self.binders[binder].is_used => continue,
                Step::BeginRest(binder) if is_on_closed_term => {
                    definitions.insert(binder, Term::definition(self.binders[binder].name, pop()));
                    continue;
                }
                Step::EndRest(binder) if definitions.contains_key(&binder) => continue,
                Step::BeginAbstraction(binder) | Step::BeginValue(binder) | Step::BeginRest(binder) => {
                    levels[binder] = depth;
                    depth += 1;
                    continue;
                }
                Step::EndAbstraction(binder) | Step::EndValue(binder) | Step::EndRest(binder) => {
                    depth -= 1;
                    let body = pop();
                    match step {
                        Step::EndValue(_) if has_labels && body.reach() <= 1 => Term::recursive(body),
                        Step::EndValue(_) => Term::app(fixed_point.clone(), abstraction(binder, body)),
                        Step::EndRest(_) => Term::app(abstraction(binder, body), pop()),
                        _ => abstraction(binder, body),
                    }
                }
            };
            terms.push(term);
        }
        Ok(terms.pop().expect("the text has a term"))
    }
}

fn twice() -> Term {
    Term::app(Term::index(0), Term::index(0))
}

/// `\f.(\x.x x) (\x.f (x x))`, the shortest there is.
fn fixed_point() -> Term {
    Term::abs(Term::app(Term::abs(twice()), Term::abs(Term::app(Term::index(1), twice()))))
}

/// `(\x.x x) (\x.x x)`, which has no value.
pub(super) fn omega() -> Term {
    Term::app(Term::abs(twice()), Term::abs(twice()))
}

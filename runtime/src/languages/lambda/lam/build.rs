//! Builds a term from the [`Steps`] that `reader` makes. They are instructions for a stack of terms, in postfix order.
//!
//! ```text
//! source  let i = \x.x in i i
//! steps   BeginValue(i) BeginAbstraction(x) Bound(x) EndAbstraction(x) EndValue(i)
//!         BeginRest(i) Bound(i) Bound(i) Apply EndRest(i)
//! term    [0 0] [0]
//! ```
//!
//! `let a = m; b = n in body` is `(\a.(\b.body) n) m`, with a fixed point around a definition that refers to itself.
//! The fixed point adds a binder, which changes the indices in the definition, and whether it is needed is known only
//! at the definition's end. That is why the reader makes steps, and not a term.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::error::Result;
use crate::values::dag::{Dag, Hole, Packer, Part};
use crate::values::term::labels::Label;
use crate::values::term::{Strategy, Term};
use crate::vectors::CollectVec;

define_index_type! { pub struct BinderId = u32; }
define_index_type! { pub struct ConstantId = u32; }

/// A term, without and with the labels that a trace with names shows. If labels are not wanted, both are the plain
/// term.
#[derive(Clone)]
pub(crate) struct Built {
    pub plain: Term,
    pub labelled: Term,
}

pub(super) struct Binder<'a> {
    pub name: &'a str,
    /// The outer binder of the same name that this one shadows.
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
    /// Begins a definition's value, which gets a binder and a fixed point only if it uses its own name.
    BeginValue(BinderId),
    EndValue(BinderId),
    /// Begins the rest of a `let`, after one of its definitions. `EndRest` makes `(\name. rest) value`.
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
    pub fn build(&self, keeps_labels: bool, strategy: Strategy, budget: &mut Budget) -> Result<Built> {
        let plain = self.term(false, strategy, budget)?;
        Ok(Built { labelled: if keeps_labels { self.term(true, strategy, budget)? } else { plain.clone() }, plain })
    }

    fn term(&self, has_labels: bool, strategy: Strategy, budget: &mut Budget) -> Result<Term> {
        let goes_by_name = has_labels && !strategy.is_eager();
        let levels = self.binders.iter().map(|_| 0).collect_index_vec();
        let (parts, depth, definitions) = Default::default();
        let mut builder = Builder {
            steps: self,
            has_labels,
            goes_by_name,
            packer: Packer::sharing(),
            parts,
            depth,
            levels,
            definitions,
            budget,
        };
        for &step in &self.steps {
            builder.step(step)?;
        }
        let root = builder.pop();
        Ok(Term(builder.packer.finish(root)))
    }
}

struct Builder<'a> {
    steps: &'a Steps<'a>,
    has_labels: bool,
    /// Whether a closed definition of a `let` is put where it is used, labelled with its name, instead of forming a
    /// redex. Not for an eager strategy, since that would change when the value is reduced.
    goes_by_name: bool,
    packer: Packer,
    /// The stack of finished subterms.
    parts: Vec<Part>,
    depth: u32,
    /// The number of abstractions outside each binder.
    levels: IndexVec<BinderId, u32>,
    /// The labelled values that `goes_by_name` puts in place of their variables.
    definitions: FxHashMap<BinderId, Part>,
    budget: &'a mut Budget,
}

impl Builder<'_> {
    fn pop(&mut self) -> Part {
        self.parts.pop().expect("the part has been built")
    }

    /// How many binders out the free indices of the top part reach: 0 if the part is closed.
    fn reach_of_last(&self) -> u32 {
        self.parts.last().map_or(0, |&part| self.packer.summary(part).reach)
    }

    fn step(&mut self, step: Step) -> Result<()> {
        let part = match step {
            Step::Bound(binder) => match self.definitions.get(&binder) {
                Some(&definition) => definition,
                None => self.packer.index(self.depth - 1 - self.levels[binder], self.budget)?,
            },
            Step::Free(index) => self.packer.index(index + self.depth, self.budget)?,
            Step::Hole(hole) => self.packer.outside(Dag::Hole(hole), self.budget)?,
            Step::Constant(id) => {
                let Built { plain, labelled } = &self.steps.constants[id];
                let term = if self.has_labels { labelled } else { plain }.shift_within(self.depth, self.budget)?;
                self.packer.outside(term.0, self.budget)?
            }
            Step::Apply => {
                let (argument, function) = (self.pop(), self.pop());
                self.packer.binary(function, argument, self.budget)?
            }
            Step::BeginValue(binder) | Step::EndValue(binder) if !self.steps.binders[binder].is_used => return Ok(()),
            Step::BeginRest(binder) if self.goes_by_name && self.reach_of_last() == 0 => {
                let definition = self.after(Label::new(self.steps.binders[binder].name).of_definition())?;
                self.definitions.insert(binder, definition);
                return Ok(());
            }
            Step::EndRest(binder) if self.definitions.contains_key(&binder) => return Ok(()),
            Step::BeginAbstraction(binder) | Step::BeginValue(binder) | Step::BeginRest(binder) => {
                self.levels[binder] = self.depth;
                self.depth += 1;
                return Ok(());
            }
            Step::EndAbstraction(binder) => self.abstraction(binder)?,
            Step::EndValue(binder) => {
                let is_shown_by_name = self.goes_by_name && self.reach_of_last() <= 1;
                let function = self.abstraction(binder)?;
                self.parts.push(function);
                self.after(if is_shown_by_name { Label::OF_RECURSION } else { fixed_point().0 })?
            }
            Step::EndRest(binder) => {
                let (rest, value) = (self.abstraction(binder)?, self.pop());
                self.packer.binary(rest, value, self.budget)?
            }
        };
        self.parts.push(part);
        Ok(())
    }

    /// Pops a part, and returns the node `first part`: an application, or the part with the label `first`.
    fn after(&mut self, first: Dag) -> Result<Part> {
        self.budget.reserve_nodes(first.summary().size as usize)?;
        let (first, last) = (self.packer.outside(first, self.budget)?, self.pop());
        self.packer.binary(first, last, self.budget)
    }

    /// Pops a body, ends the scope of `binder`, and returns the abstraction.
    fn abstraction(&mut self, binder: BinderId) -> Result<Part> {
        let name = self.steps.binders[binder].name;
        let body =
            if self.has_labels && !name.is_empty() { self.after(Label::new(name).of_binder())? } else { self.pop() };
        self.depth -= 1;
        self.packer.unary(body, self.budget)
    }
}

fn twice() -> Term {
    Term::app(Term::index(0), Term::index(0))
}

/// `\f.(\x.x x) (\x.f (x x))`, the shortest fixed-point combinator.
fn fixed_point() -> Term {
    Term::abs(Term::app(Term::abs(twice()), Term::abs(Term::app(Term::index(1), twice()))))
}

/// `(\x.x x) (\x.x x)`, which has no value.
pub(super) fn omega() -> Term {
    Term::app(Term::abs(twice()), Term::abs(twice()))
}

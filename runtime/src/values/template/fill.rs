//! Filling the holes of a template with values. Parts without holes are shared with the template, not copied.
//!
//! The template is walked once, to make a [`Plan`] of the nodes to build. A repetition runs its body's plan once for
//! each round. The plan of `(a #x)` is:
//!
//! ```text
//! 0: Constant(a)    1: Value of #x    2: Constant(())    3: Binary(1, 2)    4: Binary(0, 3)
//! ```

use super::Several;
use crate::values::dag::{Dag, Hole, Shape, Summary};
use crate::values::sexp::Sexp;
use crate::values::term::Term;
use crate::vectors::CollectVec;

/// What fills one hole: a value, the items of a splice, or the rounds of a repetition.
pub struct Filling(Content);

enum Content {
    Value(Dag),
    Items(Vec<Dag>),
    Rounds(Box<Rounds>),
}

impl Filling {
    /// A placeholder for a hole that occurs only inside repetitions, where each round supplies its real filling.
    pub const NONE: Self = Self::value(Dag::Nil);

    #[inline]
    pub(crate) const fn value(value: Dag) -> Self {
        Self(Content::Value(value))
    }

    pub(crate) fn items(items: impl Iterator<Item = Dag>) -> Self {
        Self(Content::Items(items.collect()))
    }
}

/// The fillings for all the rounds of a repetition, which the macro's code gathers one by one.
pub struct Rounds {
    holes: &'static [usize],
    /// One filling for each of `holes`, round after round.
    fillings: Vec<Filling>,
}

impl Rounds {
    /// Starts with no rounds. `holes` are the holes directly in the repetition's body. A nested repetition counts as
    /// one hole, and the holes in its body do not count.
    pub fn of(holes: &'static [usize]) -> Self {
        Self { holes, fillings: Vec::new() }
    }

    /// Fills the next hole.
    #[inline]
    pub fn push(&mut self, filling: Filling) {
        self.fillings.push(filling);
    }

    /// Returns the filling for the repetition's own hole.
    pub fn finish(self) -> Filling {
        Filling(Content::Rounds(self.into()))
    }
}

/// Fills the holes of `template`. `fillings` is indexed by the holes' numbers.
pub fn fill_sexp(template: &Sexp, fillings: &[Filling]) -> Sexp {
    Sexp(fill(&template.0, fillings, |term| term))
}

/// Fills the holes of a term. Each value is shifted past the binders around its hole, and each unquoted term is passed
/// through `reduce`.
pub(crate) fn fill_term(template: &Term, fillings: &[Filling], reduce: fn(Term) -> Term) -> Term {
    Term(fill(&template.0, fillings, reduce))
}

fn fill(template: &Dag, fillings: &[Filling], reduce: fn(Term) -> Term) -> Dag {
    let plan = Plan::of(template, 0);
    let mut filler =
        Filler { fillings: fillings.iter().collect_vec(), results: Vec::with_capacity(plan.steps.len()), reduce };
    filler.run(&plan, Dag::Nil)
}

/// The position of a step in its plan.
type StepId = usize;

/// Builds one node, from the results of earlier steps.
enum Step {
    Constant(Dag),
    SoFar,
    Value { hole: usize, binders: u32 },
    Unary(StepId),
    Binary(StepId, StepId),
    Quote(StepId),
    Unquote(StepId),
    Prepend(Insertion, StepId),
    Apply(StepId, Insertion),
}

/// A splice or a repetition in a plan. `binders` counts the abstractions around it, and a splice has no `body`.
struct Insertion {
    hole: usize,
    binders: u32,
    body: Option<Plan>,
}

/// Whether inserted values go in front of a list, or after a function as its arguments.
#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Prepend,
    Apply,
}

/// The steps that build a template, children first. The last step builds the whole.
#[derive(Default)]
struct Plan {
    steps: Vec<Step>,
    /// For each step, how many others use its result. A result that is used once is moved rather than cloned.
    uses: Vec<u32>,
}

/// What a part of a template has become in a plan.
#[derive(Clone)]
enum Planned {
    Step(StepId),
    /// A splice, a repetition, or the marker of a quote or an unquote. It becomes a step together with its sibling.
    Waiting(Dag),
}

impl Plan {
    /// Plans `template`. It recurses only into the bodies of repetitions, as the code that gathers their rounds does.
    fn of(template: &Dag, outer_binders: u32) -> Self {
        let plan = std::cell::RefCell::new(Self::default());
        let prune = |node: &Dag, binders: u32| {
            let step = match node.hole() {
                Some(Hole::Quote | Hole::Unquote) => return Some(Planned::Waiting(node.clone())),
                Some(Hole::Value(hole)) => Step::Value { hole: hole as usize, binders: outer_binders + binders },
                Some(Hole::SoFar) => Step::SoFar,
                _ if node.summary().reach < Summary::HOLES => Step::Constant(node.clone()),
                _ => return node.as_several().map(|_| Planned::Waiting(node.clone())),
            };
            Some(plan.borrow_mut().add(step))
        };
        let build = |_: &Dag, binders: u32, shape: Shape<Planned>| {
            let insertion = |part: &Dag| {
                let (Several { hole, body }, binders) =
                    (part.as_several().expect("it is no mark"), outer_binders + binders);
                Insertion { hole, binders, body: body.map(|body| Self::of(&body, binders)) }
            };
            let step = match shape {
                Shape::Unary(Planned::Step(body)) => Step::Unary(body),
                Shape::Binary(Planned::Step(left), Planned::Step(right)) => Step::Binary(left, right),
                Shape::Binary(Planned::Waiting(Dag::Hole(Hole::Quote)), Planned::Step(term)) => Step::Quote(term),
                Shape::Binary(Planned::Waiting(Dag::Hole(Hole::Unquote)), Planned::Step(term)) => Step::Unquote(term),
                Shape::Binary(Planned::Waiting(items), Planned::Step(tail)) => Step::Prepend(insertion(&items), tail),
                Shape::Binary(Planned::Step(function), Planned::Waiting(items)) => {
                    Step::Apply(function, insertion(&items))
                }
                _ => unreachable!("the macro has seen that each splice and repetition has its place"),
            };
            Ok(plan.borrow_mut().add(step))
        };
        template.fold_scoped(prune, build).expect("planning cannot fail");
        plan.into_inner()
    }

    fn add(&mut self, step: Step) -> Planned {
        match step {
            Step::Binary(left, right) => [left, right].into_iter().for_each(|used| self.uses[used] += 1),
            Step::Unary(used)
            | Step::Quote(used)
            | Step::Unquote(used)
            | Step::Prepend(_, used)
            | Step::Apply(used, _) => {
                self.uses[used] += 1;
            }
            Step::Constant(_) | Step::SoFar | Step::Value { .. } => {}
        }
        self.steps.push(step);
        self.uses.push(0);
        Planned::Step(self.steps.len() - 1)
    }
}

struct Filler<'a> {
    /// The current filling of each hole, by its number. A repetition overrides the entries of its holes while it runs.
    fillings: Vec<&'a Filling>,
    /// The results of the steps of the running plans, the outermost plan's first.
    results: Vec<Dag>,
    reduce: fn(Term) -> Term,
}

impl Filler<'_> {
    fn run(&mut self, plan: &Plan, mut so_far: Dag) -> Dag {
        let first = self.results.len();
        let result_of = |this: &mut Self, step: StepId| match plan.uses[step] {
            1 => std::mem::take(&mut this.results[first + step]),
            _ => this.results[first + step].clone(),
        };
        for step in &plan.steps {
            let result = match *step {
                Step::Constant(ref constant) => constant.clone(),
                Step::SoFar => std::mem::take(&mut so_far),
                Step::Value { hole, binders } => match &self.fillings[hole].0 {
                    Content::Value(value) => shifted(value, binders),
                    Content::Items(_) | Content::Rounds(_) => unreachable!("this hole stands for one value"),
                },
                Step::Unary(body) => Dag::unary(result_of(self, body)),
                Step::Binary(left, right) => Dag::binary(result_of(self, left), result_of(self, right)),
                Step::Quote(term) => Term(result_of(self, term)).quote().0,
                Step::Unquote(term) => {
                    Dag::binary(Dag::Hole(Hole::Unquote), (self.reduce)(Term(result_of(self, term))).0)
                }
                Step::Prepend(ref items, tail) => {
                    let tail = result_of(self, tail);
                    self.insert(items, tail, Direction::Prepend)
                }
                Step::Apply(function, ref arguments) => {
                    let function = result_of(self, function);
                    self.insert(arguments, function, Direction::Apply)
                }
            };
            self.results.push(result);
        }
        let whole = self.results.pop().expect("a plan has a step");
        self.results.truncate(first);
        whole
    }

    fn insert(&mut self, Insertion { hole, binders, body }: &Insertion, onto: Dag, direction: Direction) -> Dag {
        match (&self.fillings[*hole].0, body) {
            (Content::Items(items), _) if direction == Direction::Prepend => {
                items.iter().rfold(onto, |tail, item| Dag::binary(item.clone(), tail))
            }
            (Content::Items(items), _) => {
                items.iter().fold(onto, |so_far, item| Dag::binary(so_far, shifted(item, *binders)))
            }
            (Content::Rounds(rounds), Some(body)) => {
                let Rounds { holes, fillings } = &**rounds;
                let hidden: Vec<&Filling> = holes.iter().map(|&hole| self.fillings[hole]).collect_vec();
                let (rounds, mut add_round) = (fillings.chunks_exact(holes.len()), |so_far, round| {
                    for (&hole, filling) in holes.iter().zip(round) {
                        self.fillings[hole] = filling;
                    }
                    self.run(body, so_far)
                });
                let whole = match direction {
                    Direction::Prepend => rounds.rfold(onto, &mut add_round),
                    Direction::Apply => rounds.fold(onto, &mut add_round),
                };
                for (&hole, filling) in holes.iter().zip(hidden) {
                    self.fillings[hole] = filling;
                }
                whole
            }
            _ => unreachable!("this hole stands for several values"),
        }
    }
}

/// Shifts `value` past `binders` abstractions. For an S-expression `binders` is 0, so it is never treated as a term.
#[inline]
fn shifted(value: &Dag, binders: u32) -> Dag {
    if binders == 0 { value.clone() } else { Term(value.clone()).shift(binders).0 }
}

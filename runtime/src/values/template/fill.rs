//! Filling a template. Parts without holes are shared with it, and not copied.
//!
//! The template is walked once, to make a [`Plan`] of the nodes to build. A repetition then only runs its plan again.

use super::Several;
use crate::values::dag::{Dag, Hole, Shape, Summary};
use crate::values::sexp::Sexp;
use crate::values::term::Term;
use crate::vectors::CollectVec;

/// What one hole stands for.
pub struct Filling(Content);

enum Content {
    Value(Dag),
    Items(Vec<Dag>),
    Rounds(Box<Rounds>),
}

impl Filling {
    /// For a hole that stands only inside repetitions.
    pub const NONE: Self = Self::value(Dag::Nil);

    #[inline]
    pub(crate) const fn value(value: Dag) -> Self {
        Self(Content::Value(value))
    }

    pub(crate) fn items(items: impl Iterator<Item = Dag>) -> Self {
        Self(Content::Items(items.collect()))
    }
}

/// The rounds of a repetition, as they are gathered.
pub struct Rounds {
    holes: &'static [usize],
    /// One for each of the holes, round after round.
    fillings: Vec<Filling>,
}

impl Rounds {
    /// `holes` are those that stand in the repetition, and in no other inside it.
    pub fn of(holes: &'static [usize]) -> Self {
        Self { holes, fillings: Vec::new() }
    }

    /// Fills the next hole.
    #[inline]
    pub fn push(&mut self, filling: Filling) {
        self.fillings.push(filling);
    }

    /// What the repetition stands for.
    pub fn finish(self) -> Filling {
        Filling(Content::Rounds(self.into()))
    }
}

/// `template` with a filling for each hole, by its number.
pub fn fill_sexp(template: &Sexp, fillings: &[Filling]) -> Sexp {
    Sexp(fill(&template.0, fillings, |term| term))
}

/// The same for a term. Each value is shifted past the binders around its hole, and what is unquoted goes through `reduce`.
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

/// A splice or a repetition, under so many binders.
struct Insertion {
    hole: usize,
    binders: u32,
    body: Option<Plan>,
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Prepend,
    Apply,
}

/// The last step gives the whole.
#[derive(Default)]
struct Plan {
    steps: Vec<Step>,
    /// For each step, how many others take its result.
    uses: Vec<u32>,
}

/// What a part of a template has become in a plan.
#[derive(Clone)]
enum Planned {
    Step(StepId),
    /// A splice, a repetition, or the mark of a quote or an unquote. It has a meaning only with its sibling.
    Waiting(Dag),
}

impl Plan {
    /// This recurses only for a repetition inside another, as the code that gathers their rounds does.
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
    /// By the numbers of the holes. A round hides those of its holes while it lasts.
    fillings: Vec<&'a Filling>,
    /// Those of the plans that are running.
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

/// An S-expression is under no binders.
#[inline]
fn shifted(value: &Dag, binders: u32) -> Dag {
    if binders == 0 { value.clone() } else { Term(value.clone()).shift(binders).0 }
}

//! Matching a value against a template, which is then called a pattern.
//!
//! The macro has checked that a list, or the arguments of a function, have at most one splice or repetition, and that
//! the body of a repetition has none at its top level. So lengths alone decide what each matches, with no backtracking.

use super::Several;
use crate::values::dag::{Dag, Hole, Shape, Summary};
use crate::values::sexp::Sexp;
use crate::values::term::quote::unquote;
use crate::values::term::{Term, View};
use crate::vectors::PushAll;

/// The values that the `N` holes of a pattern have matched. Each hole has a flat list, which `grouped` nests again.
pub struct Matched<T, const N: usize> {
    values: [Vec<T>; N],
    /// For each splice or repetition, how many items or rounds it matched, each time that it was met.
    counts: [Vec<usize>; N],
}

impl<T, const N: usize> Matched<T, N> {
    /// Takes all that `hole` has matched.
    pub fn values(&mut self, hole: usize) -> Vec<T> {
        std::mem::take(&mut self.values[hole])
    }

    /// Splits `items` into one group for each time that the splice or the repetition `hole` was met.
    pub fn grouped<U>(&self, items: Vec<U>, hole: usize) -> Vec<Vec<U>> {
        if self.counts[hole].len() == 1 {
            return vec![items];
        }
        let mut items = items.into_iter();
        self.counts[hole].iter().map(|&count| items.by_ref().take(count).collect()).collect()
    }
}

/// Matches `value` against `pattern`. Returns what the holes matched, or `None` if it does not match.
pub fn match_sexp<const N: usize>(pattern: &Sexp, value: &Sexp) -> Option<Matched<Sexp, N>> {
    let mut matched = Matched { values: [const { Vec::new() }; N], counts: [const { Vec::new() }; N] };
    let Matched { values, counts } = &mut matched;
    Matcher { values, counts, pending: Vec::new() }.sexp(pattern.0.clone(), value.clone()).map(|()| matched)
}

/// Matches `term` against `pattern`. Returns what the holes matched, or `None` if it does not match.
pub fn match_term<const N: usize>(pattern: &Term, term: &Term) -> Option<Matched<Term, N>> {
    let mut matched = Matched { values: [const { Vec::new() }; N], counts: [const { Vec::new() }; N] };
    let Matched { values, counts } = &mut matched;
    Matcher { values, counts, pending: Vec::new() }.term(pattern.0.clone(), term.clone()).map(|()| matched)
}

/// The state of one match. Its methods recurse only into splices and repetitions.
struct Matcher<'a, T> {
    values: &'a mut [Vec<T>],
    counts: &'a mut [Vec<usize>],
    /// Parts of the pattern, each with the value that it must match.
    pending: Vec<(Dag, T)>,
}

impl<T> Matcher<'_, T> {
    /// Pops a pending match, leaving the first `floor` entries, which belong to outer calls.
    fn next_above(&mut self, floor: usize) -> Option<(Dag, T)> {
        if self.pending.len() > floor { self.pending.pop() } else { None }
    }
}

/// One step in matching a round of a repetition, which goes through the round's values from left to right.
///
/// PERF: To walk the body of the repetition anew for each round takes twice as long.
enum Step {
    /// The value must be a pair. The next steps match its head, and the steps after those its tail.
    Split,
    Bind(usize),
    Match(Dag),
}

fn steps_of(body: Dag) -> Vec<Step> {
    let (mut steps, mut pending) = (Vec::new(), vec![body]);
    while let Some(part) = pending.pop() {
        match part.shape() {
            Shape::Hole(Hole::SoFar) => {}
            Shape::Hole(Hole::Value(hole)) => steps.push(Step::Bind(hole as usize)),
            Shape::Binary(head, tail) if part.summary().reach == Summary::HOLES && head.as_several().is_none() => {
                steps.push(Step::Split);
                pending.push_all([tail, head]);
            }
            _ => steps.push(Step::Match(part)),
        }
    }
    steps
}

impl Matcher<'_, Sexp> {
    fn sexp(&mut self, pattern: Dag, value: Sexp) -> Option<()> {
        let (floor, mut next) = (self.pending.len(), Some((pattern, value)));
        while let Some((pattern, value)) = next.take().or_else(|| self.next_above(floor)) {
            match pattern.shape() {
                Shape::Hole(Hole::Value(hole)) => self.values[hole as usize].push(value),
                _ if pattern.summary().reach < Summary::HOLES => (pattern == value.0).then_some(())?,
                Shape::Binary(first, others) => match first.as_several() {
                    Some(several) => {
                        let rest = self.items(several, Sexp(others.clone()).iter().count(), value)?;
                        next = Some((others, rest));
                    }
                    None => {
                        let (head, tail) = value.as_pair()?;
                        self.pending.push((others, tail));
                        next = Some((first, head));
                    }
                },
                _ => return None,
            }
        }
        Some(())
    }

    /// Matches a splice or a repetition against all but the last `kept` items of `list`. Returns what is left.
    fn items(&mut self, Several { hole, body }: Several, kept: usize, mut list: Sexp) -> Option<Sexp> {
        // Counting is a walk of its own, which a list that is matched to its end does not need.
        let length = if kept == 0 { usize::MAX } else { list.iter().count().checked_sub(kept)? };
        let width = body.clone().map_or(1, |body| Sexp(body).iter().count());
        let (steps, mut tails, mut rounds) =
            (body.map_or_else(|| vec![Step::Split, Step::Bind(hole)], steps_of), Vec::new(), 0);
        while rounds * width < length && !list.is_nil() && list.as_symbol().is_none() {
            (list, rounds) = (self.round(&steps, list, &mut tails)?, rounds + 1);
        }
        self.counts[hole].push(rounds);
        (kept == 0 || rounds * width == length).then_some(list)
    }

    /// Matches one round at the start of the list `value`, and returns the rest. `tails` is a scratch stack.
    fn round(&mut self, steps: &[Step], mut value: Sexp, tails: &mut Vec<Sexp>) -> Option<Sexp> {
        for step in steps {
            match step {
                Step::Split => {
                    let (head, tail) = value.as_pair()?;
                    tails.push(tail);
                    value = head;
                    continue;
                }
                Step::Bind(hole) => self.values[*hole].push(value),
                Step::Match(Dag::Nil) => value.is_nil().then_some(())?,
                Step::Match(pattern) => self.sexp(pattern.clone(), value)?,
            }
            value = tails.pop().expect("the round's list goes on");
        }
        Some(value)
    }
}

impl Matcher<'_, Term> {
    fn term(&mut self, pattern: Dag, term: Term) -> Option<()> {
        let (floor, mut next) = (self.pending.len(), Some((pattern, term)));
        while let Some((pattern, term)) = next.take().or_else(|| self.next_above(floor)) {
            match (pattern.shape(), term.view()) {
                _ if pattern.summary().reach < Summary::HOLES => (pattern == term.0).then_some(())?,
                (Shape::Hole(Hole::Value(hole)), _) => self.values[hole as usize].push(term),
                (Shape::Binary(Dag::Hole(Hole::Quote), inner), _) => next = Some((inner, unquote(&term).ok()?)),
                (Shape::Binary(before, last), view) => match (last.as_several(), view) {
                    (Some(several), _) => {
                        let (head, mut arguments) = term.spine();
                        let kept = applications(Term(before.clone())).min(arguments.len());
                        self.arguments(several, arguments.split_off(kept))?;
                        next = Some((before, head.apply(arguments)));
                    }
                    (None, View::App(function, argument)) => {
                        self.pending.push_all([(before, function), (last, argument)])
                    }
                    (None, _) => return None,
                },
                (Shape::Unary(inner), View::Abs(body)) => next = Some((inner, body)),
                _ => return None,
            }
        }
        Some(())
    }

    fn arguments(&mut self, Several { hole, body }: Several, arguments: Vec<Term>) -> Option<()> {
        let round = body.map_or_else(|| vec![Term(Dag::Hole(Hole::Value(hole as u32)))], |body| Term(body).spine().1);
        self.counts[hole].push(arguments.len() / round.len());
        arguments.len().is_multiple_of(round.len()).then_some(())?;
        round.iter().cycle().zip(arguments).try_for_each(|(pattern, argument)| self.term(pattern.0.clone(), argument))
    }
}

/// Returns the number of arguments in `pattern`. The node that marks a quote is not counted as an application.
fn applications(pattern: Term) -> usize {
    let (head, arguments) = pattern.spine();
    arguments.len() - usize::from(head.0.hole() == Some(Hole::Quote))
}

//! Terms with holes: filling them, and matching against them.

use super::quote::{quote_within, unquote};
use super::{Term, View};
use crate::budget::Budget;
use crate::values::dag::{Dag, Hole, Shape, Summary};

pub(crate) const NO_FUNCTION: &str = "`#..` splices arguments after a function, and there is no function here";

/// Fills the holes of `template`, shifting each value past the binders around its hole. A hole has one value, and
/// a splice has one for each argument that it stands for. What is unquoted goes through `reduce`.
///
/// Parts without holes are shared with the template, not copied.
pub(crate) fn fill_term(template: &Term, values: &[Vec<Term>], reduce: fn(Term) -> Term) -> Term {
    let filled = template.0.fold_scoped(
        |node, depth| match node.hole() {
            Some(Hole::Value(n)) => Some(values[n as usize][0].shift(depth).0),
            _ => (node.summary().reach < Summary::HOLES).then(|| node.clone()),
        },
        |node, depth, shape| {
            Ok(match shape {
                Shape::Binary(function, Dag::Hole(Hole::Splice(n))) => {
                    Term(function).apply(values[n as usize].iter().map(|argument| argument.shift(depth))).0
                }
                Shape::Binary(Dag::Hole(Hole::Quote), term) => quote_within(&Term(term), &mut Budget::unlimited())?.0,
                Shape::Binary(mark @ Dag::Hole(Hole::Unquote), term) => Dag::binary(mark, reduce(Term(term)).0),
                shape => shape.assemble(node),
            })
        },
    );
    Term(filled.expect("there is no limit to reach"))
}

/// What each hole of `pattern` stands for in `term`, if it matches: one subterm, or for a splice some arguments.
pub fn match_term<const N: usize>(pattern: &Term, term: &Term) -> Option<[Vec<Term>; N]> {
    let mut bound = [const { Vec::new() }; N];
    let mut pending = vec![(pattern.clone(), term.clone())];
    while let Some((pattern, term)) = pending.pop() {
        match (pattern.0.shape(), term.view()) {
            _ if pattern.reach() < Summary::HOLES => (pattern == term).then_some(())?,
            (Shape::Hole(Hole::Value(n)), _) => bound[n as usize] = vec![term],
            (Shape::Binary(Dag::Hole(Hole::Quote), inner), _) => pending.push((Term(inner), unquote(&term).ok()?)),
            (Shape::Binary(before, Dag::Hole(Hole::Splice(n))), _) => {
                let (head, mut arguments) = term.spine();
                let kept = applications(Term(before.clone()));
                bound[n as usize] = arguments.split_off(kept.min(arguments.len()));
                pending.push((Term(before), head.apply(arguments)));
            }
            (Shape::Binary(a, b), View::App(function, argument)) => {
                pending.extend([(Term(a), function), (Term(b), argument)])
            }
            (Shape::Unary(inner), View::Abs(body)) => pending.push((Term(inner), body)),
            _ => return None,
        }
    }
    Some(bound)
}

/// The number of arguments in a pattern, where a quote is no application.
fn applications(pattern: Term) -> usize {
    let (head, arguments) = pattern.spine();
    arguments.len() - usize::from(head.0.hole() == Some(Hole::Quote))
}

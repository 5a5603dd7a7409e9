//! S-expressions with holes: filling them, and matching against them.

use super::Sexp;
use crate::values::dag::{Dag, Hole, Shape, Summary};

/// Fills the holes of `template`. The `n`th value of a splice is the list of its items.
///
/// Parts without holes are shared with the template, not copied.
pub fn fill_sexp(template: &Sexp, values: &[Sexp]) -> Sexp {
    let filled = template.0.fold(
        |node| match node.hole() {
            Some(Hole::Value(n)) => Some(values[n as usize].0.clone()),
            _ => (node.summary().reach < Summary::HOLES).then(|| node.clone()),
        },
        |node, shape| {
            Ok(match shape {
                Shape::Binary(Dag::Hole(Hole::Splice(n)), Dag::Nil) => values[n as usize].0.clone(),
                Shape::Binary(Dag::Hole(Hole::Splice(n)), tail) => {
                    Sexp::prepend(values[n as usize].iter().collect::<Vec<_>>(), Sexp(tail)).0
                }
                shape => shape.assemble(node),
            })
        },
    );
    Sexp(filled.expect("filling cannot fail"))
}

/// What each hole of `pattern` stands for in `value`, if it matches. A splice stands for the list of its items.
pub fn match_sexp<const N: usize>(pattern: &Sexp, value: &Sexp) -> Option<[Sexp; N]> {
    let mut bound = [Sexp::NIL; N];
    let mut pending = vec![(pattern.clone(), value.clone())];
    while let Some((pattern, value)) = pending.pop() {
        if let Some(Hole::Value(n)) = pattern.0.hole() {
            bound[n as usize] = value;
        } else if pattern.0.summary().reach < Summary::HOLES {
            (pattern == value).then_some(())?;
        } else {
            let (first, others) = pattern.as_pair()?;
            if let Some(Hole::Splice(n)) = first.0.hole() {
                let spliced = value.iter().count().checked_sub(others.iter().count())?;
                let mut items = value.iter();
                bound[n as usize] = items.by_ref().take(spliced).collect();
                pending.push((others, items.rest().clone()));
            } else {
                let (head, tail) = value.as_pair()?;
                pending.extend([(others, tail), (first, head)]);
            }
        }
    }
    Some(bound)
}

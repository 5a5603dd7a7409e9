//! Finds which holes of a template are in which repetitions, for the macro that writes the code to fill or match it. It
//! also rejects a splice or a repetition where none can stand.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::Several;
use crate::values::dag::{Dag, Hole, Shape, Summary};
use crate::vectors::{PushAll, sort_by_key};

/// The deepest nesting of repetitions; deeper is an error. The macro, and then rustc, recurse once for each level.
const DEEPEST: usize = 256;

/// The holes and the repetitions of a whole template, or of the body of one repetition.
#[derive(Default)]
pub struct Outline {
    /// The numbers of the value holes and splices that are directly here, and not inside one of `repetitions`.
    pub holes: BTreeSet<usize>,
    /// The hole and the body of each repetition, in the order of the holes.
    pub repetitions: Vec<(usize, Outline)>,
}

/// The error for a splice or a repetition that cannot stand where it does.
pub struct Misplaced {
    /// The number of its hole.
    pub hole: usize,
    /// The message.
    pub problem: &'static str,
}

/// Whether a template is a term or an S-expression, and whether it is to be matched or filled.
#[derive(Clone, Copy)]
pub(crate) struct Kind {
    pub is_a_term: bool,
    pub is_a_pattern: bool,
}

/// Where a part of a template stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    /// Where exactly one value must stand.
    Alone,
    /// In the tail of a list, or the function of an application. `has_a_free_length` says that the same list or call
    /// already has a splice or a repetition, or is the body of one.
    Rest { has_a_free_length: bool },
}

impl Outline {
    pub(crate) fn of(template: &Dag, kind: Kind) -> Result<Self, Misplaced> {
        Self::within(template, Place::Alone, kind, 0)
    }

    fn within(template: &Dag, place: Place, kind: Kind, depth: usize) -> Result<Self, Misplaced> {
        let (mut outline, mut seen, mut pending) =
            (Self::default(), FxHashSet::default(), vec![(template.clone(), place)]);
        while let Some((node, place)) = pending.pop() {
            if node.summary().reach < Summary::HOLES || node.identity().is_some_and(|it| !seen.insert((it, place))) {
                continue;
            }
            if let Some(Several { hole, .. }) = node.as_several() {
                let problem = match kind.is_a_term {
                    true => "this gives arguments, and there is no function before it",
                    false => "this gives the items of a list, and there is no list here",
                };
                return Err(Misplaced { hole, problem });
            }
            match node.shape() {
                Shape::Hole(Hole::Value(hole)) => _ = outline.holes.insert(hole as usize),
                Shape::Unary(body) | Shape::Binary(Dag::Hole(Hole::Quote | Hole::Unquote), body) => {
                    pending.push((body, Place::Alone));
                }
                Shape::Binary(left, right) => {
                    let (item, rest) = if kind.is_a_term { (right, left) } else { (left, right) };
                    let (several, had_a_free_length) =
                        (item.as_several(), place == Place::Rest { has_a_free_length: true });
                    pending.push((rest, Place::Rest { has_a_free_length: had_a_free_length || several.is_some() }));
                    match several {
                        None => pending.push((item, Place::Alone)),
                        Some(Several { hole, .. }) if kind.is_a_pattern && had_a_free_length => {
                            let problem = "a list in a pattern can have only one `#..` or `#( … )*`";
                            return Err(Misplaced { hole, problem });
                        }
                        Some(Several { hole, body: None }) => _ = outline.holes.insert(hole),
                        Some(Several { hole, .. }) if depth == DEEPEST => {
                            return Err(Misplaced { hole, problem: "these repetitions are nested too deeply" });
                        }
                        Some(Several { hole, body: Some(body) }) => {
                            let place = Place::Rest { has_a_free_length: true };
                            outline.repetitions.push((hole, Self::within(&body, place, kind, depth + 1)?));
                        }
                    }
                }
                _ => {}
            }
        }
        // A definition that is used twice has its repetitions in two places.
        sort_by_key(&mut outline.repetitions, |&(hole, _)| hole);
        outline.repetitions.dedup_by_key(|&mut (hole, _)| hole);
        Ok(outline)
    }

    /// Returns the outline of the body of the repetition numbered `repetition`, if that is directly in this outline.
    pub fn body_of(&self, repetition: usize) -> Option<&Self> {
        let position = self.repetitions.binary_search_by_key(&repetition, |&(hole, _)| hole).ok()?;
        Some(&self.repetitions[position].1)
    }

    /// Returns the numbers of all value holes and splices, including those inside repetitions.
    pub fn all_holes(&self) -> BTreeSet<usize> {
        let (mut holes, mut pending) = (BTreeSet::new(), vec![self]);
        while let Some(outline) = pending.pop() {
            holes.extend(&outline.holes);
            pending.push_all(outline.repetitions.iter().map(|(_, body)| body));
        }
        holes
    }
}

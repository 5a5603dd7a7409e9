//! Equality and order of values, in time about linear in their distinct nodes, however much each value shares.

use std::cmp::Ordering;

use super::{Classes, Dag, Shape};
use crate::error::Identity;

enum Task {
    Compare(Dag, Dag),
    /// Merges the classes of two nodes. This task is reached only if all their children have compared equal.
    Remember(Identity, Identity),
}

impl Ord for Dag {
    fn cmp(&self, other: &Self) -> Ordering {
        let (mut equal, mut pending) = (Classes::default(), Vec::new());
        let mut next = Some(Task::Compare(self.clone(), other.clone()));
        while let Some(task) = next.take().or_else(|| pending.pop()) {
            let (a, b) = match task {
                Task::Compare(a, b) => (a, b),
                Task::Remember(a, b) => {
                    equal.merge(a, b);
                    continue;
                }
            };
            if let Some((this, that)) = a.identity().zip(b.identity()) {
                // Nodes of different summaries are not equal, so there will be nothing to remember.
                let is_shared =
                    a.worth_remembering().or_else(|| b.worth_remembering()).is_some() && a.summary() == b.summary();
                if this == that || is_shared && equal.are_one(this, that) {
                    continue;
                }
                if is_shared {
                    pending.push(Task::Remember(this, that));
                }
            }
            let order = match (a.shape(), b.shape()) {
                (Shape::Index(a), Shape::Index(b)) => a.cmp(&b),
                (Shape::Hole(a), Shape::Hole(b)) => a.cmp(&b),
                (Shape::Name(a), Shape::Name(b)) => a.cmp(b),
                (Shape::Unary(a), Shape::Unary(b)) => {
                    next = Some(Task::Compare(a, b));
                    continue;
                }
                (Shape::Binary(a, a_right), Shape::Binary(b, b_right)) => {
                    pending.push(Task::Compare(a_right, b_right));
                    next = Some(Task::Compare(a, b));
                    continue;
                }
                (a, b) => rank(&a).cmp(&rank(&b)),
            };
            if order.is_ne() {
                return order;
            }
        }
        Ordering::Equal
    }
}

fn rank(shape: &Shape<Dag>) -> u8 {
    match shape {
        Shape::Nil => 0,
        Shape::Index(_) => 1,
        Shape::Hole(_) => 2,
        Shape::Name(_) => 3,
        Shape::Unary(_) => 4,
        Shape::Binary(..) => 5,
    }
}

impl PartialOrd for Dag {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Dag {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Nil, Self::Nil) => true,
            _ => self.summary() == other.summary() && self.cmp(other).is_eq(),
        }
    }
}

impl Eq for Dag {}

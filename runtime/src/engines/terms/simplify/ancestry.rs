//! A growing tree in which any ancestor is found in logarithmic time, by the skew-binary jump pointers of Eugene
//! Myers's "An applicative random-access stack".
//!
//! Scopes and environments can be a million deep, so walking their parents one by one would be quadratic.

use index_vec::{Idx, IndexVec, index_vec};

struct Node<I, T> {
    parent: I,
    /// The parent or some ancestor further up.
    jump: I,
    depth: u32,
    value: T,
}

pub(super) struct Ancestry<I: Idx, T>(IndexVec<I, Node<I, T>>);

impl<I: Idx, T> Ancestry<I, T> {
    /// A tree whose root is numbered 0.
    pub fn new(root: T) -> Self {
        Self(index_vec![Node { parent: I::from_usize(0), jump: I::from_usize(0), depth: 0, value: root }])
    }

    pub fn value(&self, node: I) -> &T {
        &self.0[node].value
    }

    pub fn add(&mut self, parent: I, value: T) -> I {
        let above = &self.0[parent];
        let jumped = &self.0[above.jump];
        let jumps_are_equal = above.depth - jumped.depth == jumped.depth - self.0[jumped.jump].depth;
        let (jump, depth) = (if jumps_are_equal { jumped.jump } else { parent }, above.depth + 1);
        self.0.push(Node { parent, jump, depth, value })
    }

    /// Returns the nearest of `node` and its ancestors that is `high_enough`. The predicate must hold for some
    /// ancestor, and for every node above one for which it holds.
    pub fn climb(&self, mut node: I, high_enough: impl Fn(I) -> bool) -> I {
        while !high_enough(node) {
            let Node { parent, jump, .. } = self.0[node];
            node = if high_enough(jump) { parent } else { jump };
        }
        node
    }

    pub fn ancestor(&self, node: I, generations: u32) -> I {
        self.at_depth(node, self.0[node].depth - generations)
    }

    fn at_depth(&self, node: I, depth: u32) -> I {
        self.climb(node, |node| self.0[node].depth <= depth)
    }

    pub fn common_ancestor(&self, a: I, b: I) -> I {
        let depth = self.0[a].depth.min(self.0[b].depth);
        let (mut a, mut b) = (self.at_depth(a, depth), self.at_depth(b, depth));
        while a != b {
            let (x, y) = (&self.0[a], &self.0[b]);
            (a, b) = if x.jump == y.jump { (x.parent, y.parent) } else { (x.jump, y.jump) };
        }
        a
    }
}

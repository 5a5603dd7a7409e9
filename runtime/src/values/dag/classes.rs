//! Union-find, with which a comparison of two shared structures takes nearly linear time.
//!
//! Nodes in one class count as equal, and are not compared again. A test of equality may merge two nodes as soon as it
//! meets them, because the whole test fails if they turn out to differ. That is Hopcroft and Karp's test for the
//! equivalence of finite automata.

use std::hash::Hash;

use rustc_hash::FxHashMap;

pub(crate) struct Classes<T> {
    parents: FxHashMap<T, T>,
}

impl<T> Default for Classes<T> {
    fn default() -> Self {
        Self { parents: FxHashMap::default() }
    }
}

impl<T: Copy + Eq + Hash> Classes<T> {
    /// Merges the classes of `a` and `b`, and returns whether they were different classes.
    pub fn merge(&mut self, a: T, b: T) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        a != b && self.parents.insert(a, b).is_none()
    }

    pub fn are_one(&mut self, a: T, b: T) -> bool {
        self.root(a) == self.root(b)
    }

    /// Returns the representative of `node`'s class, halving the path to it on the way.
    fn root(&mut self, mut node: T) -> T {
        while let Some(&parent) = self.parents.get(&node) {
            let Some(&grandparent) = self.parents.get(&parent) else { return parent };
            self.parents.insert(node, grandparent);
            node = grandparent;
        }
        node
    }
}

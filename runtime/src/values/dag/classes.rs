//! Union-find, with which a comparison of two shared structures takes nearly linear time.
//!
//! Nodes of one class are known to be equal, and need no comparing. A test of equality may put two nodes in one class as soon
//! as it meets them, since otherwise it fails: that is Hopcroft and Karp's test for the equivalence of finite automata.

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
    /// Puts the two in one class, and tells whether they were in two.
    pub fn merge(&mut self, a: T, b: T) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        a != b && self.parents.insert(a, b).is_none()
    }

    pub fn are_one(&mut self, a: T, b: T) -> bool {
        self.root(a) == self.root(b)
    }

    /// On the way up, each node is given its grandparent.
    fn root(&mut self, mut node: T) -> T {
        while let Some(&parent) = self.parents.get(&node) {
            let Some(&grandparent) = self.parents.get(&parent) else { return parent };
            self.parents.insert(node, grandparent);
            node = grandparent;
        }
        node
    }
}

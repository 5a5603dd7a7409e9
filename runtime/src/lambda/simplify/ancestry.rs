//! A growing tree in which any ancestor is found in logarithmic time, by Myers's skew-binary jump pointers.
//!
//! Scopes and environments can be a million deep, so walking their parents one by one would be quadratic.

#[derive(Clone, Copy)]
struct Link {
    parent: u32,
    jump: u32,
    depth: u32,
}

/// Node 0 is the root.
pub(super) struct Ancestry(Vec<Link>);

impl Ancestry {
    pub fn new() -> Self {
        Self(vec![Link { parent: 0, jump: 0, depth: 0 }])
    }

    fn link(&self, node: u32) -> Link {
        self.0[node as usize]
    }

    pub fn add(&mut self, parent: u32) -> u32 {
        let above = self.link(parent);
        let jumped = self.link(above.jump);
        let even = above.depth - jumped.depth == jumped.depth - self.link(jumped.jump).depth;
        self.0.push(Link { parent, jump: if even { jumped.jump } else { parent }, depth: above.depth + 1 });
        self.0.len() as u32 - 1
    }

    /// The nearest of `node` and its ancestors that is `high_enough`, which must hold from some point up.
    pub fn climb(&self, mut node: u32, high_enough: impl Fn(u32) -> bool) -> u32 {
        while !high_enough(node) {
            let link = self.link(node);
            node = if high_enough(link.jump) { link.parent } else { link.jump };
        }
        node
    }

    pub fn ancestor(&self, node: u32, generations: u32) -> u32 {
        let depth = self.link(node).depth - generations;
        self.climb(node, |node| self.link(node).depth <= depth)
    }

    pub fn common_ancestor(&self, a: u32, b: u32) -> u32 {
        let depth = self.link(a).depth.min(self.link(b).depth);
        let [mut a, mut b] = [a, b].map(|node| self.ancestor(node, self.link(node).depth - depth));
        while a != b {
            let (x, y) = (self.link(a), self.link(b));
            (a, b) = if x.jump == y.jump { (x.parent, y.parent) } else { (x.jump, y.jump) };
        }
        a
    }
}

//! The bottom-up walk from which most operations on values are made.

use rustc_hash::FxHashMap;

use super::{Dag, Shape};
use crate::error::{Identity, Result};

enum Task {
    Enter(Dag, u32),
    Leave { node: Dag, depth: u32, children: u8, identity: Option<Identity> },
}

impl Dag {
    /// Builds a result from the leaves up, once for each large shared node.
    ///
    /// `prune` may answer for a node without entering it.
    pub fn fold<T: Clone>(
        &self,
        mut prune: impl FnMut(&Dag) -> Option<T>,
        mut build: impl FnMut(&Dag, Shape<T>) -> Result<T>,
    ) -> Result<T> {
        self.walk(0, |node, _| prune(node), |node, _, shape| build(node, shape))
    }

    /// Like [`fold`](Self::fold), for results that depend on how many abstractions are above the node.
    pub fn fold_scoped<T: Clone>(
        &self,
        prune: impl FnMut(&Dag, u32) -> Option<T>,
        build: impl FnMut(&Dag, u32, Shape<T>) -> Result<T>,
    ) -> Result<T> {
        self.walk(1, prune, build)
    }

    fn walk<T: Clone>(
        &self,
        depth_of_binder: u32,
        mut prune: impl FnMut(&Dag, u32) -> Option<T>,
        mut build: impl FnMut(&Dag, u32, Shape<T>) -> Result<T>,
    ) -> Result<T> {
        let mut known: FxHashMap<(Identity, u32), T> = FxHashMap::default();
        // Most values are small, and growing these would take a good part of their time.
        let (mut tasks, mut results) = (Vec::with_capacity(16), Vec::with_capacity(16));
        tasks.push(Task::Enter(self.clone(), 0));
        while let Some(task) = tasks.pop() {
            match task {
                Task::Enter(node, depth) => {
                    let identity = node.worth_remembering();
                    let earlier = identity.and_then(|identity| known.get(&(identity, depth)).cloned());
                    if let Some(result) = earlier.or_else(|| prune(&node, depth)) {
                        results.push(result);
                        continue;
                    }
                    let leaf = match node.shape() {
                        Shape::Nil => Shape::Nil,
                        Shape::Index(index) => Shape::Index(index),
                        Shape::Hole(hole) => Shape::Hole(hole),
                        Shape::Name(name) => Shape::Name(name),
                        Shape::Unary(body) => {
                            tasks.push(Task::Leave { node, depth, children: 1, identity });
                            tasks.push(Task::Enter(body, depth + depth_of_binder));
                            continue;
                        }
                        Shape::Binary(left, right) => {
                            tasks.push(Task::Leave { node, depth, children: 2, identity });
                            tasks.extend([Task::Enter(right, depth), Task::Enter(left, depth)]);
                            continue;
                        }
                    };
                    results.push(build(&node, depth, leaf)?);
                }
                Task::Leave { node, depth, children, identity } => {
                    let mut child = || results.pop().expect("each child left a result");
                    let last = child();
                    let shape = if children == 1 { Shape::Unary(last) } else { Shape::Binary(child(), last) };
                    let result = build(&node, depth, shape)?;
                    if let Some(identity) = identity {
                        known.insert((identity, depth), result.clone());
                    }
                    results.push(result);
                }
            }
        }
        Ok(results.pop().expect("the root left a result"))
    }
}

impl Shape<'_, Dag> {
    /// The node of this shape, which is `original` itself if that has the very same children.
    pub fn assemble(self, original: &Dag) -> Dag {
        let same = |a: &Dag, b: &Dag| a.identity() == b.identity() && (a.identity().is_some() || a == b);
        match (self, original.shape()) {
            (Self::Unary(body), Shape::Unary(old)) if same(&body, &old) => original.clone(),
            (Self::Binary(left, right), Shape::Binary(a, b)) if same(&left, &a) && same(&right, &b) => original.clone(),
            (Self::Unary(body), _) => Dag::unary(body),
            (Self::Binary(left, right), _) => Dag::binary(left, right),
            _ => original.clone(),
        }
    }
}

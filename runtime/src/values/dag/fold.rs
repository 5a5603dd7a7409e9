//! The bottom-up walk from which most operations on values are made.

use rustc_hash::FxHashMap;

use super::{Dag, Shape};
use crate::error::{Identity, Result};
use crate::vectors::PushAll;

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
        // The table holds positions in `remembered`, so that every walk has the same type of table to compile.
        let mut positions: FxHashMap<(Identity, u32), usize> = FxHashMap::default();
        let mut remembered: Vec<T> = Vec::new();
        // Most values are small, and growing these would take a good part of their time.
        let (mut tasks, mut results) = (Vec::with_capacity(16), Vec::with_capacity(16));
        tasks.push(Task::Enter(self.clone(), 0));
        while let Some(task) = tasks.pop() {
            match task {
                Task::Enter(node, depth) => {
                    let identity = node.worth_remembering();
                    if let Some(identity) = identity
                        && let Some(&position) = positions.get(&(identity, depth))
                    {
                        results.push(remembered[position].clone());
                        continue;
                    }
                    if let Some(result) = prune(&node, depth) {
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
                            tasks.push_all([Task::Enter(right, depth), Task::Enter(left, depth)]);
                            continue;
                        }
                    };
                    results.push(build(&node, depth, leaf)?);
                }
                Task::Leave { node, depth, children, identity } => {
                    let last = take_last(&mut results);
                    let shape =
                        if children == 1 { Shape::Unary(last) } else { Shape::Binary(take_last(&mut results), last) };
                    let result = build(&node, depth, shape)?;
                    if let Some(identity) = identity {
                        positions.insert((identity, depth), remembered.len());
                        remembered.push(result.clone());
                    }
                    results.push(result);
                }
            }
        }
        Ok(take_last(&mut results))
    }
}

fn take_last<T>(results: &mut Vec<T>) -> T {
    results.pop().expect("each node that is left has a result")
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

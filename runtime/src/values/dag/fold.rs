//! `Dag::fold`, the bottom-up walk that most operations on values are built on. It uses its own stack, not recursion.

use rustc_hash::FxHashMap;

use super::{Dag, Shape};
use crate::error::{Identity, Result};

enum Task {
    Enter(Dag, u32),
    Leave { node: Dag, depth: u32, children: u8, identity: Option<Identity> },
}

impl Dag {
    /// Computes a result from the leaves up. `build` receives each node, with its children's results in a `Shape`.
    ///
    /// If `prune` returns a result for a node, the node is not entered. A large shared node is built only once.
    pub fn fold<T: Clone>(
        &self,
        mut prune: impl FnMut(&Dag) -> Option<T>,
        mut build: impl FnMut(&Dag, Shape<T>) -> Result<T>,
    ) -> Result<T> {
        self.walk(0, |node, _| prune(node), |node, _, shape| build(node, shape))
    }

    /// Like [`fold`](Self::fold), but the closures also receive the number of abstractions above the node. A large
    /// shared node is built once for each such depth.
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
        // The table holds positions in `remembered` rather than `T`s, so that only one type of table is compiled.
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
                            tasks.push(Task::Enter(right, depth));
                            tasks.push(Task::Enter(left, depth));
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
                        if remembered.is_empty() {
                            // Most walks remember nothing, and one that remembers a node will remember more.
                            remembered.reserve(32);
                        }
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
    /// Builds the node of this shape. If `original` has the very same children, it is reused, which preserves sharing.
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

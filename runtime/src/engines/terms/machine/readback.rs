//! Reads the machine's values back as normal forms, as in Grégoire and Leroy's "A compiled implementation of strong
//! reduction".
//!
//! A function is opened by applying it to a fresh variable, numbered by its *level*: the abstractions between it and
//! the root. So `[0 [0 1]]` is applied to `v0`, which gives `v0 [0 v0]`. The argument is applied to `v1`, which gives
//! `v1 v0`. Under two abstractions, `v1` is the index 0 and `v0` the index 1.

use std::ops::Range;

use super::checked::{Host, Machine, Shape};
use crate::budget::Budget;
use crate::error::Result;
use crate::values::term::prefix::{Node, Sink};

/// Pops an object, feeds its normal form to a new sink, and returns the sink's output, whose memory `budget` holds.
pub(super) fn normal_form<S: Sink>(
    machine: &mut Machine,
    host: &mut impl Host,
    budget: &mut Budget,
) -> Result<S::Output> {
    Ok(normal_form_without::<S>(0..0, machine, host, budget)?.expect("no variable is foreign"))
}

/// Like [`normal_form`], but returns `None` on meeting a variable numbered in `foreign`, which the term does not bind.
pub(super) fn normal_form_without<S: Sink>(
    foreign: Range<u32>,
    machine: &mut Machine,
    host: &mut impl Host,
    budget: &mut Budget,
) -> Result<Option<S::Output>> {
    let (mut sink, others) = (S::default(), machine.depth() - 1);
    // The number of abstractions around each object that waits on the machine's stack.
    let mut depths = vec![0];
    let result = 'nodes: loop {
        let mut depth = depths.pop().expect("the sink ends with the last object");
        let mut shape = machine.evaluate(host)?;
        let level = loop {
            let (node, count) = match shape {
                Shape::Variable(level) => break level,
                Shape::Stuck => (Node::App, 1),
                Shape::Function { lacking } => (Node::Abs, lacking),
                Shape::Selector { .. } => (Node::Abs, 2),
                Shape::Pair | Shape::Thunk => (Node::Abs, 1),
            };
            for _ in 0..count {
                if let Some(early) = sink.push(node, budget)? {
                    break 'nodes Some(early);
                }
            }
            if shape == Shape::Stuck {
                machine.split()?;
                depths.push(depth);
                shape = machine.top();
            } else {
                shape = machine.apply_to_variables(depth..depth + count, host)?;
                depth += count;
            }
        };
        if foreign.contains(&level) {
            break None;
        }
        machine.remove(0);
        // The levels of free variables are negative, wrapped around.
        if let Some(result) = sink.push(Node::Index(depth.wrapping_sub(level).wrapping_sub(1)), budget)? {
            break Some(result);
        }
    };
    machine.drop_to(others);
    Ok(result)
}

//! Templates: values with holes, which are [filled](fill) or [matched](matching) against.
//!
//! A splice or a repetition stands for several items of a list, or for several arguments. A repetition is the pair of its hole
//! and its *body*. The body is one round, built onto [`Hole::SoFar`], which stands for the rounds that are done:
//!
//! ```text
//! (a #(#x #y)* b)        (a (Repeat . (x y . SoFar)) b)         rounds are put in front, from the last one on
//! f #(#x #y)* b          f (Repeat (SoFar x y)) b               rounds are applied to, from the first one on
//! ```

pub(crate) mod fill;
pub(crate) mod matching;
pub(crate) mod outline;

use super::dag::{Dag, Hole, Shape};

pub(crate) const NO_FUNCTION: &str = "`#..` splices arguments after a function, and there is no function here";

/// A part of a template that stands for any number of items.
pub(crate) struct Several {
    pub hole: usize,
    /// A splice has none.
    pub body: Option<Dag>,
}

impl Dag {
    /// `None` unless it is a splice or a repetition.
    #[inline]
    pub fn as_several(&self) -> Option<Several> {
        match self.shape() {
            Shape::Hole(Hole::Splice(hole)) => Some(Several { hole: hole as usize, body: None }),
            Shape::Binary(Self::Hole(Hole::Repeat(hole)), body) => {
                Some(Several { hole: hole as usize, body: Some(body) })
            }
            _ => None,
        }
    }
}

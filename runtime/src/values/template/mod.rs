//! Templates: values with holes, which are [filled](fill) or [matched](matching) against.
//!
//! A hole `#x` stands for one value. A *splice* `#..xs` or a *repetition* `#( … )*` stands for any number of items of a
//! list, or of arguments. A repetition is stored as the pair of its hole and its *body*. The body is one *round* (one
//! iteration), built onto [`Hole::SoFar`], which stands for the result of the rounds that are done:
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

/// A splice or a repetition: a part of a template that stands for any number of items.
pub(crate) struct Several {
    pub hole: usize,
    /// The body of a repetition, or `None` for a splice.
    pub body: Option<Dag>,
}

impl Dag {
    /// Returns this node as a splice or a repetition, if it is one.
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

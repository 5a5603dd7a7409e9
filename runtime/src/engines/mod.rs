//! The two engines that run programs: [`lists`] for Yolk, Lisp and Pixley, and [`terms`] for the lambda calculus. An
//! engine imports no language, and neither imports the other.

pub(crate) mod lists;
pub(crate) mod terms;

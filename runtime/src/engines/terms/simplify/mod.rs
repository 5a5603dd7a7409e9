//! The simplifier, shared by the machine's compiler and the specialiser.
//!
//! It is normalisation by lazy evaluation: it evaluates a term, under abstractions too, but makes only the calls that a
//! [`policy`] allows. It is *work-safe* in the sense of Peyton Jones and Marlow's "Secrets of the Glasgow Haskell
//! Compiler inliner": no work is ever copied, or moved under an abstraction.
//!
//! Take `\f. (\twin. \x. twin (f x)) (\y. y y)`, with a policy that allows every call:
//!
//! | pass | output |
//! | --- | --- |
//! | [`syntax`] | the same term, with the uses of each binder counted: `twin` has one and `y` has two |
//! | [`graph`] | shared values, or *cells*: `a = \f. b`, `b = \x. c`, `c = d d`, `d = f x`; both uses of `y` are `d` |
//! | [`plan`] | where each cell is bound: `d` is bound inside `c`, where all its uses are |
//! | [`residual`] | a term again: `\f. \x. (\d. d d) (f x)` |
//!
//! The compiler skips the last pass, and generates code from the plan.

mod ancestry;
mod cell;
pub(super) mod context;
pub(super) mod graph;
pub(super) mod plan;
pub(super) mod policy;
pub(super) mod residual;
pub(super) mod syntax;

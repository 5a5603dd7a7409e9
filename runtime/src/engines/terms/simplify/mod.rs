//! The simplifier, shared by the machine's compiler and the specialiser.
//!
//! It is normalisation by lazy evaluation, with a veto: it evaluates a term, under abstractions too, but makes only
//! the calls that a [`Policy`] allows. It is *work-safe* in the sense of Peyton Jones and Marlow's "Secrets of the
//! Glasgow Haskell Compiler inliner": no work is ever copied, or moved under an abstraction.
//!
//! Take `\f. (\twin. \x. twin (f x)) (\y. y y)`, with a policy that allows every call:
//!
//! | pass | gives |
//! | --- | --- |
//! | [`syntax`] | the same term, with the uses of each binder counted: `twin` has one and `y` has two |
//! | [`graph`] | cells: `a = \f. b`, `b = \x. c`, `c = d d`, `d = f x`; both uses of `y` are the one cell `d` |
//! | [`plan`] | a home for each cell: `d` is bound inside `c`, where all its uses are |
//! | [`residual`] | a term again: `\f. \x. (\d. d d) (f x)` |
//!
//! The compiler takes the plan instead, and makes code of it.

mod ancestry;
mod cell;
pub(super) mod context;
pub(super) mod graph;
pub(super) mod plan;
pub(super) mod policy;
pub(super) mod residual;
pub(super) mod syntax;

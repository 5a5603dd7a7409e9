//! The engine of the lambda calculus. The [`machine`] runs terms, and [`specialize`] removes interpreters from them.
//! Both begin by handing the term to [`simplify`]. Separately, [`shorten`] looks for an equal term with fewer bits.
//!
//! Comments here often use bruijn's notation: `[body]` is an abstraction, a number is a de Bruijn index, and a
//! backquote turns a term into data. So `[[1]]` and `[[0]]` are true and false, and `[0 head tail]` is a pair.

pub(crate) mod machine;
pub(crate) mod shorten;
mod simplify;
pub(crate) mod specialize;

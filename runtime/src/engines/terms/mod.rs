//! The engine of the lambda calculus. The [`machine`] runs terms, and [`specialize`] removes interpreters from them.
//! Both begin by handing the term to [`simplify`]. Apart from them, [`shorten`] looks for an equal term with fewer bits.

pub(crate) mod machine;
pub(crate) mod shorten;
mod simplify;
pub(crate) mod specialize;

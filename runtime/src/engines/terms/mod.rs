//! The engine of the lambda calculus. The [`machine`] runs terms, and [`specialize`] removes interpreters from them.
//! Both begin by handing the term to [`simplify`].

pub(crate) mod machine;
mod simplify;
pub(crate) mod specialize;

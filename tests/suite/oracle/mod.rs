//! The *oracles*: reference evaluators that are small enough to check by eye against each language's definition. The
//! machines must agree with them.

pub mod emmental;
pub mod lambda;
pub mod lisp;
pub mod pixley;
pub mod sectorlisp;
pub mod strategies;
pub mod stream;
pub mod yolk;

use metacircular::{Error, ErrorKind};

#[derive(Debug, PartialEq)]
pub enum Stop {
    Failed,
    /// The oracle has no verdict: the program is too much for it.
    GaveUp,
}

/// A machine's outcome as an oracle would put it. Only a limit is a reason to give up, and any other error is a fault.
pub fn verdict<T>(outcome: Result<T, Error>) -> Result<T, Stop> {
    outcome.map_err(|error| match error.kind() {
        ErrorKind::Eval => Stop::Failed,
        ErrorKind::Fuel | ErrorKind::Memory => Stop::GaveUp,
        _ => panic!("no program may end with {error:?}"),
    })
}

/// What an oracle makes of a program.
pub struct Judgement<T> {
    pub outcome: Result<T, Stop>,
    /// Whether a function was called while a call of the same one was under way.
    pub has_recursed: bool,
}

/// The work that an oracle may still do. It also keeps the recursion shallow.
pub struct Patience(pub u32);

impl Patience {
    pub fn spend(&mut self) -> Result<(), Stop> {
        self.0 = self.0.checked_sub(1).ok_or(Stop::GaveUp)?;
        Ok(())
    }
}

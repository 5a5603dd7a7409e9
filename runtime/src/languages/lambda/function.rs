//! A term that is compiled once, and applied often.

use super::Evaluator;
use crate::budget::{Budget, Limits};
use crate::engines::terms::machine::prepared::{Prepared, Scratch};
use crate::error::Result;
use crate::languages::function::{Handle, Load, Loading, Pool, RunsAs, function_type};
use crate::values::arguments::Arguments;
use crate::values::sexp::encode::Style;
use crate::values::term::decode::FromTerm;
use crate::values::term::{Strategy, Term};

function_type! {
    /// A compiled term, from [`Evaluator::compile`] or `bruijn_fn!`. It is cheap to clone, and threads may share it.
    ///
    /// ```
    /// use metacircular::{bruijn, lambda, lambda::Ternary};
    ///
    /// let add = lambda::Evaluator::new().compile(&bruijn! { use std::Number::*; add })?;
    /// assert_eq!(add.call::<i32>((Ternary(2), Ternary(-5)))?, -3);
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    Compiled
}

/// What is inside a [`Function`].
pub struct Compiled {
    evaluator: Evaluator,
    /// The term after [`Evaluator::prepare`]. Strategies other than normal order reduce this and ignore `prepared`.
    term: Term,
    prepared: Prepared,
    /// The limits of each call.
    limits: Limits,
    /// Working memory that finished calls have left for later calls to reuse.
    idle: Pool<Scratch>,
}

impl Evaluator {
    /// Builds the tower of `term`, collapses it if that was asked for, and compiles it to a [`Function`]. The
    /// evaluator's limits bound this work, and then each call afresh.
    ///
    /// ```
    /// use metacircular::{ErrorKind, Limits, bruijn, lambda};
    ///
    /// let twin = lambda::Evaluator::new().limits(Limits::new().fuel(10_000)).compile(&bruijn! { [0 0] })?;
    /// // The first call never ends and uses up its fuel. The second starts with 10,000 again.
    /// assert_eq!(twin.call::<bool>((bruijn! { [0 0] },)).unwrap_err().kind(), ErrorKind::Fuel);
    /// assert!(twin.call::<bool>((bruijn! { [[[1]]] },))?);
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn compile(&self, term: &Term) -> Result<Function> {
        Ok(Function(Handle::Shared(Compiled::new(self, term, self.shared.limits)?.into())))
    }
}

impl Function {
    /// Applies the term to a tuple of `arguments`, and decodes the normal form as an `R`. A call that fails leaves the
    /// function as it was.
    ///
    /// An argument that is open, or is not in normal form, is compiled with the function for that call.
    pub fn call<R: FromTerm>(&self, arguments: impl Arguments<Term>) -> Result<R> {
        let Compiled { evaluator, term, prepared, limits, idle } = self.0.get()?;
        let (arguments, budget) = (arguments.to_values(Style::Plain), &mut Budget::new(*limits));
        let outcome = if evaluator.strategy == Strategy::Normal {
            let mut scratch = idle.take().unwrap_or_default();
            let outcome = prepared.apply(&arguments, &mut scratch, budget);
            idle.put(scratch);
            outcome
        } else {
            term.clone().apply(arguments).reduced(evaluator.strategy, budget)
        };
        evaluator.after_eta(outcome?, budget)?.decode_within(*limits)
    }
}

#[doc(hidden)]
impl Load for Function {
    type Source = Term;
    type Compiled = Compiled;

    fn load(term: &Term, loading: &Loading) -> Result<Compiled> {
        Compiled::new(&Evaluator::of(&loading.settings)?, term, loading.limits)
    }
}

impl Compiled {
    /// Compiles `term` within the limits of `evaluator`. `limits` bound each later call.
    fn new(evaluator: &Evaluator, term: &Term, limits: Limits) -> Result<Self> {
        let mut budget = Budget::new(evaluator.shared.limits);
        let term = evaluator.prepare_within(term, &mut budget)?;
        Ok(Self {
            evaluator: *evaluator,
            prepared: Prepared::new(term.clone(), &budget)?,
            term,
            limits,
            idle: Pool::new(),
        })
    }

    fn runs_as(&self) -> RunsAs {
        RunsAs { kind: "compiled", why_not_native: None }
    }
}

//! Yolk's `Function`: a program that is compiled once and called many times.

use super::evaluator::{Evaluator, execute, import};
use crate::error::Result;
use crate::languages::function::{Handle, ListFunction, Load, Loading, function_type};
use crate::values::sexp::Sexp;
use crate::values::sexp::decode::FromSexp;
use crate::values::sexp::encode::ToSexp;

function_type! {
    /// A compiled program, from [`Evaluator::compile`] or `yolk_fn!`. It is cheap to clone, and threads may share it.
    ///
    /// ```
    /// use metacircular::yolk;
    ///
    /// let rest = yolk::Evaluator::new().tower(5).collapse(true).compile(&yolk! { (tail arg) })?;
    /// assert_eq!(rest.call::<Vec<String>>(["head", "cons"])?, ["cons"]);
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    ListFunction
}

impl Evaluator {
    /// Compiles `program` for many calls, doing once the work that [`run`](Self::run) repeats for each input. The
    /// evaluator's limits apply to compiling, and then afresh to each call.
    ///
    /// ```
    /// use metacircular::yolk;
    ///
    /// let rest = yolk::Evaluator::new().compile(&yolk! { (tail arg) })?;
    /// assert_eq!(rest.call::<Vec<String>>(["head", "cons"])?, ["cons"]);
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn compile(&self, program: &Sexp) -> Result<Function> {
        let limits = self.shared.limits;
        let compiled = ListFunction::new(|budget| self.prepare(program, budget), limits, limits)?;
        Ok(Function(Handle::Shared(compiled.into())))
    }
}

impl Function {
    /// Runs the program with `argument` as its `arg`, and decodes the result as an `R`. The function can still be
    /// called after a call has failed.
    pub fn call<R: FromSexp>(&self, argument: impl ToSexp) -> Result<R> {
        self.call_on(&argument.to_sexp())?.decode_within(self.0.get()?.limits)
    }

    fn call_on(&self, argument: &Sexp) -> Result<Sexp> {
        self.0.get()?.call(|code, machine, heap, budget| {
            let result = execute(code, import(argument, heap, budget)?, machine, heap, budget, None)?;
            heap.export(result, budget)
        })
    }
}

#[doc(hidden)]
impl Load for Function {
    type Source = Sexp;
    type Compiled = ListFunction;

    fn load(program: &Sexp, loading: &Loading) -> Result<ListFunction> {
        ListFunction::load(program, loading, |budget| Evaluator::of(&loading.settings)?.prepare(program, budget))
    }
}

//! A Yolk program that is compiled once, and called often.

use super::evaluator::{Evaluator, execute, import};
use crate::budget::Limits;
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
    /// Does once all that [`run`](Self::run) does before it looks at the input. The limits are then those of each call.
    pub fn compile(&self, program: &Sexp) -> Result<Function> {
        Ok(Function(Handle::Shared(self.compile_for(program, self.shared.limits)?.into())))
    }

    fn compile_for(&self, program: &Sexp, limits_of_a_call: Limits) -> Result<ListFunction> {
        ListFunction::new(|budget| self.prepare(program, budget), self.shared.limits, limits_of_a_call)
    }
}

impl Function {
    /// The result of the program with `argument` as its `arg`. A call that fails leaves the function as it was.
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

    fn load(program: &Sexp, &Loading { ref settings, limits, native }: &Loading) -> Result<ListFunction> {
        match native {
            Some(native) => Ok(ListFunction::of_native(native, limits)),
            None => Evaluator::of(settings)?.compile_for(program, limits),
        }
    }
}

//! A Yolk program that is compiled once, and called often.

use super::evaluator::{Evaluator, execute, import};
use crate::budget::{Budget, Limits};
use crate::engines::lists::code::{Code, Purpose};
use crate::engines::lists::heap::{Heap, Ref, Store};
use crate::engines::lists::machine::{Executable, Machine};
use crate::engines::lists::native::Native;
use crate::error::Result;
use crate::languages::function::{Handle, Pool, function_type};
use crate::values::sexp::Sexp;
use crate::values::sexp::decode::FromSexp;
use crate::values::sexp::encode::ToSexp;
use crate::values::sexp::print::Spelling;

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
    Compiled
}

/// What is inside a [`Function`].
pub struct Compiled {
    code: Executable,
    constants: Store,
    limits: Limits,
    idle: Pool<(Store, Vec<Ref>)>,
}

impl Evaluator {
    /// Does once all that [`run`](Self::run) does before it looks at the input. The limits are then those of each call.
    pub fn compile(&self, program: &Sexp) -> Result<Function> {
        Ok(Function(Handle::Shared(Compiled::new(self, program, self.shared.limits)?.into())))
    }
}

impl Function {
    /// The result of the program with `argument` as its `arg`. A call that fails leaves the function as it was.
    pub fn call<R: FromSexp>(&self, argument: impl ToSexp) -> Result<R> {
        let compiled = self.0.get()?;
        compiled.call(&argument.to_sexp())?.decode_within(compiled.limits)
    }
}

impl Compiled {
    /// `limits` are those of a call.
    pub(crate) fn new(evaluator: &Evaluator, program: &Sexp, limits: Limits) -> Result<Self> {
        let mut budget = Budget::new(evaluator.shared.limits);
        let (program, constants) = evaluator.prepare(program, &budget)?;
        let code = Executable::Instructions(Code::new(&program, Purpose::Running, &mut budget)?);
        Ok(Self { code, constants, limits, idle: Pool::new() })
    }

    pub(crate) fn of_native(native: &'static Native, limits: Limits) -> Self {
        let constants = Store::from_snapshot(&native.heap, Spelling::Plain);
        Self { code: Executable::Native(native), constants, limits, idle: Pool::new() }
    }

    fn runs_as(&self) -> &'static str {
        self.code.kind()
    }

    fn call(&self, argument: &Sexp) -> Result<Sexp> {
        let (mut budget, (store, stack)) =
            (Budget::new(self.limits), self.idle.take().unwrap_or_else(|| (self.constants.clone(), Vec::new())));
        let (mut heap, mut machine) = (Heap::of(store, &budget)?, Machine::with_stack(stack, &budget));
        let mark = heap.mark();
        let outcome = import(argument, &mut heap, &budget)
            .and_then(|argument| execute(&self.code, argument, &mut machine, &mut heap, &budget, None))
            .and_then(|result| heap.export(result, &mut budget));
        heap.rewind(mark);
        self.idle.put((heap.put_away(), machine.into_stack()));
        outcome
    }
}

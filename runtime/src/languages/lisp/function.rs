//! A Lisp function that is compiled once, with its definitions, and called often.

use std::fmt;

use super::bindings::Bindings;
use super::closure::{Closure, Translated};
use super::definitions::Definitions;
use super::library::Library;
use super::machine::{Machine, Start};
use super::methods::{Methods, Receiver};
use super::sector::Ports;
use super::{Evaluator, quote};
use crate::budget::{Budget, Limits};
use crate::engines::lists::code::{Code, Purpose};
use crate::engines::lists::heap::{Heap, Ref, Store};
use crate::engines::lists::machine::Executable;
use crate::engines::lists::native::Native;
use crate::error::{ErrorKind, Result};
use crate::languages::function::{Handle, Load, Loading, Pool, Provenance, RunsAs, describe};
use crate::values::arguments::Arguments;
use crate::values::sexp::Sexp;
use crate::values::sexp::decode::FromSexp;
use crate::values::sexp::encode::Style;
use crate::values::sexp::print::Spelling;
use crate::vectors::CollectVec;

/// A compiled function, from [`Evaluator::compile`] or `lisp_fn!`. It is cheap to clone, and threads may share it.
///
/// ```
/// use metacircular::lisp;
///
/// let program = lisp!("(defun twin (x) (cons x (list x))) (lambda (a b) (list (twin a) b))");
/// let function = lisp::Evaluator::new().compile(&program)?;
/// assert_eq!(function.call::<([u8; 2], bool)>((7, true))?, ([7, 7], true));
/// # Ok::<(), metacircular::Error>(())
/// ```
///
/// With `#![host(Type: method, ...)]`, `lisp_fn!` makes a `Function<Type>`, which is [called on](Self::call_on) a value
/// of that type.
pub struct Function<Host = ()> {
    compiled: Handle<Compiled>,
    methods: Option<Methods<Host>>,
}

impl Evaluator {
    /// Compiles the function that `expression` evaluates to, or that it names if it is a symbol.
    ///
    /// The function keeps the definitions that `lisp!` and [`read`](super::read) have put around it, which are
    /// evaluated here, once. Any other call of a `LAMBDA` around the function counts as definitions too. This
    /// evaluator's limits apply to compiling, and then to each call separately.
    ///
    /// ```
    /// use metacircular::lisp;
    ///
    /// let twin = lisp::Evaluator::new().compile(&lisp! { (lambda (x) (list x x)) })?;
    /// assert_eq!(twin.call::<[u8; 2]>((7,))?, [7, 7]);
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn compile(&self, expression: &Sexp) -> Result<Function> {
        let compiled = Handle::Shared(Compiled::new(self, expression, self.shared.limits)?.into());
        Ok(Function { compiled, methods: None })
    }
}

impl Function {
    /// Calls the function on a tuple of `arguments`, and decodes its value. A failure leaves the function as it was.
    ///
    /// `READ` has no input here, and what `PRINT` writes is dropped.
    pub fn call<R: FromSexp>(&self, arguments: impl Arguments<Sexp>) -> Result<R> {
        self.call_on(&mut (), arguments)
    }

    /// For `lisp_fn!`: makes a function whose compiled form `get` returns.
    #[doc(hidden)]
    pub const fn __constant(get: fn() -> &'static Result<Compiled>) -> Self {
        Self { compiled: Handle::Static(get), methods: None }
    }
}

impl<Host> Function<Host> {
    /// Calls the function on a tuple of `arguments`, and lets it call the methods of `host`. If the call fails, what
    /// the methods have done is not undone.
    ///
    /// ```
    /// use metacircular::{lisp, lisp_fn};
    ///
    /// static PUSH_ALL: lisp::Function<Vec<u8>> = lisp_fn! {
    ///     #![host(Vec<u8>: push, len)]
    ///     (defun push-all (items) (cond ((null items) (len)) (t (progn (push (car items)) (push-all (cdr items))))))
    ///     push-all
    /// };
    ///
    /// let mut bytes = vec![1];
    /// assert_eq!(PUSH_ALL.call_on::<usize>(&mut bytes, ([2, 3],))?, 3);
    /// assert_eq!(bytes, [1, 2, 3]);
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn call_on<R: FromSexp>(&self, host: &mut Host, arguments: impl Arguments<Sexp>) -> Result<R> {
        let (compiled, mut ports) = (self.compiled.get()?, Ports::none());
        ports.receiver = self.methods.map(|methods| Box::new((methods, host)) as Box<dyn Receiver>);
        compiled.call(arguments.to_values(Style::Lisp), &mut ports)?.decode_within(compiled.evaluator.shared.limits)
    }

    /// For `lisp_fn!`: makes a function whose compiled form `get` returns, and which calls `methods`.
    #[doc(hidden)]
    pub const fn __with_host(get: fn() -> &'static Result<Compiled>, methods: Methods<Host>) -> Self {
        Self { compiled: Handle::Static(get), methods: Some(methods) }
    }
}

impl<Host> Clone for Function<Host> {
    fn clone(&self) -> Self {
        Self { compiled: self.compiled.clone(), methods: self.methods }
    }
}

impl<Host> fmt::Debug for Function<Host> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        describe(self.compiled.get().map(Compiled::runs_as), f)
    }
}

#[doc(hidden)]
impl Load for Function {
    type Source = Sexp;
    type Compiled = Compiled;

    fn load(expression: &Sexp, loading: &Loading) -> Result<Compiled> {
        let evaluator = Evaluator::of(&loading.settings)?;
        let compiled = match loading.native {
            Ok(native) => Compiled::of_native(&evaluator, expression, native, loading.limits),
            Err(_) => Compiled::new(&evaluator, expression, loading.limits),
        };
        Ok(Compiled { provenance: loading.provenance(expression), ..compiled? })
    }
}

/// The compiled form of a [`Function`], which its clones share.
pub struct Compiled {
    /// The options, with the limits that apply to each call.
    evaluator: Evaluator,
    closure: Closure,
    /// The heap as compiling has left it. Each new [`Workspace`] starts as a copy.
    constants: Store,
    body: Body,
    provenance: Provenance,
    idle: Pool<Workspace>,
}

enum Body {
    Translated(Executable),
    /// A `LAMBDA` that could not be translated, which the general evaluator runs.
    Lambda(Ref),
}

/// The memory that one call works in, which later calls reuse.
struct Workspace {
    store: Store,
    bindings: Bindings,
    stack: Vec<Ref>,
}

impl Compiled {
    /// Compiles `expression` within the limits of `evaluator`. `limits` apply to each call.
    fn new(evaluator: &Evaluator, expression: &Sexp, limits: Limits) -> Result<Self> {
        let (closure, mut budget) = (Closure::of(evaluator, expression)?, Budget::new(evaluator.shared.limits));
        let Translated { library, root: lambda, program } = closure.translate(evaluator, &budget)?;
        let constants = library.heap.put_away();
        let body = match program {
            Some(program) => {
                Body::Translated(Executable::Instructions(Code::new(&program, Purpose::Running, &mut budget)?))
            }
            None => Body::Lambda(lambda),
        };
        Ok(Self::of(evaluator.limits(limits), closure, constants, body))
    }

    fn of_native(evaluator: &Evaluator, expression: &Sexp, native: &'static Native, limits: Limits) -> Result<Self> {
        let (closure, constants) =
            (Closure::of(evaluator, expression)?, Store::from_snapshot(&native.heap, Spelling::Lisp));
        Ok(Self::of(evaluator.limits(limits), closure, constants, Body::Translated(Executable::Native(native))))
    }

    fn of(evaluator: Evaluator, closure: Closure, constants: Store, body: Body) -> Self {
        Self { evaluator, closure, constants, body, provenance: Provenance::default(), idle: Pool::new() }
    }

    fn runs_as(&self) -> RunsAs {
        let kind = match &self.body {
            Body::Translated(code) => code.kind(),
            Body::Lambda(_) => "interpreted",
        };
        RunsAs { kind, why_not_native: self.provenance.why_not_native }
    }

    /// Calls the function. Unless it was compiled for this number of arguments, the call is evaluated as an ordinary
    /// expression. A call that fails under a tower is evaluated again without the tower, for a better message, and
    /// without the host, so that no method is called twice.
    fn call(&self, arguments: Vec<Sexp>, ports: &mut Ports) -> Result<Sexp> {
        let evaluated_by = |evaluator: Evaluator, ports: &mut Ports| {
            let expression = self.closure.call_on(arguments.iter().cloned().map(quote).collect());
            Definitions::new(evaluator).eval(&expression, ports)
        };
        let outcome = if self.closure.arity != Some(arguments.len()) {
            evaluated_by(self.evaluator, ports)
        } else {
            self.run(&arguments, ports).or_else(|error| {
                if let Some(successor) = self.evaluator.successor_after(&error) {
                    return evaluated_by(successor, ports);
                }
                let may_lack_words = error.kind() == ErrorKind::Eval && self.evaluator.shared.tower > 0;
                let direct = may_lack_words.then(|| evaluated_by(self.evaluator.tower(0), &mut Ports::none()).err());
                Err(direct.flatten().filter(|direct| direct.kind() == ErrorKind::Eval).unwrap_or(error))
            })
        };
        outcome.map_err(|error| self.provenance.locate(error, &self.constants))
    }

    fn run(&self, arguments: &[Sexp], ports: &mut Ports) -> Result<Sexp> {
        let new = || Workspace { store: self.constants.clone(), bindings: Bindings::default(), stack: Vec::new() };
        let Workspace { store, mut bindings, stack } = self.idle.take().unwrap_or_else(new);
        let mut budget = Budget::new(self.evaluator.shared.limits);
        let mut library = Library { stack, ..Library::new(Heap::of(store, &budget)?) };
        library.set_dialect(self.evaluator.dialect);
        let mark = library.heap.mark();
        let outcome = self.run_in(arguments, &mut library, &mut bindings, ports, &mut budget);
        library.heap.rewind(mark);
        self.idle.put(Workspace { store: library.heap.put_away(), bindings, stack: library.stack });
        outcome
    }

    fn run_in(
        &self,
        arguments: &[Sexp],
        library: &mut Library,
        bindings: &mut Bindings,
        ports: &mut Ports,
        budget: &mut Budget,
    ) -> Result<Sexp> {
        let import = |argument| library.heap.import(argument, budget, |_, _| Ok(()));
        let arguments = arguments.iter().map(import).try_collect_vec()?;
        bindings.resize(library.heap.atoms().len());
        let start = match self.body {
            Body::Translated(ref code) => Start::Code(code, &arguments),
            Body::Lambda(lambda) => Start::Expression(library.call_on_values(lambda, arguments)),
        };
        let value = Machine::<false>::new(library, bindings, ports, budget, None).run(start)?;
        library.heap.export(value, budget)
    }
}

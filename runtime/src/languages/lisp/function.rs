//! A Lisp function that is compiled once, with its definitions, and called often.
//!
//! All that a call needs is made into one `LAMBDA`, which names nothing outside itself:
//!
//! ```text
//! (LAMBDA (%0) ((LAMBDA (ONTO) ((LAMBDA (ITEMS) (ONTO ITEMS NIL)) %0)) '(LAMBDA (ITEMS DONE) …)))
//! ```
//!
//! Each level of a tower is another such, which hands the interpreter a call of the last one on quoted arguments.

use super::bindings::Bindings;
use super::compile::{Compiler, Root};
use super::declarations::{Declaration, Glossary, carried_by, carrying};
use super::definitions::{Definition, Definitions, as_binding, with_definitions};
use super::host::{built_list, parameter};
use super::interpreters::Vocabulary;
use super::library::Library;
use super::machine::{Machine, Start};
use super::sector::Ports;
use super::{Dialect, Evaluator, display, form, quote, symbols};
use crate::budget::{Budget, Limits};
use crate::engines::lists::code::{Code, Purpose};
use crate::engines::lists::form::Program;
use crate::engines::lists::heap::{Heap, Ref, Store};
use crate::engines::lists::label::{Name, Parameter};
use crate::engines::lists::machine::Executable;
use crate::engines::lists::native::Native;
use crate::error::{Error, ErrorKind, Result};
use crate::languages::function::{Handle, Load, Loading, Pool, function_type};
use crate::text::excerpt::quoted;
use crate::values::arguments::Arguments;
use crate::values::sexp::Sexp;
use crate::values::sexp::decode::FromSexp;
use crate::values::sexp::print::Spelling;

/// A longer chain of names for one function may be a circle.
const MAX_ALIASES: usize = 64;

function_type! {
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
    Compiled
}

impl Evaluator {
    /// The function that is the value of `expression`, or that a symbol names.
    ///
    /// It keeps the definitions that `lisp!` and [`read`](super::read) have put around it, which are evaluated now. So does
    /// a function that is the body of any other call of a `LAMBDA`. The limits are then those of each call.
    pub fn compile(&self, expression: &Sexp) -> Result<Function> {
        Ok(Function(Handle::Shared(Compiled::new(self, expression, self.shared.limits)?.into())))
    }
}

impl Function {
    /// Its value on a tuple of `arguments`. A call that fails leaves the function as it was.
    ///
    /// `READ` has no input here, and what `PRINT` writes is dropped.
    pub fn call<R: FromSexp>(&self, arguments: impl Arguments<Sexp>) -> Result<R> {
        let compiled = self.0.get()?;
        compiled.call(arguments.to_values())?.decode_within(compiled.evaluator.shared.limits)
    }
}

/// A function, and the names that are bound around it.
pub(super) struct Closure {
    /// From the earliest to the latest.
    definitions: Vec<(Sexp, Sexp)>,
    declarations: Vec<Declaration>,
    function: Sexp,
    /// That of a `LAMBDA`. A built-in function has none.
    arity: Option<usize>,
}

impl Closure {
    pub fn of(evaluator: &Evaluator, expression: &Sexp) -> Result<Self> {
        // The values are the same under any tower.
        let (mut scope, ports) = (Definitions::new(evaluator.tower(0).collapse(false)), &mut Ports::none());
        let (mut definitions, (declarations, mut expression)) = (Vec::new(), carried_by(expression));
        while let Some((names, operands, body)) = as_binding(&expression) {
            let values = operands.iter().map(|operand| scope.eval(operand, ports)).collect::<Result<Vec<_>>>()?;
            for (name, value) in names.into_iter().zip(values).rev() {
                scope.define(Definition { name: name.clone(), value: value.clone(), known: Sexp::NIL, origin: None });
                definitions.push((name, value));
            }
            expression = body;
        }
        let stands_for_itself = is_written_as_a_function(&expression) || expression.as_pair().is_none();
        let function = if stands_for_itself { expression } else { scope.eval(&expression, ports)? };
        let arity = arity_of(&function, &definitions, evaluator.dialect)?;
        Ok(Self { definitions, declarations, function, arity })
    }

    /// An expression of which it is the closure.
    pub fn to_expression(&self) -> Sexp {
        carrying(&self.declarations, with_definitions(self.definitions.iter().cloned(), quote(self.function.clone())))
    }

    fn call_on(&self, operands: Sexp) -> Sexp {
        with_definitions(self.definitions.iter().cloned(), Sexp::cons(self.function.clone(), operands))
    }

    /// It as one `LAMBDA` of so many parameters, under the tower of `evaluator`.
    fn to_lambda(&self, arity: usize, evaluator: &Evaluator) -> Result<Sexp> {
        let parameters: Sexp = (0..arity).map(parameter).collect();
        let mut lambda = form("LAMBDA", [parameters.clone(), self.call_on(parameters.clone())]);
        // An argument may have `PROGN` in it.
        for level in evaluator.for_running().levels(Vocabulary::Extended(&[]))? {
            let operands = parameters.iter().map(|name| built_list([quote(Sexp::symbol("QUOTE")), name]));
            let call = built_list([quote(lambda)].into_iter().chain(operands));
            lambda = form("LAMBDA", [parameters.clone(), Sexp::list([level?, call])]);
        }
        Ok(lambda)
    }

    pub fn translate(&self, evaluator: &Evaluator, budget: &Budget) -> Result<Translated> {
        let evaluator = &evaluator.for_declarations(&self.declarations)?;
        let glossary = Glossary::new(self.declarations.iter().cloned(), &self.call_on(Sexp::NIL));
        let lambda = self.to_lambda(self.arity.unwrap_or(0), evaluator)?;
        if self.arity.is_none() {
            return evaluator.import(&lambda, budget);
        }
        let mut translated = evaluator.translate(&lambda, Root::Function, &glossary, budget)?;
        if let Some(program) = &mut translated.program {
            let (heap, names) = (&translated.library.heap, self.function.iter().nth(1).unwrap_or_default());
            let name = |position| {
                names.iter().nth(position).and_then(|it| heap.atom_of(&it)).map_or(Name::Word("X"), Name::Atom)
            };
            let entry = &mut program.functions[program.entry];
            entry.label.parameters = (0..entry.parameters).map(name).map(Parameter::new).collect();
        }
        Ok(translated)
    }
}

/// An expression that names nothing outside itself, in a heap of its own, and its translation if it has one.
pub(super) struct Translated {
    pub library: Library,
    pub root: Ref,
    pub program: Option<Program>,
}

impl Evaluator {
    fn import(&self, expression: &Sexp, budget: &Budget) -> Result<Translated> {
        let mut library = Library::new(symbols::heap(budget));
        library.set_dialect(self.dialect);
        let root = library.heap.import(expression, &budget.stage(), |_, _| Ok(()))?;
        Ok(Translated { library, root, program: None })
    }

    /// `expression` has its tower already, and `as_root` says what it is.
    pub(super) fn translate(
        &self,
        expression: &Sexp,
        as_root: fn(Ref) -> Root,
        glossary: &Glossary,
        budget: &Budget,
    ) -> Result<Translated> {
        let (Translated { mut library, root, .. }, mut bindings) =
            (self.import(expression, budget)?, Bindings::default());
        bindings.resize(library.heap.atoms().len());
        let stage = &if self.shared.collapse { budget.specializing_stage() } else { budget.stage() };
        let mut compiler = Compiler { library: &mut library, bindings: &bindings, glossary, stage, holder: budget };
        let program = compiler.whole(as_root(root), &self.shared)?;
        Ok(Translated { library, root, program })
    }
}

pub(super) fn is_written_as_a_function(expression: &Sexp) -> bool {
    matches!(keyword(expression).as_symbol(), Some("LAMBDA" | "LABEL"))
}

fn keyword(form: &Sexp) -> Sexp {
    form.as_pair().unwrap_or_default().0
}

fn arity_of(function: &Sexp, definitions: &[(Sexp, Sexp)], dialect: Dialect) -> Result<Option<usize>> {
    let mut meaning = function.clone();
    for _ in 0..MAX_ALIASES {
        let parts = meaning.items().unwrap_or_default();
        meaning = match (parts.as_slice(), keyword(&meaning).as_symbol()) {
            ([_, parameters, ..], _) if dialect == Dialect::Sectorlisp => return Ok(Some(parameters.iter().count())),
            ([_, parameters, _], Some("LAMBDA")) => return Ok(Some(parameters.iter().count())),
            ([_, _, function], Some("LABEL")) | ([_, function, _], Some("FUNARG")) => function.clone(),
            _ => match definitions.iter().rfind(|(name, _)| *name == meaning) {
                Some((_, value)) => value.clone(),
                None if meaning.as_symbol().is_some_and(|name| symbols::names_a_function(name, dialect)) => {
                    return Ok(None);
                }
                None => break,
            },
        };
    }
    Err(Error::eval(format!(
        "{} is not a function; end with a `LAMBDA`, or with the name of one",
        quoted(display(function))
    )))
}

#[doc(hidden)]
impl Load for Function {
    type Source = Sexp;
    type Compiled = Compiled;

    fn load(expression: &Sexp, loading: &Loading) -> Result<Compiled> {
        let evaluator = Evaluator::of(&loading.settings)?;
        match loading.native {
            Some(native) => Compiled::of_native(&evaluator, expression, native, loading.limits),
            None => Compiled::new(&evaluator, expression, loading.limits),
        }
    }
}

/// What is inside a [`Function`].
pub struct Compiled {
    /// With the limits of a call.
    evaluator: Evaluator,
    closure: Closure,
    constants: Store,
    body: Body,
    idle: Pool<Workspace>,
}

enum Body {
    Translated(Executable),
    /// For the general evaluator.
    Lambda(Ref),
}

struct Workspace {
    store: Store,
    bindings: Bindings,
    stack: Vec<Ref>,
}

impl Compiled {
    /// `limits` are those of a call.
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
        Ok(Self { evaluator: evaluator.limits(limits), closure, constants, body, idle: Pool::new() })
    }

    fn of_native(evaluator: &Evaluator, expression: &Sexp, native: &'static Native, limits: Limits) -> Result<Self> {
        let (closure, constants) =
            (Closure::of(evaluator, expression)?, Store::from_snapshot(&native.heap, Spelling::Lisp));
        let body = Body::Translated(Executable::Native(native));
        Ok(Self { evaluator: evaluator.limits(limits), closure, constants, body, idle: Pool::new() })
    }

    fn runs_as(&self) -> &'static str {
        match &self.body {
            Body::Translated(code) => code.kind(),
            Body::Lambda(_) => "interpreted",
        }
    }

    /// What it has not been compiled for is evaluated as any expression is. So is a failure under a tower, for its words.
    fn call(&self, arguments: Vec<Sexp>) -> Result<Sexp> {
        let as_an_expression = || self.closure.call_on(arguments.iter().cloned().map(quote).collect());
        if self.closure.arity != Some(arguments.len()) {
            return self.evaluator.eval(&as_an_expression());
        }
        self.run(&arguments).or_else(|error| {
            if let Some(successor) = self.evaluator.successor_after(&error) {
                return successor.eval(&as_an_expression());
            }
            let may_lack_words = error.kind() == ErrorKind::Eval && self.evaluator.shared.tower > 0;
            let direct = may_lack_words.then(|| self.evaluator.tower(0).eval(&as_an_expression()).err()).flatten();
            Err(direct.filter(|direct| direct.kind() == ErrorKind::Eval).unwrap_or(error))
        })
    }

    fn run(&self, arguments: &[Sexp]) -> Result<Sexp> {
        let new = || Workspace { store: self.constants.clone(), bindings: Bindings::default(), stack: Vec::new() };
        let Workspace { store, mut bindings, stack } = self.idle.take().unwrap_or_else(new);
        let mut budget = Budget::new(self.evaluator.shared.limits);
        let mut library = Library { stack, ..Library::new(Heap::of(store, &budget)?) };
        library.set_dialect(self.evaluator.dialect);
        let mark = library.heap.mark();
        let outcome = self.run_in(arguments, &mut library, &mut bindings, &mut budget);
        library.heap.rewind(mark);
        self.idle.put(Workspace { store: library.heap.put_away(), bindings, stack: library.stack });
        outcome
    }

    fn run_in(
        &self,
        arguments: &[Sexp],
        library: &mut Library,
        bindings: &mut Bindings,
        budget: &mut Budget,
    ) -> Result<Sexp> {
        let import = |argument| library.heap.import(argument, budget, |_, _| Ok(()));
        let arguments = arguments.iter().map(import).collect::<Result<Vec<Ref>>>()?;
        bindings.resize(library.heap.atoms().len());
        let start = match self.body {
            Body::Translated(ref code) => Start::Code(code, &arguments),
            Body::Lambda(lambda) => Start::Expression(library.call_on_values(lambda, arguments)),
        };
        let value = Machine::<false>::new(library, bindings, &mut Ports::none(), budget, None).run(start)?;
        library.heap.export(value, budget)
    }
}

//! Pixley's `Function`, a procedure that is compiled once and called many times, and other ways to call a program.
//!
//! A `Function` receives its arguments as one list, and Pixley has no `apply`. So the program is bound to the name
//! `program` around a generated *caller*, which takes the list apart:
//!
//! ```text
//! (lambda (rest)
//!   (cond ((equal? rest '()) (program))
//!         (else (let* ((a (car rest))) (let* ((rest (cdr rest)))
//!           (cond ((equal? rest '()) (program a))
//!                 …
//! ```

use super::evaluator::{Evaluator, execute};
use super::flow::{Flow, Kind};
use super::resolve::{Entry, resolve};
use super::values::{FALSE, TRUE, export, import, is_procedure, new_heap};
use super::{anf, binding, form};
use crate::budget::Budget;
use crate::engines::lists::code::{Code, Purpose};
use crate::engines::lists::form::Program;
use crate::engines::lists::heap::{Heap, Ref, Store};
use crate::engines::lists::label::{Name, Parameter};
use crate::engines::lists::listing::{Listing, Style};
use crate::engines::lists::machine::{Executable, Machine};
use crate::error::Result;
use crate::languages::function::{Handle, ListFunction, Load, Loading, function_type};
use crate::values::arguments::Arguments;
use crate::values::sexp::decode::FromSexp;
use crate::values::sexp::{Sexp, encode};
use crate::vectors::CollectVec;

/// The caller's names for the arguments: one for each item of the longest tuple that implements [`Arguments`].
const PARAMETERS: [&str; 8] = ["a", "b", "c", "d", "e", "f", "g", "h"];

function_type! {
    /// A compiled procedure, from [`Evaluator::compile`] or `pixley_fn!`. It is cheap to clone, and threads may share
    /// it.
    ///
    /// ```
    /// use metacircular::pixley;
    ///
    /// let prepend = pixley::Evaluator::new().compile(&pixley! { (lambda (item items) (cons item items)) })?;
    /// assert_eq!(prepend.call::<Vec<u8>>((1, [2, 3]))?, [1, 2, 3]);
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    ListFunction
}

impl Evaluator {
    /// Compiles `program`, whose value should be a procedure. Each call of the function evaluates the program anew and
    /// calls that procedure. The evaluator's limits apply to compiling, and then afresh to each call.
    ///
    /// ```
    /// use metacircular::pixley;
    ///
    /// let first = pixley::Evaluator::new().compile(&pixley! { (lambda (items) (car items)) })?;
    /// assert_eq!(first.call::<u8>(([7, 8],))?, 7);
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn compile(&self, program: &Sexp) -> Result<Function> {
        let limits = self.shared.limits;
        let compiled = ListFunction::new(|budget| self.prepare(program, budget), limits, limits)?;
        Ok(Function(Handle::Shared(compiled.into())))
    }

    /// Calls the value of `program` once. The specialiser does not see `argument`.
    pub(super) fn apply(&self, program: &Sexp, argument: Sexp) -> Result<Sexp> {
        let arguments = Sexp::list([argument]);
        self.with_direct_errors(|evaluator| evaluator.compile(program)?.call_on(&arguments))
    }

    /// Evaluates `program` once. If the value is a procedure and `input` returns an argument, returns the result of
    /// that call, and otherwise the value. `input` is called only if the value is a procedure, or can be nothing else.
    pub(super) fn eval_and_apply(
        &self,
        program: &Sexp,
        input: &mut dyn FnMut() -> Result<Option<Sexp>>,
    ) -> Result<Sexp> {
        match kind_of_the_value(program, &Budget::new(self.shared.limits), |kind, _, _| kind)? {
            Kind::Nothing | Kind::Data => self.eval(program),
            Kind::Only(_) => input()?.map_or_else(|| self.eval(program), |argument| self.apply(program, argument)),
            Kind::Any => self.with_direct_errors(|evaluator| evaluator.apply_if_a_procedure(program, input)),
        }
    }

    /// Does [`eval_and_apply`](Self::eval_and_apply) when only a run can tell whether the value is a procedure. A
    /// procedure means nothing outside its own compiled program, so one function is run twice in one heap: given `()`
    /// it returns `(value)`, and given `(procedure argument)` it makes that call.
    fn apply_if_a_procedure(&self, program: &Sexp, input: &mut dyn FnMut() -> Result<Option<Sexp>>) -> Result<Sexp> {
        let (mut budget, rest, nil) =
            (Budget::new(self.shared.limits), || Sexp::symbol("rest"), || form("quote", [Sexp::NIL]));
        let value = form("lambda", [Sexp::NIL, form("cons", [self.under_tower(program, &budget)?, nil()])]);
        let call =
            binding(PARAMETERS[0], form("car", [form("cdr", [rest()])]), call_on_parameters(1, self.shared.tower));
        let first = Sexp::list([form("equal?", [rest(), nil()]), form("value", [])]);
        let either = form("cond", [first, form("else", [binding("program", form("car", [rest()]), call)])]);
        let whole = binding("value", value, form("lambda", [form("rest", []), either]));
        let (translation, mut heap) = self.translate(&whole, Entry::Procedure(1), Purpose::Running, &budget)?;
        let code = Executable::Instructions(Code::new(&translation, Purpose::Running, &mut budget)?);
        let run = |argument, heap: &mut Heap| {
            execute(&code, &[argument], &mut Machine::with_stack(Vec::new(), &budget), heap, &budget, None)
        };

        let listed = run(Ref::NIL, &mut heap)?;
        let mut value = heap.items(listed).next().expect("the value is in a list");
        if let Some(argument) = is_procedure(value, &heap).then(&mut *input).transpose()?.flatten() {
            let arguments = heap.copy_in(&Sexp::list([argument]), &mut budget.scope())?;
            value = run(heap.cons(value, arguments), &mut heap)?;
        }
        export(value, &mut heap, &mut budget)
    }

    /// Compiles `program` and its tower to a first-order function of the argument list. Returns that and its constants.
    pub(super) fn prepare(&self, program: &Sexp, budget: &Budget) -> Result<(Program, Store)> {
        let caller = form("lambda", [form("rest", []), calls_from(0, self.shared.tower)]);
        let whole = binding("program", self.under_tower(program, budget)?, caller);
        let (program, heap) = self.translate(&whole, Entry::Procedure(1), Purpose::Running, budget)?;
        Ok((program, heap.put_away()))
    }

    /// Returns `program` and its tower, compiled, as Lisp for a person to read. If the value can be only one lambda,
    /// whose arguments a caller could pass, the listing is a function of that lambda's parameters.
    pub(super) fn listing(&self, program: &Sexp) -> Result<Listing> {
        let mut budget = Budget::new(self.shared.limits);
        let (names, tower) = (parameters_of_the_value(program, &budget)?, self.under_tower(program, &budget)?);
        let (whole, entry) = match &names {
            None => (tower, Entry::Value),
            Some(names) => {
                let parameters = PARAMETERS[..names.len()].iter().map(|name| Sexp::symbol(name)).collect();
                let caller = form("lambda", [parameters, call_on_parameters(names.len(), self.shared.tower)]);
                (binding("program", tower, caller), Entry::Procedure(names.len()))
            }
        };
        let (mut residual, heap) = self.translate(&whole, entry, Purpose::Running, &budget)?;
        let atoms = names.iter().flatten().filter_map(|name| heap.atom_of(name)).map(Name::Atom);
        residual.functions[residual.entry].label.parameters = atoms.map(Parameter::new).collect_vec();
        let style = Style { truth_values: Some([TRUE, FALSE]), ..Style::FOR_READING };
        Listing::of(&residual, names.is_some(), &style, &heap, &mut budget)
    }
}

/// Runs the flow analysis on `program`, and calls `look` with the [`Kind`] of the program's value.
fn kind_of_the_value<T>(
    program: &Sexp,
    budget: &Budget,
    look: impl FnOnce(Kind, &anf::Program, &Heap) -> T,
) -> Result<T> {
    let (mut heap, stage) = (new_heap(budget), budget.stage());
    let program = resolve(import(program, &mut heap, &stage)?, Entry::Value, &heap, &stage)?;
    let value = program.blocks[program.lambdas[anf::Program::MAIN].body].result;
    Ok(look(Flow::of(&program, false, &stage)?.kind(value), &program, &heap))
}

/// Returns the parameter names of the one lambda that `program` can evaluate to, if a caller could pass them all.
fn parameters_of_the_value(program: &Sexp, budget: &Budget) -> Result<Option<Vec<Sexp>>> {
    kind_of_the_value(program, budget, |kind, program, heap| {
        let Kind::Only(lambda) = kind else { return None };
        let anf::Lambda { arity, parameters, .. } = &program.lambdas[lambda];
        let names = parameters.iter().map(|&parameter| heap.constant(program.names[parameter]?));
        names.collect::<Option<_>>().filter(|_| !arity.has_rest() && parameters.len() <= PARAMETERS.len())
    })
}

/// Returns the form that calls `program` on the first `count` of [`PARAMETERS`], under `tower` interpreters.
fn call_on_parameters(count: usize, tower: usize) -> Sexp {
    let arguments: Vec<Sexp> = PARAMETERS[..count].iter().map(|name| Sexp::symbol(name)).collect_vec();
    // An interpreter represents a procedure as one that takes a list of the arguments, so each level adds a list.
    let list =
        |items: Vec<Sexp>| items.into_iter().rfold(form("quote", [Sexp::NIL]), |tail, item| form("cons", [item, tail]));
    form("program", (0..tower).fold(arguments, |items, _| vec![list(items)]))
}

/// Returns the part of the caller that runs once `taken` arguments have been taken off `rest`.
fn calls_from(taken: usize, tower: usize) -> Sexp {
    let (rest, nil) = (|| Sexp::symbol("rest"), || form("quote", [Sexp::NIL]));
    let call = call_on_parameters(taken, tower);
    let Some(next) = PARAMETERS.get(taken) else { return call };
    let more =
        binding(next, form("car", [rest()]), binding("rest", form("cdr", [rest()]), calls_from(taken + 1, tower)));
    form("cond", [Sexp::list([form("equal?", [rest(), nil()]), call]), form("else", [more])])
}

impl Function {
    /// Calls the procedure on a tuple of up to eight `arguments`, and decodes the result as an `R`. The function can
    /// still be called after a call has failed.
    ///
    /// ```
    /// use metacircular::pixley;
    ///
    /// let first = pixley::Evaluator::new().compile(&pixley! { car })?;
    /// assert_eq!(first.call::<u8>(([1, 2],))?, 1); // One argument is a tuple of one.
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn call<R: FromSexp>(&self, arguments: impl Arguments<Sexp>) -> Result<R> {
        self.call_on(&Sexp::list(arguments.to_values(encode::Style::Scheme)))?.decode_within(self.0.get()?.limits)
    }

    fn call_on(&self, arguments: &Sexp) -> Result<Sexp> {
        self.0.get()?.call(|code, machine, heap, budget| {
            let result = execute(code, &[import(arguments, heap, budget)?], machine, heap, budget, None)?;
            export(result, heap, budget)
        })
    }
}

#[doc(hidden)]
impl Load for Function {
    type Source = Sexp;
    type Compiled = ListFunction;

    fn load(program: &Sexp, loading: &Loading) -> Result<ListFunction> {
        ListFunction::load(program, loading, |budget| Evaluator::of(&loading.settings).prepare(program, budget))
    }
}

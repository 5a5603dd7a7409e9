//! A Pixley procedure that is compiled once, and called often.
//!
//! Pixley has no `apply`, so the program is given to a *caller*, which takes the list of arguments apart:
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

/// One for each item that a tuple of [`Arguments`] may have.
const PARAMETERS: [&str; 8] = ["a", "b", "c", "d", "e", "f", "g", "h"];

function_type! {
    /// A compiled procedure, from [`Evaluator::compile`] or `pixley_fn!`. It is cheap to clone, and threads may share it.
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
    /// The function that calls the value of `program`. The limits are then those of each call.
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

    /// The value of `program`, or if that is a procedure and `input` gives an argument, its result on that. The program is
    /// evaluated once, and `input` is asked only if it gives a procedure or is sure to unless it fails.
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

    /// One function is run twice in one heap. On the empty list it gives the list of the program's value, and on the list of a
    /// procedure and an argument it makes that call.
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

    /// `program` with its tower as a function of the list of arguments, and the constants of that.
    pub(super) fn prepare(&self, program: &Sexp, budget: &Budget) -> Result<(Program, Store)> {
        let caller = form("lambda", [form("rest", []), calls_from(0, self.shared.tower)]);
        let whole = binding("program", self.under_tower(program, budget)?, caller);
        let (program, heap) = self.translate(&whole, Entry::Procedure(1), Purpose::Running, budget)?;
        Ok((program, heap.put_away()))
    }

    /// `program` with its tower as Lisp, for reading. If its value is plainly a procedure, that is what is shown.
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

/// What `look` makes of the kind of value that `program` may have.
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

/// The parameters of the one lambda that the value of `program` can be, if a caller could pass them.
fn parameters_of_the_value(program: &Sexp, budget: &Budget) -> Result<Option<Vec<Sexp>>> {
    kind_of_the_value(program, budget, |kind, program, heap| {
        let Kind::Only(lambda) = kind else { return None };
        let anf::Lambda { arity, parameters, .. } = &program.lambdas[lambda];
        let names = parameters.iter().map(|&parameter| heap.constant(program.names[parameter]?));
        names.collect::<Option<_>>().filter(|_| !arity.has_rest() && parameters.len() <= PARAMETERS.len())
    })
}

/// The call of the program on the first so many parameters.
fn call_on_parameters(count: usize, tower: usize) -> Sexp {
    let arguments: Vec<Sexp> = PARAMETERS[..count].iter().map(|name| Sexp::symbol(name)).collect_vec();
    // To each interpreter, a procedure is one that takes the list of the arguments.
    let list =
        |items: Vec<Sexp>| items.into_iter().rfold(form("quote", [Sexp::NIL]), |tail, item| form("cons", [item, tail]));
    form("program", (0..tower).fold(arguments, |items, _| vec![list(items)]))
}

/// The part of the caller that has taken so many arguments off `rest`.
fn calls_from(taken: usize, tower: usize) -> Sexp {
    let (rest, nil) = (|| Sexp::symbol("rest"), || form("quote", [Sexp::NIL]));
    let call = call_on_parameters(taken, tower);
    let Some(next) = PARAMETERS.get(taken) else { return call };
    let more =
        binding(next, form("car", [rest()]), binding("rest", form("cdr", [rest()]), calls_from(taken + 1, tower)));
    form("cond", [Sexp::list([form("equal?", [rest(), nil()]), call]), form("else", [more])])
}

impl Function {
    /// The result of the procedure on a tuple of `arguments`. A call that fails leaves the function as it was.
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

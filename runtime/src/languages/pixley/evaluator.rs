//! Running Pixley programs: directly, under a tower of self-interpreters, or with the tower collapsed.

use super::failures::explain;
use super::resolve::{Entry, resolve};
use super::specialize::remove_closures;
use super::translate::{CALL, RETURN, translate};
use super::values::{ARROW, PROCEDURE_NAME, display, export, import, new_heap};
use super::{form, self_interpreter};
use crate::budget::{Budget, check_tower};
use crate::engines::lists::code::{Code, Purpose};
use crate::engines::lists::form::Program;
use crate::engines::lists::heap::{Heap, Ref};
use crate::engines::lists::machine::{Executable, Machine, Stop};
use crate::engines::lists::passes::Passes;
use crate::engines::lists::report::Collapse;
use crate::error::{ErrorKind, Result};
use crate::languages::settings::{Settings, Shared, shared_options};
use crate::values::sexp::Sexp;
use crate::values::trace::{Recorder, Trace};
use crate::vectors::CollectVec;

/// Evaluates Pixley programs with chosen options.
///
/// ```
/// use metacircular::pixley;
///
/// let evaluator = pixley::Evaluator::new().tower(5).collapse(true);
/// assert_eq!(evaluator.eval(&pixley!("((lambda (x) (cons x x)) 'a)"))?.to_string(), "(a . a)");
/// # Ok::<(), metacircular::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Evaluator {
    pub(super) shared: Shared,
}

impl Evaluator {
    /// An evaluator that runs programs directly, within the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    pub(super) fn of(settings: &Settings) -> Self {
        Self { shared: settings.shared }
    }

    shared_options!(shared);

    /// Evaluates `program`. In the result, booleans are the symbols `#t` and `#f`, and a procedure is `#<procedure>`.
    pub fn eval(&self, program: &Sexp) -> Result<Sexp> {
        self.with_direct_errors(|evaluator| evaluator.value(program))
    }

    /// Calls `run` with this evaluator. If evaluation fails under a tower or collapsed, the error may describe the
    /// interpreter's code, so `run` is called again with a direct evaluator, for the program's own message and place.
    pub(super) fn with_direct_errors(&self, mut run: impl FnMut(Self) -> Result<Sexp>) -> Result<Sexp> {
        run(*self).map_err(|error| {
            let is_indirect = error.kind() == ErrorKind::Eval && (self.shared.tower > 0 || self.shared.collapse);
            let direct = is_indirect.then(|| run(self.tower(0).collapse(false)).err()).flatten();
            direct.filter(|direct| direct.kind() == ErrorKind::Eval).unwrap_or(error)
        })
    }

    fn value(&self, program: &Sexp) -> Result<Sexp> {
        let mut budget = Budget::new(self.shared.limits);
        let (code, mut heap) = self.code(program, Purpose::Running, &mut budget)?;
        let value = execute(&code, &[], &mut Machine::with_stack(Vec::new(), &budget), &mut heap, &budget, None)?;
        export(value, &mut heap, &mut budget)
    }

    /// Evaluates `program` and records each call with its arguments, and each result. A tower is not collapsed. Direct
    /// calls of primitives such as `car` are not recorded.
    ///
    /// ```
    /// use metacircular::pixley;
    ///
    /// let program = pixley!("(let* ((twin (lambda (x) (cons x x)))) (car (twin 'a)))");
    /// assert_eq!(pixley::Evaluator::new().trace(&program).to_string(), "  (twin a)\n  = (a . a)\nresult: a");
    /// ```
    pub fn trace(&self, program: &Sexp) -> Trace {
        Recorder::record(self.shared.limits, |recorder, budget| {
            let (code, mut heap) = self.collapse(false).code(program, Purpose::Tracing, budget)?;
            let machine = &mut Machine::with_stack(Vec::new(), budget);
            let value = execute(&code, &[], machine, &mut heap, budget, Some(recorder))?;
            Ok(recorder.show(display(value, &heap)))
        })
    }

    fn code(&self, program: &Sexp, purpose: Purpose, budget: &mut Budget) -> Result<(Executable, Heap)> {
        let tower = self.under_tower(program, budget)?;
        let (program, heap) = self.translate(&tower, Entry::Value, purpose, budget)?;
        Ok((Executable::Instructions(Code::new(&program, Purpose::Running, budget)?), heap))
    }

    /// Wraps `program` in `(interpreter (quote …))` once for each level of the tower. The self-interpreter does not
    /// check forms, so under a tower they are checked here.
    pub(super) fn under_tower(&self, program: &Sexp, budget: &Budget) -> Result<Sexp> {
        if check_tower(self.shared.tower)? > 0 {
            check_forms(program, budget)?;
        }
        let interpreted = |inner: Sexp, _| Sexp::list([self_interpreter(), form("quote", [inner])]);
        Ok((0..self.shared.tower).fold(program.clone(), interpreted))
    }

    /// Compiles `expression`, which already includes its tower, to first-order functions and a heap of their constants.
    pub(super) fn translate(
        &self,
        expression: &Sexp,
        entry: Entry,
        purpose: Purpose,
        budget: &Budget,
    ) -> Result<(Program, Heap)> {
        let (mut heap, compiling) = (new_heap(budget), budget.stage());
        let mut program = resolve(import(expression, &mut heap, &compiling)?, entry, &heap, &compiling)?;
        let specializing = self.shared.collapse.then(|| budget.specializing_stage());
        let of_closures = match &specializing {
            Some(stage) => {
                remove_closures(&mut program, self.shared.tower, &Passes { heap: &mut heap, stage, holder: budget })?
            }
            None => Collapse::default(),
        };
        let mut translation = translate(&program, purpose, &compiling, budget)?;
        drop(program);
        Passes { heap: &mut heap, stage: &compiling, holder: budget }.inline(&mut translation)?;
        if let Some(stage) = &specializing {
            let mut passes = Passes { heap: &mut heap, stage, holder: budget };
            let mut so_far = Collapse { layers: of_closures.layers, ..Collapse::default() };
            passes.collapse(&mut translation, &mut so_far)?;
            if so_far.layers == of_closures.layers {
                so_far.obstacle = so_far.obstacle.or(of_closures.obstacle);
            }
            passes.report(&so_far, Some(&translation))?;
        }
        Ok((translation, heap))
    }
}

/// Fails if `program` has a malformed form.
pub(super) fn check_forms(program: &Sexp, budget: &Budget) -> Result<()> {
    let (mut heap, checking) = (new_heap(budget), budget.stage());
    resolve(import(program, &mut heap, &checking)?, Entry::Value, &heap, &checking).map(drop)
}

/// Runs compiled Pixley on `inputs`, and turns a failure into an error. Code compiled for tracing needs a `recorder`.
pub(super) fn execute(
    code: &Executable,
    inputs: &[Ref],
    machine: &mut Machine,
    heap: &mut Heap,
    budget: &Budget,
    mut recorder: Option<&mut Recorder>,
) -> Result<Ref> {
    machine.run_to_the_end(code, inputs, heap, budget, |stop, machine, heap| match (stop, &mut recorder) {
        (Stop::Failed(failure), _) => Err(explain(&failure, heap)),
        (Stop::Primitive { name, form }, Some(recorder)) => {
            record(recorder, name, form, machine.arguments(), heap)?;
            machine.answer(Ref::NIL);
            Ok(())
        }
        _ => unreachable!("only a traced program asks for anything"),
    })
}

/// Adds a call or a return to the trace. `form` is the call, or a `cond` clause of the form `(test => receiver)`.
fn record(recorder: &mut Recorder, event: Ref, form: Ref, values: &[Ref], heap: &Heap) -> Result<()> {
    if event == RETURN {
        recorder.step(format_args!("= {}", recorder.show(display(values[0], heap))))?;
        recorder.depth -= 1;
        return Ok(());
    }
    recorder.depth += usize::from(event == CALL);
    let operator = match heap.items(form).take(3).collect_vec()[..] {
        [_, ARROW, receiver] if values.len() == 1 => receiver,
        ref items => items[0],
    };
    // An operator that is not a name is shown as `#<procedure>`.
    let operator = if operator.is_atom() { recorder.show(heap.display(operator)) } else { PROCEDURE_NAME.into() };
    let arguments: String = values.iter().map(|&value| format!(" {}", recorder.show(display(value, heap)))).collect();
    recorder.step(format!("({operator}{arguments})"))
}

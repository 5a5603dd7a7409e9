//! Running Yolk programs: directly, under a tower of self-interpreters, or with the tower collapsed.

use super::translate::{apply_interpreter, explain, translate};
use super::{ATOMS, self_interpreter};
use crate::budget::{Budget, check_tower};
use crate::engines::lists::code::{Code, Event, Purpose};
use crate::engines::lists::form::Program;
use crate::engines::lists::heap::{Heap, Ref, Store};
use crate::engines::lists::listing::{Listing, Style};
use crate::engines::lists::machine::{Executable, Machine, Stop};
use crate::engines::lists::passes::Passes;
use crate::engines::lists::report::Collapse;
use crate::error::{Error, Result};
use crate::languages::settings::{Settings, Shared, chosen, shared_options};
use crate::values::sexp::Sexp;
use crate::values::sexp::print::Spelling;
use crate::values::trace::{Recorder, Trace};

/// The two versions of Yolk, which differ in how `ifeq` compares lists and in the `tail` of `()`.
///
/// ```
/// use metacircular::yolk::{self, Dialect, Evaluator};
///
/// let program = metacircular::yolk! { (ifeq arg arg (quote head) (quote tail)) };
/// let list = yolk::read("(cons)")?;
/// assert_eq!(yolk::run(&program, &list)?.to_string(), "tail");
/// assert_eq!(Evaluator::new().dialect(Dialect::Reference).run(&program, &list)?.to_string(), "head");
/// # Ok::<(), metacircular::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// Follows the language's description: `ifeq` holds only for two equal atoms, and the `tail` of `()` is an error.
    #[default]
    Spec,
    /// Follows the reference implementation: `ifeq` also holds for equal lists, and the `tail` of `()` is `()`.
    Reference,
}

impl std::str::FromStr for Dialect {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        crate::text::excerpt::choose("Yolk dialect", name, &[("spec", Self::Spec), ("reference", Self::Reference)])
    }
}

/// Runs Yolk programs with chosen options.
///
/// ```
/// use metacircular::yolk;
///
/// let evaluator = yolk::Evaluator::new().tower(10).collapse(true);
/// assert_eq!(evaluator.run(&yolk! { (tail arg) }, &yolk! { (head cons) })?, yolk! { (cons) });
/// # Ok::<(), metacircular::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Evaluator {
    pub(super) shared: Shared,
    dialect: Dialect,
}

impl Evaluator {
    /// An evaluator that runs programs directly, in the default dialect, within the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn of(settings: &Settings) -> Result<Self> {
        Ok(Self { shared: settings.shared, dialect: chosen(&settings.dialect)? })
    }

    shared_options!(shared);

    /// Chooses the dialect.
    pub fn dialect(self, dialect: Dialect) -> Self {
        Self { dialect, ..self }
    }

    /// Runs `program` with `input` as its `arg`.
    pub fn run(&self, program: &Sexp, input: &Sexp) -> Result<Sexp> {
        let mut budget = Budget::new(self.shared.limits);
        let mut tower = Tower::load(self, program, &budget)?;
        let input = import(input, &mut tower.heap, &tower.compiling)?;
        tower.improve(self.shared.collapse)?;
        let result = tower.run(input, None)?;
        tower.heap.export(result, &mut budget)
    }

    /// Runs `program` and records each call of `self` with its argument, and each result. A tower is not collapsed.
    ///
    /// ```
    /// use metacircular::yolk;
    ///
    /// let program = yolk! { (ifeq (head arg) (quote cons) arg (self (tail arg))) };
    /// let trace = yolk::Evaluator::new().trace(&program, &yolk! { (head cons) });
    /// assert_eq!(trace.to_string(), "self (head cons)\nself (cons)\nresult: (cons)");
    /// ```
    pub fn trace(&self, program: &Sexp, input: &Sexp) -> Trace {
        Recorder::record(self.shared.limits, |recorder, budget| {
            let mut tower = Tower::load(self, program, budget)?;
            let input = import(input, &mut tower.heap, &tower.compiling)?;
            let result = tower.run(input, Some(recorder))?;
            Ok(recorder.show(tower.heap.display(result)))
        })
    }

    /// Translates `program` and its tower into a first-order function of the input. Returns that and its constants.
    pub(crate) fn prepare(&self, program: &Sexp, budget: &Budget) -> Result<(Program, Store)> {
        let mut tower = Tower::load(self, program, budget)?;
        tower.improve(self.shared.collapse)?;
        Ok((tower.program, tower.heap.put_away()))
    }

    /// Returns the result of [`prepare`](Self::prepare) as Lisp, for a person to read.
    pub(super) fn listing(&self, program: &Sexp) -> Result<Listing> {
        let mut budget = Budget::new(self.shared.limits);
        let (program, constants) = self.prepare(program, &budget)?;
        Listing::of(&program, true, &Style::FOR_READING, &Heap::of(constants, &budget)?, &mut budget)
    }
}

/// Copies a program or an input into the heap. Fails if it has a dotted pair, or a symbol that is not a Yolk atom.
pub(super) fn import(value: &Sexp, heap: &mut Heap, budget: &Budget) -> Result<Ref> {
    let no_dot = |_, tail: Ref| match tail.is_symbol() {
        true => Err(Error::syntax("Yolk has lists but no dotted pairs")),
        false => Ok(()),
    };
    let value = heap.import(value, budget, no_dot)?;
    // The heap starts with `()` and the seven atoms, so any further atom is foreign, and `atom` refuses it.
    if let Some(stranger) = heap.atoms().get(1 + ATOMS.len()) {
        super::atom(stranger.as_symbol().unwrap_or_default())?;
    }
    Ok(value)
}

/// A program under zero or more self-interpreters. The program is one *layer*, and so is each interpreter.
struct Tower {
    heap: Heap,
    /// The translation of the outermost layer, together with any layers that have been applied to it.
    program: Program,
    /// The layers not yet applied to `program`: the user's program first, then the interpreters from the innermost out.
    layers: Vec<Ref>,
    budget: Budget,
    /// The budget for all the work before the run, except collapsing.
    compiling: Budget,
}

impl Tower {
    fn load(evaluator: &Evaluator, program: &Sexp, budget: &Budget) -> Result<Self> {
        let (mut heap, compiling) = (Heap::new(Spelling::Plain, ATOMS, budget), budget.stage());
        let mut layers = vec![import(program, &mut heap, &compiling)?];
        if check_tower(evaluator.shared.tower)? > 0 {
            layers.resize(1 + evaluator.shared.tower, import(&self_interpreter(), &mut heap, &compiling)?);
        }
        let program = translate(layers.pop().expect("the program is a layer"), evaluator.dialect, &heap, &compiling)?;
        Ok(Self { heap, program, layers, budget: budget.scope(), compiling })
    }

    /// Applies all the layers, so that `program` takes only the user's input, and optimises it.
    fn improve(&mut self, should_collapse: bool) -> Result<()> {
        if should_collapse {
            self.collapse()?;
        }
        Passes { heap: &mut self.heap, stage: &self.compiling, holder: &self.budget }
            .separate_arguments(&mut self.program)?;
        self.layers.drain(..).rev().try_for_each(|layer| apply_interpreter(&mut self.program, layer, &self.budget))
    }

    /// Specialises the outermost layer to the next, the result to the one after, and so on. Each layer costs one pass,
    /// so the costs add and do not multiply. If a pass reaches a limit, the remaining layers stay interpreted.
    fn collapse(&mut self) -> Result<()> {
        let (stage, mut so_far) = (&self.budget.specializing_stage(), Collapse::default());
        let mut passes = Passes { heap: &mut self.heap, stage, holder: &self.budget };
        while let Some(layer) = self.layers.pop_if(|_| !so_far.is_stuck()) {
            apply_interpreter(&mut self.program, layer, &self.budget)?;
            passes.collapse_once(&mut self.program, &mut so_far, |_, _| ())?;
        }
        passes.collapse(&mut self.program, &mut so_far)?;
        passes.report(&so_far, Some(&self.program))
    }

    /// Runs `program`. Any layers that have not been applied, as when tracing, are passed as part of the input.
    fn run(&mut self, mut input: Ref, recorder: Option<&mut Recorder>) -> Result<Ref> {
        for &layer in &self.layers {
            input = [layer, layer, input].into_iter().rfold(Ref::NIL, |rest, item| self.heap.cons(item, rest));
        }
        let purpose = if recorder.is_some() { Purpose::Tracing } else { Purpose::Running };
        let code = Executable::Instructions(Code::new(&self.program, purpose, &mut self.budget)?);
        let machine = &mut Machine::with_stack(Vec::new(), &self.budget);
        execute(&code, input, machine, &mut self.heap, &self.budget, recorder)
    }
}

/// Runs compiled Yolk on `input`, and turns a failure into an error. With a `recorder`, it also records a trace.
pub(super) fn execute(
    code: &Executable,
    input: Ref,
    machine: &mut Machine,
    heap: &mut Heap,
    budget: &Budget,
    mut recorder: Option<&mut Recorder>,
) -> Result<Ref> {
    let mut report = |event, value, heap: &Heap| recorder.as_mut().map_or(Ok(()), |it| record(it, event, value, heap));
    report(Event::TailCall, input, heap)?;
    machine.run_to_the_end(code, &[input], heap, budget, |stop, _, heap| match stop {
        Stop::Failed(failure) => Err(explain(&failure, heap)),
        Stop::Report(event, value) => report(event, value, heap),
        _ => unreachable!("Yolk has no primitives"),
    })
}

fn record(recorder: &mut Recorder, event: Event, value: Ref, heap: &Heap) -> Result<()> {
    match event {
        Event::Call | Event::TailCall => {
            recorder.depth += usize::from(matches!(event, Event::Call));
            recorder.step(format_args!("self {}", recorder.show(heap.display(value))))
        }
        Event::Return if recorder.depth == 0 => Ok(()),
        Event::Return => {
            recorder.step(format_args!("= {}", recorder.show(heap.display(value))))?;
            recorder.depth -= 1;
            Ok(())
        }
    }
}

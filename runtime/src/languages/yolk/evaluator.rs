//! Running Yolk programs: directly, under a tower of self-interpreters, or with the tower collapsed.

use super::translate::{apply_interpreter, explain, translate};
use super::{ATOMS, self_interpreter};
use crate::budget::{Budget, Fuel, check_tower};
use crate::engines::lists::code::{Code, Event, Purpose};
use crate::engines::lists::form::Program;
use crate::engines::lists::heap::{Heap, Ref};
use crate::engines::lists::machine::{Machine, Stop};
use crate::engines::lists::passes::Passes;
use crate::error::{Error, Result};
use crate::languages::settings::{Settings, Shared, chosen, shared_options};
use crate::values::sexp::Sexp;
use crate::values::sexp::print::Spelling;
use crate::values::trace::{Recorder, Trace};

/// The two readings of `ifeq`.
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
    /// As the language's text has it: only an atom is the same as itself.
    #[default]
    Spec,
    /// As the reference implementation has it: equal lists are the same too, and the `tail` of `()` is `()`.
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
    shared: Shared,
    dialect: Dialect,
}

impl Evaluator {
    /// An evaluator that runs programs directly, in the default dialect, within the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    pub(super) fn of(settings: &Settings) -> Result<Self> {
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
        let mut run = Run::load(self, program, input, &budget)?;
        if self.shared.collapse {
            run.collapse()?;
        }
        run.optimize()?;
        let result = run.execute(None)?;
        run.heap.export(result, &mut budget)
    }

    /// Records each call of `self` with its argument, and each result. A tower is traced as it stands, not collapsed.
    pub fn trace(&self, program: &Sexp, input: &Sexp) -> Trace {
        Recorder::record(self.shared.limits, |recorder, budget| {
            let mut run = Run::load(self, program, input, budget)?;
            let result = run.execute(Some(recorder))?;
            Ok(recorder.show(run.heap.display(result)))
        })
    }
}

struct Run {
    heap: Heap,
    /// The outermost layer of the tower, or what has been made of it.
    program: Program,
    /// The layers that it has yet to interpret: the user's program, then each interpreter from the innermost on.
    layers: Vec<Ref>,
    input: Ref,
    budget: Budget,
    /// It pays for all that comes before the run, but collapsing.
    compiling: Budget,
}

impl Run {
    fn load(evaluator: &Evaluator, program: &Sexp, input: &Sexp, budget: &Budget) -> Result<Self> {
        let (mut heap, compiling) = (Heap::new(Spelling::Plain, ATOMS, budget), budget.stage());
        let mut import = |value: &Sexp| {
            let no_dot = |_, tail: Ref| match tail.is_symbol() {
                true => Err(Error::syntax("Yolk has lists but no dotted pairs")),
                false => Ok(()),
            };
            heap.import(value, &compiling, no_dot)
        };
        let (mut layers, input) = (vec![import(program)?], import(input)?);
        if check_tower(evaluator.shared.tower)? > 0 {
            layers.resize(1 + evaluator.shared.tower, import(&self_interpreter())?);
        }
        if let Some(stranger) = heap.atoms().get(1 + ATOMS.len()) {
            super::atom(stranger.as_symbol().unwrap_or_default())?;
        }
        let program = translate(layers.pop().expect("the program is a layer"), evaluator.dialect, &heap, &compiling)?;
        Ok(Self { heap, program, layers, input, budget: budget.scope(), compiling })
    }

    /// Specialises the outermost layer to the next, that to the next, and so on: one pass a layer, not a product. At a
    /// limit, the layers that are left stay as they are.
    fn collapse(&mut self) -> Result<()> {
        let passes = Passes { heap: &self.heap, stage: &self.budget.specializing_stage(), holder: &self.budget };
        while let Some(layer) = self.layers.pop() {
            apply_interpreter(&mut self.program, layer, &self.budget)?;
            if !passes.collapse_once(&mut self.program)? {
                return Ok(());
            }
        }
        passes.collapse(&mut self.program, 0, |_| Ok(()))
    }

    fn optimize(&mut self) -> Result<()> {
        Passes { heap: &self.heap, stage: &self.compiling, holder: &self.budget }.separate_arguments(&mut self.program)
    }

    fn execute(&mut self, mut recorder: Option<&mut Recorder>) -> Result<Ref> {
        let (heap, budget, mut input) = (&mut self.heap, &mut self.budget, self.input);
        for &layer in &self.layers {
            input = [layer, layer, input].into_iter().rfold(Ref::NIL, |rest, item| heap.cons(item, rest));
        }
        let purpose = if recorder.is_some() { Purpose::Tracing } else { Purpose::Running };
        let code = Code::new(&self.program, purpose, budget)?;
        let mut report =
            |event, value, heap: &Heap| recorder.as_mut().map_or(Ok(()), |it| record(it, event, value, heap));
        let (mut machine, mut fuel) = (Machine::new(budget), Fuel::default());
        machine.start(&code, &[input], &mut fuel);
        budget.refuel(&mut fuel)?;
        report(Event::TailCall, input, heap)?;
        let mut run_to_the_end = || loop {
            match machine.run(&code, heap, &mut fuel)? {
                Stop::Done(value) => return Ok(value),
                Stop::Failed(failure) => return Err(explain(&failure, heap)),
                Stop::OutOfFuel => budget.refuel(&mut fuel)?,
                Stop::HeapIsFull => heap.collect(|roots| machine.show_roots(roots))?,
                Stop::Report(event, value) => report(event, value, heap)?,
                Stop::Primitive { .. } => unreachable!("Yolk has no primitives"),
            }
        };
        let outcome = run_to_the_end();
        budget.settle(&mut fuel).and(outcome)
    }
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

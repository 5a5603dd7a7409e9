//! Running Yolk programs: directly, under a tower of self-interpreters, or with the tower collapsed.

use super::translate::{apply_interpreter, explain, translate};
use super::{ATOMS, self_interpreter};
use crate::budget::{Budget, check_tower, unless_at_a_limit};
use crate::engines::lists::code;
use crate::engines::lists::form::Program;
use crate::engines::lists::heap::{Heap, Ref};
use crate::engines::lists::machine::{self, Observer};
use crate::engines::lists::specialize::{Effort, Residual, specialize};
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
        let result = run.execute(&mut ())?;
        run.heap.export(result, &mut budget)
    }

    /// Records each call of `self` with its argument, and each result. A tower is traced as it stands, not collapsed.
    pub fn trace(&self, program: &Sexp, input: &Sexp) -> Trace {
        Recorder::record(self.shared.limits, |recorder, budget| {
            let mut run = Run::load(self, program, input, budget)?;
            let result = run.execute(recorder)?;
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
    /// That of the largest layer.
    source_size: u64,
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
        let source_size = layers.iter().map(|&layer| heap.size(layer)).max().unwrap_or(0);
        let program = translate(layers.pop().expect("the program is a layer"), evaluator.dialect, &heap, &compiling)?;
        Ok(Self { heap, program, layers, source_size, input, budget: budget.scope(), compiling })
    }

    /// A pass over `program`, unless `stage` runs out first.
    fn pass(&self, program: &Program, effort: Effort, stage: &Budget) -> Result<Option<Residual>> {
        unless_at_a_limit(specialize(program, &self.heap, effort, stage, &self.budget))
    }

    /// Specialises the outermost layer to the next, that to the next, and so on: one pass a layer, not a product. At a
    /// limit, the layers that are left stay as they are.
    fn collapse(&mut self) -> Result<()> {
        /// How many interpreters a program may carry inside itself.
        const MAX_PASSES: usize = 64;
        let stage = self.budget.specializing_stage();
        let affordable = self.budget.available() as u64 / 256;
        let effort = Effort { keep_lists: true, operations: (100_000 + 200 * self.source_size).min(affordable) };

        while let Some(layer) = self.layers.pop() {
            apply_interpreter(&mut self.program, layer, &self.budget)?;
            let Some(residual) = self.pass(&self.program, effort, &stage)? else { return Ok(()) };
            self.program = residual.program;
        }
        // A pass that unfolds nothing may still bring a quoted program to where the next can use it.
        let mut idle_passes = 0;
        for _ in 0..MAX_PASSES {
            let Some(residual) = self.pass(&self.program, effort, &stage)? else { break };
            self.program = residual.program;
            idle_passes = if residual.has_unfolded { 0 } else { idle_passes + 1 };
            if idle_passes == 2 || self.program.size() > effort.operations / 16 {
                break;
            }
        }
        Ok(())
    }

    /// The first pass finds the shapes of arguments, and the second those that the first uncovered.
    fn optimize(&mut self) -> Result<()> {
        for _ in 0..2 {
            let effort = Effort { keep_lists: false, operations: 2 * self.program.size().min(20_000) + 2_000 };
            let Some(residual) = self.pass(&self.program, effort, &self.compiling)? else { break };
            self.program = residual.program;
        }
        Ok(())
    }

    fn execute(&mut self, observer: &mut impl Observer) -> Result<Ref> {
        let mut input = self.input;
        for &layer in &self.layers {
            input = [layer, layer, input].into_iter().rfold(Ref::NIL, |rest, item| self.heap.cons(item, rest));
        }
        let code = code::assemble(&self.program, &self.budget)?;
        machine::run(&code, input, &mut self.heap, &self.budget, observer)?
            .map_err(|failure| explain(&failure, &self.heap))
    }
}

impl Observer for Recorder {
    fn call(&mut self, heap: &Heap, argument: Ref, is_nested: bool) -> Result<()> {
        self.depth += usize::from(is_nested);
        self.step(format_args!("self {}", self.show(heap.display(argument))))
    }

    fn result(&mut self, heap: &Heap, value: Ref) -> Result<()> {
        if self.depth > 0 {
            self.step(format_args!("= {}", self.show(heap.display(value))))?;
            self.depth -= 1;
        }
        Ok(())
    }
}

//! Running Yolk programs: directly, under a tower of self-interpreters, or with the tower collapsed.

use super::flow::Program;
use super::machine::{self, Observer};
use super::specialize::{Effort, specialize};
use super::translate::{apply_interpreter, translate};
use super::{ATOMS, code, self_interpreter};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::meter::Meter;
use crate::sexp::Sexp;
use crate::sexp::heap::{Heap, Ref};
use crate::sexp::print::Spelling;
use crate::trace::{Recorder, Trace};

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
    /// As the reference implementation has it: equal lists are the same too.
    Reference,
}

impl std::str::FromStr for Dialect {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        crate::excerpt::choose("Yolk dialect", name, &[("spec", Self::Spec), ("reference", Self::Reference)])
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
    tower: usize,
    limits: Limits,
    dialect: Dialect,
    collapse: bool,
}

impl Evaluator {
    /// An evaluator that runs programs directly, in the default dialect, within the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs programs under `depth` self-interpreters, each running the next.
    pub fn tower(self, depth: usize) -> Self {
        Self { tower: depth, ..self }
    }

    /// Bounds each run.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Chooses the dialect.
    pub fn dialect(self, dialect: Dialect) -> Self {
        Self { dialect, ..self }
    }

    /// Specialises interpreters, the tower's and the program's own, to the programs that they are given.
    pub fn collapse(self, collapse: bool) -> Self {
        Self { collapse, ..self }
    }

    /// Runs `program` with `input` as its `arg`.
    pub fn run(&self, program: &Sexp, input: &Sexp) -> Result<Sexp> {
        let mut run = Run::load(self, self.limits, program, input)?;
        let mut program = if self.collapse { run.collapse_tower()? } else { run.stack_tower()? };
        // The first pass finds the shapes of arguments, and the second those that the first uncovered.
        for _ in 0..2 {
            let effort = Effort { keep_lists: false, budget: 2 * program.size().min(20_000) + 2_000 };
            (program, _) = specialize(program, &run.heap, self.dialect, effort, &mut run.meter)?;
        }
        let result = run.execute(&program, &mut ())?;
        run.heap.export(result, &mut run.meter)
    }

    /// Records each call of `self` with its argument, and each result. A tower is traced as it stands, not collapsed.
    pub fn trace(&self, program: &Sexp, input: &Sexp) -> Trace {
        Recorder::record(self.limits, |recorder, limits| {
            let mut run = Run::load(self, limits, program, input)?;
            let program = run.stack_tower()?;
            let result = run.execute(&program, recorder)?;
            Ok(recorder.show(run.heap.display(result)))
        })
    }
}

struct Run {
    heap: Heap,
    meter: Meter,
    dialect: Dialect,
    /// The program, then the interpreters in order, the outermost last.
    layers: Vec<Ref>,
    input: Ref,
}

impl Run {
    fn load(evaluator: &Evaluator, limits: Limits, program: &Sexp, input: &Sexp) -> Result<Self> {
        let (mut heap, mut meter) = (Heap::new(Spelling::Plain, ATOMS), Meter::new(limits));
        let is_list = |_, tail: Ref| match tail.is_atom() && tail != Ref::NIL {
            true => Err(Error::syntax("Yolk has lists but no dotted pairs")),
            false => Ok(()),
        };
        let mut layers = vec![heap.import(program, &mut meter, is_list)?];
        let input = heap.import(input, &mut meter, is_list)?;
        if let Some(stranger) = heap.atoms().get(1 + ATOMS.len()) {
            super::atom(stranger.as_symbol().unwrap_or_default())?;
        }
        if crate::meter::check_tower(evaluator.tower)? > 0 {
            layers.resize(1 + evaluator.tower, heap.import(&self_interpreter(), &mut meter, is_list)?);
        }
        Ok(Self { heap, meter, dialect: evaluator.dialect, layers, input })
    }

    /// The outermost layer, with the others packed into its input.
    fn stack_tower(&mut self) -> Result<Program> {
        let outermost = self.layers.pop().expect("the program is a layer");
        for &layer in &self.layers {
            self.input =
                [self.input, layer, layer].into_iter().fold(Ref::NIL, |list, item| self.heap.cons_fixed(item, list));
        }
        translate(outermost, &self.heap, &mut self.meter)
    }

    /// The outermost layer specialised to the next, that to the next, and so on: one pass a layer, not a product.
    fn collapse_tower(&mut self) -> Result<Program> {
        /// How many interpreters a program may have written out inside itself.
        const PASSES: usize = 64;
        let source_size = self.layers.iter().map(|&layer| self.heap.size(layer)).max().unwrap_or(0);
        let affordable = self.meter.available() as u64 / 256;
        let effort = Effort { keep_lists: true, budget: (100_000 + 200 * source_size).min(affordable) };

        let outermost = self.layers.pop().expect("the program is a layer");
        let mut program = translate(outermost, &self.heap, &mut self.meter)?;
        while let Some(layer) = self.layers.pop() {
            program = apply_interpreter(program, layer, &mut self.meter)?;
            (program, _) = specialize(program, &self.heap, self.dialect, effort, &mut self.meter)?;
        }
        // A pass that unfolds nothing may still bring a quoted program to where the next can use it.
        let mut idle = 0;
        for _ in 0..PASSES {
            let unfolded;
            (program, unfolded) = specialize(program, &self.heap, self.dialect, effort, &mut self.meter)?;
            idle = if unfolded { 0 } else { idle + 1 };
            if idle == 2 || program.size() > effort.budget / 16 {
                break;
            }
        }
        Ok(program)
    }

    fn execute(&mut self, program: &Program, observer: &mut impl Observer) -> Result<Ref> {
        let code = code::assemble(program, &mut self.meter)?;
        machine::run(&code, self.input, self.dialect, &mut self.heap, &mut self.meter, observer)
    }
}

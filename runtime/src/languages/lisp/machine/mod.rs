//! The general evaluator: `eval` with its recursion on a stack of [`Frame`]s. It runs any expression, and it alone
//! makes traces.
//!
//! It reads code straight from the heap, so a function that a program builds needs no preparation to run. This module
//! has the state. [`paper`] evaluates the dialects `mccarthy` and `modern`, and [`sector`] evaluates `sectorlisp`. Both
//! hand the functions that are called often to [`compiled`].

mod compiled;
mod failures;
mod higher_order;
mod paper;
mod sector;

use super::Dialect;
use super::bindings::{Bindings, Mark};
use super::library::Library;
use super::methods::is_method;
use super::sector::Ports;
use super::symbols::{HOST, LABEL, LAMBDA, PRINT, READ, is_built_in};
use crate::budget::Budget;
use crate::engines::lists::heap::{Ref, Roots};
use crate::engines::lists::machine::Executable;
use crate::error::Result;
use crate::values::trace::Recorder;
use compiled::Hotspots;

/// This many operands that need no frame cost one step of fuel, so that fuel bounds the time of a very wide call.
const OPERANDS_A_STEP: usize = 4;

/// A continuation: what to do with the value being computed. `rest` is what remains of the operands, clauses or list.
#[derive(Clone, Copy)]
enum Frame {
    /// A call in `form`, whose evaluated operands are on the value stack from `first`.
    Operands { form: Ref, function: Ref, rest: Ref, first: u32 },
    /// A `COND` in `form`, one of whose tests is being evaluated.
    Clause { form: Ref, consequent: Ref, rest: Ref },
    /// An `AND`, an `OR` or a `PROGN`.
    Connective { form: Ref, operator: Ref, rest: Ref },
    /// A `MAPLIST`, whose results so far are on the value stack from `first`.
    Mapping { form: Ref, function: Ref, rest: Ref, first: u32 },
    /// The end of a scope, where bindings are undone to `mark`. `traced` says that the trace has a call open for it.
    Scope { mark: Mark, traced: bool },
}

/// The machine's next move: evaluate an expression, or return a value to the top frame.
enum Next {
    Eval(Ref),
    Return(Ref),
}

/// What a run begins with.
pub(super) enum Start<'a> {
    Expression(Ref),
    /// A translation that takes nothing from the bindings, and its arguments.
    Code(&'a Executable, &'a [Ref]),
}

pub(super) struct Machine<'a, 'io, const TRACED: bool> {
    library: &'a mut Library,
    bindings: &'a mut Bindings,
    ports: &'a mut Ports<'io>,
    frames: Vec<Frame>,
    /// The value stack: the arguments of unfinished calls, and the results of unfinished `MAPLIST`s.
    values: Vec<Ref>,
    /// The innermost list being evaluated, to blame for a failure.
    form: Ref,
    /// Holds the memory of the frames, the values and the trail of `bindings`.
    budget: Budget,
    recorder: Option<&'a mut Recorder>,
    hotspots: Hotspots,
}

impl<'a, 'io, const TRACED: bool> Machine<'a, 'io, TRACED> {
    pub fn new(
        library: &'a mut Library,
        bindings: &'a mut Bindings,
        ports: &'a mut Ports<'io>,
        budget: &Budget,
        recorder: Option<&'a mut Recorder>,
    ) -> Self {
        Self {
            library,
            bindings,
            ports,
            frames: Vec::new(),
            values: Vec::new(),
            form: Ref::NIL,
            budget: budget.scope(),
            recorder,
            hotspots: Hotspots::default(),
        }
    }

    /// Runs to a value. The bindings are left as they were, even after a failure.
    pub fn run(mut self, start: Start) -> Result<Ref> {
        let top_level = self.bindings.mark();
        let outcome = match (start, self.library.dialect) {
            (Start::Code(code, arguments), _) => {
                self.values.extend_from_slice(arguments);
                self.run_code(code, 0)
            }
            (Start::Expression(expression), Dialect::McCarthy | Dialect::Modern) => self.evaluate(expression),
            (Start::Expression(expression), Dialect::Sectorlisp) => self.evaluate_as_sectorlisp(expression),
        };
        self.bindings.undo(top_level);
        self.budget
            .settle(&mut self.library.fuel)
            .and(outcome)
            .map_err(|error| error.blame(self.library.heap.origin(self.form)))
    }

    /// Returns the scope for new bindings. A tail call reuses its caller's scope, which ends at the same time.
    #[inline(always)]
    fn scope(&mut self) -> Mark {
        if let Some(&Frame::Scope { mark, .. }) = self.frames.last() {
            return mark;
        }
        let mark = self.bindings.mark();
        self.frames.push(Frame::Scope { mark, traced: false });
        mark
    }

    #[inline(always)]
    fn leave_scope(&mut self, mark: Mark, is_traced: bool, value: Ref) -> Result<Next> {
        self.bindings.undo(mark);
        if TRACED
            && is_traced
            && let Some(recorder) = &mut self.recorder
        {
            recorder.depth -= 1;
            recorder.step(format_args!("= {}", recorder.show(self.library.heap.display(value))))?;
        }
        Ok(Next::Return(value))
    }

    #[inline(always)]
    fn wait(&mut self, frame: Frame, expression: Ref) -> Next {
        self.frames.push(frame);
        Next::Eval(expression)
    }

    #[inline(always)]
    fn end_of_list(&self, end: Ref) -> Result<()> {
        if end == Ref::NIL { Ok(()) } else { Err(self.misshapen(self.form, "has a dot where it needs a list")) }
    }

    #[inline(always)]
    fn spend(&mut self, steps: usize) -> Result<()> {
        self.library.fuel.spend(steps);
        if self.library.fuel.is_overdrawn() { self.refuel() } else { Ok(()) }
    }

    #[cold]
    fn refuel(&mut self) -> Result<()> {
        self.budget.refuel(&mut self.library.fuel)?;
        self.ports.end_slice()?;
        self.hold_stacks()
    }

    /// Charges the budget for the present size of the stacks.
    fn hold_stacks(&mut self) -> Result<()> {
        let bytes = size_of_val(self.frames.as_slice()) + size_of_val(self.values.as_slice()) + self.bindings.bytes();
        self.library.heap.make_way_for(&mut self.budget, bytes)
    }

    #[cold]
    fn collect(&mut self, current: &mut Ref) -> Result<()> {
        self.collect_with(|roots| roots.keep(current))
    }

    #[cold]
    fn collect_with(&mut self, more_roots: impl FnOnce(&mut Roots)) -> Result<()> {
        self.hold_stacks()?;
        self.library.heap.collect(|roots| {
            for frame in &mut self.frames {
                match frame {
                    Frame::Operands { form, function: other, rest, .. }
                    | Frame::Mapping { form, function: other, rest, .. }
                    | Frame::Clause { form, consequent: other, rest }
                    | Frame::Connective { form, operator: other, rest } => {
                        roots.keep(form);
                        roots.keep(other);
                        roots.keep(rest);
                    }
                    Frame::Scope { .. } => {}
                }
            }
            for value in &mut self.values {
                roots.keep(value);
            }
            roots.keep(&mut self.form);
            more_roots(roots);
            self.bindings.update_values(|root| roots.keep(root));
        })
    }

    /// Calls `PRINT`, `READ`, a host function, a method or a function of the library on `values[first..]`.
    #[inline(always)]
    fn primitive(&mut self, name: Ref, first: usize) -> Result<Ref> {
        let heap = &mut self.library.heap;
        let value = match (name, &self.values[first..]) {
            (PRINT, values) => return self.ports.print(values.first().copied(), heap, &self.budget).map(|()| Ref::NIL),
            (READ, _) => self.ports.read(heap, &self.budget)?,
            (HOST, &[method, arguments]) if is_method(method, heap) => {
                let arguments: Vec<Ref> = heap.items(arguments).collect();
                self.ports.call_method(method, &arguments, heap, &self.budget)?
            }
            (HOST, &[function, arguments]) => self.ports.call_host(function, arguments, heap, &self.budget)?,
            (HOST, values) => return Err(self.library.wrong_count(HOST, 2, values.len())),
            (_, values) if !is_built_in(name) => self.ports.call_method(name, values, heap, &self.budget)?,
            (_, values) => return self.library.apply(name, values, &self.budget),
        };
        self.bindings.resize(self.library.heap.atoms().len());
        Ok(value)
    }

    /// The operator of the current form, as it was written.
    fn operator(&self) -> Ref {
        self.library.heap.items(self.form).next().unwrap_or(Ref::NIL)
    }

    /// Records the current call in the trace. Its scope must be the top frame. A tail call lines up with its caller.
    #[inline(always)]
    fn trace_call(&mut self, first: usize) -> Result<()> {
        let mut name = if TRACED { self.operator() } else { return Ok(()) };
        let (Some(recorder), Some(Frame::Scope { traced, .. })) = (&mut self.recorder, self.frames.last_mut()) else {
            return Ok(());
        };
        if let Some([kind, parts]) = self.library.heap.split(name) {
            // `DEFUN`s are read as a call of a `LAMBDA` on functions. The user wrote no such call, so it is not shown.
            let is_function = |&value: &Ref| self.library.heap.items(value).next() == Some(LAMBDA);
            if kind == LAMBDA && self.values.len() > first && self.values[first..].iter().all(is_function) {
                return Ok(());
            }
            name = self.library.heap.items(parts).next().filter(|_| kind == LABEL).unwrap_or(kind);
        }
        let arguments = self.library.prepend(&self.values[first..], Ref::NIL);
        let call = self.library.heap.cons(name, arguments);
        recorder.depth -= usize::from(std::mem::replace(traced, true));
        recorder.step(recorder.show(self.library.heap.display(call)))?;
        recorder.depth += 1;
        Ok(())
    }
}

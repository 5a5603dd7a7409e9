//! The Lisp machine: the paper's `eval`, with its recursion on a stack of [`Frame`]s.
//!
//! It reads code straight from the heap, so a program that builds a function runs it as fast as one that was read.
//! `interpreter.lisp` must agree with it on every expression, well formed or not.

use super::bindings::{Bindings, Mark};
use super::library::{Library, undefined};
use super::symbols::{self, AND, APPLY, ATOM, CAR, CDR, COND, CONS, EQ, EVAL, F, LABEL, LAMBDA, OR, QUOTE, T};
use crate::budget::Budget;
use crate::engines::lists::heap::Ref;
use crate::error::{Error, Result};
use crate::text::excerpt::suggestion;
use crate::values::trace::Recorder;

/// So many operands that need no frame cost a step.
const OPERANDS_A_STEP: usize = 4;

/// What waits for the value being computed.
#[derive(Clone, Copy)]
enum Frame {
    /// A call in `form`, whose evaluated operands are on the value stack from `first`.
    Operands { form: Ref, function: Ref, rest: Ref, first: u32 },
    /// A `COND` in `form`, one of whose tests is being evaluated.
    Clause { form: Ref, consequent: Ref, rest: Ref },
    /// An `AND` or an `OR`.
    Connective { form: Ref, operator: Ref, rest: Ref },
    /// The end of a scope. `traced` says that the trace has a call open for it.
    Scope { mark: Mark, traced: bool },
}

enum Next {
    Eval(Ref),
    Return(Ref),
}

pub(super) struct Machine<'a, const TRACED: bool> {
    library: &'a mut Library,
    bindings: &'a mut Bindings,
    frames: Vec<Frame>,
    values: Vec<Ref>,
    /// The innermost list being evaluated, to blame for a failure.
    form: Ref,
    /// It holds the frames, the values and the trail.
    budget: Budget,
    recorder: Option<&'a mut Recorder>,
}

impl<'a, const TRACED: bool> Machine<'a, TRACED> {
    pub fn new(
        library: &'a mut Library,
        bindings: &'a mut Bindings,
        budget: &Budget,
        recorder: Option<&'a mut Recorder>,
    ) -> Self {
        Self {
            library,
            bindings,
            frames: Vec::new(),
            values: Vec::new(),
            form: Ref::NIL,
            budget: budget.scope(),
            recorder,
        }
    }

    /// Leaves the bindings as they were, whatever happens.
    pub fn run(mut self, expression: Ref) -> Result<Ref> {
        let top_level = self.bindings.mark();
        let outcome = self.evaluate(expression);
        self.bindings.undo(top_level);
        self.budget
            .settle(&mut self.library.fuel)
            .and(outcome)
            .map_err(|error| error.blame(self.library.heap.origin(self.form)))
    }

    fn evaluate(&mut self, expression: Ref) -> Result<Ref> {
        let mut next = Next::Eval(expression);
        loop {
            next = match next {
                Next::Eval(mut expression) => {
                    if self.library.heap.is_full() {
                        self.collect(&mut expression)?;
                    }
                    self.eval(expression)?
                }
                Next::Return(mut value) => {
                    if self.library.heap.is_full() {
                        self.collect(&mut value)?;
                    }
                    self.spend(0)?;
                    match self.frames.pop() {
                        Some(frame) => self.resume(frame, value)?,
                        None => return Ok(value),
                    }
                }
            };
        }
    }

    #[inline(always)]
    fn eval(&mut self, expression: Ref) -> Result<Next> {
        let Some([mut operator, operands]) = self.library.heap.split(expression) else {
            return self.variable(expression).map(Next::Return).ok_or_else(|| self.unbound(expression, "has no value"));
        };
        self.form = expression;
        loop {
            self.spend(1)?;
            if let Some([kind, parts]) = self.library.heap.split(operator) {
                match (kind, self.library.two(parts)) {
                    (LAMBDA, Some(_)) => return self.operands(operator, operands, self.values.len()),
                    (LABEL, Some([name, function])) => {
                        let scope = self.scope();
                        self.bind(name, operator, scope)?;
                        operator = function;
                        continue;
                    }
                    _ => return Err(self.misshapen(operator, "is not a function")),
                }
            }
            return match operator {
                QUOTE => self
                    .library
                    .only(operands)
                    .map(Next::Return)
                    .ok_or_else(|| self.misshapen(expression, "must quote one thing")),
                COND => self.clauses(operands),
                CAR | CDR | ATOM | EQ | CONS => self.operands(operator, operands, self.values.len()),
                LAMBDA | LABEL if self.library.heap.items(expression).next() == Some(operator) => {
                    Ok(Next::Return(expression))
                }
                LAMBDA | LABEL => Ok(Next::Return(self.library.heap.cons(operator, operands))),
                _ => match self.bindings.get(operator) {
                    Some(function) => {
                        operator = function;
                        continue;
                    }
                    None if matches!(operator, AND | OR) => self.connective(operator, operands),
                    None if symbols::in_library(operator) => self.operands(operator, operands, self.values.len()),
                    None => Err(self.unbound(operator, "is not a function")),
                },
            };
        }
    }

    #[inline(always)]
    fn resume(&mut self, frame: Frame, value: Ref) -> Result<Next> {
        match frame {
            Frame::Operands { form, function, rest, first } => {
                self.form = form;
                self.values.push(value);
                self.operands(function, rest, first as usize)
            }
            Frame::Clause { form, consequent, rest } => {
                self.form = form;
                if self.library.holds(value) { Ok(Next::Eval(consequent)) } else { self.clauses(rest) }
            }
            Frame::Connective { form, operator, rest } => {
                self.form = form;
                match (operator, self.library.holds(value)) {
                    (AND, false) => Ok(Next::Return(self.library.falsehood)),
                    (OR, true) => Ok(Next::Return(value)),
                    _ => self.connective(operator, rest),
                }
            }
            Frame::Scope { mark, traced } => {
                self.bindings.undo(mark);
                if TRACED
                    && traced
                    && let Some(recorder) = &mut self.recorder
                {
                    recorder.depth -= 1;
                    recorder.step(format_args!("= {}", recorder.show(self.library.heap.display(value))))?;
                }
                Ok(Next::Return(value))
            }
        }
    }

    #[inline(always)]
    fn variable(&self, symbol: Ref) -> Option<Ref> {
        let is_constant = || symbol == T || symbol == Ref::NIL || symbol == F && !self.library.is_modern();
        self.bindings.get(symbol).or_else(|| is_constant().then_some(symbol))
    }

    /// The value of an expression that needs no frame: a variable, a constant, or a shallow nest of functions that
    /// neither allocate nor fail. `None` leaves it to [`eval`](Self::eval).
    #[inline(always)]
    fn at_once(&self, expression: Ref, depth: u8) -> Option<Ref> {
        match self.library.heap.split(expression) {
            None => self.variable(expression),
            Some([QUOTE, operands]) => self.library.only(operands),
            Some([operator, operands]) => self.call_at_once(operator, operands, depth.checked_sub(1)?),
        }
    }

    fn call_at_once(&self, operator: Ref, operands: Ref, depth: u8) -> Option<Ref> {
        match operator {
            CAR | CDR | ATOM => {}
            EQ => {
                let [x, y] = self.library.two(operands)?;
                return self.library.eq(self.at_once(x, depth)?, self.at_once(y, depth)?);
            }
            _ if operator.is_atom() && symbols::in_library(operator) && self.bindings.get(operator).is_none() => {}
            _ => return None,
        }
        self.library.unary(operator, self.at_once(self.library.only(operands)?, depth)?)
    }

    #[inline(always)]
    fn clauses(&mut self, mut clauses: Ref) -> Result<Next> {
        while let Some([clause, rest]) = self.library.heap.split(clauses) {
            let Some([test, consequent]) = self.library.two(clause) else {
                return Err(self.misshapen(clause, "is not a clause of the form `(test value)`"));
            };
            match self.at_once(test, 4) {
                Some(value) if self.library.holds(value) => return Ok(Next::Eval(consequent)),
                Some(_) => {
                    self.library.fuel.spend(1);
                    clauses = rest;
                }
                None => return Ok(self.wait(Frame::Clause { form: self.form, consequent, rest }, test)),
            }
        }
        self.end_of_list(clauses)?;
        match self.library.is_modern() {
            true => Ok(Next::Return(Ref::NIL)),
            false => Err(undefined("no clause of this `COND` holds", "gives `NIL`")),
        }
    }

    fn connective(&mut self, operator: Ref, operands: Ref) -> Result<Next> {
        Ok(match self.library.heap.split(operands) {
            Some([last, Ref::NIL]) => Next::Eval(last),
            Some([operand, rest]) => self.wait(Frame::Connective { form: self.form, operator, rest }, operand),
            None => {
                self.end_of_list(operands)?;
                Next::Return(self.library.truth(operator == AND))
            }
        })
    }

    /// Evaluates the remaining operands of a call from left to right, then makes the call.
    #[inline(always)]
    fn operands(&mut self, function: Ref, mut operands: Ref, first: usize) -> Result<Next> {
        let earlier = self.values.len();
        while let Some([operand, rest]) = self.library.heap.split(operands) {
            let Some(value) = self.at_once(operand, 4) else {
                self.library.fuel.spend((self.values.len() - earlier) / OPERANDS_A_STEP);
                return Ok(self.wait(Frame::Operands { form: self.form, function, rest, first: first as u32 }, operand));
            };
            self.values.push(value);
            operands = rest;
        }
        self.end_of_list(operands)?;
        self.library.fuel.spend((self.values.len() - earlier) / OPERANDS_A_STEP);
        let next = match (function, &self.values[first..]) {
            (CONS, &[head, tail]) => Next::Return(self.library.heap.cons(head, tail)),
            _ if !function.is_atom() => self.enter(function, first)?,
            (EVAL | APPLY, _) => self.reflect(function, first)?,
            (_, arguments) => Next::Return(self.library.apply(function, arguments, &self.budget)?),
        };
        self.values.truncate(first);
        Ok(next)
    }

    #[inline(always)]
    fn enter(&mut self, function: Ref, first: usize) -> Result<Next> {
        let [_, parts] = self.library.heap.split(function).unwrap_or([Ref::NIL; 2]);
        let [parameters, body] = self.library.two(parts).unwrap_or([Ref::NIL; 2]);
        let scope = self.scope();
        self.trace_call(first)?;

        // Bound from the right, so that the first of two equal names wins, as in an association list.
        let (names, mut rest) = (self.values.len(), parameters);
        while let Some([name, others]) = self.library.heap.split(rest) {
            self.values.push(name);
            rest = others;
        }
        self.end_of_list(rest)?;
        let (given, wanted) = (names - first, self.values.len() - names);
        if given != wanted {
            return Err(self.library.wrong_count(self.operator(), wanted, given));
        }
        for n in (0..given).rev() {
            self.bind(self.values[names + n], self.values[first + n], scope)?;
        }
        Ok(Next::Eval(body))
    }

    /// `EVAL` and `APPLY`.
    fn reflect(&mut self, function: Ref, first: usize) -> Result<Next> {
        let scope = self.scope();
        self.trace_call(first)?;
        match (function, &self.values[first..]) {
            (EVAL, &[expression]) => Ok(Next::Eval(expression)),
            (EVAL, &[expression, entries]) => {
                for entry in self.library.proper_list(entries)?.into_iter().rev() {
                    let [name, value] =
                        self.library.two(entry).ok_or_else(|| self.misshapen(entry, "is not a `(name value)` list"))?;
                    self.bind(name, value, scope)?;
                }
                Ok(Next::Eval(expression))
            }
            (APPLY, &[function, arguments]) => {
                let mut call = self.library.proper_list(arguments)?;
                call.iter_mut().for_each(|argument| *argument = self.library.prepend(&[QUOTE, *argument], Ref::NIL));
                call.insert(0, function);
                Ok(Next::Eval(self.library.prepend(&call, Ref::NIL)))
            }
            (_, arguments) => Err(self.library.wrong_count(function, 2, arguments.len())),
        }
    }

    /// The scope for new bindings. In tail position that is the caller's, which ends when this one would.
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
    fn bind(&mut self, name: Ref, value: Ref, scope: Mark) -> Result<()> {
        if !name.is_atom() {
            return Err(self.misshapen(name, "is not a symbol, so it cannot be bound"));
        }
        self.bindings.bind(name, value, scope);
        Ok(())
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
        self.hold_stacks()
    }

    fn hold_stacks(&mut self) -> Result<()> {
        let bytes = size_of_val(self.frames.as_slice()) + size_of_val(self.values.as_slice()) + self.bindings.bytes();
        self.library.heap.make_way_for(&mut self.budget, bytes)
    }

    #[cold]
    fn collect(&mut self, current: &mut Ref) -> Result<()> {
        self.hold_stacks()?;
        let waiting = self.frames.iter_mut().filter_map(|frame| match frame {
            Frame::Operands { form, function: other, rest, .. }
            | Frame::Clause { form, consequent: other, rest }
            | Frame::Connective { form, operator: other, rest } => Some([form, other, rest]),
            Frame::Scope { .. } => None,
        });
        self.library.heap.collect(|roots| {
            waiting
                .flatten()
                .chain(&mut self.values)
                .chain([current, &mut self.form])
                .for_each(|root| roots.keep(root));
            self.bindings.update_values(|root| roots.keep(root));
        })
    }

    /// The operator of the current form, as it was written.
    fn operator(&self) -> Ref {
        self.library.heap.items(self.form).next().unwrap_or(Ref::NIL)
    }

    /// Records the current call, which has just been given its scope. A tail call lines up with its caller.
    #[inline(always)]
    fn trace_call(&mut self, first: usize) -> Result<()> {
        let mut name = if TRACED { self.operator() } else { return Ok(()) };
        let (Some(recorder), Some(Frame::Scope { traced, .. })) = (&mut self.recorder, self.frames.last_mut()) else {
            return Ok(());
        };
        if let Some([kind, parts]) = self.library.heap.split(name) {
            // A call that only names functions is what `DEFUN`s are read as, and no step that the user wrote.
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

    #[cold]
    fn misshapen(&self, value: Ref, problem: &str) -> Error {
        Error::eval(format!("{} {problem}", self.library.show(value)))
    }

    #[cold]
    fn unbound(&self, symbol: Ref, problem: &str) -> Error {
        let atoms = self.library.heap.atoms();
        let name = atoms[symbol.number()].as_symbol().unwrap_or("NIL");
        let bound = (0..).zip(atoms).filter(|&(n, _)| self.bindings.get(Ref::atom(n)).is_some());
        let known = bound
            .filter_map(|(_, atom)| atom.as_symbol())
            .chain(symbols::built_in_names().map(|name| -> &str { name }));
        let hint = match name {
            "DEFUN" => "; a definition stands only at the top level of a source".to_owned(),
            _ => suggestion(name, known.filter(|&other| other != name && other.len().min(name.len()) > 1)),
        };
        Error::eval(format!("{} {problem}{hint}", self.library.show(symbol)))
    }
}

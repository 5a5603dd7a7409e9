//! The evaluator of the dialect `sectorlisp`, which checks next to nothing.
//!
//! `sector/interpreter.lisp` must agree with it on every expression, well formed or not.

use super::{Frame, Machine, Next, OPERANDS_A_STEP};
use crate::engines::lists::heap::Ref;
use crate::error::Result;
use crate::languages::lisp::symbols::{ATOM, CAR, CDR, COND, CONS, EQ, HOST, PRINT, QUOTE, READ, T};

/// The deepest nest of `CAR`, `CDR`, `ATOM` and `EQ` that is evaluated by recursion in Rust. Deeper ones take frames.
const SHALLOW: u8 = 6;

impl<const TRACED: bool> Machine<'_, '_, TRACED> {
    #[inline(never)]
    pub(super) fn evaluate_as_sectorlisp(&mut self, expression: Ref) -> Result<Ref> {
        let mut next = Next::Eval(expression);
        loop {
            if self.library.heap.is_full() {
                let (Next::Eval(current) | Next::Return(current)) = &mut next;
                self.collect(current)?;
            }
            if self.library.fuel.is_overdrawn() {
                self.refuel()?;
            }
            next = match next {
                Next::Eval(expression) => self.sector_eval(expression)?,
                Next::Return(value) => match self.frames.pop() {
                    None => return Ok(value),
                    Some(Frame::Scope { mark, traced }) => self.leave_scope(mark, traced, value)?,
                    Some(Frame::Operands { form, function, rest, first }) => {
                        self.form = form;
                        self.values.push(value);
                        self.sector_operands(function, rest, first as usize)?
                    }
                    Some(Frame::Clause { form, consequent, rest }) => {
                        self.form = form;
                        if value == Ref::NIL {
                            self.sector_clauses(rest)?
                        } else {
                            Next::Eval(self.halves(consequent)?[0])
                        }
                    }
                    Some(Frame::Connective { .. } | Frame::Mapping { .. }) => {
                        unreachable!("this dialect has no library")
                    }
                },
            };
        }
    }

    /// Returns the head and the tail of `list`, which are both `NIL` for the empty list.
    #[inline(always)]
    fn halves(&self, list: Ref) -> Result<[Ref; 2]> {
        self.halves_if_any(list).ok_or_else(|| self.misshapen(list, "is an atom, where a list is needed"))
    }

    #[inline(always)]
    fn halves_if_any(&self, list: Ref) -> Option<[Ref; 2]> {
        self.library.heap.split(list).or((list == Ref::NIL).then_some([Ref::NIL; 2]))
    }

    #[inline(always)]
    fn value_of(&self, symbol: Ref) -> Ref {
        self.bindings.get(symbol).unwrap_or(Ref::NIL)
    }

    #[inline(always)]
    fn sector_eval(&mut self, expression: Ref) -> Result<Next> {
        let Some([operator, operands]) = self.library.heap.split(expression) else {
            return Ok(Next::Return(self.value_of(expression)));
        };
        self.form = expression;
        self.library.fuel.spend(1);
        match operator {
            QUOTE => Ok(Next::Return(self.halves(operands)?[0])),
            COND => self.sector_clauses(operands),
            _ => self.sector_operands(operator, operands, self.values.len()),
        }
    }

    /// Returns the value of an expression that needs no frame, allocates nothing and does not fail, or else `None`.
    #[inline(always)]
    fn sector_at_once(&self, expression: Ref, depth: u8) -> Option<Ref> {
        match self.library.heap.split(expression) {
            None => Some(self.value_of(expression)),
            Some([QUOTE, operands]) => Some(self.halves_if_any(operands)?[0]),
            Some([operator @ (CAR | CDR | ATOM | EQ), operands]) => {
                self.primitive_at_once(operator, operands, depth.checked_sub(1)?)
            }
            Some(_) => None,
        }
    }

    fn primitive_at_once(&self, operator: Ref, operands: Ref, depth: u8) -> Option<Ref> {
        if operator == EQ {
            let [x, y] = self.library.two(operands)?;
            return Some(self.library.truth(self.sector_at_once(x, depth)? == self.sector_at_once(y, depth)?));
        }
        self.library.unary(operator, self.sector_at_once(self.library.only(operands)?, depth)?)
    }

    /// Evaluates the clauses of a `COND`. In this dialect a frame's `consequent` is all of the clause after its test.
    #[inline(always)]
    fn sector_clauses(&mut self, mut clauses: Ref) -> Result<Next> {
        while let Some([clause, rest]) = self.library.heap.split(clauses) {
            let [test, consequent] = self.halves(clause)?;
            match self.sector_at_once(test, SHALLOW) {
                Some(Ref::NIL) => {
                    self.library.fuel.spend(1);
                    clauses = rest;
                }
                Some(_) => return Ok(Next::Eval(self.halves(consequent)?[0])),
                None => return Ok(self.wait(Frame::Clause { form: self.form, consequent, rest }, test)),
            }
        }
        Err(self.no_clause_holds())
    }

    /// Evaluates the remaining operands of a call from left to right, then makes the call.
    ///
    /// PERF: The loop repeats `operands` in `paper`. One function for both costs that evaluator 5% more instructions.
    #[inline(always)]
    fn sector_operands(&mut self, function: Ref, mut operands: Ref, first: usize) -> Result<Next> {
        let earlier = self.values.len();
        while let Some([operand, rest]) = self.library.heap.split(operands) {
            let Some(value) = self.sector_at_once(operand, SHALLOW) else {
                self.library.fuel.spend((self.values.len() - earlier) / OPERANDS_A_STEP);
                return Ok(self.wait(Frame::Operands { form: self.form, function, rest, first: first as u32 }, operand));
            };
            self.values.push(value);
            operands = rest;
        }
        self.end_of_list(operands)?;
        self.library.fuel.spend((self.values.len() - earlier) / OPERANDS_A_STEP);
        let next = self.sector_apply(function, first)?;
        self.values.truncate(first);
        Ok(next)
    }

    #[inline(always)]
    fn sector_apply(&mut self, mut function: Ref, first: usize) -> Result<Next> {
        let [x, y] = [first, first + 1].map(|n| self.values.get(n).copied().unwrap_or(Ref::NIL));
        loop {
            return Ok(Next::Return(match function {
                _ if !function.is_atom() => return self.sector_enter(function, first),
                CONS => self.library.heap.cons(x, y),
                EQ => self.library.truth(x == y),
                CAR | CDR | ATOM => self.library.apply(function, &[x], &self.budget)?,
                READ | PRINT | HOST => self.primitive(function, first)?,
                _ if matches!(function, Ref::NIL | T | QUOTE | COND) || self.value_of(function) == Ref::NIL => {
                    if !self.library.is_method(function) {
                        return Err(self.undefined_function(function));
                    }
                    self.primitive(function, first)?
                }
                _ => {
                    function = self.value_of(function);
                    self.spend(usize::from(function.is_atom()))?;
                    continue;
                }
            }));
        }
    }

    /// Calls the list `function` on `values[first..]`. Any list is a function, whatever stands in place of `LAMBDA`.
    #[inline(always)]
    fn sector_enter(&mut self, function: Ref, first: usize) -> Result<Next> {
        let [mut parameters, after] = self.halves(self.halves(function)?[1])?;
        let scope = self.scope();
        self.trace_call(first)?;
        // The order of bindings cannot be seen in this dialect, so all the parameters share one serial number.
        let (call, mut arguments, mut count) = (self.bindings.begin_call(1, scope), self.values[first..].iter(), 0);
        while let Some([name, others]) = self.library.heap.split(parameters) {
            let argument = arguments.next().copied().unwrap_or(Ref::NIL);
            // A parameter that is a list could never be looked up, so it is not bound.
            if name.is_atom() {
                self.bindings.bind_parameter(call, 0, name, argument);
            }
            (parameters, count) = (others, count + 1);
        }
        if parameters != Ref::NIL {
            return Err(self.misshapen(parameters, "is not a list of parameters"));
        }
        self.library.fuel.spend(count / OPERANDS_A_STEP);
        let [body, _] = self.halves(after)?;
        Ok(self.run_if_hot(body)?.map_or(Next::Eval(body), Next::Return))
    }
}

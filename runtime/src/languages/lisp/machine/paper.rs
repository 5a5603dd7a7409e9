//! The paper's `eval`, for the dialects `mccarthy` and `modern`.
//!
//! `interpreter.lisp` must agree with it on every expression, well formed or not.

use super::{Frame, Machine, Next, OPERANDS_A_STEP};
use crate::engines::lists::heap::Ref;
use crate::error::Result;
use crate::languages::lisp::bindings::Mark;
use crate::languages::lisp::symbols::{
    self, AND, APPLY, ATOM, CAR, CDR, COND, CONS, EQ, EVAL, FUNARG, FUNCTION, HOST, LABEL, LAMBDA, MAPLIST, OR, PROGN,
    QUOTE,
};

/// Stands for the consequent of a `COND` clause that has only a test. No symbol has this number.
const VALUE_OF_THE_TEST: Ref = Ref::atom(u32::MAX / 2 - 2);

impl<const TRACED: bool> Machine<'_, '_, TRACED> {
    #[inline(never)]
    pub(super) fn evaluate(&mut self, expression: Ref) -> Result<Ref> {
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
            return self.variable(expression).map(Next::Return).ok_or_else(|| self.no_value(expression));
        };
        self.form = expression;
        loop {
            self.spend(1)?;
            if let Some([kind, parts]) = self.library.heap.split(operator) {
                match (kind, self.library.two(parts)) {
                    (LAMBDA | FUNARG, Some(_)) => return self.operands(operator, operands, self.values.len()),
                    (LABEL, Some([name, function])) => {
                        let scope = self.scope();
                        self.bind(name, operator, scope)?;
                        operator = function;
                        continue;
                    }
                    _ => return Err(self.no_function(operator)),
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
                    None if matches!(operator, AND | OR | PROGN) => self.connective(operator, operands),
                    None if operator == FUNCTION => self.close_over(operands),
                    None if symbols::in_library(operator) || operator == HOST || self.library.is_method(operator) => {
                        self.operands(operator, operands, self.values.len())
                    }
                    None => Err(self.undefined_function(operator)),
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
                match self.library.holds(value) {
                    true if consequent == VALUE_OF_THE_TEST => Ok(Next::Return(value)),
                    true => Ok(Next::Eval(consequent)),
                    false => self.clauses(rest),
                }
            }
            Frame::Connective { form, operator, rest } => {
                self.form = form;
                match (operator, self.library.holds(value)) {
                    (AND, false) => Ok(Next::Return(self.library.falsehood)),
                    (OR, true) => Ok(Next::Return(value)),
                    _ => self.connective(operator, rest),
                }
            }
            Frame::Mapping { form, function, rest, first } => {
                self.form = form;
                self.values.push(value);
                self.map_over(rest, function, first)
            }
            Frame::Scope { mark, traced } => self.leave_scope(mark, traced, value),
        }
    }

    #[inline(always)]
    fn variable(&self, symbol: Ref) -> Option<Ref> {
        self.bindings.get(symbol).or_else(|| self.library.value_if_unbound(symbol))
    }

    /// Returns the value of an expression that needs no frame: a variable, a constant, or a nest of functions that
    /// neither allocate nor fail. `depth` bounds the recursion on the Rust stack. `None` leaves the expression to
    /// [`eval`](Self::eval).
    #[inline(always)]
    fn at_once(&self, expression: Ref, depth: u8) -> Option<Ref> {
        match self.library.heap.split(expression) {
            None => self.variable(expression),
            Some([QUOTE, operands]) => self.library.only(operands),
            // Most operands and tests are of this shape, and calling `call_at_once` would cost more than they do.
            Some([operator @ (CAR | CDR | ATOM), operands])
                if self.library.only(operands).is_some_and(Ref::is_atom) =>
            {
                self.library.unary(operator, self.variable(self.library.only(operands)?)?)
            }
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
                let test = self.library.only(clause).filter(|_| self.library.is_modern());
                let frame = Frame::Clause { form: self.form, consequent: VALUE_OF_THE_TEST, rest };
                return Ok(self.wait(frame, test.ok_or_else(|| self.no_clause(clause))?));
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
        if self.library.is_modern() { Ok(Next::Return(Ref::NIL)) } else { Err(self.no_clause_holds()) }
    }

    fn connective(&mut self, operator: Ref, operands: Ref) -> Result<Next> {
        Ok(match self.library.heap.split(operands) {
            Some([last, Ref::NIL]) => Next::Eval(last),
            Some([operand, rest]) => self.wait(Frame::Connective { form: self.form, operator, rest }, operand),
            None => {
                self.end_of_list(operands)?;
                Next::Return(if operator == PROGN { Ref::NIL } else { self.library.truth(operator == AND) })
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
            (MAPLIST, _) => return self.begin_mapping(first),
            (EVAL | APPLY, _) => self.reflect(function, first)?,
            _ => Next::Return(self.primitive(function, first)?),
        };
        self.values.truncate(first);
        Ok(next)
    }

    /// Calls a `LAMBDA` or `FUNARG` list on `values[first..]`.
    #[inline(always)]
    fn enter(&mut self, function: Ref, first: usize) -> Result<Next> {
        let [kind, parts] = self.library.heap.split(function).unwrap_or([Ref::NIL; 2]);
        let [parameters, body] = self.library.two(parts).unwrap_or([Ref::NIL; 2]);
        if kind == FUNARG {
            return self.call_closure(parameters, body, first);
        }
        let scope = self.scope();
        self.trace_call(first)?;

        let (arguments, mut rest) = (&self.values[first..], parameters);
        let call = self.bindings.begin_call(arguments.len(), scope);
        for (position, &argument) in arguments.iter().enumerate() {
            let Some([name, others]) = self.library.heap.split(rest).filter(|[name, _]| name.is_atom()) else {
                return Err(self.wrong_parameters(parameters, arguments.len()));
            };
            self.bindings.bind_parameter(call, position, name, argument);
            rest = others;
        }
        if rest != Ref::NIL {
            return Err(self.wrong_parameters(parameters, arguments.len()));
        }
        if body.is_atom() {
            self.form = function;
        }
        Ok(self.run_if_hot(body)?.map_or(Next::Eval(body), Next::Return))
    }

    #[inline(always)]
    pub(super) fn bind(&mut self, name: Ref, value: Ref, scope: Mark) -> Result<()> {
        if !name.is_atom() {
            return Err(self.misshapen(name, "is not a symbol, so it cannot be bound"));
        }
        self.bindings.bind(name, value, scope);
        Ok(())
    }
}

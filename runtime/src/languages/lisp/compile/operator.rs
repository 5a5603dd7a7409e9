//! Resolves the operator of a form while translating, by the rules that the general evaluator follows at run time.

use super::expression::{Argument, Writer};
use crate::engines::lists::form::Operand;
use crate::engines::lists::heap::Ref;
use crate::error::Result;
use crate::languages::lisp::Dialect;
use crate::languages::lisp::library::Library;
use crate::languages::lisp::symbols::{
    self, AND, ATOM, CAR, CDR, COND, CONS, EQ, FUNCTION, HOST, LABEL, LAMBDA, OR, PRINT, PROGN, QUOTE, READ, T,
};

/// The most names and `LABEL`s followed to reach a function. A longer chain may be a cycle, and is not translated.
const MAX_ALIASES: usize = 16;

pub(super) enum Operator {
    /// A special form, whose operands are not simply evaluated first.
    Special(Ref),
    BuiltIn(Ref),
    Lambda(Lambda),
    /// A name that is not a function, so that calling it fails.
    Undefined(Ref),
    /// The operator is known only at run time, or is something that only the general evaluator can call.
    Unknown,
}

#[derive(Clone)]
pub(super) struct Lambda {
    pub function: Ref,
    pub parameter_list: Ref,
    pub parameters: Vec<Ref>,
    pub body: Ref,
}

impl Lambda {
    /// Takes `function` apart, or returns `None` if it is not a well-formed `LAMBDA` of the dialect.
    pub fn of(function: Ref, library: &Library) -> Option<Self> {
        let [kind, parts] = library.heap.split(function)?;
        let is_sectorlisp = library.dialect == Dialect::Sectorlisp;
        let [parameter_list, body] = match library.heap.split(parts)? {
            [parameters, after] if is_sectorlisp => [parameters, library.unary(CAR, after)?],
            _ => library.two(parts).filter(|_| kind == LAMBDA)?,
        };
        let parameters = library.items(parameter_list)?;
        let are_names = is_sectorlisp || parameters.iter().all(|name| name.is_atom());
        are_names.then_some(Self { function, parameter_list, parameters, body })
    }
}

enum Value {
    Known(Ref),
    Unbound,
    Unknown,
}

impl Writer<'_, '_> {
    /// Resolves `operator`. A `LABEL` on the way binds its name, which the operands see too, as they do at run time.
    pub fn operator(&mut self, mut operator: Ref) -> Result<Operator> {
        let is_sectorlisp = self.is_sectorlisp();
        for _ in 0..MAX_ALIASES {
            if let Some([kind, parts]) = self.library.heap.split(operator) {
                let Some([name, function]) = self.library.two(parts).filter(|_| kind == LABEL && !is_sectorlisp) else {
                    return Ok(Lambda::of(operator, self.library).map_or(Operator::Unknown, Operator::Lambda));
                };
                if !name.is_atom() {
                    break;
                }
                self.bind(&[name], &[Argument { value: Operand::Constant(operator), source: None }])?;
                operator = function;
                continue;
            }
            let is_written = self.library.heap.items(self.form).next() == Some(operator);
            match operator {
                CAR | CDR | ATOM | EQ | CONS => return Ok(Operator::BuiltIn(operator)),
                READ | PRINT | HOST if is_sectorlisp => return Ok(Operator::BuiltIn(operator)),
                QUOTE | COND if is_written || !is_sectorlisp => return Ok(Operator::Special(operator)),
                QUOTE | COND | T | Ref::NIL if is_sectorlisp => return Ok(Operator::Undefined(operator)),
                LAMBDA | LABEL if !is_sectorlisp => return Ok(Operator::Special(operator)),
                _ => {}
            }
            operator = match self.value_of_operator(operator)? {
                Value::Unbound if self.library.is_method(operator) => return Ok(Operator::BuiltIn(operator)),
                Value::Known(Ref::NIL) | Value::Unbound if is_sectorlisp => return Ok(Operator::Undefined(operator)),
                Value::Known(value) => value,
                Value::Unbound if matches!(operator, AND | OR | PROGN | FUNCTION) => {
                    return Ok(Operator::Special(operator));
                }
                Value::Unbound if symbols::in_library(operator) || operator == HOST => {
                    return Ok(Operator::BuiltIn(operator));
                }
                Value::Unbound => return Ok(Operator::Undefined(operator)),
                Value::Unknown => break,
            };
        }
        Ok(Operator::Unknown)
    }

    fn value_of_operator(&mut self, name: Ref) -> Result<Value> {
        let (local, is_root) = (self.local(name)?, self.is_root());
        if let Some(Operand::Constant(constant)) = local {
            return Ok(Value::Known(constant));
        }
        if local.is_some() || self.translator.names.binding(self.context, name).is_some() {
            self.translator.names.want(name);
            return Ok(Value::Unknown);
        }
        if !is_root {
            self.translator.names.suppose_operator_is_fixed(name);
        }
        Ok(match self.translator.assume(name) {
            Some(value) if self.library.heap.is_fixed(value) => Value::Known(value),
            Some(_) => Value::Unknown,
            None => Value::Unbound,
        })
    }

    /// Returns the value of `argument` if it is a constant, as that of `EVAL` must be. If it comes from a variable
    /// instead, asks for that variable to be tracked in the next round.
    pub fn known(&mut self, argument: Argument) -> Option<Ref> {
        match (argument.value, argument.source) {
            (Operand::Constant(constant), _) => return Some(constant),
            (_, Some(variable)) if variable.is_atom() => self.translator.names.want(variable),
            _ => {}
        }
        None
    }
}

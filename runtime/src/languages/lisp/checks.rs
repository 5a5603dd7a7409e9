//! The static checks of `lisp_fn!`: it warns of a name that nothing binds, and of a wrong number of arguments.
//!
//! Scope is dynamic, so any caller may bind a function's free variable. A name therefore counts as *bound* if any
//! `LAMBDA`, `LABEL` or definition of the program binds it, quoted or not. Calls of a name are checked for their number
//! of arguments only if all its bindings agree on that number.
//!
//! A program that cannot be translated (see `compile`) is *open*: it may evaluate what Rust passes in, which can bind
//! anything. In an open program only the body of the final `LAMBDA` is checked. Other programs are *closed*.

use rustc_hash::{FxHashMap, FxHashSet};

use super::advice::advise;
use super::closure::Closure;
use super::methods::method_of;
use super::{Dialect, symbols};
use crate::error::{Error, Result};
use crate::languages::origins::{MOST_WARNINGS, Mistake};
use crate::text::excerpt::{count, quoted};
use crate::values::dag::Shape;
use crate::values::sexp::Sexp;
use crate::vectors::{CollectVec, PushAll};

/// What a name stands for wherever it is called.
#[derive(Clone, PartialEq)]
enum Callee {
    /// A function with this number of parameters.
    Takes(usize),
    Method(String),
    /// A function whose number of arguments is not checked.
    Variadic,
    Unknown,
}

#[derive(Default)]
pub(super) struct Findings {
    pub mistakes: Vec<Mistake>,
    /// The Rust name and the number of arguments of each call that names a method of the host.
    pub method_calls: Vec<(String, usize)>,
}

struct Checker {
    dialect: Dialect,
    bound: FxHashMap<Sexp, Callee>,
    /// The definitions that have not been checked yet, by name.
    unvisited: FxHashMap<Sexp, Sexp>,
    /// The expressions still to check, each with the list that contains it.
    pending: Vec<(Sexp, Sexp)>,
    /// Whether the program is closed. Only then are the `LAMBDA`s checked that may be called from anywhere.
    is_closed: bool,
    /// Whether a name may be bound to a special form, as after `(F 'QUOTE)`. The operands of an unknown callee may then
    /// be data, so they are not checked.
    may_alias_a_form: bool,
    findings: Findings,
}

/// What the checks need from the source text, and a [`Closure`] does not keep.
pub(super) struct Written {
    /// The names of the functions in the macro's own text.
    pub defuns: Vec<Sexp>,
    /// The expression of each `DEFINE` that calls something.
    pub computed: Vec<Sexp>,
}

/// Checks the function of `closure` and the definitions that it calls. The other `DEFUN`s are checked too, unless they
/// may exist only for a `DEFINE`, which has already been evaluated.
pub(super) fn check(closure: &Closure, written: &Written, is_open: bool, dialect: Dialect) -> Result<Findings> {
    let unvisited = closure.definitions.iter().cloned().collect();
    let (bound, pending, findings) = Default::default();
    let mut checker =
        Checker { dialect, bound, unvisited, pending, is_closed: !is_open, may_alias_a_form: is_open, findings };
    checker.note_bindings(closure, &written.computed)?;
    match closure.function.iter().next().as_ref().and_then(Sexp::as_symbol) {
        Some("LAMBDA") => checker.look_into(&closure.function),
        _ => checker.function(&closure.function),
    }
    if written.computed.is_empty() {
        for name in &written.defuns {
            checker.function(name);
        }
    }
    // A part that is shared is looked at once, so the work is in proportion to the program's memory.
    let mut seen = FxHashSet::default();
    while let Some((expression, around)) = checker.pending.pop() {
        match expression.as_pair() {
            None => checker.variable(&expression, &around),
            Some((operator, operands)) if seen.insert(expression.0.identity()) => {
                checker.combination(&expression, &operator, operands.iter().collect_vec());
            }
            Some(_) => {}
        }
    }
    Ok(checker.findings)
}

/// Returns the items of a list of exactly three, such as `(LAMBDA parameters body)` or `(LABEL name function)`.
fn parts(form: &Sexp) -> Option<[Sexp; 3]> {
    form.iter().take(4).collect_vec().try_into().ok()
}

fn is_a_special_form(name: &Sexp) -> bool {
    matches!(name.as_symbol(), Some("QUOTE" | "COND" | "LAMBDA" | "LABEL" | "FUNCTION"))
}

impl Checker {
    /// Fills `bound` and sets `may_alias_a_form`, from every list in the program.
    fn note_bindings(&mut self, closure: &Closure, computed: &[Sexp]) -> Result<()> {
        for (name, value) in self.unvisited.clone() {
            self.may_alias_a_form |= is_a_special_form(&value);
            self.bind(name, self.callee_of(&value));
        }
        let values = closure.definitions.iter().map(|(_, value)| value).chain([&closure.function]).chain(computed);
        Sexp::list(values.cloned()).0.fold(
            |_| None,
            |node, shape| {
                let form = Sexp(node.clone());
                let Some((keyword, rest)) = form.as_pair().filter(|_| matches!(shape, Shape::Binary(..))) else {
                    return Ok(());
                };
                let names = rest.iter().next().unwrap_or_default();
                match keyword.as_symbol() {
                    Some("QUOTE") => self.may_alias_a_form |= is_a_special_form(&names),
                    Some("LABEL") if self.dialect != Dialect::Sectorlisp => {
                        let is_built_in = names.as_symbol().is_some_and(symbols::is_reserved);
                        self.bind(names, if is_built_in { Callee::Unknown } else { self.callee_of(&form) });
                    }
                    // In sectorlisp any list is a function, but in practice it starts with `LAMBDA` or another atom.
                    Some("LAMBDA") => names.iter().for_each(|name| self.bind(name, Callee::Unknown)),
                    _ if self.dialect == Dialect::Sectorlisp
                        && keyword.as_pair().is_none()
                        && parts(&form).is_some() =>
                    {
                        for name in &names {
                            self.bind(name, Callee::Unknown);
                        }
                    }
                    _ => {}
                }
                Ok(())
            },
        )
    }

    fn bind(&mut self, name: Sexp, callee: Callee) {
        let known = self.bound.entry(name).or_insert_with(|| callee.clone());
        if *known != callee {
            *known = Callee::Unknown;
        }
    }

    fn callee_of(&self, function: &Sexp) -> Callee {
        let mut function = function.clone();
        while let Some([keyword, parameters, body]) = parts(&function) {
            match keyword.as_symbol() {
                _ if self.dialect == Dialect::Sectorlisp => return Callee::Variadic,
                Some("LAMBDA") => return Callee::Takes(parameters.iter().count()),
                Some("LABEL") => function = body,
                _ => break,
            }
        }
        method_of(&function).map_or(Callee::Unknown, |method| Callee::Method(method.to_owned()))
    }

    /// Queues the body of `function`, which is a name or a written-out function, if the program is closed.
    fn function(&mut self, function: &Sexp) {
        let function = self.unvisited.remove(function).unwrap_or_else(|| function.clone());
        if self.is_closed && self.callee_of(&function) != Callee::Unknown {
            self.look_into(&function);
        }
    }

    fn look_into(&mut self, function: &Sexp) {
        self.pending.push_all(parts(function).map(|[_, _, body]| (body, function.clone())));
    }

    fn variable(&mut self, variable: &Sexp, around: &Sexp) {
        let Some(name) = variable.as_symbol() else { return };
        let has_a_value = match self.dialect {
            Dialect::McCarthy => name == "T" || name == "F",
            Dialect::Modern => name == "T",
            Dialect::Sectorlisp => true,
        };
        if !has_a_value && !self.bound.contains_key(variable) {
            self.unbound(name, "has no value", around);
        }
    }

    fn combination(&mut self, form: &Sexp, operator: &Sexp, operands: Vec<Sexp>) {
        let is_sectorlisp = self.dialect == Dialect::Sectorlisp;
        let callee = match operator.as_symbol() {
            Some("QUOTE") => return,
            Some("COND") => {
                let items = |clause: &Sexp| clause.iter().map(|item| (item, clause.clone())).collect_vec();
                return self.pending.push_all(operands.iter().flat_map(items));
            }
            Some("LAMBDA" | "LABEL") if !is_sectorlisp => return self.function(form),
            Some("FUNCTION") if !is_sectorlisp && !self.bound.contains_key(operator) => {
                return operands.iter().for_each(|function| self.function(function));
            }
            Some(name) if symbols::is_elementary(name) || !self.bound.contains_key(operator) => {
                match self.built_in(name) {
                    Some(callee) => callee,
                    None => return self.unbound(name, "is not a function", form),
                }
            }
            Some(_) => {
                self.function(operator);
                self.bound[operator].clone()
            }
            None if self.callee_of(operator) == Callee::Unknown => return,
            None => {
                self.look_into(operator);
                self.callee_of(operator)
            }
        };
        match callee {
            Callee::Unknown if self.may_alias_a_form => return,
            Callee::Takes(wanted) if wanted != operands.len() => {
                let (wanted, given) = (count(wanted, "argument"), operands.len());
                let error = Error::eval(format!("{} takes {wanted}, but is given {given}", quoted(operator)));
                self.findings.mistakes.push(Mistake { error, form: form.clone(), word: operator.clone() });
            }
            Callee::Method(method) => self.findings.method_calls.push((method, operands.len())),
            Callee::Takes(_) | Callee::Variadic | Callee::Unknown => {}
        }
        self.pending.push_all(operands.into_iter().map(|operand| (operand, form.clone())));
    }

    fn built_in(&self, name: &str) -> Option<Callee> {
        Some(match name {
            "%HOST" => Callee::Variadic,
            _ if self.dialect == Dialect::Sectorlisp => {
                return symbols::OF_SECTORLISP.contains(&name).then_some(Callee::Variadic);
            }
            "PROGN" | "LIST" | "AND" | "OR" | "APPEND" | "EVAL" => Callee::Variadic,
            _ if !symbols::names_a_function(name, self.dialect) => return None,
            "SUBST" => Callee::Takes(3),
            "ATOM" | "NOT" | "NULL" => Callee::Takes(1),
            _ if name.starts_with('C') && name.ends_with('R') => Callee::Takes(1),
            _ => Callee::Takes(2),
        })
    }

    fn unbound(&mut self, name: &str, problem: &str, form: &Sexp) {
        if self.findings.mistakes.len() < MOST_WARNINGS {
            let error = Error::eval(format!("{} {problem}", quoted(name)));
            let error = advise(error, name, self.dialect, &self.bound.keys().filter_map(Sexp::as_symbol).collect_vec());
            self.findings.mistakes.push(Mistake { error, form: form.clone(), word: Sexp::symbol(name) });
        }
    }
}

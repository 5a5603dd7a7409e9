//! Translates calls of built-in functions into operations of the list engine.
//!
//! The list functions that an interpreter may use on its environment are written out as loops, the [`Routine`]s, so
//! that the specialiser sees what they do. The loops never fail. Arguments that do not suit them are passed to the
//! function in `Library`, which reports the error.

use super::Problem;
use super::expression::{Argument, Writer};
use super::instances::Job;
use super::names::ContextId;
use super::operator::Operator;
use crate::engines::lists::builder::Builder;
use crate::engines::lists::form::{FunctionId, OfNil, Operand, Operation, Sameness, Test};
use crate::engines::lists::heap::Ref;
use crate::engines::lists::label::{Label, Name};
use crate::error::Result;
use crate::languages::lisp::symbols::{
    AMONG, APPEND, APPLY, ASSOC, ATOM, CAR, CDR, CONS, EQ, EQUAL, EVAL, HOST, LIST, MAPLIST, MEMBER, NOT, NULL, PAIR,
    PRINT, READ, T, accessor_path,
};
use crate::vectors::{CollectVec, MapBoth};

/// A list function that is written out as a loop. Those whose name is a question return `T` or `NIL`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Routine {
    IsAList,
    /// Whether a list has a `(key value)` entry for a key, and all the items before that entry are entries too.
    HasAnEntry,
    AreListsOfOneLength,
    Append,
    Assoc,
    Pair,
    /// The tail of a list that starts at a given item, or else the atom that the list ends in.
    TailFrom,
}

impl Writer<'_, '_> {
    pub fn built_in(&mut self, name: Ref, arguments: &[Argument]) -> Result<Operand> {
        let mut values: Vec<Operand> = arguments.iter().map(|argument| argument.value).collect_vec();
        if self.is_sectorlisp() && !self.library.is_method(name) {
            let count = match name {
                READ => 0,
                PRINT => values.len().min(1),
                CONS | EQ => 2,
                HOST => values.len(),
                _ => 1,
            };
            values.resize(count, Operand::NIL);
        }
        // A failed split takes the function's name from the form, so an alias of `CAR` must call the library instead.
        let is_written = self.library.heap.items(self.form).next() == Some(name);
        match (name, values.as_slice()) {
            (CONS, &[head, tail]) => self.out.value(Operation::Cons(head, tail)),
            (LIST, _) => self.list(&values),
            (ATOM, &[x]) => self.truth(Test::IsAtom(x)),
            (NULL, &[x]) => self.truth(Test::Same(Sameness::Atom, x, Operand::NIL)),
            (NOT, &[x]) => self.truth(self.is_false(x)),
            (EQUAL, &[x, y]) => self.truth(Test::Same(Sameness::Structure, x, y)),
            (EQ, &[x, y]) if self.is_sectorlisp() => self.truth(Test::Same(Sameness::Identity, x, y)),
            (EQ, &[x, y]) => {
                if !self.library.is_modern() {
                    self.out.emit(Operation::ExpectAtoms { values: [x, y], form: self.form })?;
                }
                self.truth(Test::Same(Sameness::Atom, x, y))
            }
            (CAR, &[x]) if is_written => self.follow(x, 0b10),
            (CDR, &[x]) if is_written => self.follow(x, 0b11),
            (_, &[x]) if is_written && accessor_path(name).is_some() => {
                self.follow(x, accessor_path(name).unwrap_or(1))
            }
            (APPEND, [lists @ .., last]) => self.append(lists, *last, &values),
            (ASSOC, &[key, entries]) => {
                let checks = [(Routine::IsAList, vec![entries]), (Routine::HasAnEntry, vec![key, entries])];
                self.checked(name, &values, checks.into(), |this| this.routine(Routine::Assoc, values.clone()))
            }
            (PAIR, &[_, _]) => {
                let checks = vec![(Routine::AreListsOfOneLength, values.clone())];
                self.checked(name, &values, checks, |this| this.routine(Routine::Pair, values.clone()))
            }
            (AMONG | MEMBER, &[x, list]) => self.member(name, x, list),
            (EVAL, &[_]) => match self.known(arguments[0]) {
                Some(expression) => self.expression(expression),
                None => self.unknown(),
            },
            (MAPLIST, &[list, _]) => match self.known(arguments[1]) {
                Some(function) => self.map(function, list),
                None => self.unknown(),
            },
            (APPLY, &[_, list]) => match self.known(arguments[0]) {
                Some(function) => self.apply_to_list(function, list),
                None => self.unknown(),
            },
            (EVAL | APPLY | MAPLIST, _) => self.unknown(),
            _ => self.primitive(name, &values),
        }
    }

    fn primitive(&mut self, name: Ref, arguments: &[Operand]) -> Result<Operand> {
        self.out.value(Operation::Primitive { name, arguments: arguments.to_vec(), form: self.form })
    }

    fn truth(&mut self, test: Test) -> Result<Operand> {
        self.out.choose(test, T, self.library.falsehood).map(Operand::Variable)
    }

    /// Writes the `CAR`s and `CDR`s of `path`, which is encoded as [`accessor_path`] returns it.
    fn follow(&mut self, mut value: Operand, mut path: usize) -> Result<Operand> {
        let of_nil = if self.library.is_modern() { OfNil::GivesNil } else { OfNil::Fails };
        while path > 1 {
            value = self.out.split(value, of_nil, self.form)?[path & 1];
            path >>= 1;
        }
        Ok(value)
    }

    fn routine(&mut self, routine: Routine, arguments: Vec<Operand>) -> Result<Operand> {
        let function = self.translator.instance(Job::Routine(routine), ContextId::EMPTY);
        self.out.value(Operation::Call(function, arguments, Ref::NIL))
    }

    /// Writes code that runs `checks`, and then the code of `write` if all hold, or else [`Self::refusal`].
    fn checked(
        &mut self,
        name: Ref,
        arguments: &[Operand],
        checks: Vec<(Routine, Vec<Operand>)>,
        write: impl FnOnce(&mut Self) -> Result<Operand>,
    ) -> Result<Operand> {
        let mut all_hold = Operand::Constant(T);
        for (check, arguments) in checks {
            let function = self.translator.instance(Job::Routine(check), ContextId::EMPTY);
            let ask = |out: &mut Builder| out.value(Operation::Call(function, arguments, Ref::NIL));
            all_hold = self.out.branch(is_nil(all_hold), |_| Ok(Operand::NIL), ask)?;
        }
        self.either(is_nil(all_hold), |this| this.refusal(name, arguments), write)
    }

    /// Writes a call of the library function `name` on arguments that have failed a check, so that it reports the
    /// error. The `Fail` after it is never reached, but shows the specialiser that no unknown value comes of the call.
    /// Only the `ASSOC` of `modern` may go on, with `NIL` for a missing key.
    fn refusal(&mut self, name: Ref, arguments: &[Operand]) -> Result<Operand> {
        self.primitive(name, arguments)?;
        if name == ASSOC && self.library.is_modern() {
            Ok(Operand::NIL)
        } else {
            self.fail(Problem::NoClauseHolds, Operand::NIL)
        }
    }

    fn either(
        &mut self,
        test: Test,
        then: impl FnOnce(&mut Self) -> Result<Operand>,
        otherwise: impl FnOnce(&mut Self) -> Result<Operand>,
    ) -> Result<Operand> {
        self.out.begin_block();
        let then = then(self).map(|result| self.out.end_block(result))?;
        self.out.begin_block();
        let otherwise = otherwise(self).map(|result| self.out.end_block(result))?;
        self.out.value(Operation::If { test, then, otherwise })
    }

    fn append(&mut self, lists: &[Operand], last: Operand, all: &[Operand]) -> Result<Operand> {
        let checks = lists.iter().map(|&list| (Routine::IsAList, vec![list])).collect_vec();
        self.checked(APPEND, all, checks, |this| {
            lists.iter().try_rfold(last, |rest, &list| this.routine(Routine::Append, vec![list, rest]))
        })
    }

    fn member(&mut self, name: Ref, x: Operand, list: Operand) -> Result<Operand> {
        let (tail, falsehood) = (self.routine(Routine::TailFrom, vec![x, list])?, self.library.falsehood);
        let found = if name == MEMBER && self.library.is_modern() { tail } else { Operand::Constant(T) };
        let at_the_end = |this: &mut Self| {
            this.either(is_nil(tail), |_| Ok(Operand::Constant(falsehood)), |this| this.refusal(name, &[x, list]))
        };
        self.either(Test::IsAtom(tail), at_the_end, |_| Ok(found))
    }

    fn apply_to_list(&mut self, function: Ref, list: Operand) -> Result<Operand> {
        let Operator::Lambda(lambda) = self.operator(function)? else { return self.unknown() };
        let fits = self.routine(Routine::AreListsOfOneLength, vec![Operand::Constant(lambda.parameter_list), list])?;
        let call = |this: &mut Self| {
            let (mut arguments, mut rest) = (Vec::new(), list);
            for _ in &lambda.parameters {
                let value;
                [value, rest] = this.out.split(rest, OfNil::Fails, this.form)?;
                arguments.push(Argument { value, source: None });
            }
            this.apply(Operator::Lambda(lambda.clone()), function, arguments)
        };
        self.either(is_nil(fits), |this| this.wrong_arguments(function, &lambda, list), call)
    }

    fn map(&mut self, function: Ref, list: Operand) -> Result<Operand> {
        let mapping = self.translator.instance(Job::Mapping { form: self.form, function }, self.context);
        self.call(mapping, vec![list])
    }

    /// The body of the loop of `MAPLIST`.
    pub fn mapping(&mut self, form: Ref, function: Ref) -> Result<Operand> {
        let (list, context) = (Operand::parameter(0), self.context);
        self.form = form;
        let at_the_end = |this: &mut Self| {
            this.either(is_nil(list), |_| Ok(Operand::NIL), |this| this.fail(Problem::MaplistOfAnAtom, list))
        };
        self.either(Test::IsAtom(list), at_the_end, |this| {
            let ([_, rest], meaning) = (this.out.split(list, OfNil::Fails, form)?, this.operator(function)?);
            let first = this.apply(meaning, function, vec![Argument { value: list, source: None }])?;
            this.context = context;
            let others = this.map(function, rest)?;
            this.out.value(Operation::Cons(first, others))
        })
    }
}

fn is_nil(value: Operand) -> Test {
    Test::Same(Sameness::Atom, value, Operand::NIL)
}

impl Routine {
    pub fn label(self) -> Label {
        let (name, parameters): (&str, &[&str]) = match self {
            Self::IsAList => ("LIST?", &["ITEMS"]),
            Self::HasAnEntry => ("HAS-ENTRY?", &["KEY", "ENTRIES"]),
            Self::AreListsOfOneLength => ("SAME-LENGTH?", &["KEYS", "VALUES"]),
            Self::Append => ("APPEND", &["ITEMS", "TAIL"]),
            Self::Assoc => ("ASSOC", &["KEY", "ENTRIES"]),
            Self::Pair => ("PAIR", &["KEYS", "VALUES"]),
            Self::TailFrom => ("MEMBER", &["ITEM", "ITEMS"]),
        };
        Label::new(Name::Word(name), parameters.iter().copied().map(Name::Word))
    }

    /// Writes the body of the routine. `id` is the function being written, which the loop calls to go round again.
    pub fn write(self, id: FunctionId, out: &mut Builder) -> Result<Operand> {
        let [first, second] = [0, 1].map_both(Operand::parameter);
        let again =
            |out: &mut Builder, arguments: &[Operand]| out.value(Operation::Call(id, arguments.to_vec(), Ref::NIL));
        let no = |_: &mut Builder| Ok(Operand::NIL);
        let ends = |out: &mut Builder, list| out.choose(is_nil(list), T, Ref::NIL).map(Operand::Variable);
        let is_equal = |item| Test::Same(Sameness::Structure, item, first);
        match self {
            Self::IsAList => on_a_pair(out, first, |out| ends(out, first), |out, [_, rest]| again(out, &[rest])),
            Self::HasAnEntry => on_a_pair(out, second, no, |out, [entry, rest]| {
                on_a_pair(out, entry, no, |out, [key, after]| {
                    on_a_pair(out, after, no, |out, _| {
                        out.branch(is_equal(key), |_| Ok(Operand::Constant(T)), |out| again(out, &[first, rest]))
                    })
                })
            }),
            Self::AreListsOfOneLength => {
                let at_the_end = |out: &mut Builder| out.branch(is_nil(first), |out| ends(out, second), no);
                on_a_pair(out, first, at_the_end, |out, [_, names]| {
                    on_a_pair(out, second, no, |out, [_, values]| again(out, &[names, values]))
                })
            }
            Self::Append => on_a_pair(
                out,
                first,
                |_| Ok(second),
                |out, [item, rest]| again(out, &[rest, second]).and_then(|rest| out.value(Operation::Cons(item, rest))),
            ),
            Self::Assoc => on_a_pair(out, second, no, |out, [entry, rest]| {
                on_a_pair(out, entry, no, |out, [key, after]| {
                    let value = |out: &mut Builder| on_a_pair(out, after, no, |_, [value, _]| Ok(value));
                    out.branch(is_equal(key), value, |out| again(out, &[first, rest]))
                })
            }),
            Self::Pair => on_a_pair(out, first, no, |out, [name, names]| {
                on_a_pair(out, second, no, |out, [value, values]| {
                    let entry = out.value(Operation::Cons(value, Operand::NIL))?;
                    let (entry, rest) = (out.value(Operation::Cons(name, entry))?, again(out, &[names, values])?);
                    out.value(Operation::Cons(entry, rest))
                })
            }),
            Self::TailFrom => on_a_pair(
                out,
                second,
                |_| Ok(second),
                |out, [item, rest]| out.branch(is_equal(item), |_| Ok(second), |out| again(out, &[first, rest])),
            ),
        }
    }
}

fn on_a_pair(
    out: &mut Builder,
    value: Operand,
    if_atom: impl FnOnce(&mut Builder) -> Result<Operand>,
    if_pair: impl FnOnce(&mut Builder, [Operand; 2]) -> Result<Operand>,
) -> Result<Operand> {
    out.branch(Test::IsAtom(value), if_atom, |out| {
        let halves = out.split(value, OfNil::Fails, Ref::NIL)?;
        if_pair(out, halves)
    })
}

//! The errors of the general evaluator. Translated code reports its failures through these too.

use super::Machine;
use crate::engines::lists::heap::Ref;
use crate::error::{Diagnosis, Error};
use crate::languages::lisp::advice::advise;
use crate::languages::lisp::library::undefined;
use crate::languages::lisp::{Dialect, symbols};
use crate::vectors::CollectVec;

impl<const TRACED: bool> Machine<'_, '_, TRACED> {
    #[cold]
    pub(super) fn misshapen(&self, value: Ref, problem: &str) -> Error {
        Error::eval(format!("{} {problem}", self.library.show(value)))
    }

    #[cold]
    pub(super) fn no_function(&self, list: Ref) -> Error {
        let parts: Vec<Ref> = self.library.heap.items(list).take(4).collect_vec();
        let error = self.misshapen(list, "is not a function");
        match parts[..] {
            [symbols::LAMBDA, _, _, _] => {
                error.with_advice("a `LAMBDA` has one body; join several with `PROGN`").diagnosed(Diagnosis::Final)
            }
            [Ref::NIL, _, _] => error.with_advice("in the dialect `sectorlisp` it is").diagnosed(Diagnosis::Final),
            _ => error,
        }
    }

    #[cold]
    pub(super) fn wrong_parameters(&self, parameters: Ref, given: usize) -> Error {
        let (mut wanted, mut rest) = (0, parameters);
        while let Some([name, others]) = self.library.heap.split(rest) {
            if !name.is_atom() {
                return self.misshapen(name, "is not a symbol, so it cannot be bound");
            }
            (wanted, rest) = (wanted + 1, others);
        }
        if rest != Ref::NIL {
            let problem = "is not a list of parameters; a function takes a fixed number of them";
            return self.misshapen(parameters, problem).diagnosed(Diagnosis::Final);
        }
        self.library.wrong_count(self.operator(), wanted, given)
    }

    #[cold]
    pub(super) fn no_clause(&self, clause: Ref) -> Error {
        let problem = format!("{} is not a clause of the form `(test value)`", self.library.show(clause));
        if self.library.only(clause).is_some() {
            undefined(&problem, "gives the value of the test")
        } else {
            Error::eval(problem)
        }
    }

    #[cold]
    pub(super) fn no_clause_holds(&self) -> Error {
        if self.library.dialect == Dialect::Sectorlisp {
            let problem = "has no clause that holds; in this dialect the last test is written `(QUOTE T)`";
            return self.misshapen(self.form, problem);
        }
        undefined("no clause of this `COND` holds", "gives `NIL`")
    }

    #[cold]
    pub(super) fn maplist_of_an_atom(&self, atom: Ref) -> Error {
        self.misshapen(atom, "stands where `MAPLIST` needs a list")
    }

    #[cold]
    pub(super) fn no_value(&self, variable: Ref) -> Error {
        match self.unbound(variable, "has no value") {
            // In sectorlisp any misspelled variable is `NIL`, so `second_opinion` must not suggest that dialect.
            error if error.diagnosis() == Diagnosis::None => error.diagnosed(Diagnosis::Final),
            error => error,
        }
    }

    #[cold]
    pub(super) fn undefined_function(&self, name: Ref) -> Error {
        self.unbound(name, "is not a function")
    }

    fn unbound(&self, symbol: Ref, problem: &str) -> Error {
        let (heap, name) = (&self.library.heap, self.library.heap.name(symbol).unwrap_or("NIL".into()));
        let bound = (0..).zip(heap.atoms()).filter(|&(n, _)| self.bindings.get(Ref::atom(n)).is_some());
        let bound = bound.filter_map(|(_, atom)| atom.as_symbol());
        advise(self.misshapen(symbol, problem), &name, self.library.dialect, &bound.collect_vec())
    }
}

//! The messages of the machine, with advice for those who know another Lisp.

use super::Machine;
use crate::engines::lists::heap::Ref;
use crate::error::{Diagnosis, Error};
use crate::languages::lisp::library::undefined;
use crate::languages::lisp::{Dialect, symbols};
use crate::text::excerpt::suggestion;

/// Names that other Lisps have, and what to write here.
const ADVICE: [(&str, &str); 15] = [
    ("DEFUN DEFINE", "a definition stands only at the top level of a source"),
    ("DEFVAR DEFPARAMETER DEFCONSTANT CSET CSETQ", "write `(DEFINE name value)` at the top level"),
    ("SETQ SETF SET SET!", "there is no assignment; pass the new value to a function, or `DEFINE` it at the top level"),
    ("RPLACA RPLACD NCONC SET-CAR! SET-CDR!", "a pair never changes; make a new one with `CONS`"),
    ("LET LET* LETREC", "write `((LAMBDA (name) body) value)`"),
    ("LABELS FLET", "write `(LABEL name (LAMBDA (parameters) body))`"),
    ("IF WHEN UNLESS CASE", "write `(COND (test value) (T otherwise))`"),
    ("ELSE OTHERWISE #T", "write `T`"),
    ("BEGIN PROG1 PROG2", "`(PROGN form ...)` evaluates forms in order, and gives the value of the last"),
    ("PROG GO RETURN DO LOOP DOLIST", "for a loop, write a function that calls itself"),
    ("DEFMACRO MACRO DEFINE-SYNTAX", "there are no macros; build a form with a backquote, and `EVAL` it"),
    ("FUNCALL", "write `(f x)`, since functions and variables share their names"),
    ("MAPCAR MAP", "write `(MAPLIST list (LAMBDA (rest) (f (CAR rest))))`"),
    (
        "READ PRINT PRINC DISPLAY FORMAT",
        "the value of each form is printed, and the dialect `sectorlisp` has `READ` and `PRINT`",
    ),
    ("+ - * / = < > 1+ 1- PLUS TIMES DIFFERENCE ADD1 SUB1 ZEROP", NO_NUMBERS),
];

const NO_NUMBERS: &str = "there are no numbers; quote one to use it as a symbol, or count with the length of a list";

fn is_number(name: &str) -> bool {
    name.contains(|c: char| c.is_ascii_digit()) && name.parse::<f64>().is_ok()
}

impl<const TRACED: bool> Machine<'_, '_, TRACED> {
    #[cold]
    pub(super) fn misshapen(&self, value: Ref, problem: &str) -> Error {
        Error::eval(format!("{} {problem}", self.library.show(value)))
    }

    #[cold]
    pub(super) fn no_function(&self, list: Ref) -> Error {
        let parts: Vec<Ref> = self.library.heap.items(list).take(4).collect();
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
            // sectorlisp would let any misspelled variable pass, so that it runs there says nothing.
            error if error.diagnosis() == Diagnosis::None => error.diagnosed(Diagnosis::Final),
            error => error,
        }
    }

    #[cold]
    pub(super) fn undefined_function(&self, name: Ref) -> Error {
        self.unbound(name, "is not a function")
    }

    fn unbound(&self, symbol: Ref, problem: &str) -> Error {
        let error = self.misshapen(symbol, problem);
        let name = self.library.heap.atoms()[symbol.number()].as_symbol().unwrap_or("NIL");
        if self.library.dialect == Dialect::Sectorlisp {
            let mut of_modern = symbols::built_in_names().chain(["DEFUN", "DEFINE"]);
            if name != "T" && name != "F" && of_modern.any(|other| other.eq_ignore_ascii_case(name)) {
                return error.with_advice("the dialect `modern` has it").diagnosed(Diagnosis::AllowedIn("modern"));
            }
            return self.with_near_miss(error, name, symbols::OF_SECTORLISP.into_iter());
        }
        let advice = match ADVICE.iter().find(|(names, _)| names.split(' ').any(|other| other == name)) {
            Some((_, advice)) => advice,
            None if is_number(name) => NO_NUMBERS,
            None if name.starts_with("#'") => "write `(FUNCTION f)` for `#'f`",
            None if name.starts_with('"') => "there are no strings, only symbols",
            None if symbol == symbols::F => {
                let error = error.with_advice("in the dialect `mccarthy` it is false");
                return error.diagnosed(Diagnosis::AllowedIn("mccarthy"));
            }
            None => return self.with_near_miss(error, name, symbols::built_in_names()),
        };
        error.with_advice(advice).diagnosed(Diagnosis::Final)
    }

    fn with_near_miss(&self, error: Error, name: &str, built_in: impl Iterator<Item = &'static str>) -> Error {
        let bound = (0..).zip(self.library.heap.atoms()).filter(|&(n, _)| self.bindings.get(Ref::atom(n)).is_some());
        let known = bound.filter_map(|(_, atom)| atom.as_symbol()).chain(built_in.map(|name| -> &str { name }));
        match suggestion(name, known.filter(|&other| other != name && other.len().min(name.len()) > 1)) {
            guess if guess.is_empty() => error,
            guess => Error::eval(format!("{}{guess}", error.message())).diagnosed(Diagnosis::Final),
        }
    }
}

//! The messages of the machine, with advice for those who know another Lisp.

use super::Machine;
use crate::engines::lists::heap::Ref;
use crate::error::Error;
use crate::languages::lisp::library::undefined;
use crate::languages::lisp::{Dialect, symbols};
use crate::text::excerpt::suggestion;

/// Names that other Lisps have, and what to write here.
const ADVICE: [(&str, &str); 14] = [
    ("DEFUN DEFINE", "a definition stands only at the top level of a source"),
    ("DEFVAR DEFPARAMETER DEFCONSTANT CSET CSETQ", "write `(DEFINE name value)` at the top level"),
    ("SETQ SETF SET SET!", "there is no assignment; pass the new value to a function, or `DEFINE` it at the top level"),
    ("RPLACA RPLACD NCONC SET-CAR! SET-CDR!", "a pair never changes; make a new one with `CONS`"),
    ("LET LET* LETREC", "write `((LAMBDA (name) body) value)`"),
    ("LABELS FLET", "write `(LABEL name (LAMBDA (parameters) body))`"),
    ("IF WHEN UNLESS CASE", "write `(COND (test value) (T otherwise))`"),
    ("ELSE OTHERWISE #T", "write `T`"),
    (
        "PROG PROGN BEGIN GO RETURN DO LOOP DOLIST",
        "a body is one expression; for a loop, write a function that calls itself",
    ),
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
        self.misshapen(
            list,
            match parts[..] {
                [symbols::LAMBDA, _, _, _] => "is not a function; a `LAMBDA` has one body",
                [Ref::NIL, _, _] => "is not a function; in the dialect `sectorlisp` it is",
                _ => "is not a function",
            },
        )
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
            return self.misshapen(parameters, "is not a list of parameters; a function takes a fixed number of them");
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
    pub(super) fn unbound(&self, symbol: Ref, problem: &str) -> Error {
        let name = self.library.heap.atoms()[symbol.number()].as_symbol().unwrap_or("NIL");
        let advice = ADVICE.iter().find(|(names, _)| names.split(' ').any(|other| other == name));
        let hint = match advice {
            _ if self.library.dialect == Dialect::Sectorlisp => self.hint_for_sectorlisp(name),
            Some((_, advice)) => format!("; {advice}"),
            None if is_number(name) => format!("; {NO_NUMBERS}"),
            None if name.starts_with("#'") => "; write `(FUNCTION f)` for `#'f`".to_owned(),
            None if name.starts_with('"') => "; there are no strings, only symbols".to_owned(),
            None if symbol == symbols::F => "; in the dialect `mccarthy` it is false".to_owned(),
            None => self.near_miss(name, symbols::built_in_names()),
        };
        Error::eval(format!("{} {problem}{hint}", self.library.show(symbol)))
    }

    fn hint_for_sectorlisp(&self, name: &str) -> String {
        match symbols::built_in_names().chain(["DEFUN", "DEFINE"]).any(|other| other.eq_ignore_ascii_case(name)) {
            true if name != "T" && name != "F" => "; the dialect `modern` has it".to_owned(),
            _ => self.near_miss(name, symbols::OF_SECTORLISP.into_iter()),
        }
    }

    fn near_miss(&self, name: &str, built_in: impl Iterator<Item = &'static str>) -> String {
        let bound = (0..).zip(self.library.heap.atoms()).filter(|&(n, _)| self.bindings.get(Ref::atom(n)).is_some());
        let known = bound.filter_map(|(_, atom)| atom.as_symbol()).chain(built_in.map(|name| -> &str { name }));
        suggestion(name, known.filter(|&other| other != name && other.len().min(name.len()) > 1))
    }
}

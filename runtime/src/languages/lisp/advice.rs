//! Advice for errors about unbound names: what to write here for a form of another Lisp, or a guess at a misspelling.

use super::{Dialect, symbols};
use crate::error::{Diagnosis, Error};
use crate::text::excerpt::suggestion;
use crate::vectors::CollectVec;

/// Names that other Lisps have, separated by spaces, each group with advice on what to write here.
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

/// Returns a warning if `word` reads as a symbol here but was probably meant as a comment or a quotation.
pub(super) fn of_another_reader(word: &str) -> Option<&'static str> {
    match word.chars().next()? {
        '‘' | '’' | '´' | '′' => {
            Some("a curly quotation mark is a letter here; to quote, write the straight one, `'`")
        }
        '#' if word.starts_with("#|") => Some("`#|` starts no comment here; start each line of one with `;`"),
        _ => None,
    }
}

pub(super) const NO_COMMENTS: &str =
    "sectorlisp has no comments, so `;` and the words after it are read as code; leave them out";

/// Adds advice to `error`, which is about the unbound `name`. `bound` holds the names that the program has bound.
pub(super) fn advise(error: Error, name: &str, dialect: Dialect, bound: &[&str]) -> Error {
    if let Some(advice) = of_another_reader(name).filter(|_| dialect != Dialect::Sectorlisp) {
        return error.with_advice(advice).diagnosed(Diagnosis::Final);
    }
    if dialect == Dialect::Sectorlisp {
        let mut of_modern = symbols::built_in_names().chain(["DEFUN", "DEFINE"]);
        if name != "T" && name != "F" && of_modern.any(|other| other.eq_ignore_ascii_case(name)) {
            return error.with_advice("the dialect `modern` has it").diagnosed(Diagnosis::AllowedIn("modern"));
        }
        return with_near_miss(error, name, &[bound, &symbols::OF_SECTORLISP].concat());
    }
    let advice = match ADVICE.iter().find(|(names, _)| names.split(' ').any(|other| other == name)) {
        Some((_, advice)) => advice,
        None if is_number(name) => NO_NUMBERS,
        None if name.starts_with("#'") => "write `(FUNCTION f)` for `#'f`",
        None if name.starts_with('"') => "there are no strings, only symbols",
        None if name == "F" => {
            let error = error.with_advice("in the dialect `mccarthy` it is false");
            return error.diagnosed(Diagnosis::AllowedIn("mccarthy"));
        }
        None => {
            return with_near_miss(error, name, &[bound, &symbols::built_in_names().collect_vec()].concat());
        }
    };
    error.with_advice(advice).diagnosed(Diagnosis::Final)
}

fn with_near_miss(error: Error, name: &str, known: &[&str]) -> Error {
    match suggestion(name, known.iter().copied().filter(|&other| other != name && other.len().min(name.len()) > 1)) {
        guess if guess.is_empty() => error,
        guess => Error::eval(format!("{}{guess}", error.message())).diagnosed(Diagnosis::Final),
    }
}

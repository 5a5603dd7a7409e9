//! Pixley's run-time failures: how a [`Problem`] is encoded as the list engine's numeric [`Reason`], and its message.

use super::anf::{Arity, Problem};
use super::values::{CAR, CDR, WORDS, display};
use crate::engines::lists::form::Reason;
use crate::engines::lists::heap::{Heap, Ref};
use crate::engines::lists::machine::{Failure, Fault};
use crate::error::Error;
use crate::text::excerpt::{clip, count, quoted, suggestion};

/// The problems whose `Reason` is their index here. Higher reasons encode `WrongArguments`, two for each number of
/// arguments: exactly that many, then at least that many.
const PLAIN: [Problem; 4] = [Problem::Unbound, Problem::NoTestHolds, Problem::NotAPair, Problem::NotAProcedure];

impl Problem {
    pub fn reason(self) -> Reason {
        Reason::new(match self {
            Self::WrongArguments(arity) => PLAIN.len() + 2 * arity.required() + usize::from(arity.has_rest()),
            _ => PLAIN.iter().position(|&plain| plain == self).expect("the others are plain"),
        })
    }

    fn of(reason: Reason) -> Self {
        match reason.index().checked_sub(PLAIN.len()) {
            None => PLAIN[reason.index()],
            Some(number) if number % 2 == 0 => Self::WrongArguments(Arity::Exactly(number / 2)),
            Some(number) => Self::WrongArguments(Arity::AtLeast(number / 2)),
        }
    }
}

/// Turns a failure of the translated program into an error about the form that failed. Code that is shared by many
/// calls has no form of its own, so it fails with `()` as the form and `(form . culprit)` as the culprit.
pub(super) fn explain(failure: &Failure, heap: &Heap) -> Error {
    let (problem, culprit) = match failure.fault {
        Fault::NotAPair(value) => (Problem::NotAPair, value),
        Fault::Other(reason, culprit) => (Problem::of(reason), culprit),
        Fault::NotAList(_) | Fault::NotAtoms(_) | Fault::Method(..) => unreachable!("Pixley has no such operation"),
    };
    let [form, culprit] = heap.split(culprit).filter(|_| failure.form == Ref::NIL).unwrap_or([failure.form, culprit]);
    let (shown_form, shown) = (quoted(display(form, heap)), quoted(display(culprit, heap)));
    let message = match problem {
        Problem::Unbound if form == culprit => format!("{shown} is not bound{}", hint(culprit, heap, &[])),
        Problem::Unbound => format!("{shown} is not bound, in {shown_form}{}", hint(culprit, heap, &[])),
        Problem::NoTestHolds => format!("no test holds in {shown_form}; add a clause `(else value)`"),
        Problem::NotAPair => match heap.items(form).next() {
            Some(operator @ (CAR | CDR)) => {
                format!("{} of {shown}, which is not a pair, in {shown_form}", quoted(heap.display(operator)))
            }
            _ => format!("`car` or `cdr` of {shown}, which is not a pair; it is passed on in {shown_form}"),
        },
        Problem::NotAProcedure => format!("{shown} is not a procedure, in {shown_form}"),
        Problem::WrongArguments(arity) => format!("{shown_form} calls a procedure that takes {}", parameters(arity)),
    };
    Error::eval(message).blame(heap.origin(form))
}

pub(super) fn parameters(arity: Arity) -> String {
    format!("{}{}", if arity.has_rest() { "at least " } else { "" }, count(arity.required(), "argument"))
}

/// Returns advice to append to the error for an unbound `name`. `bound` lists names that the program binds somewhere.
pub(super) fn hint(name: Ref, heap: &Heap, bound: &[&str]) -> String {
    let name = clip(heap.display(name), 60);
    match name.as_str() {
        "if" | "and" | "or" | "not" => "; Pixley has `cond`".into(),
        "define" | "let" | "letrec" => "; Pixley has `let*`, and a procedure recurses by being given itself".into(),
        "null?" | "eq?" | "eqv?" => "; Pixley has `equal?`".into(),
        _ if WORDS.contains(&name.as_str()) => "; it is a keyword, and has no value".into(),
        _ => suggestion(&name, bound.iter().chain(&WORDS).copied().filter(|&word| word.len() > 2 && word != name)),
    }
}

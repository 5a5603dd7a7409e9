//! The oracle for a lambda program's input and output, which are lists in one of the three encodings of `Io`.

use metacircular::Term;
use metacircular::lambda::Io;
use metacircular::lambda::View::{Abs, App, Index};

use super::Stop;

fn select(index: u32) -> Term {
    Term::abs(Term::abs(Term::index(index)))
}

/// Of closed items.
pub fn list(items: impl DoubleEndedIterator<Item = Term>) -> Term {
    items.rfold(select(0), |tail, head| Term::abs(Term::app(Term::app(Term::index(0), head), tail)))
}

pub fn element(io: Io, byte: u8) -> Term {
    let bit = |n: u8| u32::from(byte >> n & 1);
    match io {
        Io::Bits => select(1 - bit(0)),
        Io::Bytes => list((0..8).rev().map(|n| select(1 - bit(n)))),
        _ => {
            let digits = (0..8).rfold(Term::index(2), |higher, n| Term::app(Term::index(bit(n)), higher));
            Term::abs(Term::abs(Term::abs(digits)))
        }
    }
}

/// The halves of a normal form, if it is a pair. A free variable belongs to a pair further out, which is then no pair.
fn halves(term: &Term) -> Result<Option<(Term, Term)>, Stop> {
    let Abs(mut receiver) = term.view() else { return Err(Stop::Failed) };
    let mut arguments = Vec::new();
    while let App(function, argument) = receiver.view() {
        arguments.push(argument);
        receiver = function;
    }
    match (receiver.view(), &arguments[..]) {
        (Index(0), [tail, head]) => Ok(Some((head.clone(), tail.clone()))),
        (Index(1..), _) => Err(Stop::Failed),
        _ => Ok(None),
    }
}

fn bit(term: &Term) -> Result<u8, Stop> {
    (0..2).find(|&bit| element(Io::Bits, bit) == *term).ok_or(Stop::Failed)
}

/// The first eight bits of a list.
fn byte(term: &Term) -> Result<u8, Stop> {
    let (mut byte, mut rest) = (0, term.clone());
    for _ in 0..8 {
        let (head, tail) = halves(&rest)?.ok_or(Stop::Failed)?;
        (byte, rest) = (byte << 1 | bit(&head)?, tail);
    }
    Ok(byte)
}

/// Writes a normal form as a list of bits or of bytes, which ends at the first tail that is no pair.
pub fn write(io: Io, normal_form: &Term, output: &mut Vec<u8>) -> Result<(), Stop> {
    let Some((head, tail)) = halves(normal_form)? else { return Ok(()) };
    output.push(if io == Io::Bits { b'0' + bit(&head)? } else { byte(&head)? });
    write(io, &tail, output)
}

/// The characters that a normal form starts with, and what follows them. `alphabet` has all that it may hold.
pub fn text(alphabet: &[u8], normal_form: &Term) -> (Vec<u8>, Term) {
    let (mut bytes, mut rest) = (Vec::new(), normal_form.clone());
    while let Abs(body) = rest.view()
        && let App(function, tail) = body.view()
        && let App(receiver, head) = function.view()
        && matches!(receiver.view(), Index(0))
        && let Some(&byte) = alphabet.iter().find(|&&byte| element(Io::Text, byte) == head)
    {
        bytes.push(byte);
        rest = tail;
    }
    (bytes, rest)
}

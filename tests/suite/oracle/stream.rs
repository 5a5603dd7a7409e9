//! Input and output as lists, in the three encodings.

use metacircular::Term;
use metacircular::lambda::Io;
use metacircular::lambda::View::{Abs, App, Index};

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

/// The bytes of the list that a normal form starts with, and what follows them. `alphabet` has all that it may hold.
pub fn output(io: Io, alphabet: &[u8], normal_form: &Term) -> (Vec<u8>, Term) {
    let (mut bytes, mut rest) = (Vec::new(), normal_form.clone());
    while let Abs(body) = rest.view()
        && let App(function, tail) = body.view()
        && let App(receiver, head) = function.view()
        && matches!(receiver.view(), Index(0))
        && let Some(&byte) = alphabet.iter().find(|&&byte| element(io, byte) == head)
    {
        bytes.push(byte);
        rest = tail;
    }
    (bytes, rest)
}

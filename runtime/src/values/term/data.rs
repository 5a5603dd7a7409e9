//! bruijn's encodings of data: how to build each, and how to recognise it in a normal form.

use ibig::ops::UnsignedAbs;
use ibig::{IBig, UBig};

use super::Term;
use crate::vectors::CollectVec;

/// `[[1]]` or `[[0]]`, which is the empty list too.
pub(crate) fn boolean(value: bool) -> Term {
    Term::index(value.into()).abstracted(2)
}

/// `[0 head tail]`.
pub(crate) fn pair(head: Term, tail: Term) -> Term {
    variant(0, 1, vec![head, tail])
}

/// The variant at `position` among so many `variants`: `[[1 a b]]` is the first of two, with two fields.
pub(crate) fn variant(position: usize, variants: usize, fields: Vec<Term>) -> Term {
    let fields = fields.into_iter().map(|field| field.shift(variants as u32));
    Term::index((variants - 1 - position) as u32).apply(fields).abstracted(variants as u32)
}

/// The position and the fields of one among so many `variants`.
pub(crate) fn as_variant(term: &Term, variants: usize) -> Option<(usize, Vec<Term>)> {
    let (chosen, fields) = term.under(variants as u32)?.spine();
    let position = variants.checked_sub(chosen.as_index()? as usize)?.checked_sub(1)?;
    Some((position, fields.iter().map(|field| field.unshift(variants as u32)).collect::<Option<_>>()?))
}

pub(crate) fn list(items: Vec<Term>) -> Term {
    // Each item is shifted once, past all the pairs before it.
    let cell = |tail, (n, item): (usize, Term)| Term::abs(Term::index(0).apply([item.shift(n as u32 + 1), tail]));
    items.into_iter().enumerate().rfold(boolean(false), cell)
}

pub(crate) fn string(bytes: &[u8]) -> Term {
    let mut alphabet: [Option<Term>; 256] = [const { None }; 256];
    list(bytes.iter().map(|&it| alphabet[usize::from(it)].get_or_insert_with(|| byte(it)).clone()).collect_vec())
}

/// Under `base + 1` abstractions, the index of each digit from the least significant on, then the index `base`.
fn positional(base: u32, digits: impl DoubleEndedIterator<Item = u8>) -> Term {
    digits.rfold(Term::index(base), |rest, digit| Term::app(Term::index(digit.into()), rest)).abstracted(base + 1)
}

/// A character: a binary numeral of exactly eight digits.
pub(crate) fn byte(byte: u8) -> Term {
    positional(2, (0..8).map(|n| byte >> n & 1))
}

pub(crate) fn unary(n: u64) -> Term {
    (0..n).fold(Term::index(0), |rest, _| Term::app(Term::index(1), rest)).abstracted(2)
}

pub(crate) fn binary(n: &UBig) -> Term {
    positional(2, (0..n.bit_len()).map(|bit| n.bit(bit).into()))
}

/// Balanced ternary, where the index 2 is the digit −1.
pub(crate) fn ternary(n: &IBig) -> Term {
    let plain_ternary = n.unsigned_abs().in_radix(3).to_string();
    let mut digits = plain_ternary.trim_start_matches('0').bytes().rev().map(|digit| digit - b'0').collect_vec();
    let mut carry = 0;
    for digit in &mut digits {
        (*digit, carry) = ((*digit + carry) % 3, u8::from(*digit + carry >= 2));
    }
    if carry == 1 {
        digits.push(1);
    }
    let is_negative = *n < IBig::from(0);
    positional(3, digits.into_iter().map(|digit| if is_negative { (3 - digit) % 3 } else { digit }))
}

/// The digits of a chain of indices below `base`, and the index that ends it.
fn digits(mut chain: Term, base: u32) -> Option<(Vec<u8>, u32)> {
    let mut digits = Vec::new();
    while let Some((digit, rest)) = chain.as_app() {
        digits.push(digit.as_index().filter(|&digit| digit < base)? as u8);
        chain = rest;
    }
    Some((digits, chain.as_index()?))
}

pub(crate) fn as_unary(term: &Term) -> Option<u64> {
    let (digits, end) = digits(term.under(2)?, 2)?;
    (end == 0 && !digits.contains(&0)).then_some(digits.len() as u64)
}

fn binary_digits(term: &Term) -> Option<Vec<u8>> {
    digits(term.under(3)?, 2).and_then(|(digits, end)| (end == 2).then_some(digits))
}

pub(crate) fn as_binary(term: &Term) -> Option<UBig> {
    let byte = |bits: &[u8]| bits.iter().rfold(0, |higher, bit| higher << 1 | bit);
    Some(UBig::from_le_bytes(&binary_digits(term)?.chunks(8).map(byte).collect_vec()))
}

pub(crate) fn as_ternary(term: &Term) -> Option<IBig> {
    let (digits, _) = digits(term.under(4)?, 3).filter(|&(_, end)| end == 3)?;
    Some(balanced_ternary(&digits))
}

/// Halving makes this as quick as multiplying is, where digit by digit it would be quadratic.
fn balanced_ternary(digits: &[u8]) -> IBig {
    const FIT_A_WORD: usize = 38;
    if digits.len() <= FIT_A_WORD {
        return digits.iter().rfold(0_i64, |higher, &digit| 3 * higher + [0, 1, -1][usize::from(digit)]).into();
    }
    let (low, high) = digits.split_at(digits.len() / 2);
    balanced_ternary(low) + balanced_ternary(high) * IBig::from(3).pow(low.len())
}

/// The value of a unary, binary or ternary numeral, with the suffix of its literal.
pub(crate) fn as_numeral(term: &Term) -> Option<(IBig, &'static str)> {
    let binary = || Some((as_binary(term)?.into(), "b"));
    as_unary(term).map(|n| (n.into(), "u")).or_else(binary).or_else(|| Some((as_ternary(term)?, "")))
}

/// The decimal digits of a numeral in any encoding. A term that is a de Bruijn numeral and another is the other.
pub(crate) fn as_decimal(term: &Term) -> Option<String> {
    as_numeral(term).map(|(n, _)| n.to_string()).or_else(|| {
        let (binders, body) = term.strip_abstractions();
        body.as_index().filter(|&index| binders.checked_sub(1) == Some(index)).map(|index| index.to_string())
    })
}

/// The halves of a pair, as they stand under its abstraction.
pub(crate) fn as_pair(term: &Term) -> Option<(Term, Term)> {
    let (with_head, tail) = term.under(1)?.as_app()?;
    let (receiver, head) = with_head.as_app()?;
    (receiver.as_index() == Some(0)).then_some((head, tail))
}

/// The heads of a chain of pairs, the `n`th as it stands under `n + 1` abstractions, and what ends the chain.
pub(crate) fn as_chain(term: &Term) -> (Vec<Term>, Term) {
    let (mut heads, mut rest) = (Vec::new(), term.clone());
    while let Some((head, tail)) = as_pair(&rest) {
        heads.push(head);
        rest = tail;
    }
    (heads, rest)
}

pub(crate) fn as_list(term: &Term) -> Option<Vec<Term>> {
    let (heads, end) = as_chain(term);
    (end == boolean(false)).then_some(())?;
    (1..).zip(heads).map(|(depth, head)| head.unshift(depth)).collect()
}

pub(crate) fn text_byte(term: &Term) -> Option<u8> {
    character(&binary_digits(term)?)
}

/// The byte of binary digits that are surely a character: eight of them, or the code of one that prints.
pub(crate) fn character(digits: &[u8]) -> Option<u8> {
    let byte = digits.iter().try_rfold(0_u8, |byte, &digit| byte.checked_mul(2).map(|byte| byte + digit))?;
    (digits.len() == 8 || byte.is_ascii_graphic() || byte.is_ascii_whitespace()).then_some(byte)
}

/// The bytes of a list of binary numerals.
pub(crate) fn as_text(term: &Term) -> Option<Vec<u8>> {
    as_list(term)?.iter().map(|item| as_binary(item)?.try_into().ok()).collect()
}

//! bruijn's encodings of data as terms: functions that build each, and `as_…` functions that recognise its normal form.

use ibig::ops::UnsignedAbs;
use ibig::{IBig, UBig};

use super::Term;
use crate::vectors::CollectVec;

/// Returns `[[1]]` for true, or `[[0]]` for false, which is also the empty list.
pub(crate) fn boolean(value: bool) -> Term {
    Term::index(value.into()).abstracted(2)
}

/// `[0 head tail]`.
pub(crate) fn pair(head: Term, tail: Term) -> Term {
    variant(0, 1, vec![head, tail])
}

/// Encodes the variant at `position` of an enum with `variants` variants: `[[1 a b]]` is the first of two.
pub(crate) fn variant(position: usize, variants: usize, fields: Vec<Term>) -> Term {
    let fields = fields.into_iter().map(|field| field.shift(variants as u32));
    Term::index((variants - 1 - position) as u32).apply(fields).abstracted(variants as u32)
}

/// The inverse of `variant`: returns the position and the fields.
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

/// Builds a positional numeral: `base + 1` abstractions around `d0 (d1 (… base))`. Each digit is an index, `d0` is the
/// least significant, and the index `base` ends the chain.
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

/// Takes apart `d0 (d1 (… end))`, where each digit is an index below `base`. Returns the digits and the index `end`.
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

/// Returns the value of balanced ternary `digits`, least significant first. Splitting them in halves makes this as fast
/// as multiplication, where going digit by digit would be quadratic.
fn balanced_ternary(digits: &[u8]) -> IBig {
    /// This many digits always fit in an `i64`.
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

/// Returns a numeral's value in decimal. It also accepts a de Bruijn numeral, which is the index `n` under one more
/// than `n` abstractions. A term that is also a numeral of another encoding is read in that encoding.
pub(crate) fn as_decimal(term: &Term) -> Option<String> {
    as_numeral(term).map(|(n, _)| n.to_string()).or_else(|| {
        let (binders, body) = term.strip_abstractions();
        body.as_index().filter(|&index| binders.checked_sub(1) == Some(index)).map(|index| index.to_string())
    })
}

/// Returns the head and the tail of `[0 head tail]`, not shifted out of that abstraction.
pub(crate) fn as_pair(term: &Term) -> Option<(Term, Term)> {
    let (with_head, tail) = term.under(1)?.as_app()?;
    let (receiver, head) = with_head.as_app()?;
    (receiver.as_index() == Some(0)).then_some((head, tail))
}

/// Returns the heads of nested pairs, and the last tail. Nothing is shifted, so head `n` is under `n + 1` abstractions.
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

/// Returns the byte of binary `digits` that look like a character: exactly eight digits, or the code of a printable or
/// white-space ASCII character.
pub(crate) fn character(digits: &[u8]) -> Option<u8> {
    let byte = digits.iter().try_rfold(0_u8, |byte, &digit| byte.checked_mul(2).map(|byte| byte + digit))?;
    (digits.len() == 8 || byte.is_ascii_graphic() || byte.is_ascii_whitespace()).then_some(byte)
}

/// The bytes of a list of binary numerals.
pub(crate) fn as_text(term: &Term) -> Option<Vec<u8>> {
    as_list(term)?.iter().map(|item| as_binary(item)?.try_into().ok()).collect()
}

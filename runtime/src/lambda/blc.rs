//! John Tromp's binary lambda calculus: `00` is an abstraction, `01` an application, and `1…10` an index.

use std::fmt::{self, Write};

use super::prefix::{Builder, Node, Sink};
use super::{Term, View};
use crate::dag::Shape;
use crate::error::{Error, Result};
use crate::meter::Meter;
use crate::reading::Reading;
use crate::source::Source;

/// A term as bits. It prints as `0` and `1`.
///
/// ```
/// let bits = metacircular::bruijn! { [[1]] }.to_blc();
/// assert_eq!((bits.to_string().as_str(), bits.bit_count()), ("0000110", 7));
/// assert_eq!(bits.to_bytes(), [0b0000_1100]);
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Blc(Term);

impl Blc {
    /// The number of bits, up to `u64::MAX`. It is found without writing them out.
    pub fn bit_count(&self) -> u64 {
        let count = self.0.0.fold(
            |_| None,
            |_, shape: Shape<u64>| {
                Ok(match shape {
                    Shape::Unary(body) => body.saturating_add(2),
                    Shape::Binary(function, argument) => function.saturating_add(argument).saturating_add(2),
                    Shape::Index(index) => u64::from(index) + 2,
                    _ => 0,
                })
            },
        );
        count.expect("counting cannot fail")
    }

    /// The bits in order.
    pub fn bits(&self) -> impl Iterator<Item = bool> + use<> {
        let mut pending = vec![self.0.clone()];
        let codes = std::iter::from_fn(move || {
            // Each code is a run of ones, and then one or two more bits.
            Some(match pending.pop()?.view() {
                View::Index(index) => (index as usize + 1, &[false][..]),
                View::Abs(body) => {
                    pending.push(body);
                    (0, &[false, false][..])
                }
                View::App(function, argument) => {
                    pending.extend([argument, function]);
                    (0, &[false, true][..])
                }
            })
        });
        codes.flat_map(|(ones, rest)| std::iter::repeat_n(true, ones).chain(rest.iter().copied()))
    }

    /// The bits packed as in a `.blc8` file: the most significant first, and zeros to fill the last byte.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        for (n, bit) in self.bits().enumerate() {
            bytes.resize(n / 8 + 1, 0);
            bytes[n / 8] |= u8::from(bit) << (7 - n % 8);
        }
        bytes
    }
}

impl fmt::Display for Blc {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.bits().try_for_each(|bit| f.write_char(if bit { '1' } else { '0' }))
    }
}

impl fmt::Debug for Blc {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Term {
    /// This term in binary lambda calculus.
    pub fn to_blc(&self) -> Blc {
        Blc(self.clone())
    }

    /// Reads exactly one term from text in which every character but `0` and `1` is ignored.
    ///
    /// ```
    /// assert_eq!(metacircular::Term::from_blc("00 10")?.to_string(), "[0]");
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn from_blc(source: impl Into<Source>) -> Result<Self> {
        read_whole_blc(&source.into(), &mut Reading::default())
    }

    /// Reads a term from packed bits, and returns it with the whole bytes that follow it.
    ///
    /// ```
    /// let (identity, input) = metacircular::Term::from_blc8(b" hello")?;
    /// assert_eq!((identity.to_string().as_str(), input), ("[0]", &b"hello"[..]));
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn from_blc8(bytes: &[u8]) -> Result<(Self, &[u8])> {
        read_blc8(bytes, &mut Reading::default())
    }
}

/// Reads a `.blc` text. The bits after the term are returned as the characters that they were.
pub fn read_blc(source: &Source, reading: &mut Reading) -> Result<(Term, Vec<u8>)> {
    let mut digits = source.text().bytes().filter(|byte| matches!(byte, b'0' | b'1'));
    let end = source.text().trim_end().len();
    let term = read_bits(digits.by_ref().map(|digit| digit == b'1'), &mut reading.meter);
    Ok((term.map_err(|error| error.at(source, end..end))?, digits.collect()))
}

/// [`Term::from_blc`], within given limits.
pub fn read_whole_blc(source: &Source, reading: &mut Reading) -> Result<Term> {
    let (term, rest) = read_blc(source, reading)?;
    match source.text().match_indices(['0', '1']).rev().take(rest.len()).last() {
        Some((extra, _)) => Err(Error::syntax("the term has ended before this bit").at(source, extra..extra + 1)),
        None => Ok(term),
    }
}

/// [`Term::from_blc8`], within given limits.
pub fn read_blc8<'a>(bytes: &'a [u8], reading: &mut Reading) -> Result<(Term, &'a [u8])> {
    let mut rest = bytes.iter();
    let term =
        read_bits(rest.by_ref().flat_map(|byte| (0..8).rev().map(move |n| byte >> n & 1 == 1)), &mut reading.meter)?;
    Ok((term, rest.as_slice()))
}

fn read_bits(mut bits: impl Iterator<Item = bool>, meter: &mut Meter) -> Result<Term> {
    let mut next = || bits.next().ok_or_else(|| Error::syntax("the bits end in the middle of a term"));
    let mut builder = Builder::default();
    loop {
        let node = if next()? {
            let mut index = 0;
            while next()? {
                index += 1;
                if index > Term::MAX_INDEX {
                    return Err(Error::syntax(format!("an index is past the fixed limit of {}", Term::MAX_INDEX)));
                }
            }
            Node::Index(index)
        } else if next()? {
            Node::App
        } else {
            Node::Abs
        };
        if let Some(term) = builder.push(node, meter)? {
            return Ok(term);
        }
    }
}

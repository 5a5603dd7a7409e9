//! The readers of `.blc` and `.blc8`: John Tromp's binary lambda calculus as text, and packed into bytes.

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::text::source::Source;
use crate::values::reading::Reading;
use crate::values::term::Term;
use crate::values::term::prefix::{Builder, Node, Sink};
use crate::vectors::CollectVec;

impl Term {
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

/// Whether `bytes` are `.blc` text rather than packed bits: they start as a byte-order mark does, or have only the
/// characters `0` and `1` and white space.
pub(crate) fn is_plain_bits(bytes: &[u8]) -> bool {
    // A mark starts with 0xef, 0xfe or 0xff. No packed program does, since no closed term starts with the bit 1.
    bytes.first().is_some_and(|&mark| mark >= 0xef) || bytes.iter().all(|byte| b"01 \t\r\n".contains(byte))
}

/// Reads a term from `.blc` text, and returns it with the bits that follow it, as the characters `0` and `1`.
pub(super) fn read_blc(source: &Source, reading: &mut Reading) -> Result<(Term, Vec<u8>)> {
    let mut digits = source.text().bytes().filter(|byte| matches!(byte, b'0' | b'1'));
    let end = source.text().trim_end().len();
    let term = read_bits(digits.by_ref().map(|digit| digit == b'1'), &mut reading.budget);
    Ok((term.map_err(|error| error.at(source, end..end))?, digits.collect_vec()))
}

/// [`Term::from_blc`], within given limits.
pub(super) fn read_whole_blc(source: &Source, reading: &mut Reading) -> Result<Term> {
    let (term, rest) = read_blc(source, reading)?;
    match source.text().match_indices(['0', '1']).rev().take(rest.len()).last() {
        Some((extra, _)) => Err(Error::syntax("the term has ended before this bit").at(source, extra..extra + 1)),
        None => Ok(term),
    }
}

/// [`Term::from_blc8`], within given limits.
pub(super) fn read_blc8<'a>(bytes: &'a [u8], reading: &mut Reading) -> Result<(Term, &'a [u8])> {
    let mut rest = bytes.iter();
    let term =
        read_bits(rest.by_ref().flat_map(|byte| (0..8).rev().map(move |n| byte >> n & 1 == 1)), &mut reading.budget)?;
    Ok((term, rest.as_slice()))
}

/// Reads one term: `00` starts an abstraction, `01` an application, and `n + 1` ones and a zero are the index `n`.
fn read_bits(mut bits: impl Iterator<Item = bool>, budget: &mut Budget) -> Result<Term> {
    let mut next = || bits.next().ok_or_else(|| Error::syntax("the bits end in the middle of a term"));
    let mut builder = Builder::sharing();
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
        if let Some(term) = builder.push(node, budget)? {
            return Ok(term);
        }
    }
}

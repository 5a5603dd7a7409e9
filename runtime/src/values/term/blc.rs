//! John Tromp's binary lambda calculus: `00` is an abstraction, `01` an application, and `1…10` an index.

use std::fmt::{self, Write};

use super::{Term, View};
use crate::values::dag::Shape;
use crate::vectors::PushAll;

/// A term in binary lambda calculus, as [`Term::to_blc`] returns it. It prints as `0`s and `1`s.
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

    /// Iterates over the bits in order, producing each on demand.
    ///
    /// ```
    /// let blc = metacircular::bruijn! { [0] }.to_blc();
    /// assert!(blc.bits().eq([false, false, true, false]));
    /// ```
    pub fn bits(&self) -> impl Iterator<Item = bool> + use<> {
        let mut pending = vec![self.0.clone()];
        let codes = std::iter::from_fn(move || {
            // Each code is a run of ones, and then one or two more bits.
            Some(match pending.pop()?.view() {
                View::Index(index) => (index, &[true, false][..]),
                View::Abs(body) => {
                    pending.push(body);
                    (0, &[false, false][..])
                }
                View::App(function, argument) => {
                    pending.push_all([argument, function]);
                    (0, &[false, true][..])
                }
            })
        });
        codes.flat_map(|(ones, rest)| std::iter::repeat_n(true, ones as usize).chain(rest.iter().copied()))
    }

    /// The bits packed as in a `.blc8` file: the most significant first, and zeros to fill the last byte.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        for (n, bit) in (0_u64..).zip(self.bits()) {
            let byte = (n / 8) as usize;
            bytes.resize(byte + 1, 0);
            bytes[byte] |= u8::from(bit) << (7 - n % 8);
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
}

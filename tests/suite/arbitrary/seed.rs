//! Reads the environment variables `CASES_SEED`, which chooses the random cases, and `CASES_TIMES`, which multiplies
//! their number.

use std::num::NonZeroU16;
use std::str::FromStr;

pub const USUAL_SEED: u64 = 1960;

fn number_in<T: FromStr>(variable: &str, range: &str) -> Option<T> {
    let text = std::env::var_os(variable)?;
    let number = text.to_str().and_then(|text| text.parse().ok());
    Some(number.unwrap_or_else(|| panic!("{variable} must be a whole number {range}, and is {text:?}")))
}

/// The seed of this run. It is printed, so that the output of a test that fails has it.
pub fn seed() -> u64 {
    let seed = number_in("CASES_SEED", "below 2^64").unwrap_or(USUAL_SEED);
    println!("CASES_SEED={seed}");
    seed
}

/// How many times as many cases as usual to try.
pub fn times() -> u32 {
    number_in("CASES_TIMES", "from 1 to 65535").map_or(1, |times: NonZeroU16| times.get().into())
}

/// The choices for `count` cases, each with its number. They depend only on that and on the [`seed`].
pub fn cases(count: u32) -> impl Iterator<Item = (u32, [u8; 200])> {
    let offset = ((seed() ^ USUAL_SEED).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32;
    (0..count).map(move |number| {
        let mut state = number.wrapping_mul(2_654_435_761) ^ offset;
        let bytes = [(); 200].map(|()| {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            (state >> 24) as u8
        });
        (number, bytes)
    })
}

//! What the fuzz targets share with each other, and with the property tests. An *oracle* is a small reference
//! evaluator, from `tests/suite/oracle`, that a machine must agree with.

#[path = "../../tests/suite/arbitrary/mod.rs"]
pub mod arbitrary;
#[allow(dead_code)]
#[path = "../../tests/suite/interpreters.rs"]
mod interpreters;
#[path = "../../tests/suite/laws.rs"]
pub mod laws;
#[path = "../../tests/suite/oracle/mod.rs"]
pub mod oracle;

use metacircular::{Error, Limits};

pub const LIMITS: Limits = Limits::new().fuel(2_000).memory(1 << 20);

/// What was read, having checked that an error can be shown with its line.
pub fn accepted<T>(outcome: Result<T, Error>) -> Option<T> {
    if let Err(error) = &outcome {
        assert!(!error.to_string().contains(char::is_control));
        assert!(!error.report().to_string().contains(|c: char| c.is_control() && c != '\n'));
    }
    outcome.ok()
}

/// `bytes` with one of `spellings` in place of each control character from 14 on, since a fuzzer seldom finds those by
/// chance.
pub fn with_spellings(bytes: &[u8], spellings: &[&str]) -> Vec<u8> {
    let spelled = |byte: &u8| match spellings.get(usize::from(byte.wrapping_sub(14))) {
        Some(spelling) => spelling.as_bytes().to_vec(),
        None => vec![*byte],
    };
    bytes.iter().flat_map(spelled).collect()
}

//! Pixley, translated and collapsed, against its oracle.

#![no_main]

use metacircular_fuzz::{arbitrary::Choices, laws};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    laws::pixley_agrees(&mut Choices(bytes));
});

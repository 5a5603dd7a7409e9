//! The lambda machine against its oracle.

#![no_main]

use metacircular_fuzz::{arbitrary::Choices, laws};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    laws::open_terms_agree(&mut Choices(bytes));
    laws::lambda_functions_agree(&mut Choices(bytes));
    laws::calls_with_projections_agree(&mut Choices(bytes));
    laws::lambda_towers_agree(&mut Choices(bytes));
    laws::lambda_interpreters_collapse(&mut Choices(bytes));
    laws::partly_known_data_agrees(&mut Choices(bytes));
    laws::streams_agree(&mut Choices(bytes));
});

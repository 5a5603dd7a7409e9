//! The Lisp machine against its oracle.

#![no_main]

use metacircular_fuzz::{arbitrary::Choices, laws};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    laws::lisp_agrees(&mut Choices(bytes));
    laws::translated_lisp_agrees(&mut Choices(bytes));
    laws::translated_sectorlisp_agrees(&mut Choices(bytes));
    laws::users_interpreters_collapse(&mut Choices(bytes));
    laws::machines_collapse(&mut Choices(bytes));
    laws::sectorlisp_agrees(&mut Choices(bytes));
});

//! The reader of bruijn, on any file.

#![no_main]

use metacircular::bruijn::Module;
use metacircular::{Source, Term, lambda};
use metacircular_fuzz::{LIMITS, accepted};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(source) = accepted(Source::decode("file", bytes)) else { return };
    accepted(Module::new().limits(LIMITS).main(&source));
    if let Some(term) =
        accepted(Module::new().limits(LIMITS).expression(&source)).filter(|term| term.to_blc().bit_count() < 20_000)
    {
        assert_eq!(term.to_string().parse::<Term>().unwrap(), term);
        accepted(lambda::Evaluator::new().limits(LIMITS).normalize(&term)).map(|value| value.decoded().to_string());
    }
});

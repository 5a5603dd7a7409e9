//! The readers of `.lam`, `.blc` and `.blc8`, on any file. What they accept is run on some input.

#![no_main]

use metacircular::lambda::{self, Evaluator, Io};
use metacircular::{Source, Term};
use metacircular_fuzz::{LIMITS, accepted};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let source = accepted(Source::decode("file", bytes));
    let from_text = source.iter().flat_map(|source| [lambda::read(source), Term::from_blc(source)]);
    for term in from_text.chain([Term::from_blc8(bytes).map(|(term, _)| term)]).filter_map(accepted) {
        assert_eq!(lambda::read(&term.named().to_string()).unwrap(), term);
        let io = [Io::Bits, Io::Text, Io::Bits, Io::Bytes][bytes.len() % 4];
        accepted(Evaluator::new().io(io).limits(LIMITS).run(&term, &b"10"[..], std::io::sink()));
    }
});

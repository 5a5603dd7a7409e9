//! The readers of lambda terms other than bruijn's, on any file. What they accept is traced with names, and run.

#![no_main]

use metacircular::lambda::{self, Evaluator, Io};
use metacircular::{Notation, Options, Program, Show, Source, Term};
use metacircular_fuzz::{LIMITS, accepted, with_spellings};

const SPELLINGS: &[&str] =
    &["λ", "𝜆", "lambda ", r"\lambda ", "’", ":=", "≡", "\nlet ", "\ndef ", " in ", r"\,", "=>", "↦"];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let bytes = &with_spellings(bytes, SPELLINGS)[..];
    let options = Options::new().free(true).show(Show::Lam).limits(LIMITS.trace_steps(10));
    for notation in [Notation::Lam, Notation::Textbook, Notation::Debruijn] {
        accepted(Program::read_from(notation, "file", bytes, &options)).map(|it| it.trace(&options, std::io::empty()));
    }
    let source = accepted(Source::decode("file", bytes));
    // `lambda::read` has no limits but the default ones, and a few digits make a large numeral.
    let is_small = Program::read_from(Notation::Lam, "file", bytes, &options).is_ok();
    let named = source.iter().filter(|_| is_small).map(lambda::read);
    let from_text = named.chain(source.iter().map(Term::from_blc));
    for term in from_text.chain([Term::from_blc8(bytes).map(|(term, _)| term)]).filter_map(accepted) {
        assert_eq!(lambda::read(&term.named().to_string()).unwrap(), term);
        let io = [Io::Bits, Io::Text, Io::Bits, Io::Bytes][bytes.len() % 4];
        accepted(Evaluator::new().io(io).limits(LIMITS).run(&term, &b"10"[..], std::io::sink()));
    }
});

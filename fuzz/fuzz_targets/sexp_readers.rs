//! The readers of S-expressions, Yolk, Pixley, Lisp and M-expressions, on any file.

#![no_main]

use metacircular::{Sexp, Source, lisp, pixley, yolk};
use metacircular_fuzz::{LIMITS, accepted, with_spellings};

const SPELLINGS: &[&str] = &["#|", "|#", "#;", "#true", "#F", "’", "\nDEFINE ", "(define ", "(READ)", "(A.B)", "·"];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let bytes = &with_spellings(bytes, SPELLINGS)[..];
    let Some(source) = accepted(Source::decode("file", bytes)) else { return };
    if let Some(value) = accepted(source.text().parse::<Sexp>()) {
        assert_eq!(format!("{value:#30}").parse::<Sexp>().unwrap(), value);
    }
    if let Some(program) = accepted(yolk::read(&source)) {
        accepted(yolk::Evaluator::new().limits(LIMITS).run(&program, &program));
    }
    if let Some(program) = accepted(pixley::read(&source)) {
        let evaluator = pixley::Evaluator::new().limits(LIMITS);
        let [direct, collapsed] = [evaluator, evaluator.collapse(true)].map(|it| accepted(it.eval(&program)));
        assert!(direct.zip(collapsed).is_none_or(|(direct, collapsed)| direct == collapsed));
        evaluator.trace(&program).to_string();
    }
    let environment = lisp::Evaluator::new().dialect(lisp::Dialect::Sectorlisp).limits(LIMITS).environment();
    accepted(environment.io(bytes, std::io::sink()).load(&source));
    for expression in [lisp::read(&source), lisp::read_mexpr(&source)].into_iter().filter_map(accepted).flatten() {
        accepted(lisp::Evaluator::new().limits(LIMITS).eval(&expression));
    }
});

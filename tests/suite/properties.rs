//! The laws, on seeded random programs.

use std::cell::Cell;

use proptest::collection::vec;
use proptest::prelude::any;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::arbitrary::Choices;
use crate::laws;

fn check(cases: u32, law: fn(&mut Choices) -> bool) {
    let config = Config { cases, rng_seed: RngSeed::Fixed(1960), failure_persistence: None, ..Config::default() };
    let run = move || {
        let verdicts = Cell::new(0);
        let outcome = TestRunner::new(config).run(&vec(any::<u8>(), 0..120), |bytes| {
            verdicts.set(verdicts.get() + u32::from(law(&mut Choices(&bytes))));
            Ok(())
        });
        outcome.unwrap();
        assert!(verdicts.get() > cases / 2, "the oracle judged only {} of {cases} programs", verdicts.get());
    };
    // The oracles recurse.
    std::thread::Builder::new().stack_size(256 << 20).spawn(run).unwrap().join().unwrap();
}

macro_rules! properties {
    ($($law:ident: $cases:literal,)*) => {$(
        #[test]
        fn $law() {
            check($cases, laws::$law);
        }
    )*};
}

properties! {
    sexps_read_back: 500,
    terms_read_back: 500,
    yolk_agrees: 600,
    lisp_agrees: 1500,
    open_terms_agree: 2000,
    lambda_towers_agree: 400,
    emmental_agrees: 3000,
}

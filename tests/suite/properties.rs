//! The laws, on seeded random programs.

use std::cell::RefCell;

use proptest::collection::vec;
use proptest::prelude::any;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::arbitrary::Choices;
use crate::laws::{self, Reach};

/// At least `recursive` in a hundred of the programs must recurse and then give a value.
fn check(cases: u32, recursive: u32, law: fn(&mut Choices) -> Reach) {
    // For a longer search than the suite has time for.
    let cases = std::env::var("CASES_TIMES").map_or(cases, |times| cases * times.parse::<u32>().unwrap());
    let config = Config { cases, rng_seed: RngSeed::Fixed(1960), failure_persistence: None, ..Config::default() };
    let run = move || {
        let reached = RefCell::new(Vec::new());
        let outcome = TestRunner::new(config).run(&vec(any::<u8>(), 0..160), |bytes| {
            let reach = law(&mut Choices(&bytes));
            reached.borrow_mut().push(reach);
            Ok(())
        });
        outcome.unwrap();
        let share = |reach| 100 * reached.borrow().iter().filter(|&&it| it == reach).count() as u32 / cases;
        let (unjudged, recursed) = (share(Reach::NoVerdict), share(Reach::Recursion));
        println!("the oracle gave up on {unjudged}%, and {recursed}% recursed and succeeded");
        assert!(unjudged < 50 && recursed >= recursive);
    };
    // The oracles recurse.
    std::thread::Builder::new().stack_size(256 << 20).spawn(run).unwrap().join().unwrap();
}

macro_rules! properties {
    ($($law:ident: $cases:literal cases, $recursive:literal % recursive;)*) => {$(
        #[test]
        fn $law() {
            check($cases, $recursive, laws::$law);
        }
    )*};
}

properties! {
    sexps_read_back: 500 cases, 0% recursive;
    terms_read_back: 500 cases, 0% recursive;
    yolk_agrees: 1000 cases, 30% recursive;
    lisp_agrees: 1000 cases, 30% recursive;
    sectorlisp_agrees: 1000 cases, 30% recursive;
    translated_lisp_agrees: 500 cases, 30% recursive;
    translated_sectorlisp_agrees: 400 cases, 30% recursive;
    users_interpreters_collapse: 300 cases, 30% recursive;
    pixley_agrees: 300 cases, 30% recursive;
    open_terms_agree: 1500 cases, 30% recursive;
    lambda_functions_agree: 500 cases, 20% recursive;
    calls_with_projections_agree: 500 cases, 0% recursive;
    lambda_towers_agree: 400 cases, 25% recursive;
    lambda_interpreters_collapse: 200 cases, 30% recursive;
    partly_known_data_agrees: 600 cases, 10% recursive;
    streams_agree: 600 cases, 10% recursive;
    emmental_agrees: 2000 cases, 30% recursive;
}

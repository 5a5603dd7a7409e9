//! Checks the laws of `laws.rs` on seeded random programs.

use std::cell::RefCell;

use proptest::collection::vec;
use proptest::prelude::any;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::arbitrary::{Choices, seed};
use crate::laws::{self, Reach};

/// In a hundred programs, at least `recursive` must recurse and then give a value, and the oracle may give up on at
/// most `unjudged`.
fn check(cases: u32, recursive: u32, unjudged: u32, law: fn(&mut Choices) -> Reach) {
    let (cases, seed) = (cases * seed::times(), seed::seed());
    // Another seed may miss a share by chance, so it is allowed three standard deviations.
    let slack = if seed == seed::USUAL_SEED { 0 } else { 150 / cases.isqrt() };
    let config = Config { cases, rng_seed: RngSeed::Fixed(seed), failure_persistence: None, ..Config::default() };
    let run = move || {
        let reached = RefCell::new(Vec::new());
        let outcome = TestRunner::new(config).run(&vec(any::<u8>(), 0..160), |bytes| {
            let reach = law(&mut Choices(&bytes));
            reached.borrow_mut().push(reach);
            Ok(())
        });
        outcome.unwrap();
        let share = |reach| 100 * reached.borrow().iter().filter(|&&it| it == reach).count() as u32 / cases;
        let (gave_up, recursed) = (share(Reach::NoVerdict), share(Reach::Recursion));
        println!("the oracle gave up on {gave_up}%, and {recursed}% recursed and succeeded");
        assert!(gave_up <= unjudged + slack && recursed + slack >= recursive);
    };
    // The oracles recurse.
    std::thread::Builder::new().stack_size(256 << 20).spawn(run).unwrap().join().unwrap();
}

macro_rules! properties {
    ($($law:ident: $cases:literal cases, $recursive:literal % recursive, $unjudged:literal % unjudged;)*) => {$(
        #[test]
        fn $law() {
            check($cases, $recursive, $unjudged, laws::$law);
        }
    )*};
}

properties! {
    sexps_read_back: 500 cases, 0% recursive, 0% unjudged;
    terms_read_back: 500 cases, 0% recursive, 0% unjudged;
    yolk_agrees: 1000 cases, 45% recursive, 10% unjudged;
    lisp_agrees: 1000 cases, 35% recursive, 5% unjudged;
    sectorlisp_agrees: 1000 cases, 65% recursive, 5% unjudged;
    translated_lisp_agrees: 500 cases, 70% recursive, 5% unjudged;
    translated_sectorlisp_agrees: 400 cases, 90% recursive, 5% unjudged;
    users_interpreters_collapse: 300 cases, 80% recursive, 5% unjudged;
    machines_collapse: 200 cases, 60% recursive, 5% unjudged;
    pixley_agrees: 300 cases, 65% recursive, 5% unjudged;
    open_terms_agree: 1500 cases, 35% recursive, 35% unjudged;
    lambda_functions_agree: 500 cases, 40% recursive, 49% unjudged;
    calls_with_projections_agree: 500 cases, 0% recursive, 15% unjudged;
    lambda_towers_agree: 400 cases, 25% recursive, 45% unjudged;
    lambda_interpreters_collapse: 200 cases, 30% recursive, 49% unjudged;
    strategies_agree: 400 cases, 0% recursive, 58% unjudged;
    shortening_keeps_the_normal_form: 400 cases, 0% recursive, 45% unjudged;
    partly_known_data_agrees: 600 cases, 20% recursive, 45% unjudged;
    streams_agree: 600 cases, 10% recursive, 10% unjudged;
    emmental_agrees: 2000 cases, 35% recursive, 5% unjudged;
}

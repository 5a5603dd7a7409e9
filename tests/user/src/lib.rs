//! The macros as another crate sees them.

#![cfg(test)]

mod editor;

use metacircular::{Sexp, Term, yolk};

include!(concat!(env!("OUT_DIR"), "/constants.rs"));

#[test]
fn a_build_script_writes_constants_of_any_depth_and_sharing() {
    assert!(SHARED == (0..100).fold(yolk! { (arg) }, |half, _| Sexp::cons(half.clone(), half)));
    assert!(DEEP == (0..10_000).fold(Term::index(0), |body, _| Term::abs(body)));
}

/// An editor finds no file outside the package, so there this is a placeholder.
#[test]
fn a_wrapper_reads_its_own_file_if_it_names_one() {
    assert_eq!(wrapper::own_file!(), yolk! { (quote head) });
}

#[test]
fn a_path_is_relative_to_the_part_that_the_caller_gave() {
    assert_eq!(wrapper::callers_file_by_stem!("whose"), yolk! { (quote cons) });
}

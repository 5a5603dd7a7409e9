//! The search for a shorter term.

use metacircular::{ErrorKind, Limits, Notation, Options, Program, Term, bruijn, lambda};

fn bits(term: &Term) -> u64 {
    term.to_blc().bit_count()
}

fn bits_within(fuel: u64, source: &str) -> u64 {
    let options = Options::new().shorten(true).limits(Limits::new().fuel(fuel));
    Program::read(Notation::Bruijn, source).unwrap().stats_with(&options).unwrap().get("bits").unwrap()
}

#[test]
fn each_kind_of_move_is_found() {
    let cases = [
        // Eta, a definition that is used once, and a contraction that pays only after further ones.
        (bruijn! { [[[2 1 0]]] }, bruijn! { [0] }),
        (bruijn! { [[0 1]] [[1]] }, bruijn! { [0 [[1]]] }),
        (bruijn! { [0 0 0 0] [0] }, bruijn! { [0] }),
        // A repeated part is bound once.
        (bruijn! { [0 [[[0 2 1]]] [[[0 2 1]]]] }, bruijn! { [[1 0 0] [[[0 2 1]]]] }),
        (bruijn! { [0 0] [0 0] }, bruijn! { [0 0] [0 0] }),
    ];
    for (term, expected) in cases {
        assert_eq!(bits(&lambda::shorten(&term).unwrap()), bits(&expected), "{term}");
    }
    // A binding moves to its uses.
    let far = bruijn! { [[[[[4 4 4 0 1]]]]] [[[0 2 1]]] };
    assert!(bits(&lambda::shorten(&far).unwrap()) <= bits(&bruijn! { [[[[[0 0 0] [[[0 2 1]]] 0 1]]]] }));
}

#[test]
fn a_macro_shortens_while_compiling() {
    static SHORT: Term = bruijn! { #![shorten] use std::Logic::*; [not! (not! 0)] true };
    assert_eq!(SHORT, bruijn! { [[1]] });
}

#[test]
fn a_program_from_the_library_still_works() {
    let sort = bruijn! { use std::List::*; sort-asc };
    let (options, mut text) = (Options::new().shorten(true).limits(Limits::new().fuel(1_000_000)), Vec::new());
    Program::read(Notation::Bruijn, sort.to_string()).unwrap().convert(Notation::Bruijn, &options, &mut text).unwrap();
    let short: Term = String::from_utf8(text).unwrap().parse().unwrap();
    assert!(3 * bits(&short) < 2 * bits(&sort), "{} and {}", bits(&short), bits(&sort));
    let numbers = Term::encode(&[3, -1, 2].map(lambda::Ternary).to_vec());
    assert_eq!(lambda::normalize(&Term::app(short, numbers)).unwrap().decode::<Vec<i8>>().unwrap(), [-1, 2, 3]);
}

#[test]
fn a_deep_or_vast_term_is_shortened() {
    let deep = (0..100_000).fold(bruijn! { [0] }, |term, _| bruijn! { [0] #term });
    assert_eq!(lambda::shorten(&deep).unwrap(), bruijn! { [0] });
    let doublings: String = (0..70).map(|n| format!("t{} [0 t{n} t{n}]\n", n + 1)).collect();
    assert!(bits_within(200_000, &format!("t0 [0]\n{doublings}main t70")) < 2_000);
}

#[test]
fn at_a_limit_the_best_so_far_is_given() {
    let (source, whole) = (":import std/Math .\nmain fac", bits(&bruijn! { use std::Math::*; fac }));
    let [hurried, patient] = [1, 300_000].map(|fuel| bits_within(fuel, source));
    assert!(patient < hurried && hurried <= whole, "{patient}, {hurried}, {whole}");
    let cramped = Options::new().shorten(true).limits(Limits::new().memory(1000));
    assert_eq!(
        Program::read(Notation::Bruijn, source).unwrap().stats_with(&cramped).unwrap_err().kind(),
        ErrorKind::Memory
    );
}

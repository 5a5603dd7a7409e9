//! A macro in bruijn's sense: a function that rewrites a quoted term, whose result is then run.

use metacircular::{Error, Term, bruijn, bruijn_quote, lambda, term_match};

static TWO_CUBED: Term = bruijn_quote! { (+3u) (+2u) };

/// Swaps the two sides of a quoted application, in the lambda calculus.
static SWAP: Term = bruijn! { use std::Meta::*; [app! 0 [[app 0 1]]] };

/// The same in Rust.
fn swap(quoted: &Term) -> Term {
    term_match!(quoted, {
        quote(#function #argument) => bruijn_quote! { #argument #function },
        #other => other,
    })
}

fn run(quoted: &Term) -> Result<u32, Error> {
    lambda::normalize(&bruijn! { #{ lambda::self_interpreter() } #quoted })?.decode()
}

fn main() -> Result<(), Error> {
    let rewritten = lambda::normalize(&bruijn! { #SWAP #TWO_CUBED })?;
    for quoted in [&TWO_CUBED, &rewritten, &swap(&rewritten)] {
        println!("{} runs to {}", quoted.decoded(), run(quoted)?);
    }
    Ok(())
}

#[test]
fn both_macros_turn_two_cubed_into_three_squared() {
    assert_eq!(lambda::normalize(&bruijn! { #SWAP #TWO_CUBED }).unwrap(), swap(&TWO_CUBED));
    assert_eq!((run(&TWO_CUBED).unwrap(), run(&swap(&TWO_CUBED)).unwrap()), (8, 9));
}

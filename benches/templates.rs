//! Building and matching a list of a million items with `#( … )*`, against the loops that one would write.

mod measure;

use std::hint::black_box;

use measure::in_turn;
use metacircular::{Sexp, sexp, sexp_match};

fn by_a_loop(bindings: &Sexp) -> Option<(Vec<Sexp>, Vec<Sexp>)> {
    let (mut names, mut values, mut items) = (Vec::new(), Vec::new(), bindings.iter());
    for binding in items.by_ref() {
        let (name, rest) = binding.as_pair()?;
        let (value, _) = rest.as_pair().filter(|(_, end)| end.is_nil())?;
        names.push(name);
        values.push(value);
    }
    items.rest().is_nil().then_some((names, values))
}

/// The seconds of the macro and of the loop, for each kind of work.
fn seconds(length: usize) -> [(&'static str, [f64; 2]); 3] {
    let [names, values] =
        ["x", ""].map(|prefix| Vec::from_iter((0..length).map(|n| Sexp::symbol(&format!("{prefix}{n}")))));
    let by_macro = || sexp! { (#((#names #values))*) };
    let by_hand =
        || Sexp::list(names.iter().zip(&values).map(|(name, value)| Sexp::list([name.clone(), value.clone()])));
    let bindings = by_macro();
    let matched = || sexp_match!(&bindings, { (#((#names #values))*) => Some((names, values)), _ => None });
    assert!(bindings == by_hand() && matched() == by_a_loop(&bindings));
    [
        (
            "building `(#(#names)*)`",
            in_turn(
                11,
                [&|| drop(black_box(sexp! { (#(#names)*) })), &|| drop(black_box(Sexp::list(names.iter().cloned())))],
            ),
        ),
        (
            "building `(#((#names #values))*)`",
            in_turn(11, [&|| drop(black_box(by_macro())), &|| drop(black_box(by_hand()))]),
        ),
        ("matching that", in_turn(11, [&|| drop(black_box(matched())), &|| drop(black_box(by_a_loop(&bindings)))])),
    ]
}

fn main() {
    println!(
        "| a million items | the macro's time | the macro's time / a loop's | its time / its time on a tenth as many items |"
    );
    println!("| --- | --- | --- | --- |");
    for ((name, [ours, by_hand]), (_, [small, _])) in seconds(1_000_000).into_iter().zip(seconds(100_000)) {
        println!("| {name} | {:.0} ms | {:.2} | {:.1} |", 1e3 * ours, ours / by_hand, ours / small);
    }
}

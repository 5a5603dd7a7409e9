//! Each strategy on Church arithmetic, against the crate `lambda_calculus`, and on 200,000 nested redexes.

mod measure;

use std::hint::black_box;

use lambda_calculus::reduction::Order;
use lambda_calculus::{Var, abs, app, beta};
use measure::in_turn;
use metacircular::lambda::{Evaluator, Strategy, View};
use metacircular::{Term, bruijn};

/// That crate's head spine order goes from the inside, and ends with the same head normal form.
const STRATEGIES: [(Strategy, Order); 5] = [
    (Strategy::Normal, Order::NOR),
    (Strategy::Head, Order::HSP),
    (Strategy::CallByName, Order::CBN),
    (Strategy::Applicative, Order::APP),
    (Strategy::CallByValue, Order::CBV),
];

fn theirs(term: &Term) -> lambda_calculus::Term {
    match term.view() {
        View::Index(index) => Var(index as usize + 1),
        View::Abs(body) => abs(theirs(&body)),
        View::App(function, argument) => app(theirs(&function), theirs(&argument)),
    }
}

/// Each asks whether a number is even, so that a strategy which stops early must still compute it.
fn questions() -> [(&'static str, Term); 4] {
    let factorial = bruijn! { [[1 [[0 (1 [[2 1 (1 0)]])]] [1] [0]]] };
    let predecessor = bruijn! { [[[2 [[0 (1 3)]] [1] [0]]]] };
    [
        ("500 + 500", bruijn! { [[[[3 1 (2 1 0)]]]] (+500u) (+500u) }),
        ("100 − 50", bruijn! { (+50u) #predecessor (+100u) }),
        ("40 × 40", bruijn! { [[[2 (1 0)]]] (+40u) (+40u) }),
        ("6!", bruijn! { #factorial (+6u) }),
    ]
    .map(|(name, number)| (name, bruijn! { #number [0 [[0]] [[1]]] [[1]] }))
}

fn main() {
    let questions = questions();
    let deep = (0..200_000).fold(bruijn! { [0] }, |term, _| bruijn! { [0] #term });
    println!("| strategy | {} | 200,000 nested redexes |", questions.each_ref().map(|(name, _)| *name).join(" | "));
    println!("|{}", " --- |".repeat(questions.len() + 2));
    for (strategy, order) in STRATEGIES {
        let evaluator = Evaluator::new().strategy(strategy);
        let ratios = questions.each_ref().map(|(_, question)| {
            let their_question = theirs(question);
            let by_us = || assert_eq!(evaluator.normalize(question).unwrap(), bruijn! { [[1]] });
            let by_them = || assert_eq!(beta(their_question.clone(), order, 0), abs(abs(Var(2))));
            let [ours, theirs] = in_turn(11, [&by_us, &by_them]);
            format!("{:.2}", theirs / ours)
        });
        let [nested] = in_turn(3, [&|| drop(black_box(evaluator.normalize(&deep).unwrap()))]);
        println!("| `{strategy}` | {} | {:.0} ms |", ratios.join(" | "), 1e3 * nested);
    }
}

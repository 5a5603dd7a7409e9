//! What collapsing a tower costs and saves. Inputs are unknown while specialising, and every result is checked.

#[allow(dead_code)]
#[path = "../tests/suite/interpreters.rs"]
mod interpreters;
mod measure;

use interpreters::{lambda_written_out, plain_cons, yolk_written_out};
use measure::in_turn;
use metacircular::lambda::{Interpreter, Ternary};
use metacircular::{Sexp, Term, bruijn, include_program, lambda, sexp, yolk};

static REVERSE: Sexp = include_program!("programs/reverse.yolk");
static FACTORIAL: Term = bruijn! { use std::Math::*; [fac 0] };

fn reverse(evaluator: yolk::Evaluator, program: &Sexp, length: usize) {
    let atoms = || (0..length).map(|n| ["head", "tail", "arg"][n % 3]);
    assert_eq!(
        evaluator.run(program, &sexp! { (head #..{ atoms() } cons) }).unwrap(),
        sexp! { (#..{ atoms().rev() } cons) }
    );
}

fn factorial(program: &Term, n: i128) {
    const PRIME: i128 = 1_000_003;
    // The result is too large for an integer type, so its digits are checked modulo a prime.
    let mut digits = lambda::normalize(&bruijn! { #program #{ Ternary(n) } }).unwrap().decoded().to_string();
    digits.retain(|c| c.is_ascii_digit());
    let remainder = digits.bytes().fold(0, |high, digit| (10 * high + i128::from(digit - b'0')) % PRIME);
    assert_eq!(remainder, (1..=n).fold(1, |product, n| product * n % PRIME));
}

fn yolk_table() {
    println!(
        "| Yolk depth | tower in the source | specialising | collapsed run / direct run |\n| --- | --- | --- | --- |"
    );
    let (direct, collapsing) = (yolk::Evaluator::new(), yolk::Evaluator::new().collapse(true));
    for depth in [1, 2, 3, 5, 10] {
        let written = (0..depth).fold(REVERSE.clone(), |inner, _| yolk_written_out(&inner, plain_cons));
        for (how, evaluator, program) in [("no", collapsing.tower(depth), &REVERSE), ("yes", collapsing, &written)] {
            let [specializing, whole, plain] = in_turn(
                7,
                [&|| reverse(evaluator, program, 0), &|| reverse(evaluator, program, 3000), &|| {
                    reverse(direct, &REVERSE, 3000)
                }],
            );
            println!("| {depth} | {how} | {:.1} ms | {:.2} |", 1e3 * specializing, (whole - specializing) / plain);
        }
    }
    for (depth, length) in [(2, 450), (3, 90)] {
        let [tower, collapsed] = in_turn(
            3,
            [&|| reverse(direct.tower(depth), &REVERSE, length), &|| {
                reverse(collapsing.tower(depth), &REVERSE, length)
            }],
        );
        println!(
            "Yolk, depth {depth}: the tower takes {tower:.2} s, {:.0} times as long as specialising and running",
            tower / collapsed
        );
    }
}

fn lambda_table() {
    println!(
        "\n| interpreter | depth | tower in the source | specialising | collapsed run / direct run | plain tower | that / both |"
    );
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    let collapsed = |term: &Term| lambda::Evaluator::new().collapse(true).prepare(term).unwrap();
    for (interpreter, sizes) in [(Interpreter::Eval, [170, 90, 40]), (Interpreter::Tiny, [120, 48, 22])] {
        for (depth, n) in (1..).zip(sizes) {
            let stacked = lambda::Evaluator::new().interpreter(interpreter).tower(depth).prepare(&FACTORIAL).unwrap();
            for (how, tower) in [("no", stacked), ("yes", lambda_written_out(&interpreter.term(), depth, &FACTORIAL))] {
                let residual = collapsed(&tower);
                let [specializing, plain, short] =
                    in_turn(1, [&|| drop(collapsed(&tower)), &|| factorial(&tower, n), &|| factorial(&residual, n)]);
                let [long, direct] = in_turn(7, [&|| factorial(&residual, 300), &|| factorial(&FACTORIAL, 300)]);
                let (ratio, gain) = (long / direct, plain / (specializing + short));
                println!(
                    "| {interpreter:?} | {depth} | {how} | {:.0} ms | {ratio:.2} | {plain:.2} s | {gain:.1} |",
                    1e3 * specializing
                );
            }
        }
    }
}

fn growth() {
    let yolk = |size| {
        let program =
            (0..size).fold(yolk! { arg }, |rest, _| yolk! { (ifeq arg (quote cons) (self (quote head)) #rest) });
        assert_eq!(
            yolk::Evaluator::new().tower(1).collapse(true).run(&program, &yolk! { cons }).unwrap(),
            yolk! { head }
        );
    };
    let lambda = |size| {
        let program = Term::abs((0..size).fold(bruijn! { 0 }, |rest, _| Term::app(bruijn! { [1 0 0] }, rest)));
        assert!(lambda::Evaluator::new().tower(1).collapse(true).prepare(&program).unwrap() == program);
    };
    let [a, b, c, d] = in_turn(5, [&|| yolk(2_000), &|| yolk(20_000), &|| lambda(2_000), &|| lambda(20_000)]);
    println!(
        "\nTen times the program takes {:.1} times as long to specialise in Yolk, and {:.1} as a term",
        b / a,
        d / c
    );
}

fn main() {
    yolk_table();
    lambda_table();
    growth();
}

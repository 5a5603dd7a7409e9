//! What collapsing a tower costs and saves. The specialiser is not given the programs' inputs, and every result is
//! checked.

#[allow(dead_code)]
#[path = "../tests/suite/interpreters.rs"]
mod interpreters;
mod measure;
mod stages;
mod workloads;

use interpreters::{
    BRAINFUCK_SHAPES, brainfuck, higher_order, lambda_written_out, lisp_interpreters, mogensen, plain_cons,
    universal_machine, with_open_input, yolk_written_out,
};
use measure::in_turn;
use metacircular::lambda::Interpreter;
use metacircular::{Sexp, Term, bruijn, include_program, lambda, lisp, sexp_match, yolk};
use stages::{WATCHED, least};
use workloads::{FACTORIAL, REVERSE, ackermann, factorial, reverse};

fn yolk_table() {
    println!(
        "| depth of the Yolk tower | written in the source | time to specialise | time collapsed / time of a direct run |\n\
         | --- | --- | --- | --- |"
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

fn lisp_table() {
    let (direct, collapsing) = (lisp::Evaluator::new(), lisp::Evaluator::new().collapse(true));
    println!("\n| Lisp interpreter | time without collapsing | speed-up, specialising included |\n| --- | --- | --- |");
    let (program, value) = ackermann(5);
    let [paper, dotted] = lisp_interpreters().map(|interpreter| lisp! { (#interpreter (quote #program)) });
    let in_mexprs = sexp_match!(include_program!("../examples/mexpr/eval.mexpr"), {
        ((LAMBDA #names _) #..functions) => lisp! { ((lambda #names (value (quote #program) nil)) #..functions) },
        #other => other,
    });
    let rows = [
        ("the library's", lisp! { (#{ lisp::self_interpreter() } (quote #program)) }, &value),
        ("`paper.lisp`", paper, &value),
        ("`dotted.lisp`", dotted, &value),
        ("`eval.mexpr`", in_mexprs, &value),
        ("a stack machine", stack_machine(), &lisp! { (a b) }),
    ];
    for (name, program, value) in rows {
        let run = |evaluator: lisp::Evaluator| assert_eq!(&evaluator.limits(WATCHED).eval(&program).unwrap(), value);
        let [[specializing, collapsed], [_, plain]] = least(5, [collapsing, direct], run);
        println!("| {name} | {:.0} ms | {:.1} |", 1e3 * plain, plain / (specializing + collapsed));
    }
}

/// That of the example `own_interpreter`. It has no loops, so a program of 24 words is run 90,000 times.
fn stack_machine() -> Sexp {
    let words = ["SWAP", "DUP", "C", "PAIR", "SWAP", "SWAP", "PAIR", "SWAP"].repeat(3);
    lisp! {
        (defun run (words stack)
          (cond ((null words) stack)
                (t (run (cdr words) (step (car words) stack)))))
        (defun step (word stack)
          (cond ((eq word (quote dup)) (cons (car stack) stack))
                ((eq word (quote swap)) (cons (cadr stack) (cons (car stack) (cddr stack))))
                ((eq word (quote pair)) (cons (cons (cadr stack) (car stack)) (cddr stack)))
                (t (cons word stack))))
        (defun repeat (rows row stack)
          (cond ((null rows) stack)
                ((null row) (repeat (cdr rows) times stack))
                ((run (quote (#..words)) stack) (repeat rows (cdr row) stack))))
        (define times (append (quote (#..{ ["I"; 300] })) nil))
        (repeat times times (subst nil (quote c) (quote (a b . c))))
    }
}

fn lambda_table() {
    println!(
        "\n| interpreter | depth | written in the source | time to specialise | time collapsed / time of a direct run \
         | time without collapsing | speed-up, specialising included |"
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

fn other_lambda_interpreters() {
    println!(
        "\n| interpreter | time to specialise | time collapsed / time of a direct run \
         | time without collapsing / time of a direct run |\n| --- | --- | --- | --- |"
    );
    let collapsed = |term: &Term| lambda::Evaluator::new().collapse(true).prepare(term).unwrap();
    let (machine, cons) = (universal_machine(), bruijn! { [[[0 2 1]]] });
    let rows = [
        ("Mogensen's", Term::app(mogensen(), higher_order(&FACTORIAL))),
        ("a universal machine", with_open_input(&machine, &FACTORIAL, None)),
        ("the same, on calls of `cons`", with_open_input(&machine, &FACTORIAL, Some(&cons))),
    ];
    for (name, tower) in rows {
        let residual = collapsed(&tower);
        let [specializing, long, direct] =
            in_turn(7, [&|| drop(collapsed(&tower)), &|| factorial(&residual, 300), &|| factorial(&FACTORIAL, 300)]);
        let [plain, short] = in_turn(3, [&|| factorial(&tower, 120), &|| factorial(&FACTORIAL, 120)]);
        println!("| {name} | {:.0} ms | {:.2} | {:.0} |", 1e3 * specializing, long / direct, plain / short);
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

fn growth_of_brainfuck() {
    for (shape, commands) in BRAINFUCK_SHAPES {
        let programs = [1_000, 10_000].map(|size| brainfuck(&commands(size)));
        let prepare =
            |program: &Sexp| drop(lisp::Evaluator::new().collapse(true).limits(WATCHED).prepare(program).unwrap());
        let [[small, _], [large, _]] = least(5, [&programs[0], &programs[1]], prepare);
        println!("Brainfuck, {shape}: 10,000 commands take {large:.2} s, {:.1} times as long as 1,000", large / small);
    }
}

fn main() {
    yolk_table();
    lisp_table();
    lambda_table();
    other_lambda_interpreters();
    growth();
    growth_of_brainfuck();
}

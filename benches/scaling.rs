//! Time and memory at one size and at ten times that size. Linear growth shows as ratios near 10.

mod measure;

use metacircular::lambda::Unary;
use metacircular::{Limits, Monitor, Sexp, Term, bruijn, emmental, lambda, lisp, sexp, yolk};

static MONITOR: Monitor = Monitor::new();
const LIMITS: Limits = Limits::new().monitor(&MONITOR);

fn row(name: &str, size: usize, work: impl Fn(usize)) {
    let [small, large] = measure::in_turn(5, [&|| work(size), &|| work(10 * size)]);
    let [less, more] = [size, 10 * size].map(|size| {
        MONITOR.reset();
        work(size);
        MONITOR.peak_memory() as f64
    });
    let memory = if less == 0.0 { "-".to_owned() } else { format!("{:.1}", more / less) };
    println!("| {name} | {size} | {:.0} ms | {:.1} | {memory} |", 1e3 * small, large / small);
}

fn main() {
    let (yolk, lisp, lambda) = (
        yolk::Evaluator::new().limits(LIMITS),
        lisp::Evaluator::new().limits(LIMITS),
        lambda::Evaluator::new().limits(LIMITS),
    );
    println!("| work | size | time | time at 10 times | memory at 10 times |\n| --- | --- | --- | --- | --- |");
    row("read and print an S-expression, by depth", 300_000, |size| {
        let text = "(a ".repeat(size) + "b" + &")".repeat(size);
        assert!(text.parse::<Sexp>().unwrap().to_string() == text);
    });
    row("read, quote and print a term, by depth", 100_000, |size| {
        let mut module = metacircular::bruijn::Module::new().limits(LIMITS);
        let term = module.expression(&format!("`{}0{}", "[0 ".repeat(size), "]".repeat(size))).unwrap();
        assert_eq!(term.to_blc().to_string().len(), 41 * size + 18);
    });
    row("read and run bruijn definitions", 20_000, |size| {
        let text = (1..size).map(|n| format!("f{n} [f{} 0]\n", n - 1)).collect::<String>();
        assert_eq!(
            lambda.normalize(&format!("f0 [0]\n{text}f{}", size - 1).parse().unwrap()).unwrap(),
            bruijn! { [0] }
        );
    });
    row("Yolk, by pending calls", 300_000, |size| {
        let (copy, list) = (
            yolk! { (ifeq (head arg) (quote cons) arg (cons (head arg) (self (tail arg)))) },
            sexp! { (#..{ vec![yolk! { arg }; size] } cons) },
        );
        assert!(yolk.run(&copy, &list).unwrap() == list);
    });
    row("Lisp, by pending calls that each read an outer variable", 300_000, |size| {
        let list = Sexp::list(vec![lisp! { a }; size]);
        let program = lisp! { (defun copy (x) (cond ((atom x) nil) (t (cons outer (copy (cdr x)))))) ((lambda (outer) (copy (quote #list))) 'a) };
        assert!(lisp.eval(&program).unwrap() == list);
    });
    row("normal form of a Church numeral", 1_000_000, |size| {
        let numeral = lambda.normalize(&bruijn! { [#{ Unary(size as u64 / 1000) } ((+1000u) 0)] }).unwrap();
        assert_eq!(numeral.decode::<usize>().unwrap(), size);
    });
    row("normal form of a Church tree", 800_000, |size| {
        let tree: Term = bruijn! { [[#{ Unary(size as u64 / 8_192) } [2 0 ((+11u) [3 0 0] 1)] 0]] };
        assert!(lambda.normalize(&tree).unwrap().to_blc().bit_count() > size as u64);
    });
    row("Emmental, by symbols", 1_000_000, |size| {
        let output =
            emmental::Evaluator::new().limits(LIMITS).run(&emmental::Program::new("#7:^.".repeat(size / 5)), b"");
        assert_eq!(output.unwrap().len(), size / 5);
    });
}

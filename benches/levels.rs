//! What one level of each self-interpreter costs, plain and collapsed. Every result is checked.

mod measure;
mod stages;
mod workloads;

use metacircular::lambda::Interpreter;
use metacircular::{Notation, Program, Sexp, lambda, lisp, pixley, yolk};
use stages::{WATCHED, least};
use workloads::{FACTORIAL, REVERSE, ackermann, factorial, reverse, reverse_often};

#[derive(Clone, Copy)]
struct Tower {
    depth: usize,
    is_collapsed: bool,
}

struct Language {
    name: &'static str,
    size: String,
    /// Runs a program on an input of some size.
    run: fn(Tower, usize),
    /// Those that take about a second under two levels, and a tenth of that directly.
    inputs: [usize; 2],
}

fn cells(notation: Notation, interpreter: &Sexp) -> String {
    let stats = Program::read(notation, interpreter.to_string()).unwrap().stats().unwrap();
    format!("{} cons cells", stats.get("cons cells").unwrap())
}

fn bits(interpreter: Interpreter) -> String {
    format!("{} bits", interpreter.term().to_blc().bit_count())
}

fn run_yolk(Tower { depth, is_collapsed }: Tower, length: usize) {
    reverse(yolk::Evaluator::new().tower(depth).collapse(is_collapsed).limits(WATCHED), &REVERSE, length);
}

fn run_pixley(Tower { depth, is_collapsed }: Tower, length: usize) {
    reverse_often(pixley::Evaluator::new().tower(depth).collapse(is_collapsed).limits(WATCHED), length);
}

fn run_lisp(Tower { depth, is_collapsed }: Tower, n: usize) {
    let ((program, value), evaluator) = (ackermann(n), lisp::Evaluator::new().tower(depth).collapse(is_collapsed));
    assert_eq!(evaluator.limits(WATCHED).eval(&program).unwrap(), value);
}

fn run_lambda(interpreter: Interpreter, Tower { depth, is_collapsed }: Tower, n: usize) {
    let evaluator = lambda::Evaluator::new().interpreter(interpreter).tower(depth).collapse(is_collapsed);
    factorial(&evaluator.limits(WATCHED).prepare(&FACTORIAL).unwrap(), n as i128);
}

impl Language {
    fn print_row(&self) {
        let [small, large] = self.inputs;
        let plain = |depth| Tower { depth, is_collapsed: false };
        let [[_, one], [_, two]] = least(7, [plain(1), plain(2)], |tower| (self.run)(tower, small));
        let towers = [0, 1, 2, 3, 4, 5].map(|depth| Tower { depth, is_collapsed: depth > 0 });
        let [[_, direct], collapsed @ ..] = least(7, towers, |tower| (self.run)(tower, large));
        let ratios = collapsed.map(|[_, seconds]| format!("{:.2}", seconds / direct)).join(", ");
        let [specializing, _] = collapsed[4];
        println!("| {} | {} | {:.0} | {ratios} | {:.0} ms |", self.name, self.size, two / one, 1e3 * specializing);
    }
}

fn main() {
    let languages = [
        Language {
            name: "Yolk",
            size: cells(Notation::Yolk, &yolk::self_interpreter()),
            run: run_yolk,
            inputs: [400, 8_000],
        },
        Language {
            name: "Pixley",
            size: cells(Notation::Pixley, &pixley::self_interpreter()),
            run: run_pixley,
            inputs: [60, 4_000],
        },
        Language {
            name: "Lisp",
            size: cells(Notation::Lisp, &lisp::self_interpreter()),
            run: run_lisp,
            inputs: [3, 9],
        },
        Language {
            name: "bruijn's `eval`",
            size: bits(Interpreter::Eval),
            run: |tower, n| run_lambda(Interpreter::Eval, tower, n),
            inputs: [80, 400],
        },
        Language {
            name: "`eval-tiny`",
            size: bits(Interpreter::Tiny),
            run: |tower, n| run_lambda(Interpreter::Tiny, tower, n),
            inputs: [45, 400],
        },
    ];
    println!("| interpreter | size | depth 2 / depth 1 | collapsed / direct, at depths 1 to 5 | specialising 5 |");
    println!("| --- | --- | --- | --- | --- |");
    languages.iter().for_each(Language::print_row);
}

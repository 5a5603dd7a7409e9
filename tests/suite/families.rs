//! Families of programs that can be made at any size. Each stresses one loop of a reader, a compiler, a machine or a
//! printer.
//!
//! The tests check that their counted cost grows linearly, and the benchmark `scaling` that time follows the count.

use metacircular::bruijn::Module;
use metacircular::{Limits, Monitor, Notation, Options, Program, lambda};

use Notation::{Blc, Bruijn, Emmental, Lam, Lisp, Mexpr, Pixley, Textbook, Yolk};

pub struct Family {
    pub name: &'static str,
    /// Does the work at a size, and checks its result.
    pub work: fn(usize, Limits),
}

/// What a monitor counts.
#[derive(Debug)]
pub struct Count {
    pub steps: u64,
    pub memory: usize,
}

impl Family {
    pub fn count(&self, size: usize) -> Count {
        let monitor: &'static Monitor = Box::leak(Box::default());
        (self.work)(size, Limits::new().monitor(monitor));
        Count { steps: monitor.steps() + monitor.specializing_steps(), memory: monitor.peak_memory() }
    }
}

/// `piece` of each number below `size`.
pub fn each(size: usize, piece: impl Fn(usize) -> String) -> String {
    (0..size).map(piece).collect()
}

pub fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    [open.repeat(depth), core.to_owned(), close.repeat(depth)].concat()
}

#[track_caller]
fn run(notation: Notation, source: &str, options: Options, input: &str, expected: &str) {
    let program = Program::read_expression(notation, "family", source.as_bytes(), &options).unwrap();
    let mut output = Vec::new();
    program.run(&options.apply(!input.is_empty()), input.as_bytes(), &mut output).unwrap();
    assert!(output.trim_ascii_end() == expected.trim_end().as_bytes(), "{:.200}", String::from_utf8_lossy(&output));
}

fn within(limits: Limits) -> Options {
    Options::new().limits(limits)
}

const COPY: &str = "(ifeq (head arg) (quote cons) arg (cons (head arg) (self (tail arg))))";

macro_rules! families {
    ($($name:literal: $work:expr,)*) => {
        pub const FAMILIES: &[Family] = &[$(Family { name: $name, work: $work }),*];
    };
}

families! {
    "Yolk: pending calls": |n, limits| {
        let list = format!("({}cons)", "arg ".repeat(n));
        run(Yolk, COPY, within(limits), &list, &list);
    },
    "Yolk: nested forms, collapsed": |n, limits| {
        run(Yolk, &nested("(head (cons ", "arg", " arg))", n / 4), within(limits).tower(1).collapse(true), "(arg)", "(arg)");
    },
    "Yolk: a chain of tests": |n, limits| {
        run(Yolk, &nested("(ifeq (head arg) (quote cons) arg ", "(tail arg)", ")", n), within(limits), "(arg)", "()");
    },
    "Lisp: definitions and expressions": |n, limits| {
        let source = each(n / 2, |k| format!("(defun f{k} (x) (cons x x))\n(f{k} 'a)\n"));
        run(Lisp, &source, within(limits), "", &"(A . A)\n".repeat(n / 2));
    },
    "Lisp: pending calls that read an outer variable": |n, limits| {
        let copy = "(defun copy (x) (cond ((atom x) nil) (t (cons outer (copy (cdr x))))))";
        let list = format!("({}A)", "A ".repeat(n));
        run(Lisp, &format!("{copy} ((lambda (outer) (copy '{list})) 'a)"), within(limits), "", &list);
    },
    "Lisp: parameters": |n, limits| {
        let source = format!("((lambda ({}) x0) {})", each(n, |k| format!("x{k} ")), "'a ".repeat(n));
        run(Lisp, &source, within(limits), "", "A");
    },
    "Lisp: a hot loop through many functions": |n, limits| {
        let chain = each(n / 8, |k| format!("(defun f{k} (x) (cons x (f{} x)))\n", k + 1));
        let start = format!("(defun f{} (x) x) (defun again (n) (cond ((atom n) 'a) ((f0 n) (again (cdr n)))))", n / 8);
        run(Lisp, &format!("{chain} {start} (again '({}))", "i ".repeat(40)), within(limits), "", "A");
    },
    "Lisp: a long conditional, collapsed": |n, limits| {
        let clauses = each(n / 8, |k| format!("((eq (car x) 'a{k}) (cons x (f (cdr x))))"));
        let source = format!("(defun f (x) (cond ((atom x) x) {clauses})) (cdr (f (subst 'a0 'b '(b))))");
        run(Lisp, &source, within(limits).tower(1).collapse(true), "", "NIL");
    },
    "Lisp: nested backquotes": |n, limits| run(Lisp, &nested("(car `(,", "'a", "))", n / 2), within(limits), "", "A"),
    "M-expressions: a disjunction": |n, limits| run(Mexpr, &format!("F{}", " || F".repeat(n)), within(limits), "", "F"),
    "Pixley: pending calls": |n, limits| {
        let copy = "(lambda (copy x) (cond ((equal? x '()) x) (else (cons (car x) (copy copy (cdr x))))))";
        let list = format!("({}a)", "a ".repeat(n));
        run(Pixley, &format!("(let* ((copy {copy})) (lambda (x) (copy copy x)))"), within(limits), &list, &list);
    },
    "Pixley: procedures that are all used as data": |n, limits| {
        let bindings = each(n / 4, |k| format!("(f{} (car (cons (lambda (x) (f{k} x)) '())))", k + 1));
        run(Pixley, &format!("(let* ((f0 cdr) {bindings}) (f{} '(a b)))", n / 4), within(limits), "", "(b)");
    },
    "Pixley: a long conditional, collapsed": |n, limits| {
        let clauses = each(n / 4, |k| format!("((equal? x 'a{k}) (cons x x))"));
        let source = format!("(lambda (x) (cond {clauses} (else x)))");
        run(Pixley, &source, within(limits).tower(1).collapse(true), "a9", "(a9 . a9)");
    },
    "terms: nested abstractions": |n, limits| {
        let term = nested("[", "0", "]", 4 * n);
        run(Bruijn, &term, within(limits).show(metacircular::Show::Term), "", &term);
    },
    "terms: abstractions in arguments": |n, limits| {
        let term = nested("[0 ", "0", "]", n);
        run(Bruijn, &format!("[0] {term}"), within(limits).show(metacircular::Show::Term), "", &term);
    },
    "terms: a wide call": |n, limits| {
        run(Bruijn, &format!("{} {}", nested("[", "0", "]", n), "[0] ".repeat(n)), within(limits), "", "[0]");
    },
    "terms: a Church numeral": |n, limits| {
        let options = within(limits).show(metacircular::Show::Number);
        run(Bruijn, &format!("[(+{}u) ((+100u) 0)]", n / 10), options, "", &(n / 10 * 100).to_string());
    },
    "terms: a quoted program, collapsed": |n, limits| {
        let term = nested("[0 ", "0", "]", n / 10);
        run(Bruijn, &term, within(limits).tower(1).collapse(true).show(metacircular::Show::Term), "", &term);
    },
    "bruijn: definitions": |n, limits| {
        let source = each(n, |k| format!("f{} [f{k} 0]\n", k + 1));
        run(Bruijn, &format!("f0 [0]\n{source}f{n}"), within(limits), "", "[0]");
    },
    "bruijn: streamed text": |n, limits| {
        let text = "a line\n".repeat(n);
        run(Bruijn, "[0]", within(limits), &text, &text);
    },
    "bruijn: failing tests": |n, limits| {
        let mut module = Module::new().limits(limits);
        module.read(&":test ([0]) ([[0]])\n".repeat(n / 2)).unwrap();
        let failures = lambda::Evaluator::new().limits(limits).test(module.tests(), std::io::sink(), |_| ()).unwrap();
        assert_eq!(failures.len(), n / 2);
    },
    "lam: lets nested in definitions": |n, limits| {
        let ends = each(n, |k| format!(") in a{}", n - 1 - k));
        run(Lam, &format!(r"{}\x.x{ends}", each(n, |k| format!("let a{k} = ("))), within(limits), "", "[0]");
    },
    "lam: far variables": |n, limits| {
        let definitions = each(n, |k| format!(r"a{} = \x.a0 (a{k} x);", k + 1));
        run(Lam, &format!(r"let a0 = \x.x;{definitions} in a{n}"), within(limits), "", "[0]");
    },
    "lam: definitions in the lenient manner": |n, limits| {
        let definitions = each(n, |k| format!("let a{} x’ := 𝜆y. a0 y;\n", k + 1));
        run(Lam, &format!("def a0 x ≡ x\n{definitions}a{n} a0"), within(limits), "", "[0]");
    },
    "textbook: names that touch": |n, limits| {
        run(Textbook, &format!("ID = \\lambda x.x\n{}y", "ID".repeat(n)), within(limits), "", "y");
    },
    "Pixley: comments in comments": |n, limits| {
        let source = format!("{}{} #;[{}] '#true", "#|".repeat(n), "|#".repeat(n), "#;[a] b ".repeat(n));
        run(Pixley, &source, within(limits), "", "#t");
    },
    "BLC: nested applications": |n, limits| run(Blc, &format!("{}0010", "010010".repeat(n)), within(limits), "", "[0]"),
    "Emmental: symbols": |n, limits| run(Emmental, &"#65:^.".repeat(4 * n), within(limits), "", &"A".repeat(4 * n)),
    "Emmental: definitions that each call the last": |n, limits| {
        run(Emmental, &format!("#65{}a", ";#97#58#46#97!".repeat(n)), within(limits), "", &"A".repeat(n));
    },
}

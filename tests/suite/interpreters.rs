//! Test programs for collapsing: interpreters other than the built-in ones, and towers that are written out in a
//! program's source and not requested as an option.

use metacircular::lambda::View;
use metacircular::{Sexp, Term, bruijn, include_program, lambda, lisp, sexp_match, yolk};

/// A Yolk program that carries an interpreter and `program`, and runs the one on the other.
///
/// Its calls of itself are marked by a `self` in front, so its own input must not start with one. It packs the
/// interpreter's argument as `(self input form program)`, and tests its clauses in another order than the library's.
/// `cons` is the form that it evaluates for a `cons` whose operands have the values of `a` and `b`.
pub fn yolk_written_out(program: &Sexp, cons: fn(Sexp, Sexp) -> Sexp) -> Sexp {
    let nth = |n, list: Sexp| yolk! { (head #{ (0..n).fold(list, |list, _| yolk! { (tail #list) }) }) };
    let [input, form, whole] = [1, 2, 3].map(|n| nth(n, yolk! { arg }));
    let call = |input: &Sexp, form: &Sexp, whole: &Sexp| yolk! { (self (cons (quote self) (cons #input (cons #form (cons #whole (quote ())))))) };
    let [a, b, c, d] = [1, 2, 3, 4].map(|n| call(&input, &nth(n, form.clone()), &whole));
    let clauses = [
        ("self", call(&a, &whole, &whole)),
        ("ifeq", yolk! { (ifeq #a #b #c #d) }),
        ("cons", cons(a.clone(), b)),
        ("tail", yolk! { (tail #a) }),
        ("head", yolk! { (head #a) }),
        ("quote", nth(1, form.clone())),
    ];
    let clauses = clauses
        .into_iter()
        .rfold(yolk! { (ifeq) }, |others, (atom, value)| yolk! { (ifeq (quote #atom) (head #form) #value #others) });
    let quoted = yolk! { (quote #program) };
    yolk! { (ifeq (head arg) (quote self) (ifeq #form (quote arg) #input #clauses) #{ call(&yolk! { arg }, &quoted, &quoted) }) }
}

pub fn plain_cons(a: Sexp, b: Sexp) -> Sexp {
    yolk! { (cons #a #b) }
}

/// The same with the library's own interpreter, which gets its argument behind the mark.
pub fn yolk_library_written_out(program: &Sexp) -> Sexp {
    fn marked(form: &Sexp) -> Sexp {
        sexp_match!(form, {
            arg => yolk! { (tail arg) },
            (quote _) => form.clone(),
            (self #operand) => yolk! { (self (cons (quote self) #{ marked(&operand) })) },
            (#operator #..operands) => yolk! { (#operator #..{ operands.iter().map(marked) }) },
            #atom => atom,
        })
    }
    let start = yolk! { (cons (quote #program) (cons (quote #program) (cons arg (quote ())))) };
    yolk! { (ifeq (head arg) (quote self) #{ marked(&yolk::self_interpreter()) } (self (cons (quote self) #start))) }
}

/// Functions of a program, which know the paper's five functions, `QUOTE`, `COND` and `LAMBDA`.
pub fn lisp_interpreters() -> [Sexp; 2] {
    [include_program!("programs/evals/paper.lisp"), include_program!("programs/evals/dotted.lisp")]
        .map(|body| lisp! { (lambda (program) #body) })
}

/// ``eval `(eval `term)``, as the article has it.
pub fn lambda_written_out(interpreter: &Term, depth: usize, term: &Term) -> Term {
    (0..depth).fold(term.clone(), |inner, _| Term::app(interpreter.clone(), inner.quote()))
}

/// Other ways to write `eval`.
pub fn lambda_interpreters() -> [Term; 3] {
    let by_names = lambda!(
        r"let cons = \h\t\z.z h t; head = \l.l (\h\t.h); tail = \l.l (\h\t.t);
              go = \m\env.m (\n.head (n tail env)) (\f\x.go f env (go x env)) (\b\v.go b (cons v env))
          in \m.go m (\x.x)"
    );
    let by_fold = bruijn! {
        use std::Combinator::*;
        use std::Meta;
        [Meta.fold [[1 [0 [[0]]] 0 k]] s [[[2 [0 1 2]]]] 0 i]
    };
    let by_selectors = lambda!(
        r"let go = \env\m.m (\n.env (n (\k\h\t.t k) (\h\t.h))) (\f\x.go env f (go env x)) (\b\v.go (\z.z v env) b)
          in go (\x.x)"
    );
    [by_names, by_fold, by_selectors]
}

/// Torben Mogensen's self-interpreter, which takes his higher-order encoding.
pub fn mogensen() -> Term {
    lambda!(r"let run = \term.term (\value.value) (\f\x.run f (run x)) (\body\value.run (body value)) in run")
}

/// That encoding: an abstraction stands for itself, so that its variable is open in the data of its body.
pub fn higher_order(term: &Term) -> Term {
    fn encode(term: &Term, binders: &mut Vec<u32>, depth: u32) -> Term {
        let depth = depth + 3;
        let inside = match term.view() {
            View::Index(index) => {
                let binder = binders[binders.len() - 1 - index as usize];
                Term::app(Term::index(2), Term::index(depth - 1 - binder))
            }
            View::App(f, x) => {
                Term::app(Term::app(Term::index(1), encode(&f, binders, depth)), encode(&x, binders, depth))
            }
            View::Abs(body) => {
                binders.push(depth);
                let body = encode(&body, binders, depth + 1);
                binders.pop();
                Term::app(Term::index(0), Term::abs(body))
            }
        };
        Term::abs(Term::abs(Term::abs(inside)))
    }
    encode(term, &mut Vec::new(), 0)
}

/// A universal machine in the manner of John Tromp's: it reads a term from a list of bits, and applies that to the
/// rest.
pub fn universal_machine() -> Term {
    lambda!(
        r"let index = \go_on\bits.bits (\bit\rest.bit (go_on (\env.env (\h\t.h)) rest)
                                                    (index (\outer.go_on (\env.env (\h\t.outer t))) rest));
              term = \go_on\bits.bits (\first\rest.first
                  (rest (\second.second (term (\body.go_on (\env\value.body (\z.z value env))))
                                         (term (\f.term (\x.go_on (\env.f env (x env)))))))
                  (index go_on rest))
          in term (\program.program (\x.x))"
    )
}

/// A function of its input: `machine` on the bits of `program` and then that. The pairs are written out, or calls of
/// `cons`.
pub fn with_open_input(machine: &Term, program: &Term, cons: Option<&Term>) -> Term {
    let bits: Vec<Term> = program
        .to_blc()
        .bits()
        .map(|bit| {
            if bit {
                bruijn! { [[0]] }
            } else {
                bruijn! { [[1]] }
            }
        })
        .collect();
    let input = Term::index(if cons.is_some() { 0 } else { bits.len() as u32 });
    let list = bits.into_iter().rfold(input, |rest, bit| match cons {
        Some(cons) => Term::app(Term::app(cons.clone(), bit), rest),
        None => Term::abs(Term::app(Term::app(Term::index(0), bit), rest)),
    });
    Term::abs(Term::app(machine.clone(), list))
}

/// A function of the first cell, which runs Brainfuck `commands` without input or output. A number is a list.
///
/// Brackets are matched before the run: `LINK` makes `(LOOP command ...)` of each pair, and gives that with the rest.
pub fn brainfuck(commands: &str) -> Sexp {
    let source = format!(
        "(defun link (text)
           (cond ((null text) (cons nil nil))
                 ((eq (car text) ']) (cons nil (cdr text)))
                 ((eq (car text) '[) ((lambda (inner) (push (cons 'loop (car inner)) (link (cdr inner)))) (link (cdr text))))
                 (t (push (car text) (link (cdr text))))))
         (defun push (command linked) (cons (cons command (car linked)) (cdr linked)))
         (defun first (x) (cond (x (car x)) (t nil)))
         (defun rest (x) (cond (x (cdr x)) (t nil)))
         (defun run (code loops left cell right)
           (declare (known code loops))
           (cond ((null code) (cond (loops (run (car loops) (cdr loops) left cell right)) (t cell)))
                 ((not (atom (car code)))
                  (cond (cell (run (cdar code) (cons code loops) left cell right)) (t (run (cdr code) loops left cell right))))
                 ((eq (car code) '+) (run (cdr code) loops left (cons 'i cell) right))
                 ((eq (car code) '-) (run (cdr code) loops left (rest cell) right))
                 ((eq (car code) '<) (run (cdr code) loops (rest left) (first left) (cons cell right)))
                 ((eq (car code) '>) (run (cdr code) loops (cons cell left) (first right) (rest right)))))
         (lambda (cell) (run (car (link '({commands}))) nil nil cell nil))"
    );
    lisp::read(&source).unwrap().remove(0)
}

/// A program of about so many commands.
type Commands = fn(usize) -> String;

pub const BRAINFUCK_SHAPES: [(&str, Commands); 2] = [
    ("long", |size| "+ + [ > + < - ] > ".repeat(size / 9)),
    ("deep", |size| "+ + [ > ".repeat(size / 7) + &"< - ] ".repeat(size / 7)),
];

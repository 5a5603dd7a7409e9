//! Each language directly and under towers, beside two other crates. Every result is checked.
//!
//! A program is the same size at every depth, so the rows of a group show what each level costs. `max alloc` is the
//! peak memory.

use divan::{AllocProfiler, Bencher};
use metacircular::lambda::{Interpreter, Unary};
use metacircular::{Sexp, Term, bruijn, emmental, include_program, lambda, lisp, sexp, yolk};

#[global_allocator]
static ALLOCATOR: AllocProfiler = AllocProfiler::system();

const DEPTHS: [usize; 4] = [0, 1, 2, 3];

fn main() {
    divan::main();
}

#[divan::bench(args = DEPTHS, sample_count = 5)]
fn yolk_reverse_60(depth: usize) {
    let atoms = || (0..60).map(|n| ["head", "tail", "arg"][n % 3]);
    let program = include_program!("programs/reverse.yolk");
    let reversed = yolk::Evaluator::new().tower(depth).run(&program, &sexp! { (head #..{ atoms() } cons) });
    assert_eq!(reversed.unwrap(), sexp! { (#..{ atoms().rev() } cons) });
}

#[divan::bench(sample_count = 5)]
fn emmental_count() {
    assert_eq!(emmental::run(&include_program!("programs/count.emmental"), b"").unwrap(), b"ok");
}

/// Ackermann's function on lists as unary numbers.
fn ackermann(m: usize, n: usize) -> Sexp {
    lisp! {
        (defun ack (m n)
          (cond ((atom m) (cons 'i n))
                ((atom n) (ack (cdr m) (quote (i))))
                (t (ack (cdr m) (ack m (cdr n))))))
        (ack (quote #{ vec!["I"; m] }) (quote #{ vec!["I"; n] }))
    }
}

/// A level of Lisp costs so much that only a tiny program ends under three.
#[divan::bench(args = DEPTHS, sample_count = 3)]
fn lisp_ackermann_0_1(depth: usize) {
    assert_eq!(lisp::Evaluator::new().tower(depth).eval(&ackermann(0, 1)).unwrap().iter().count(), 2);
}

#[divan::bench(args = [0, 1, 2], sample_count = 5)]
fn lisp_ackermann_2_3(depth: usize) {
    assert_eq!(lisp::Evaluator::new().tower(depth).eval(&ackermann(2, 3)).unwrap().iter().count(), 9);
}

#[divan::bench_group(sample_count = 5)]
mod lisp_ackermann_3_5 {
    use std::cell::RefCell;
    use std::rc::Rc;

    #[divan::bench]
    fn metacircular() {
        assert_eq!(super::lisp::eval(&super::ackermann(3, 5)).unwrap().iter().count(), 253);
    }

    #[divan::bench]
    fn rust_lisp() {
        let source = "(defun ack (m n)
                        (cond ((is_null m) (cons 1 n))
                              ((is_null n) (ack (cdr m) (list 1)))
                              (T (ack (cdr m) (ack m (cdr n))))))
                      (length (ack (list 1 1 1) (list 1 1 1 1 1)))";
        let forms = rust_lisp::parser::parse(source).map(Result::unwrap);
        let value = rust_lisp::interpreter::eval_block(Rc::new(RefCell::new(rust_lisp::default_env())), forms);
        assert_eq!(value.unwrap().to_string(), "253");
    }
}

fn factorial_of_30(interpreter: Interpreter, depth: usize) {
    let value = lambda::Evaluator::new()
        .interpreter(interpreter)
        .tower(depth)
        .normalize(&bruijn! { use std::Math::*; fac (+30) });
    assert_eq!(value.unwrap().decode::<u128>().unwrap(), (1..=30).product());
}

#[divan::bench(args = DEPTHS, sample_count = 5)]
fn lambda_factorial_30(depth: usize) {
    factorial_of_30(Interpreter::Eval, depth);
}

#[divan::bench(args = [1, 2, 3], sample_count = 3)]
fn lambda_factorial_30_tiny(depth: usize) {
    factorial_of_30(Interpreter::Tiny, depth);
}

/// A recursive factorial on Church numerals, at a size that substitution can manage.
#[divan::bench_group(sample_count = 5)]
mod lambda_church_factorial_6 {
    use super::*;

    static PROGRAM: Term = bruijn! {
        use std::Combinator::*;
        use std::Number::Unary::*;
        y [[zero? 0 (+1u) (mul 0 (1 (dec 0)))]] (+6u)
    };

    #[divan::bench]
    fn metacircular() {
        assert_eq!(lambda::normalize(&PROGRAM).unwrap().decode::<Unary>().unwrap(), Unary(720));
    }

    #[divan::bench]
    fn lambda_calculus(bencher: Bencher) {
        use ::lambda_calculus::{IntoChurchNum, NOR, Var, abs, app, beta};

        fn theirs(term: &Term) -> ::lambda_calculus::Term {
            match term.view() {
                lambda::View::Index(index) => Var(index as usize + 1),
                lambda::View::Abs(body) => abs(theirs(&body)),
                lambda::View::App(function, argument) => app(theirs(&function), theirs(&argument)),
            }
        }
        bencher.with_inputs(|| theirs(&PROGRAM)).bench_values(|term| assert_eq!(beta(term, NOR, 0), 720.into_church()));
    }
}

//! The differentiator of McCarthy's paper, in its own notation.

use metacircular::{Error, Sexp, include_program, lisp};

static PROGRAM: Sexp = include_program!("mexpr/diff.mexpr");

fn main() -> Result<(), Error> {
    println!("The derivative of x(x + a)y by x is\n{:#60}", lisp::eval(&PROGRAM)?);
    Ok(())
}

#[test]
fn it_gives_the_result_of_the_paper() {
    let expected = lisp! { (plus (times one (plus x a) y) (times x (plus one zero) y) (times x (plus x a) zero)) };
    for depth in 0..2 {
        assert_eq!(lisp::Evaluator::new().tower(depth).eval(&PROGRAM).unwrap(), expected);
    }
}

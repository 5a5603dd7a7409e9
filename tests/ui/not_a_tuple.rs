use metacircular::{Sexp, bruijn_fn, lisp, lisp_fn};

fn main() {
    lisp_fn! { car }.call::<Sexp>([1, 2]);
    bruijn_fn! { [0] }.call::<u8>((5,));
    lisp::Evaluator::new().environment().define("twice", |n: u8| Ok(2 * n));
}

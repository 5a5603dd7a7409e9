use metacircular::{lisp_fn, pixley_fn};

fn main() {
    let _ = lisp_fn! {
        (defun first-of (items) (cons (quote itmes) itmes))
        (lambda (x) (list (frist-of x) (first-of x x)))
    };
    let _ = lisp_fn!("(defun twin (x) (cons x 2)) twin");
    let _ = pixley_fn! { (lambda (items) (cons items itmes)) };
    compile_error!("the others are warnings");
}

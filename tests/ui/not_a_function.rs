use metacircular::{lisp_fn, yolk_fn};

fn main() {
    let name = "arg";
    lisp_fn! { (defun twin (x) (cons x x)) (twin (quote a)) };
    yolk_fn! { (head #name) };
    yolk_fn! { #![decode(bool)] arg };
}

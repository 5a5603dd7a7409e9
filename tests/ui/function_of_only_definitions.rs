fn main() {
    let _ = metacircular::lisp_fn! { (defun twin (x) (cons x x)) };
}

fn main() {
    let _ = metacircular::sexp! { (a) b };
    let _ = metacircular::lisp! { (car x) (defun g (x) x) };
    let _ = metacircular::lisp! { (defun g (x) x) };
    let _ = metacircular::sexp! {};
}

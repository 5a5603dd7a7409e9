fn main() {
    let _ = metacircular::lisp! { #![collapse] (defun last (x) (cond ((cdr x) (last (cdr x))) (t x))) (last (quote (a b))) };
    let _ = metacircular::bruijn! { #![collapse] [0 0] };
    let _ = metacircular::lisp! {
        #![collapse]
        (defun grow (code n)
          (declare (known code))
          (cond ((null n) code) (t (grow (cons 'x code) (cdr n)))))
        (lambda (n) (grow nil n))
    };
    let _ = metacircular::lisp_fn! {
        #![collapse]
        (defun walk (code) (declare (known code)) (cond (code (walk (cdr code))) (t 'end)))
        (lambda (input) (walk input))
    };
}

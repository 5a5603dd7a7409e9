fn main() {
    let _ = metacircular::pixley_eval! { (cons (quote a) (let* (x) x)) };
    let _ = metacircular::pixley_eval! { #![tower(1)] (cons (quote a) (car (quote ()))) };
    let _ = metacircular::pixley_fn! { (lambda (x) (cond (else x) (x x))) };
    let _ = metacircular::pixley!("(car `(a))");
}

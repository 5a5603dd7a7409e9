use metacircular::lisp_fn;

struct Tape;

impl Tape {
    fn add(&mut self, _amount: i8) {}
    fn borrows(&self, _text: &str) {}
}

fn main() {
    let _ = lisp_fn! { #![host(Tape: ad)] (lambda () nil) };
    let _ = lisp_fn! { #![host(Tape: add)] (lambda (x) (add x x)) };
    let _ = lisp_fn! { #![host(Tape: add)] (lambda (x) (progn (eval x) (add))) };
    let _ = lisp_fn! { #![host(Tape: borrows)] (lambda () nil) };
}

use metacircular::lisp_fn;

fn main() {
    let _ = lisp_fn! { #![host(String)] car };
    let _ = lisp_fn! { #![host(String: eq)] car };
    let _ = lisp_fn! { #![host(String: len)] (define length (len)) (lambda () length) };
    let _ = metacircular::pixley_fn! { #![host(String: len)] car };
}

fn main() {
    let _ = metacircular::lisp_fn! { #[collapse] (lambda (x) x) };
    let _ = metacircular::bruijn_eval! { #![tower(1)] #[decode(u8)] (+5) };
}

fn main() {
    let _ = metacircular::lisp_eval! { (car #list) };
    let _ = metacircular::bruijn! { #![collapse] [#term] };
}

fn main() {
    let _ = metacircular::lisp_eval! { #![towr(1)] t };
    let _ = metacircular::yolk! { #![collapse] arg };
    let _ = metacircular::lisp_eval! { #![fuel(lots)] t };
    let _ = metacircular::lisp_eval! { #![dialect(common)] t };
}

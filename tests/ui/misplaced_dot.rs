fn main() {
    let _ = metacircular::sexp! { (a . b . c) };
    let _ = metacircular::sexp! { (a . b c) };
}

fn main() {
    let _ = metacircular::sexp! { (a [b]) };
    let _ = metacircular::sexp! { (a "b c") };
    let _ = metacircular::lisp! { (car x) ; a comment
    };
}

fn main() {
    let _ = metacircular::sexp!((a . b));
    let _ = metacircular::lisp![(case-idx)];
    let _ = metacircular::yolk!(((arg)));
    let _ = metacircular::sexp!((a - b));
    let _ = metacircular::sexp! { (a . b) };
    // Only a build that fails is compared with its `.stderr`.
    let () = 0;
}

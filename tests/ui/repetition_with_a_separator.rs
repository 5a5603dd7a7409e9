fn main() {
    let _ = metacircular::sexp! { (a #(#items),*) };
    let _ = metacircular::lisp!("(a #(#items),*)", items);
}

fn main() {
    let _ = metacircular::lisp_fn! { #![import("broken.lisp")] fine };
    let _ = metacircular::lisp! { #![import(broken)] fine };
    let _ = metacircular::include_program!(#![import("broken.lisp")] "broken.yolk");
}

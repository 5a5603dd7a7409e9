fn main() {
    let _ = metacircular::lisp! { (a ,x ,@xs (A, B, C)) };
    compile_error!("the others are warnings");
}

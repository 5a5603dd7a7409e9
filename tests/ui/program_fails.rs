fn main() {
    let _ = metacircular::yolk_eval! { (cons arg (tail (head arg))), (head) };
    let _ = metacircular::lisp_eval! { (cons t (car nil)) };
    let _ = metacircular::lisp_eval!("(cons t\n  (cdr 'a))");
    let _ = metacircular::emmental_eval!("#65..");
}

fn main() {
    let _ = metacircular::lisp!("(defun g (x)\n  (car x)\n(g 'a)");
    let _ = metacircular::bruijn!("twin [0 0]\n[twim 0]");
    let _ = metacircular::blc!("0010 1");
}

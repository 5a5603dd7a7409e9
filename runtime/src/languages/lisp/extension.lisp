; What interpreter.lisp lacks: PROGN, and the methods of a host. These definitions
; follow that file's, so this EVAL-BOUND hides the one there.
;
; The reader puts the list of the program's methods in the place of #methods.

(defun eval-bound (fn entry m a)
  (cond ((not (atom entry)) (eval-call (cadr entry) m a))
        ((eq fn 'progn) (evprogn m a))
        ((among? fn '#methods) (%host fn (evlis m a)))
        ('t (eval-library fn m a))))

(defun evprogn (m a)
  (cond ((atom m) (end m))
        ((null (cdr m)) (eval (car m) a))
        ('t ((lambda (x) (evprogn (cdr m) a)) (eval (car m) a)))))

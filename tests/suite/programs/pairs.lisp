; Definitions for the tests of `#![import]`.
(defun twin (x) (cons x x))

(defun second (x)
  (car (cdr x)))

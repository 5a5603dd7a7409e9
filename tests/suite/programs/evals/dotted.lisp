; An `eval` with an `apply`, which uses no library. Its entries are dotted pairs,
; and its environment comes first.

(defun run (names e)
  (cond ((atom e) (look-up names e))
        ((is (car e) 'quote) (car (cdr e)))
        ((is (car e) 'cond) (first-true names (cdr e)))
        ('t (invoke names (car e) (run-each names (cdr e))))))

(defun is (x keyword)
  (cond ((atom x) (eq x keyword))
        ('t '())))

(defun look-up (names name)
  (cond ((eq (car (car names)) name) (cdr (car names)))
        ('t (look-up (cdr names) name))))

(defun first-true (names clauses)
  (cond ((run names (car (car clauses))) (run names (car (cdr (car clauses)))))
        ('t (first-true names (cdr clauses)))))

(defun run-each (names operands)
  (cond ((atom operands) '())
        ('t (cons (run names (car operands)) (run-each names (cdr operands))))))

(defun invoke (names function x)
  (cond ((is function 'cons) (cons (car x) (car (cdr x))))
        ((is function 'car) (car (car x)))
        ((is function 'cdr) (cdr (car x)))
        ((is function 'eq) (eq (car x) (car (cdr x))))
        ((is function 'atom) (atom (car x)))
        ((atom function) (invoke names (look-up names function) x))
        ('t (run (extend names (car (cdr function)) x) (car (cdr (cdr function)))))))

(defun extend (names parameters x)
  (cond ((atom parameters) names)
        ('t (cons (cons (car parameters) (car x)) (extend names (cdr parameters) (cdr x))))))

; A list of entries that ends in an atom other than NIL fails alike in each dialect.
(run 'no-such-name program)

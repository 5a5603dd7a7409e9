; An `eval` in the manner of the paper: it puts a function in the place of its
; name and starts again, and its association list only grows.

(defun first (x) (car x))
(defun second (x) (car (cdr x)))
(defun third (x) (car (cdr (cdr x))))

(defun value (e a)
  (cond ((atom e) (assoc e a))
        ((atom (first e))
         (cond ((eq (first e) 'quote) (second e))
               ((eq (first e) 'atom) (atom (value (second e) a)))
               ((eq (first e) 'eq) (eq (value (second e) a) (value (third e) a)))
               ((eq (first e) 'cond) (choose (cdr e) a))
               ((eq (first e) 'car) (car (value (second e) a)))
               ((eq (first e) 'cdr) (cdr (value (second e) a)))
               ((eq (first e) 'cons) (cons (value (second e) a) (value (third e) a)))
               (t (value (cons (assoc (first e) a) (cdr e)) a))))
        ((eq (first (first e)) 'lambda)
         (value (third (first e)) (append (pair (second (first e)) (values (cdr e) a)) a)))))

(defun choose (clauses a)
  (cond ((value (first (first clauses)) a) (value (second (first clauses)) a))
        (t (choose (cdr clauses) a))))

(defun values (operands a)
  (cond ((null operands) nil)
        (t (cons (value (first operands) a) (values (cdr operands) a)))))

(value program nil)

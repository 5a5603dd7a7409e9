; sectorlisp in sectorlisp. This file is read as any other Lisp source is, and
; uses only what that dialect has.
;
; E is an expression, and A a list of (name . value) pairs. Where a list is too
; short or is none, the CAR and CDR of the Lisp underneath say what happens.

(defun eval (e a)
  (cond ((atom e) (value e a))
        ((eq (car e) 'quote) (car (cdr e)))
        ((eq (car e) 'cond) (evcon (cdr e) a))
        ('t (apply (car e) (evlis (cdr e) a) a))))

(defun value (name a)
  (cond ((eq a nil) nil)
        ((eq (car (car a)) name) (cdr (car a)))
        ('t (value name (cdr a)))))

; When the clauses run out, so do these.
(defun evcon (c a)
  (cond (c (cond ((eval (car (car c)) a) (eval (car (cdr (car c))) a))
                 ('t (evcon (cdr c) a))))))

(defun evlis (m a)
  (cond (m (cons (eval (car m) a) (evlis (cdr m) a)))
        ('t nil)))

(defun apply (fn x a)
  (cond ((eq (atom fn) nil) (eval (car (cdr (cdr fn))) (pairlis (car (cdr fn)) x a)))
        ((eq fn 'car) (car (car x)))
        ((eq fn 'cdr) (cdr (car x)))
        ((eq fn 'eq) (eq (car x) (car (cdr x))))
        ((eq fn 'cons) (cons (car x) (car (cdr x))))
        ((eq fn 'atom) (atom (car x)))
        ((eq fn 'read) (read))
        ((eq fn 'print) (cond (x (print (car x))) ('t (print))))
        ((eq fn '%host) (%host (car x) (car (cdr x))))
        ((names-a-function? fn a) (apply (value fn a) x a))
        ('t (a-function-is-undefined))))

(defun names-a-function? (name a)
  (cond ((eq name nil) nil)
        ((eq name 't) nil)
        ((eq name 'quote) nil)
        ((eq name 'cond) nil)
        ('t (value name a))))

; A new binding replaces the one that it hides, so A never outgrows the number
; of names, however deep the calls go.
(defun pairlis (names x a)
  (cond (names (cons (cons (car names) (car x))
                     (without (car names) (pairlis (cdr names) (cdr x) a))))
        ('t a)))

(defun without (name a)
  (cond ((eq a nil) nil)
        ((eq (car (car a)) name) (cdr a))
        ('t (cons (car a) (without name (cdr a))))))

(eval program nil)

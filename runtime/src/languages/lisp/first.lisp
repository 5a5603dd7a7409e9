; The self-interpreter `first`: Lisp in Lisp, after the `eval` and `apply` of John
; McCarthy's paper of 1960. It is kept for the traces that users have of it.
;
; E is an expression, and A an association list of (name value) lists.
; What differs between the dialects is left to the Lisp that runs this file: it
; decides what is true, and what becomes of (CAR NIL) and of a COND that runs out.
; Each failure is the evaluation of an unbound symbol that says what went wrong.

(defun eval (e a)
  (cond ((atom e) (value e (binding e a)))
        ((atom (car e)) (eval-named (car e) (cdr e) a))
        (t (eval-function (car e) (cdr e) a))))

(defun apply (fn values a)
  (eval (cons fn (appq values)) a))

(defun appq (m)
  (cond ((atom m) (end m))
        (t (cons (cons 'quote (cons (car m) nil)) (appq (cdr m))))))

; The forms of the paper come first: no binding can change them.
(defun eval-named (fn m a)
  (cond ((eq fn 'quote) (only m))
        ((eq fn 'cond) (evcon m a))
        ((eq fn 'car) (car (only (evlis m a))))
        ((eq fn 'cdr) (cdr (only (evlis m a))))
        ((eq fn 'atom) (atom (only (evlis m a))))
        ((eq fn 'eq) (call-2 fn (evlis m a)))
        ((eq fn 'cons) (call-2 fn (evlis m a)))
        ((eq fn 'lambda) (cons fn m))
        ((eq fn 'label) (cons fn m))
        (t (eval-bound fn (binding fn a) m a))))

; A name stands for its value, and the operands stay unevaluated until that is
; known to be a function. The paper evaluates them here too, and so twice.
(defun eval-bound (fn entry m a)
  (cond ((atom entry) (eval-library fn m a))
        (t (eval (cons (cadr entry) m) a))))

(defun eval-function (fn m a)
  (cond ((not (two? (cdr fn))) this-is-not-a-function)
        ((not (atom (car fn))) this-is-not-a-function)
        ((eq (car fn) 'lambda) (eval (caddr fn) (pair (cadr fn) (evlis m a) a)))
        ((eq (car fn) 'label) (eval (cons (caddr fn) m) (bind (cadr fn) fn a)))
        (t this-is-not-a-function)))

(defun evcon (c a)
  (cond ((atom c) (cond ((end c) nil)))
        ((not (two? (car c))) a-clause-needs-a-test-and-a-value)
        ((eval (caar c) a) (eval (cadar c) a))
        (t (evcon (cdr c) a))))

(defun evlis (m a)
  (cond ((atom m) (end m))
        (t (cons (eval (car m) a) (evlis (cdr m) a)))))

; Variables

(defun value (name entry)
  (cond ((not (atom entry)) (cadr entry))
        ((eq name 't) t)
        ((eq name nil) nil)
        ((eq name 'f) f)
        (t a-variable-is-unbound)))

(defun binding (name a)
  (cond ((atom a) nil)
        ((eq (caar a) name) (car a))
        (t (binding name (cdr a)))))

; A new binding replaces the one that it hides, so A never outgrows the number
; of names, however deep the calls go.
(defun bind (name x a)
  (cond ((atom name) (cons (cons name (cons x nil)) (without name a)))
        (t only-a-symbol-can-be-bound)))

(defun without (name a)
  (cond ((atom a) nil)
        ((eq (caar a) name) (cdr a))
        (t (cons (car a) (without name (cdr a))))))

(defun pair (names values a)
  (cond ((atom names) (cond ((atom values) (cond ((end names) nil) (t a)))
                            (t too-many-arguments)))
        ((atom values) too-few-arguments)
        (t (bind (car names) (car values) (pair (cdr names) (cdr values) a)))))

; The library, for names that the program has not bound

(defun eval-library (fn m a)
  (cond ((eq fn 'list) (evlis m a))
        ((eq fn 'and) (evand m a))
        ((eq fn 'or) (evor m a))
        ((eq fn 'eval) (call-eval (evlis m a) a))
        ((eq fn 'apply) (call-apply (evlis m a) a))
        ((eq fn 'append) (append-all (evlis m a)))
        ((among? fn '(equal assoc)) (call-2 fn (evlis m a)))
        ((among? fn '(not null cadr caar caddr cadar cddr cdar
                      caaar caadr cdaar cdadr cddar cdddr
                      caaaar caaadr caadar caaddr cadaar cadadr caddar cadddr
                      cdaaar cdaadr cdadar cdaddr cddaar cddadr cdddar cddddr))
         (call-1 fn (evlis m a)))
        (t a-function-is-undefined)))

(defun evand (m a)
  (cond ((atom m) (null (end m)))
        ((null (cdr m)) (eval (car m) a))
        ((eval (car m) a) (evand (cdr m) a))
        (t (not t))))

(defun evor (m a)
  (cond ((atom m) (not (null (end m))))
        ((null (cdr m)) (eval (car m) a))
        (t ((lambda (x) (cond (x x) (t (evor (cdr m) a)))) (eval (car m) a)))))

(defun call-eval (values a)
  (cond ((two? values) (eval (car values) (extend (cadr values) a)))
        (t (eval (only values) a))))

(defun extend (entries a)
  (cond ((atom entries) (cond ((end entries) nil) (t a)))
        ((two? (car entries)) (bind (caar entries) (cadar entries) (extend (cdr entries) a)))
        (t an-entry-needs-a-name-and-a-value)))

(defun call-apply (values a)
  (cond ((two? values) (apply (car values) (cadr values) a))
        (t wrong-number-of-arguments)))

(defun append-all (values)
  (cond ((atom values) nil)
        ((atom (cdr values)) (car values))
        (t (append (car values) (append-all (cdr values))))))

; FN is bound to the name of a function of the Lisp underneath.
(defun call-1 (fn values)
  (fn (only values)))

(defun call-2 (fn values)
  (cond ((two? values) (fn (car values) (cadr values)))
        (t wrong-number-of-arguments)))

; Shapes

(defun only (m)
  (cond ((atom m) wrong-number-of-arguments)
        ((atom (cdr m)) (cond ((eq (cdr m) nil) (car m)) (t a-list-ends-in-a-dot)))
        (t wrong-number-of-arguments)))

(defun two? (m)
  (cond ((atom m) nil)
        ((atom (cdr m)) nil)
        (t (null (cdr (cdr m))))))

(defun end (x)
  (cond ((eq x nil) nil)
        (t a-list-ends-in-a-dot)))

(defun among? (x m)
  (cond ((atom m) nil)
        ((eq (car m) x) t)
        (t (among? x (cdr m)))))

(eval program nil)

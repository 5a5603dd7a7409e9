; Lisp in Lisp, after the `eval` and `apply` of John McCarthy's paper of 1960.
;
; E is an expression, and A an association list of (name value) lists.
; What differs between the dialects is left to the Lisp that runs this file: it
; decides what is true, and what becomes of (CAR NIL) and of a COND that runs out.
; Each failure is the evaluation of an unbound symbol that says what went wrong.
; The last test of a COND is quoted, as in the paper, since under a tower a bare T
; would be looked for among all the bindings.

(defun eval (e a)
  (cond ((atom e) (value e (binding e a)))
        ('t (eval-call (car e) (cdr e) a))))

; FN is an operator, and M its operands.
(defun eval-call (fn m a)
  (cond ((atom fn) (eval-named fn m a))
        ('t (eval-function fn m a))))

(defun apply (fn values a)
  (eval-call fn (appq values) a))

(defun appq (m)
  (cond ((atom m) (end m))
        ('t (cons (cons 'quote (cons (car m) nil)) (appq (cdr m))))))

; The forms of the paper come first: no binding can change them.
(defun eval-named (fn m a)
  (cond ((eq fn 'quote) (only m))
        ((eq fn 'cond) (evcon m a))
        ((eq fn 'car) (car (only (evlis m a))))
        ((eq fn 'cdr) (cdr (only (evlis m a))))
        ((eq fn 'atom) (atom (only (evlis m a))))
        ((eq fn 'eq) ((lambda (x) (eq (car x) (cadr x))) (two (evlis m a))))
        ((eq fn 'cons) ((lambda (x) (cons (car x) (cadr x))) (two (evlis m a))))
        ((eq fn 'lambda) (cons fn m))
        ((eq fn 'label) (cons fn m))
        ('t (eval-bound fn (binding fn a) m a))))

; A name stands for its value, and the operands stay unevaluated until that is
; known to be a function. The paper evaluates them here too, and so twice.
(defun eval-bound (fn entry m a)
  (cond ((atom entry) (eval-library fn m a))
        ('t (eval-call (cadr entry) m a))))

(defun eval-function (fn m a)
  (cond ((not (two? (cdr fn))) this-is-not-a-function)
        ((not (atom (car fn))) this-is-not-a-function)
        ((eq (car fn) 'lambda) (eval (caddr fn) (pairlis (cadr fn) (evlis m a) a)))
        ((eq (car fn) 'label) (eval-call (caddr fn) m (bind (cadr fn) fn a)))
        ((eq (car fn) 'funarg) (apply (cadr fn) (evlis m a) (extend (caddr fn) (unbuilt a))))
        ('t this-is-not-a-function)))

(defun evcon (c a)
  (cond ((atom c) (cond ((end c) nil)))
        ((not (two? (car c))) (evtest c a))
        ((eval (caar c) a) (eval (cadar c) a))
        ('t (evcon (cdr c) a))))

; A clause may be a test alone, in the dialect whose false is NIL.
(defun evtest (c a)
  (cond ((null (not t)) ((lambda (x) (cond (x x) ('t (evcon (cdr c) a)))) (eval (only (car c)) a)))
        ('t a-clause-needs-a-test-and-a-value)))

(defun evlis (m a)
  (cond ((atom m) (end m))
        ('t (cons (eval (car m) a) (evlis (cdr m) a)))))

; Variables

(defun value (name entry)
  (cond ((not (atom entry)) (cadr entry))
        ((eq name 't) t)
        ((eq name nil) nil)
        ((eq name 'f) f)
        ('t a-variable-is-unbound)))

(defun binding (name a)
  (cond ((atom a) nil)
        ((eq (caar a) name) (car a))
        ('t (binding name (cdr a)))))

; A new binding replaces the one that it hides, so A never outgrows the number
; of names, however deep the calls go.
(defun bind (name x a)
  (cond ((atom name) (cons (cons name (cons x nil)) (without name a)))
        ('t only-a-symbol-can-be-bound)))

(defun without (name a)
  (cond ((atom a) nil)
        ((eq (caar a) name) (cdr a))
        ('t (cons (car a) (without name (cdr a))))))

(defun pairlis (names values a)
  (cond ((atom names) (cond ((atom values) (cond ((end names) nil) ('t a)))
                            ('t too-many-arguments)))
        ((atom values) too-few-arguments)
        ('t (bind (car names) (car values) (pairlis (cdr names) (cdr values) a)))))

; The library, for names that the program has not bound

(defun eval-library (fn m a)
  (cond ((eq fn 'list) (evlis m a))
        ((eq fn 'and) (evand m a))
        ((eq fn 'or) (evor m a))
        ((eq fn 'eval) (call-eval (evlis m a) a))
        ((eq fn 'apply) ((lambda (x) (apply (car x) (cadr x) a)) (two (evlis m a))))
        ((eq fn 'append) (append-all (evlis m a)))
        ((eq fn 'null) (null (only (evlis m a))))
        ((eq fn 'not) (not (only (evlis m a))))
        ((among? fn '(equal assoc pair sublis among member %host)) (call-2 fn (two (evlis m a))))
        ((eq fn 'function) (list 'funarg (only m) a))
        ((eq fn 'maplist) ((lambda (x) (map-tails (car x) (cadr x) a)) (two (evlis m a))))
        ((eq fn 'subst) (call-subst (evlis m a)))
        ((accessor fn) (follow (cdr (accessor fn)) (only (evlis m a))))
        ('t a-function-is-undefined)))

(defun call-2 (fn x)
  (cond ((eq fn 'equal) (equal (car x) (cadr x)))
        ((eq fn 'assoc) (assoc (car x) (cadr x)))
        ((eq fn 'pair) (pair (car x) (cadr x)))
        ((eq fn 'sublis) (sublis (car x) (cadr x)))
        ((eq fn 'among) (among (car x) (cadr x)))
        ((eq fn 'member) (member (car x) (cadr x)))
        ('t (%host (car x) (cadr x)))))

; The entry of CADR and its kind, which has the steps in the order that they are taken.
(defun accessor (name)
  (binding name '((cadr d a) (caar a a) (cddr d d) (cdar a d)
                  (caddr d d a) (cadar a d a) (caadr d a a) (caaar a a a)
                  (cdddr d d d) (cddar a d d) (cdadr d a d) (cdaar a a d)
                  (cadddr d d d a) (caddar a d d a) (cadadr d a d a) (cadaar a a d a)
                  (caaddr d d a a) (caadar a d a a) (caaadr d a a a) (caaaar a a a a)
                  (cddddr d d d d) (cdddar a d d d) (cddadr d a d d) (cddaar a a d d)
                  (cdaddr d d a d) (cdadar a d a d) (cdaadr d a a d) (cdaaar a a a d))))

(defun follow (steps x)
  (cond ((atom steps) x)
        ((eq (car steps) 'a) (follow (cdr steps) (car x)))
        ('t (follow (cdr steps) (cdr x)))))

(defun evand (m a)
  (cond ((atom m) (null (end m)))
        ((null (cdr m)) (eval (car m) a))
        ((eval (car m) a) (evand (cdr m) a))
        ('t (not t))))

(defun evor (m a)
  (cond ((atom m) (not (null (end m))))
        ((null (cdr m)) (eval (car m) a))
        ('t ((lambda (x) (cond (x x) ('t (evor (cdr m) a)))) (eval (car m) a)))))

(defun call-eval (values a)
  (cond ((two? values) (eval (car values) (extend (cadr values) a)))
        ('t (eval (only values) a))))

(defun extend (entries a)
  (cond ((atom entries) (cond ((end entries) nil) ('t a)))
        ((two? (car entries)) (bind (caar entries) (cadar entries) (extend (cdr entries) a)))
        ('t an-entry-needs-a-name-and-a-value)))

(defun map-tails (x fn a)
  (cond ((atom x) (end x))
        ('t (cons (apply fn (list x) a) (map-tails (cdr x) fn a)))))

(defun call-subst (values)
  (cond ((atom values) wrong-number-of-arguments)
        ((two? (cdr values)) (subst (car values) (cadr values) (caddr values)))
        ('t wrong-number-of-arguments)))

; A without its bindings of built-in names, which a closure must not see.
(defun unbuilt (a)
  (cond ((atom a) nil)
        ((among? (caar a) '(nil t f quote cond car cdr atom eq cons lambda label
                            list and or eval apply append equal assoc not null
                            function maplist subst sublis pair among member))
         (unbuilt (cdr a)))
        ((accessor (caar a)) (unbuilt (cdr a)))
        ('t (cons (car a) (unbuilt (cdr a))))))

(defun append-all (values)
  (cond ((atom values) nil)
        ((atom (cdr values)) (car values))
        ('t (append (car values) (append-all (cdr values))))))

; Shapes

(defun only (m)
  (cond ((atom m) wrong-number-of-arguments)
        ((atom (cdr m)) (cond ((eq (cdr m) nil) (car m)) ('t a-list-ends-in-a-dot)))
        ('t wrong-number-of-arguments)))

(defun two (m)
  (cond ((two? m) m)
        ('t wrong-number-of-arguments)))

(defun two? (m)
  (cond ((atom m) nil)
        ((atom (cdr m)) nil)
        ('t (null (cdr (cdr m))))))

(defun end (x)
  (cond ((eq x nil) nil)
        ('t a-list-ends-in-a-dot)))

(defun among? (x m)
  (cond ((atom m) nil)
        ((eq (car m) x) t)
        ('t (among? x (cdr m)))))

(eval program nil)

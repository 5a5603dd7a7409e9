; Mascarpone, by Chris Pressey: a stack language in which interpreters are values.
;
; A symbol is a byte. The other values on the stack are these lists:
;
;   (OPERATION name . details)
;   (INTERPRETER parent default (symbol meaning) ...)
;   (INTERPRETER)                                       the null interpreter
;
; A meaning, or the default for all other symbols, is an operation or the name of one.
; PRIMITIVES, OPEN and CLOSE are defined beside the macro, which can spell their bytes.

(defun start (program)
  (run program (interpreter '(interpreter) 'nothing primitives) nil))

; CODE is the symbols that are left. A list among them marks where an operation's text ends.
(defun run (code current stack)
  (cond ((null code) nil)
        ((atom (car code)) (perform (cdr (meaning (car code) current)) (cdr code) current stack))
        (t (run (cdr code) (parent current) stack))))

; OP is the name of an operation, and its details.
(defun perform (op code current stack)
  (cond
    ((is 'nothing)    (continue stack))
    ((is 'reify)      (continue (cons current stack)))
    ((is 'deify)      (run code (top 'interpreter stack) (cdr stack)))
    ((is 'extract)    (continue (cons (meaning (top 'symbol stack) (top 'interpreter (cdr stack))) (cddr stack))))
    ((is 'install)    (continue (cons (install (top 'symbol stack)
                                               (top 'operation (cdr stack))
                                               (top 'interpreter (cddr stack)))
                                      (cdddr stack))))
    ((is 'get-parent) (continue (cons (parent (top 'interpreter stack)) (cdr stack))))
    ((is 'set-parent) (continue (cons (with-parent (top 'interpreter stack) (top 'interpreter (cdr stack)))
                                      (cddr stack))))
    ((is 'create)     (continue (create (top 'interpreter stack) (pop-string (cdr stack)))))
    ((is 'expand)     (continue (expand (top 'operation stack) (cdr stack))))
    ((is 'perform)    (perform (cdr (top 'operation stack)) code current (cdr stack)))
    ((is 'null)       (continue (cons '(interpreter) stack)))
    ((is 'uniform)    (continue (cons (uniform (top 'operation stack)) (cdr stack))))
    ((is 'output)     (progn (put (top 'symbol stack)) (continue (cdr stack))))
    ((is 'input)      (continue (cons (get) stack)))
    ((is 'duplicate)  (continue (cons (peek stack) stack)))
    ((is 'discard)    (progn (peek stack) (continue (cdr stack))))
    ((is 'swap)       (continue (cons (peek (cdr stack)) (cons (car stack) (cddr stack)))))
    ; Each way to quote is an interpreter, whose parent takes over again when the quotation ends.
    ((is 'deepquote)  (run code
                           (interpreter current 'push (list (list open 'deepquote) (list close 'push-last)))
                           (cons open stack)))
    ((is 'quotesym)   (run code (interpreter current 'push-last nil) stack))
    ((is 'push)       (continue (cons (cadr op) stack)))
    ((is 'push-last)  (run code (parent current) (cons (cadr op) stack)))
    ; The caller is the parent while the text runs, so the text can change it.
    ((is 'defined)    (run (append (cadr op) (cons '(end) code)) (with-parent (caddr op) current) stack))))

; Scope is dynamic, so these two see the parameters of PERFORM.
(defun is (name) (eq (car op) name))
(defun continue (stack) (run code current stack))

; Interpreters

(defun interpreter (parent default entries)
  (cons 'interpreter (cons parent (cons default entries))))

(defun uniform (operation)
  (interpreter '(interpreter) operation nil))

(defun parts (i)
  (cond ((cdr i)) (t (fail 'the-interpreter-is-null))))

(defun parent (i)
  (car (parts i)))

(defun with-parent (i new)
  (cons 'interpreter (cons new (cdr (parts i)))))

(defun install (symbol operation i)
  (interpreter (parent i) (cadr (parts i)) (cons (list symbol operation) (cddr (parts i)))))

(defun meaning (symbol i)
  ((lambda (found) (cond ((atom found) (list 'operation found symbol)) (t found)))
   (or (assoc symbol (cddr (parts i))) (cadr (parts i)))))

; Operations

; POPPED is a string and the stack under it.
(defun create (i popped)
  (cons (list 'operation 'defined (car popped) i) (cdr popped)))

; A primitive is any one symbol, under an interpreter that gives all symbols its meaning.
(defun expand (operation stack)
  (cond ((eq (cadr operation) 'defined) (cons (cadddr operation) (push-string (caddr operation) stack)))
        (t (cons (uniform operation) (push-string (list (caar primitives)) stack)))))

; The stack

(defun peek (stack)
  (cond (stack (car stack)) (t (fail 'the-stack-is-empty))))

(defun top (kind stack)
  (cond ((eq kind (cond ((atom (peek stack)) 'symbol) (t (caar stack)))) (car stack))
        (t (fail 'the-stack-has-another-kind-of-value))))

(defun push-string (text stack)
  (cons close (push-all text (cons open stack))))

(defun push-all (text stack)
  (cond (text (push-all (cdr text) (cons (car text) stack))) (t stack)))

(defun pop-string (stack)
  (cond ((eq (top 'symbol stack) close) (gather nil nil (cdr stack)))
        (t (fail 'the-stack-has-no-string))))

; DEPTH has an item for each inner string that TEXT starts in.
(defun gather (text depth stack)
  (cond ((eq (top 'symbol stack) close) (gather (cons close text) (cons 'inner depth) (cdr stack)))
        ((not (eq (car stack) open)) (gather (cons (car stack) text) depth (cdr stack)))
        (depth (gather (cons open text) (cdr depth) (cdr stack)))
        (t (cons text (cdr stack)))))

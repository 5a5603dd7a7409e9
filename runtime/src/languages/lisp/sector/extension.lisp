; What interpreter.lisp lacks: the methods of a host. Its APPLY ends by calling
; A-FUNCTION-IS-UNDEFINED, which here sees the FN and the X of that call.
;
; The reader puts the list of the program's methods in the place of #methods.

(defun a-function-is-undefined ()
  (call-method '#methods fn x))

(defun call-method (methods fn x)
  (cond ((eq methods nil) (this-is-not-a-function))
        ((eq (car methods) fn) (%host fn x))
        ('t (call-method (cdr methods) fn x))))

; What interpreter.lisp lacks: the methods of a host. Its APPLY ends by calling
; A-FUNCTION-IS-UNDEFINED, which here sees the FN and the X of that call.
;
; The list of the methods' names is filled in before this file is read.

(defun a-function-is-undefined ()
  (call-method '#methods fn x))

(defun call-method (methods fn x)
  (cond ((eq methods nil) (this-is-not-a-function))
        ((eq (car methods) fn) (%host fn x))
        ('t (call-method (cdr methods) fn x))))

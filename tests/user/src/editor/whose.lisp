(defun whose-file (x) (cons 'editor x))

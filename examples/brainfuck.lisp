; CODE is the bytes that are left of the program, and LOOPS has the code from each open [ on.
(defun run (code loops)
  (declare (known code loops))
  (cond ((null code) nil)
        ((eq (car code) '91) (cond ((is-zero) (run (after-loop (cdr code)) loops))   ; [
                                   (t (run (cdr code) (cons code loops)))))
        ((eq (car code) '93) (run (car loops) (cdr loops)))                          ; ]
        (t (progn (obey (car code)) (run (cdr code) loops)))))

(defun obey (byte)
  (cond ((eq byte '43) (add '1))     ((eq byte '45) (add '-1))                       ; + -
        ((eq byte '62) (shift '1))   ((eq byte '60) (shift '-1))                     ; > <
        ((eq byte '46) (put))        ((eq byte '44) (get))                           ; . ,
        (t nil)))

(defun after-loop (code)
  (cond ((eq (car code) '93) (cdr code))
        ((eq (car code) '91) (after-loop (after-loop (cdr code))))
        (t (after-loop (cdr code)))))

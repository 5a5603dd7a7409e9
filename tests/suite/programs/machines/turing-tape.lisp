; A Turing machine with a tape (left scanned right), and a table for each state of the actions for each symbol.
; The machine rubs out a row of strokes from its far end, and counts them in binary on their left.
(defun top (side) (cond ((null side) 'blank) (t (car side))))
(defun below (side) (cond ((null side) nil) (t (cdr side))))
(defun scanned (tape) (cadr tape))
(defun perform (action tape)
  (cond ((eq action '<) (list (below (car tape)) (top (car tape)) (cons (scanned tape) (caddr tape))))
        ((eq action '>) (list (cons (scanned tape) (car tape)) (top (caddr tape)) (below (caddr tape))))
        (t (list (car tape) action (caddr tape)))))
; The last item of a rule is the next state.
(defun obey (machine rule tape)
  (cond ((null (cdr rule)) (simulate machine (car rule) tape))
        (t (obey machine (cdr rule) (perform (car rule) tape)))))
(defun simulate (machine state tape)
  (cond ((null (assoc state machine)) tape)
        (t (obey machine (assoc (scanned tape) (assoc state machine)) tape))))
(defun double (n x) (cond ((null n) x) (t (double (cdr n) (append x x)))))
; What is left of the head at the end is the count, low bit first.
(car (simulate '((seek ((x (> seek)) (0 (> seek)) (1 (> seek)) (blank (< rub))))
                 (rub ((x (blank < carry)) (0 (> stop)) (1 (> stop))))
                 (carry ((x (< carry)) (1 (0 < carry)) (0 (1 > seek)) (blank (1 > seek))))
                 (stop ()))
               'seek
               (list nil '0 (double '(i i i i) '(x x x x x x x x x x x x x)))))

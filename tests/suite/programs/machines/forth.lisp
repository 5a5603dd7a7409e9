; A Forth with a dictionary of words, which may call each other. Numbers are unary.
; The program finds a Fibonacci number by double recursion. It is printed in binary, low bit first.
(defun primitive (w ds)
  (cond ((eq w 'dup) (cons (car ds) ds))
        ((eq w 'drop) (cdr ds))
        ((eq w 'swap) (cons (cadr ds) (cons (car ds) (cddr ds))))
        ((eq w '1+) (cons (cons 'i (car ds)) (cdr ds)))
        ((eq w '1-) (cons (cdar ds) (cdr ds)))))
(defun after (mark words) (cond ((eq (car words) mark) (cdr words)) (t (after mark (cdr words)))))
(defun before (mark words) (cond ((eq (car words) mark) nil) (t (cons (car words) (before mark (cdr words))))))
; IF does not nest within one word.
(defun forth (words dict ds)
  (cond ((null words) ds)
        ((eq (car words) ':)
         (forth (after 'end words) (cons (list (cadr words) (before 'end (cddr words))) dict) ds))
        ((eq (car words) 'if)
         (cond ((null (car ds)) (forth (after 'then words) dict (cdr ds)))
               (t (forth (cdr words) dict (cdr ds)))))
        ((eq (car words) 'then) (forth (cdr words) dict ds))
        ((eq (car words) 'exit) ds)
        ((member (car words) '(dup drop swap 1+ 1-)) (forth (cdr words) dict (primitive (car words) ds)))
        (t (forth (cdr words) dict (forth (assoc (car words) dict) dict ds)))))
(defun bump (b) (cond ((null b) '(1)) ((eq (car b) '0) (cons '1 (cdr b))) (t (cons '0 (bump (cdr b))))))
(defun binary (n b) (cond ((null n) b) (t (binary (cdr n) (bump b)))))
(defun double (n x) (cond ((null n) x) (t (double (cdr n) (append x x)))))
(binary (car (forth '(: + dup if 1- swap 1+ swap + exit then drop end
                      : split 1- dup fib swap 1- fib + end
                      : big dup 1- if split then end
                      : fib dup if big then end
                      fib)
                    nil
                    (list (double '(i) '(i i i i i i i i i)))))
        nil)

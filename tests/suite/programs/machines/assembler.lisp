; An accumulator machine whose flat source is first assembled into blocks (label instructions), and then run.
; The program is Euclid's algorithm by subtraction, on unary numbers. The machine sees BLOCKS by dynamic scope.
(defun assemble (src)
  (cond ((null src) nil)
        ((eq (cadr src) ':) (cons (list (car src) (instructions (cddr src))) (assemble (cddr src))))
        (t (assemble (cddr src)))))
(defun instructions (src)
  (cond ((null src) nil)
        ((eq (cadr src) ':) (list (cons 'jump (car src))))
        (t (cons (cons (car src) (cadr src)) (instructions (cddr src))))))
(defun poke (addr word mem)
  (cond ((eq addr (caar mem)) (cons (list addr word) (cdr mem)))
        (t (cons (car mem) (poke addr word (cdr mem))))))
(defun cycle (ins acc mem) (dispatch (caar ins) (cdar ins) (cdr ins) acc mem))
(defun dispatch (op addr next acc mem)
  (cond ((eq op 'load) (cycle next (assoc addr mem) mem))
        ((eq op 'store) (cycle next acc (poke addr acc mem)))
        ((eq op 'down) (cycle next (cdr (assoc addr mem)) mem))
        ((eq op 'jump) (cycle (assoc addr blocks) acc mem))
        ((eq op 'jzero) (cycle (cond ((null acc) (assoc addr blocks)) (t next)) acc mem))
        ((eq op 'stop) (assoc addr mem))))
(defun boot (blocks memory) (cycle (cadar blocks) nil memory))
(defun double (n x) (cond ((null n) x) (t (double (cdr n) (append x x)))))
(boot (assemble '(start : load a  store x  load b  store y
                  race  : load x  jzero less  load y  jzero more
                          down x  store x  down y  store y  jump race
                  more  : load x  store a  jump start
                  less  : load y  jzero done  store b  jump start
                  done  : stop a))
      (pair '(a b x y)
            (list (double '(i i i i i i i i i) '(i i i i i i i i i i i i i i i i i i i i i))
                  (double '(i) '(i i i i i i i i i i i i i i i i i i i i i i i i i i i i i i i i i i i))
                  nil
                  nil)))

; A stack machine whose jumps go to addresses, which are unary like its numbers.
; The program adds up the numbers from 1 to N, one stroke at a time. The sum is printed in binary, low bit first.
(defun drop (n l) (cond ((null n) l) (t (drop (cdr n) (cdr l)))))
(defun opcode (ip) (caar ip))
(defun target (ip) (cdar ip))
(defun vm (stack ip code)
  (cond ((eq (opcode ip) 'push) (vm (cons (cdar ip) stack) (cdr ip) code))
        ((eq (opcode ip) 'pop) (vm (cdr stack) (cdr ip) code))
        ((eq (opcode ip) 'dup) (vm (cons (car stack) stack) (cdr ip) code))
        ((eq (opcode ip) 'over) (vm (cons (cadr stack) stack) (cdr ip) code))
        ((eq (opcode ip) 'swap) (vm (cons (cadr stack) (cons (car stack) (cddr stack))) (cdr ip) code))
        ((eq (opcode ip) 'inc) (vm (cons (cons 'i (car stack)) (cdr stack)) (cdr ip) code))
        ((eq (opcode ip) 'dec) (vm (cons (cdar stack) (cdr stack)) (cdr ip) code))
        ((eq (opcode ip) 'jmp) (vm stack (drop (target ip) code) code))
        ((eq (opcode ip) 'jz)
         (cond ((null (car stack)) (vm (cdr stack) (drop (target ip) code) code))
               (t (vm (cdr stack) (cdr ip) code))))
        ((eq (opcode ip) 'jnz)
         (cond ((null (car stack)) (vm (cdr stack) (cdr ip) code))
               (t (vm (cdr stack) (drop (target ip) code) code))))
        ((eq (opcode ip) 'ret) (car stack))))
(defun execute (code argument) (vm (list argument) code code))
(defun bump (b) (cond ((null b) '(1)) ((eq (car b) '0) (cons '1 (cdr b))) (t (cons '0 (bump (cdr b))))))
(defun binary (n b) (cond ((null n) b) (t (binary (cdr n) (bump b)))))
(defun double (n x) (cond ((null n) x) (t (double (cdr n) (append x x)))))
(binary (execute '((push)                                       ;  0: n sum
                   (over) (jz i i i i i i i i i i i i i i i)    ;  1: done if n is zero
                   (over)                                       ;  3: n sum k
                   (swap) (inc) (swap) (dec)                    ;  4: move a stroke from k to sum
                   (dup) (jnz i i i i)                          ;  8
                   (pop) (swap) (dec) (swap) (jmp i)            ; 10: count n down
                   (ret))                                       ; 15
                 (double '(i i i i i i) '(i i i i i i i)))
        nil)

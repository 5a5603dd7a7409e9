(defun fine (x) x)
(defun broken (x))

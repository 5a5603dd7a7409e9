(lambda (x)
  (cdr (cdr x)))

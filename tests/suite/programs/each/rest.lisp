(cdr '(head cons))

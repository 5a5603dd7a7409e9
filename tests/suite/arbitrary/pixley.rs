//! Well-formed Pixley programs that recurse over a list, and pass procedures around on the way.
//!
//! Throughout such a program, `x` is a list, `y` is any value and `f` is a procedure of one argument. Most forms are
//! chosen from those that cannot fail where they stand.

use metacircular::{Sexp, pixley};

use super::Choices;

/// Whether a form stands where `x` has items, and `go` is the procedure that walks over them.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    InStep,
    Elsewhere,
}

impl Choices<'_> {
    /// A procedure of one argument, and a list to call it on.
    pub fn pixley(&mut self) -> (Sexp, Sexp) {
        let items: Vec<Sexp> = (0..1 + self.below(4)).map(|_| self.pixley_datum(1)).collect();
        let (call, other) = (self.pixley_recursion(2), self.pixley_value(2, Place::InStep));
        let step = match self.below(5) {
            0 => call,
            1 => pixley! { (cons #other #call) },
            2 => pixley! { (cons (f #call) #other) },
            3 => pixley! { (#{ self.pixley_procedure(2, Place::Elsewhere) } #call) },
            _ => pixley! { (cond (#{ self.pixley_test(1, Place::InStep) } #other) (else #call)) },
        };
        let (base, start) = (self.pixley_value(2, Place::Elsewhere), self.pixley_procedure(2, Place::Elsewhere));
        let program = pixley! {
            (lambda (x)
              (let* ((y (quote b))
                     (f (lambda (y) y))
                     (go (lambda (go x y f) (cond ((equal? x (quote ())) #base) (else #step)))))
                (go go x y #start)))
        };
        (program, Sexp::list(items))
    }

    fn pixley_datum(&mut self, depth: u32) -> Sexp {
        match self.kind(depth, 4) {
            0 | 1 => self.symbol("a b B #f #t else lambda car"),
            2 => Sexp::cons(self.pixley_datum(depth - 1), self.pixley_datum(depth - 1)),
            _ => Sexp::list(self.several(3, |this| this.pixley_datum(depth - 1))),
        }
    }

    fn pixley_recursion(&mut self, depth: u32) -> Sexp {
        let (y, f) = (self.pixley_value(depth, Place::InStep), self.pixley_procedure(depth, Place::InStep));
        pixley! { (go go (cdr x) #y #{ f }) }
    }

    fn pixley_value(&mut self, depth: u32, place: Place) -> Sexp {
        let kind = self.kind(depth, 40);
        let mut value = || self.pixley_value(depth - 1, place);
        match kind {
            0..4 => self.symbol("y x y f #f"),
            4..6 if place == Place::InStep => pixley! { (car x) },
            6 if place == Place::InStep => self.pixley_recursion(depth - 1),
            4..9 => pixley! { (quote #{ self.pixley_datum(2) }) },
            9..15 => pixley! { (cons #{ value() } #{ value() }) },
            15..20 => {
                let argument = value();
                pixley! { (#{ self.pixley_procedure(depth - 1, place) } #argument) }
            }
            20..23 => {
                let (then, otherwise) = (value(), value());
                pixley! { (cond (#{ self.pixley_test(depth - 1, place) } #then) (else #otherwise)) }
            }
            23 => pixley! { (cond (#{ value() }) (#{ value() } => f) (else #{ value() } #{ value() })) },
            24..26 => pixley! { (let* ((y #{ value() }) (y (cons y y))) #{ value() }) },
            26..28 => {
                let body = value();
                pixley! { (let* ((f #{ self.pixley_procedure(depth - 1, place) })) #body) }
            }
            28..30 => self.pixley_test(depth - 1, place),
            30..32 => self.pixley_procedure(depth - 1, place),
            32 => pixley! { ((lambda y #{ value() }) #{ value() } #{ value() }) },
            33 => pixley! { (((lambda (g) (lambda (a b) (g b a))) cons) #{ value() } #{ value() }) },
            34 => pixley! { ((lambda () #{ value() } #{ value() })) },
            35 => {
                let operand = value();
                let keyword = self.symbol("quote lambda let* cond car list?");
                pixley! { (let* ((y #operand) (#keyword f)) (#keyword y)) }
            }
            36 => pixley! { (let* ((else #{ value() }) (=> y)) (cond (else => x) (y) (x))) },
            _ => self.doubtful_pixley(depth - 1, place),
        }
    }

    fn pixley_test(&mut self, depth: u32, place: Place) -> Sexp {
        let (kind, value) = (self.below(5), self.pixley_value(depth, place));
        match kind {
            0 => pixley! { (list? #value) },
            1 => value,
            2 => pixley! { (equal? (cons f y) (cons #{ self.pixley_procedure(depth, place) } #value)) },
            _ => pixley! { (equal? #value #{ self.pixley_value(depth, place) }) },
        }
    }

    fn pixley_procedure(&mut self, depth: u32, place: Place) -> Sexp {
        let kind = self.kind(depth, 12);
        let mut procedure = || self.pixley_procedure(depth - 1, place);
        match kind {
            0 | 1 => self.symbol("f f list?"),
            2 => pixley! { (lambda (y) (#{ procedure() } (f y))) },
            3 => pixley! { (car (cons #{ procedure() } y)) },
            4 => {
                let (then, otherwise) = (procedure(), procedure());
                pixley! { (cond (#{ self.pixley_test(depth - 1, place) } #then) (else #otherwise)) }
            }
            5 => pixley! { ((lambda (y) (lambda (z) (cons y z))) #{ self.pixley_value(depth - 1, place) }) },
            6 => pixley! { (lambda y #{ self.pixley_value(depth - 1, place) }) },
            _ => pixley! { (lambda (y) #{ self.pixley_value(depth - 1, place) }) },
        }
    }

    /// A form that may well fail, or never end.
    fn doubtful_pixley(&mut self, depth: u32, place: Place) -> Sexp {
        let kind = self.below(12);
        let mut value = || self.pixley_value(depth, place);
        match kind {
            0..3 => pixley! { (car #{ value() }) },
            3..5 => pixley! { (cdr #{ value() }) },
            5 => pixley! { (cond (#{ value() } #{ value() })) },
            6 => pixley! { (#{ value() } #{ value() }) },
            7 => pixley! { ((lambda (g) (g g)) (lambda (g) (cond (#{ value() } (g g)) (else g)))) },
            8 => self.symbol("unbound cond"),
            _ => {
                let operator = self.symbol("f y car cons equal? list?");
                Sexp::cons(operator, Sexp::list(self.several(3, |this| this.pixley_value(depth, place))))
            }
        }
    }
}

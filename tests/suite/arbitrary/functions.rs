//! Lisp programs of several functions, which call each other, read their callers' variables, and pass functions on.
//!
//! Each function recurses on its first parameter `X`, so the program ends. The name of its second parameter is drawn
//! from a few that the other functions use too, which exercises dynamic scope.

use metacircular::{Sexp, lisp, sexp};

use super::Choices;

/// Which forms a program may have besides the paper's five functions, `QUOTE`, `COND` and `LAMBDA`.
#[derive(Clone, Copy, PartialEq)]
pub enum Extras {
    None,
    Library,
    /// `PRINT`, and `EQ` of pairs.
    Sectorlisp,
}

#[derive(Clone, Copy)]
struct Place {
    extras: Extras,
    /// The second parameter of each function.
    parameters: [&'static str; 3],
    /// Whether `X` is a pair.
    may_recurse: bool,
}

impl Choices<'_> {
    pub fn lisp_functions(&mut self, extras: Extras) -> Sexp {
        let parameters = [(); 3].map(|()| ["Y", "H", "Y", "Z", "H", "LIST"][self.below(6)]);
        let (base, step) =
            (Place { extras, parameters, may_recurse: false }, Place { extras, parameters, may_recurse: true });
        let functions = parameters.map(|parameter| {
            let recursion = match self.below(3) {
                0 => self.call_of_a_function(2, step),
                1 => lisp! { (cons #{ self.form(1, step) } #{ self.call_of_a_function(1, step) }) },
                _ => lisp! { ((lambda (y) #{ self.form(2, step) }) #{ self.call_of_a_function(1, step) }) },
            };
            let body = lisp! { (cond ((atom x) #{ self.form(1, base) }) ((quote t) #recursion)) };
            lisp! { (quote (lambda (x #{ Sexp::symbol(parameter) }) #body)) }
        });
        let others = lisp! { ((quote (lambda (v) (cons v v))) (quote atom) (quote (y)) (quote (a b (c) d))) };
        lisp! { ((lambda (g0 g1 g2 twin h y x) #{ self.call_of_a_function(1, step) }) #..functions #..{ others.iter() }) }
    }

    fn call_of_a_function(&mut self, depth: u32, place: Place) -> Sexp {
        let callee = self.below(3);
        let second =
            if place.parameters[callee] == "H" { self.unary_function(place) } else { self.form(depth - 1, place) };
        sexp! { (#{ Sexp::symbol(&format!("G{callee}")) } (CDR X) #second) }
    }

    fn unary_function(&mut self, place: Place) -> Sexp {
        match self.below(5) {
            0 => lisp! { h },
            1 => lisp! { twin },
            2 => sexp! { (QUOTE #{ self.symbol("TWIN ATOM CAR") }) },
            _ => lisp! { (quote (lambda (v) (cons v #{ self.form(0, Place { may_recurse: false, ..place }) }))) },
        }
    }

    fn form(&mut self, depth: u32, place: Place) -> Sexp {
        let kind = self.kind(depth, 20);
        let mut form = || self.form(depth - 1, place);
        match (kind, place.extras) {
            (0..3, _) => self.symbol("X Y X Y X Y X Y X Y X Y X Y X Y X Y X Y X Y X Y X Y X Y X Y Z"),
            (3..5, _) if place.may_recurse => self.call_of_a_function(depth, place),
            (5, _) if place.may_recurse => lisp! { (car x) },
            (3..7, _) => lisp! { (quote #{ self.yolk_value(1) }) },
            (7..9, _) => lisp! { (h #{ form() }) },
            (9..11, _) => lisp! { (cond ((atom #{ form() }) #{ form() }) ((quote t) #{ form() })) },
            (11, _) => lisp! { ((lambda (z y) #{ form() }) #{ form() } #{ form() }) },
            (12.., Extras::Library) => self.library_form(depth, place),
            (12..14, Extras::Sectorlisp) => lisp! { (eq #{ form() } y) },
            (14, Extras::Sectorlisp) => lisp! { (cons (print #{ form() }) y) },
            (15..17, Extras::Sectorlisp) => lisp! { ((lambda (y) (cons (eq y #{ form() }) y)) (cons #{ form() } x)) },
            (17, Extras::Sectorlisp) => {
                lisp! { ((lambda (y) (eq y (cond (#{ form() } y) ((quote t) x)))) (cons #{ form() } y)) }
            }
            _ => lisp! { (cons #{ form() } #{ form() }) },
        }
    }

    fn library_form(&mut self, depth: u32, place: Place) -> Sexp {
        let kind = self.below(12);
        let mut form = || self.form(depth - 1, place);
        match kind {
            0 => lisp! { (list #{ form() } #{ form() }) },
            1 => lisp! { (append x #{ form() }) },
            2 => {
                lisp! { (assoc #{ form() } (append (pair (quote (a y)) (cons y (cons x nil))) (pair (cons x nil) (quote (b))))) }
            }
            3 => lisp! { (member #{ form() } #{ form() }) },
            4 => lisp! { (and #{ form() } (not (equal x #{ form() }))) },
            5 => lisp! { (or (null #{ form() }) #{ form() }) },
            6 => lisp! { (maplist x #{ self.unary_function(place) }) },
            7 => lisp! { (apply h (cons #{ form() } nil)) },
            8 => lisp! { (eval (quote #{ form() })) },
            9 => lisp! { ((label h (lambda (v) (cond ((atom v) y) (t (h (cdr v)))))) #{ form() }) },
            10 => lisp! { (eq (atom x) #{ form() }) },
            _ => lisp! { (subst #{ form() } (quote b) #{ form() }) },
        }
    }
}

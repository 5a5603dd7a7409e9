//! Generators of random programs. Each takes its decisions from a string of bytes, `Choices`, so that the property
//! tests and the fuzzers can both drive it.

mod functions;
mod machines;
mod pixley;
mod recursive;
pub mod seed;

pub use functions::Extras;

use metacircular::{Sexp, Term, bruijn, emmental, lisp, sexp, yolk};

pub struct Choices<'a>(pub &'a [u8]);

impl Choices<'_> {
    /// Once the choices run out this is 0, which every generator takes for a leaf.
    pub fn below(&mut self, bound: usize) -> usize {
        self.0.split_off_first().map_or(0, |&choice| usize::from(choice) % bound)
    }

    fn symbol(&mut self, names: &str) -> Sexp {
        let names: Vec<&str> = names.split(' ').collect();
        Sexp::symbol(names[self.below(names.len())])
    }

    fn kind(&mut self, depth: u32, kinds: usize) -> usize {
        if depth == 0 { 0 } else { self.below(kinds) }
    }

    fn several<T>(&mut self, most: usize, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.below(most + 1)).map(|_| item(self)).collect()
    }

    pub fn sexp(&mut self, depth: u32) -> Sexp {
        match self.kind(depth, 4) {
            0 => self.symbol("A B NULL? D/DX NULL. + ∘ #T"),
            1 => Sexp::cons(self.sexp(depth - 1), self.sexp(depth - 1)),
            _ => Sexp::list(self.several(4, |this| this.sexp(depth - 1))),
        }
    }

    pub fn yolk_value(&mut self, depth: u32) -> Sexp {
        match self.kind(depth, 4) {
            0 => self.symbol("cons head tail cons self arg ifeq quote"),
            _ => Sexp::list(self.several(5, |this| this.yolk_value(depth / 2))),
        }
    }

    pub fn yolk(&mut self, depth: u32) -> Sexp {
        let kind = self.kind(depth, 32);
        let mut form = || self.yolk(depth - 1);
        match kind {
            0..6 => yolk! { arg },
            6..8 => yolk! { (head #{ form() }) },
            8..11 => yolk! { (tail #{ form() }) },
            11..17 => yolk! { (cons #{ form() } #{ form() }) },
            17..19 => yolk! { (ifeq #{ form() } #{ form() } #{ form() } #{ form() }) },
            19..23 => yolk! { (ifeq (head arg) (quote cons) #{ form() } #{ form() }) },
            23 => yolk! { (self #{ form() }) },
            24..26 => yolk! { (self (tail arg)) },
            26 => yolk! { (self (cons (quote cons) #{ form() })) },
            27 => self.yolk_value(3),
            _ => yolk! { (quote #{ self.yolk_value(2) }) },
        }
    }

    pub fn lisp(&mut self, depth: u32) -> Sexp {
        let kind = self.kind(depth, 48);
        let mut form = || self.lisp(depth - 1);
        match kind {
            0..5 => self.symbol("X Y T X Y NIL F G"),
            5..11 => lisp! { (quote #{ self.sexp(3) }) },
            11..15 => lisp! { (cons #{ form() } #{ form() }) },
            15..19 => lisp! { (cond (#{ form() } #{ form() }) (#{ form() } #{ form() }) (t #{ form() })) },
            19..22 => lisp! { ((lambda (x y) #{ form() }) #{ form() } #{ form() }) },
            22 => {
                lisp! { ((label g (lambda (x) (cond ((atom x) #{ form() }) (t (cons #{ form() } (g (cdr x))))))) #{ form() }) }
            }
            23 => lisp! { ((lambda (g) #{ form() }) (lambda (y) #{ form() })) },
            24 => sexp! { (EVAL (QUOTE #{ form() }) (LIST (LIST (QUOTE X) #{ form() }))) },
            25 => {
                sexp! { ((LAMBDA (#{ self.symbol("G LIST NULL AND CAR T F PAIR") }) #{ self.lisp(depth - 1) }) (QUOTE #{ self.operator() })) }
            }
            26 => {
                sexp! { (APPLY (QUOTE #{ self.operator() }) (LIST #..{ self.several(2, |this| this.lisp(depth - 1)) })) }
            }
            27..33 => sexp! { (#{ self.symbol("ATOM NULL NOT CAR CDR CADR G") } #{ self.lisp(depth - 1) }) },
            33..37 => {
                sexp! { (#{ self.symbol("EQ EQUAL AND OR PROGN LIST APPEND ASSOC PAIR SUBLIS AMONG MEMBER") } #{ self.lisp(depth - 1) } #{ self.lisp(depth - 1) }) }
            }
            37 => Sexp::cons(self.operator(), self.sexp(2)),
            38 => {
                sexp! { ((#{ self.symbol("LAMBDA LABEL") } #..{ self.several(3, |this| this.sexp(1)) }) #{ self.lisp(depth - 1) }) }
            }
            39 | 40 => lisp! { (function (lambda (y) #{ form() })) },
            41 | 42 => {
                let (call, body) = (form(), form());
                sexp! { ((LAMBDA (G #{ self.symbol("X LIST T F Z") }) (G #call)) (FUNCTION (LAMBDA (Y) #body)) (QUOTE C)) }
            }
            43 => lisp! { (maplist #{ form() } (lambda (y) #{ form() })) },
            44 => lisp! { (subst #{ form() } #{ form() } #{ form() }) },
            45 => lisp! { (cond (#{ form() }) (#{ form() } #{ form() })) },
            _ => Sexp::cons(self.operator(), Sexp::list(self.several(3, |this| this.lisp(depth - 1)))),
        }
    }

    /// For the dialect `sectorlisp`. With `may_recurse`, `X` is a list and `G` the function that this is part of.
    pub fn sectorlisp(&mut self, depth: u32, may_recurse: bool) -> Sexp {
        let kind = self.kind(depth, 24);
        let mut form = || self.sectorlisp(depth - 1, may_recurse);
        match kind {
            0..4 => self.symbol("X Y NIL T x"),
            4..6 => sexp! { (QUOTE #{ self.yolk_value(2) }) },
            6..9 if may_recurse => lisp! { (g (cdr x) #{ form() }) },
            6..12 => lisp! { (cons #{ form() } #{ form() }) },
            12..14 => lisp! { (cond (#{ form() } #{ form() }) ((quote t) #{ form() })) },
            14 => lisp! { (cond (#{ form() }) (#{ form() } #{ form() } #{ form() })) },
            15 => lisp! { ((lambda (y) (eq y #{ form() })) #{ form() } #{ form() }) },
            16 => lisp! { ((() (y nil (y) y) #{ form() }) #{ form() }) },
            17 => {
                let operand = form();
                sexp! { ((LAMBDA (H) (H #operand)) (QUOTE #{ self.symbol("CAR ATOM PRINT QUOTE H Y NIL FN A EVAL") })) }
            }
            18 => lisp! { ((lambda (h) (h x)) (cons nil (cons #{ form() } (cons #{ form() } nil)))) },
            _ => {
                let operands = self.several(2, |this| this.sectorlisp(depth - 1, may_recurse));
                Sexp::cons(self.symbol("CAR CDR ATOM EQ EQ CONS PRINT PRINT READ QUOTE"), Sexp::list(operands))
            }
        }
    }

    fn operator(&mut self) -> Sexp {
        self.symbol("CAR CDR ATOM EQ CONS QUOTE COND LAMBDA LIST AND OR PROGN NULL NOT EQUAL APPEND ASSOC EVAL APPLY CDAR G FUNCTION MAPLIST SUBST PAIR")
    }

    /// A term whose free indices are below `binders`, rich in the shapes for which the machine has short cuts.
    pub fn term(&mut self, depth: u32, binders: u32) -> Term {
        let (app, abs, index) = (Term::app, Term::abs, Term::index);
        let kind = self.kind(depth, 24);
        let mut under = |more: u32| self.term(depth - 1, binders + more);
        match kind {
            0..4 if binders > 0 => index(self.below(binders as usize) as u32),
            0..4 => bruijn! { [0] },
            4..8 => abs(under(1)),
            8..13 => app(under(0), under(0)),
            13..15 => app(abs(under(1)), under(0)),
            15..17 => app(app(under(0), under(0)), under(0)),
            17 => abs(app(app(index(0), under(1)), under(1))),
            18 => Term::encode(&(under(0), under(0))),
            19 => app(under(0), abs(abs(under(2)))),
            20 => app(bruijn! { [[1 (0 0)] [1 (0 0)]] }, abs(under(1))),
            21 => app(bruijn! { [0 0] }, abs(app(under(1), app(index(0), index(0))))),
            22 => under(0).quote(),
            _ => [bruijn! { [[1]] }, bruijn! { [[0]] }, bruijn! { (+2u) }, bruijn! { [[[0 2 1]]] }][self.below(4)]
                .clone(),
        }
    }

    /// A function that gives one of its arguments, or a boolean.
    pub fn projection(&mut self) -> Term {
        let arity = 1 + self.below(4);
        let body = match self.below(3) {
            0 => Term::encode(&(self.below(2) == 0)),
            _ => Term::index(self.below(arity) as u32),
        };
        (0..arity).fold(body, |body, _| Term::abs(body))
    }

    /// A tree in Scott's encoding, whose leaves and missing parts are variables below `binders`.
    pub fn data(&mut self, depth: u32, binders: u32) -> Term {
        let (kind, inside) = (self.kind(depth, 12), binders + 3);
        let constructor = |tag, fields: Vec<Term>| {
            Term::abs(Term::abs(Term::abs(fields.into_iter().fold(Term::index(tag), Term::app))))
        };
        match kind {
            0 => constructor(2, vec![Term::index(inside - 1 - self.below(2) as u32)]),
            1 => constructor(2, vec![self.term(2, 0)]),
            2 => Term::index(binders - 1 - self.below(2) as u32),
            3..6 => constructor(0, vec![self.data(depth - 1, inside)]),
            6 => Term::app(bruijn! { [[[[0 3]]]] }, self.data(depth - 1, binders)),
            _ => constructor(1, vec![self.data(depth - 1, inside), self.data(depth - 1, inside)]),
        }
    }

    /// A fold over [`data`](Self::data), with a random function for each constructor.
    pub fn walk_over_data(&mut self) -> Term {
        let [leaf, both, one] =
            [1, 2, 1].map(|fields| (0..fields).fold(self.term(2, fields), |body, _| Term::abs(body)));
        bruijn! { [[1 (0 0)] [1 (0 0)]] [[0 #leaf [[#both (3 1) (3 0)]] [#one (2 0)]]] }
    }

    pub fn emmental(&mut self, depth: u32) -> emmental::Program {
        const SYMBOLS: &[u8] = b"ab##+-~^v::.,?;!019\0\x08x";
        let pieces = self.several(12, |this| {
            let (builder, symbol) = (emmental::Builder::new(), SYMBOLS[this.below(SYMBOLS.len())]);
            match this.kind(depth, 6) {
                1 | 2 => builder.push([symbol]),
                3 => builder.define(b"abab\0\x08+?"[this.below(8)], this.emmental(depth - 1)),
                4 => builder.code(["", ":~"][this.below(2)]).push([symbol]).code(["+", "-", "?", "+?"][this.below(4)]),
                _ => builder.code([symbol]),
            }
        });
        pieces.into_iter().fold(emmental::Builder::new(), emmental::Builder::code).build()
    }
}

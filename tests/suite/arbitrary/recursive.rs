//! Random programs that recurse over a list and mostly succeed, which programs made of arbitrary forms seldom do.
//!
//! Each program is a structural recursion with random parts. Most parts are chosen from the forms that cannot fail
//! where they stand, and a few from all forms.

use metacircular::lambda::Io;
use metacircular::{Sexp, Term, bruijn, emmental, lisp, sexp, yolk};

use super::Choices;
use crate::oracle::stream;

/// Where in a Yolk program a form stands. The argument is some values that are carried along, and then the items.
#[derive(Clone, Copy)]
struct YolkPlace {
    carried: usize,
    /// Whether there are items left before the `cons` that ends them.
    may_recurse: bool,
}

fn tails(count: usize) -> Sexp {
    (0..count).fold(yolk! { arg }, |list, _| yolk! { (tail #list) })
}

impl Choices<'_> {
    /// With its input.
    pub fn recursive_yolk(&mut self) -> (Sexp, Sexp) {
        let carried = self.below(4);
        let items: Vec<Sexp> = (0..carried + 1 + self.below(4)).map(|_| self.yolk_value(1)).collect();
        let step = YolkPlace { carried, may_recurse: true };
        let (call, other) = (self.yolk_call(2, step), self.yolk_list(2, step));
        let step = match self.below(4) {
            0 => call,
            1 => yolk! { (cons #call #other) },
            2 => yolk! { (cons #{ self.yolk_item(2, step) } #call) },
            _ => yolk! { (ifeq #{ self.yolk_item(1, step) } #{ self.yolk_item(1, step) } #other #call) },
        };
        let base = self.yolk_list(2, YolkPlace { carried, may_recurse: false });
        (yolk! { (ifeq (head #{ tails(carried) }) (quote cons) #base #step) }, yolk! { (#..items cons) })
    }

    fn yolk_call(&mut self, depth: u32, place: YolkPlace) -> Sexp {
        let rest = tails(place.carried + 1);
        let argument =
            (0..place.carried).fold(rest, |rest, _| yolk! { (cons #{ self.yolk_item(depth, place) } #rest) });
        yolk! { (self #argument) }
    }

    fn yolk_list(&mut self, depth: u32, place: YolkPlace) -> Sexp {
        match self.kind(depth, 16) {
            0..3 => tails(self.below(place.carried + 2)),
            3..5 => yolk! { (quote (#..{ self.several(3, |this| this.yolk_value(1)) })) },
            5..8 if place.may_recurse => self.yolk_call(depth - 1, place),
            5..12 => yolk! { (cons #{ self.yolk_item(depth - 1, place) } #{ self.yolk_list(depth - 1, place) }) },
            12..15 => {
                let [a, b] = [(); 2].map(|()| self.yolk_item(depth - 1, place));
                yolk! { (ifeq #a #b #{ self.yolk_list(depth - 1, place) } #{ self.yolk_list(depth - 1, place) }) }
            }
            _ => self.yolk(2),
        }
    }

    fn yolk_item(&mut self, depth: u32, place: YolkPlace) -> Sexp {
        match self.below(if depth == 0 { 3 } else { 5 }) {
            0 | 1 => yolk! { (head #{ tails(self.below(place.carried + 1)) }) },
            2 => yolk! { (quote #{ self.yolk_value(1) }) },
            _ => self.yolk_list(depth, place),
        }
    }

    pub fn recursive_lisp(&mut self) -> Sexp {
        let (call, base) = (self.lisp_call(2), self.lisp_value(2, false));
        let step = match self.below(4) {
            0 => call,
            1 => lisp! { (cons #call #{ self.lisp_value(2, true) }) },
            2 => lisp! { (and #{ self.lisp_value(2, true) } #call) },
            _ => lisp! { ((lambda (y) #{ self.lisp_value(2, true) }) #call) },
        };
        let function = lisp! { (label g (lambda (x y) (cond ((atom x) #base) (t #step)))) };
        lisp! { (#function (quote (#{ self.sexp(1) } . #{ self.sexp(2) })) (quote #{ self.sexp(1) })) }
    }

    fn lisp_call(&mut self, depth: u32) -> Sexp {
        let (part, carried) = (sexp! { (#{ self.symbol("CDR CDR CAR") } X) }, self.lisp_value(depth - 1, true));
        match self.below(5) {
            0 => lisp! { (apply (quote g) (list #part #carried)) },
            1 => lisp! { (eval (quote (g x y)) (list (list (quote x) #part) (list (quote y) #carried))) },
            _ => lisp! { (g #part #carried) },
        }
    }

    /// `may_recurse` says that `X` is a pair.
    fn lisp_value(&mut self, depth: u32, may_recurse: bool) -> Sexp {
        let kind = self.kind(depth, 16);
        let mut value = || self.lisp_value(depth - 1, may_recurse);
        match kind {
            0..3 => self.symbol("X Y Y T NIL"),
            3..5 if may_recurse => self.lisp_call(depth),
            5 if may_recurse => sexp! { (#{ self.symbol("CAR CDR") } X) },
            3..7 => lisp! { (quote #{ self.sexp(2) }) },
            7..10 => Sexp::cons(
                self.symbol("CONS EQUAL AND OR PROGN LIST"),
                Sexp::list([(); 2].map(|()| self.lisp_value(depth - 1, may_recurse))),
            ),
            10 => lisp! { (append (list #{ value() } #{ value() }) nil #{ value() }) },
            11 => lisp! { (assoc y (list (list #{ value() } #{ value() }) (list y #{ value() }))) },
            12 => lisp! { (cond ((atom #{ value() }) #{ value() }) (t #{ value() })) },
            13 => lisp! { (eval (quote #{ value() })) },
            14 => lisp! { ((lambda (y) #{ value() }) #{ value() }) },
            _ => self.lisp(2),
        }
    }

    /// A fold over a short list, whose free indices are below `binders`.
    pub fn recursive_term(&mut self, binders: u32) -> Term {
        let items: Vec<Term> = (0..1 + self.below(3)).map(|_| self.term(1, binders)).collect();
        let list = items.into_iter().fold(bruijn! { [[0]] }, |tail, head| Term::encode(&(head, tail)));
        // Under the function, the list, its head and its tail, and a binder that drops the case of the empty list.
        let (call, other) = (bruijn! { 4 1 }, self.term(1, binders + 5));
        let step = match self.below(5) {
            0 => call,
            1 => Term::encode(&(other, call)),
            2 => Term::app(Term::index(2), call),
            3 => Term::app(Term::abs(Term::app(Term::index(0), self.term(2, binders + 6))), call),
            _ => Term::app(other, call),
        };
        let on_a_pair = Term::abs(Term::abs(Term::abs(step)));
        let body = Term::app(Term::app(Term::index(0), on_a_pair), self.term(1, binders + 2));
        let fix = [bruijn! { [[1 (0 0)] [1 (0 0)]] }, bruijn! { [[0 0] [1 (0 0)]] }][self.below(2)].clone();
        Term::app(Term::app(fix, Term::abs(Term::abs(body))), list)
    }

    /// A list of the bytes in `alphabet`, made from the input list, which is the index 0.
    pub fn stream(&mut self, depth: u32, io: Io, alphabet: &[u8]) -> Term {
        let element = stream::element(io, alphabet[self.below(alphabet.len())]);
        let kind = self.kind(depth, 12);
        let mut list = || self.stream(depth - 1, io, alphabet);
        match kind {
            0 | 1 => Term::index(0),
            2 => bruijn! { [[0]] },
            3 | 4 => bruijn! { [0 #element #{ list() }] },
            5 => bruijn! { [[0 #element 1]] #{ list() } },
            6 => bruijn! { #{ list() } [[[1]]] [[0]] },
            7 | 8 => bruijn! { [[1 (0 0)] [1 (0 0)]] [[0 [[[[0 3 (5 2)]]]] #{ list() }]] #{ list() } },
            // Pairs that are not made as pairs, and those whose parts use their own variable.
            9 => bruijn! { [[0] 0 ([0] #element) #{ list() }] },
            10 => [bruijn! { [0 #element 0] }, bruijn! { [0 0 #{ list() }] }, bruijn! { [0 #element [0 #element 1]] }]
                [self.below(3)]
            .clone(),
            _ => self.term(2, 1),
        }
    }

    /// A loop that counts down. It goes on through the symbols from 128 to 135, and stops at 136, for the logarithm of
    /// 0.
    pub fn recursive_emmental(&mut self) -> emmental::Program {
        let turn = self.several(4, |this| {
            let (builder, byte) = (emmental::Builder::new(), b"ab\0x"[this.below(4)]);
            match this.below(8) {
                0 => builder.code(":."),
                1 => builder.push([byte]).code("^.v."),
                2 => builder.code(":^").push([byte]).code("+."),
                3 => builder.define(b'b', emmental::Builder::new().code("b").push([byte]).code(".")),
                4 => builder.code("b"),
                5 => builder.push("b").code("?"),
                6 => builder.push([byte]).code("+").push([byte]).code("-"),
                _ => builder.code(this.emmental(0)),
            }
        });
        let turn = turn.into_iter().fold(emmental::Builder::new(), emmental::Builder::code);
        let counter = emmental::Builder::new().define(b'a', turn.code("#1-:~#128+?"));
        let counter = (128..131).fold(counter, |counter, symbol| counter.define(symbol, "#97?"));
        counter.push([2 + self.below(5) as u8]).code("a").build()
    }
}

//! A Rust type for Lisp programs to call. Its methods return seeded pseudo-random values, and it records every call.

use metacircular::{Sexp, lisp};

pub struct Script {
    state: u64,
    /// The call after so many fails, so every program ends.
    most_calls: usize,
    pub calls: Vec<Sexp>,
}

type Answer<T> = Result<T, &'static str>;

impl Script {
    pub fn new(seed: u64) -> Self {
        Self { state: seed, most_calls: if seed % 4 == 3 { 50 } else { 3_000 }, calls: Vec::new() }
    }

    /// Notes `call`, and gives a number below `bound`.
    fn answer(&mut self, call: Sexp, bound: u64) -> Answer<u64> {
        self.calls.push(call);
        self.state = self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        if self.calls.len() > self.most_calls { Err("enough") } else { Ok((self.state >> 33) % bound) }
    }

    pub fn flip(&mut self) -> Answer<bool> {
        Ok(self.answer(lisp! { flip }, 6)? > 0)
    }

    pub fn draw(&mut self) -> Answer<Sexp> {
        let values = lisp! { (2 -1 1099511627776 1099511627777 word other nil f (1 2) (1099511627778)) };
        Ok(values.iter().nth(self.answer(lisp! { draw }, 10)? as usize).unwrap())
    }

    pub fn note(&mut self, value: Sexp) -> Answer<u64> {
        Ok(self.answer(lisp! { (note #value) }, 3)? << 39)
    }

    pub fn both(&mut self, a: Sexp, b: Sexp) -> Answer<[Sexp; 2]> {
        self.answer(lisp! { (both #a #b) }, 1).map(|_| [b, a])
    }

    pub fn add(&mut self, amount: i8) -> Answer<()> {
        self.answer(lisp! { (add #amount) }, 1).map(drop)
    }

    pub fn shift(&mut self, by: i8) -> Answer<()> {
        self.answer(lisp! { (shift #by) }, 1).map(drop)
    }

    pub fn is_zero(&mut self) -> Answer<bool> {
        Ok(self.answer(lisp! { is-zero }, 2)? == 0)
    }

    pub fn get(&mut self) -> Answer<()> {
        self.answer(lisp! { get }, 1).map(drop)
    }

    pub fn put(&mut self) -> Answer<()> {
        self.answer(lisp! { put }, 1).map(drop)
    }
}

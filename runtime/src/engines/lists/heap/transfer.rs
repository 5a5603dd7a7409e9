//! Copying a `Sexp` into a heap, and out of it. `import`, `add_constant` and `export` are for before and after a run,
//! and invalidate every moving pair. `copy_in` and `copy_out` leave those intact, and so can be used during a run.

use rustc_hash::FxHashMap;

use super::{FIXED_PAIR_BYTES, Heap, PAIR_BYTES, Ref};
use crate::budget::Budget;
use crate::error::Result;
use crate::values::dag::{NODE_BYTES, Shape};
use crate::values::sexp::Sexp;
use crate::vectors::{MapBoth, PushAll};

impl Heap {
    /// Copies `value` in as fixed pairs, which invalidates every moving pair. `check` is called with the halves of each
    /// pair, and may reject it. `budget` pays for the work.
    pub fn import(&mut self, value: &Sexp, budget: &Budget, check: impl Fn(Ref, Ref) -> Result<()>) -> Result<Ref> {
        (self.top, self.threshold) = (self.originals.len(), 0);
        self.moving_memory.shrink_to(0);
        let mut has_named_nil = false;
        value.0.fold(
            |_| None,
            |node, shape| match shape {
                Shape::Name(name) => {
                    budget.work(name.len() / 64)?;
                    has_named_nil |= name == self.spelling.nil();
                    Ok(self.intern(name, || Sexp(node.clone())))
                }
                Shape::Binary(head, tail) => {
                    check(head, tail)?;
                    budget.work(1)?;
                    self.fixed_memory.resize((self.originals.len() + 1) * FIXED_PAIR_BYTES)?;
                    self.originals.push(match has_named_nil {
                        true => Sexp::cons(self.fixed_value(head), self.fixed_value(tail)),
                        false => Sexp(node.clone()),
                    });
                    Ok(self.cons(head, tail))
                }
                _ => Ok(Ref::NIL),
            },
        )
    }

    /// Adds a fixed pair of two fixed values, which invalidates every moving pair.
    pub fn add_constant(&mut self, [head, tail]: [Ref; 2]) -> Result<Ref> {
        (self.top, self.threshold) = (self.originals.len(), 0);
        self.moving_memory.shrink_to(0);
        self.fixed_memory.hold(FIXED_PAIR_BYTES + NODE_BYTES)?;
        self.originals.push(Sexp::cons(self.fixed_value(head), self.fixed_value(tail)));
        Ok(self.cons(head, tail))
    }

    /// Copies a value out, keeping its sharing. It overwrites the pairs that it copies, which invalidates every moving
    /// pair.
    pub fn export(&mut self, value: Ref, budget: &mut Budget) -> Result<Sexp> {
        self.moving_memory.shrink_to(0);
        if self.is_fixed(value) {
            return Ok(self.fixed_value(value));
        }
        // A pair that has been copied is overwritten with `MOVED` and the index of its copy in this vector.
        let mut copies: Vec<Sexp> = Vec::new();
        let is_copied = |heap: &Self, pair: Ref| heap.pairs[pair.number()][0] == Ref::MOVED;
        let copy_of = |heap: &Self, copies: &[Sexp], value: Ref| match heap.is_fixed(value) {
            true => heap.fixed_value(value),
            false => copies[heap.pairs[value.number()][1].number()].clone(),
        };
        let mut pending = Vec::with_capacity(32);
        pending.push(value);
        while let Some(&next) = pending.last() {
            let [head, tail] = self.pairs[next.number()];
            if let Some(half) = [tail, head].into_iter().find(|&half| !self.is_fixed(half) && !is_copied(self, half)) {
                pending.push(half);
                continue;
            }
            budget.reserve_nodes(1)?;
            copies.push(Sexp::cons(copy_of(self, &copies, head), copy_of(self, &copies, tail)));
            self.pairs[next.number()] = [Ref::MOVED, Ref::atom(copies.len() as u32 - 1)];
            pending.pop();
        }
        Ok(copies.pop().expect("the value is copied last"))
    }

    /// Copies a value in while a program runs, as pairs that may be collected.
    pub fn copy_in(&mut self, value: &Sexp, budget: &mut Budget) -> Result<Ref> {
        value.0.fold(
            |_| None,
            |_, shape| match shape {
                Shape::Name(name) => self.symbol(name),
                Shape::Binary(head, tail) => budget.reserve(PAIR_BYTES).map(|()| self.cons(head, tail)),
                _ => Ok(Ref::NIL),
            },
        )
    }

    /// Copies a value out while a program runs. It is slower than [`export`](Self::export), but changes nothing.
    pub fn copy_out(&self, value: Ref, budget: &mut Budget) -> Result<Sexp> {
        let mut copies = FxHashMap::default();
        let copy_of = |copies: &FxHashMap<Ref, Sexp>, value| match self.is_fixed(value) {
            true => Some(self.fixed_value(value)),
            false => copies.get(&value).cloned(),
        };
        let mut pending = vec![value];
        while let Some(&next) = pending.last() {
            let Some(halves) = self.split(next).filter(|_| copy_of(&copies, next).is_none()) else {
                pending.pop();
                continue;
            };
            if let [Some(head), Some(tail)] = halves.map_both(|half| copy_of(&copies, half)) {
                budget.reserve_nodes(2)?;
                copies.insert(next, Sexp::cons(head, tail));
            } else {
                pending.push_all(halves);
            }
        }
        Ok(copy_of(&copies, value).expect("the value has been copied"))
    }
}

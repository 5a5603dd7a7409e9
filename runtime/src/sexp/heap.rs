//! The heap of the Yolk and Lisp machines: pairs of 32-bit references under a copying collector.
//!
//! What is imported before the run stays where it is, so code may refer to it freely. Pairs never change, so those
//! fixed pairs cannot refer to later ones, and the collector need not look at them.

use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Sexp;
use super::print::{Datum, Parts, Printed, Spelling};
use crate::dag::{Identity, Shape};
use crate::error::Result;
use crate::meter::Meter;

/// A pair's place in the heap or, with the top bit set, an atom's number. So one bounds check tells them apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ref(u32);

const ATOM: u32 = 1 << 31;
const PAIR_BYTES: usize = size_of::<[Ref; 2]>();
/// The least room between collections, in pairs: small enough to stay in the cache.
const NURSERY: usize = if cfg!(feature = "tiny-heap") { 4 } else { 1 << 15 };

impl Ref {
    pub const NIL: Self = Self::atom(0);
    /// The head of a pair that the collector has moved; the tail says where to.
    const MOVED: Self = Self(u32::MAX);

    /// The atom numbered `n`. Machines also keep small integers on their stacks this way.
    pub const fn atom(n: u32) -> Self {
        Self(ATOM | n)
    }

    pub const fn is_atom(self) -> bool {
        self.0 & ATOM != 0
    }

    /// The number of an atom, or the place of a pair.
    pub const fn number(self) -> usize {
        (self.0 & !ATOM) as usize
    }
}

pub(crate) struct Heap {
    pairs: Vec<[Ref; 2]>,
    /// Where survivors are copied to.
    spare: Vec<[Ref; 2]>,
    /// The value that each imported pair came from.
    originals: Vec<Sexp>,
    /// How many pairs never move.
    fixed: usize,
    /// The number of pairs at which to collect.
    threshold: usize,
    atoms: Vec<Sexp>,
    numbers: FxHashMap<Box<str>, Ref>,
    spelling: Spelling,
}

impl Heap {
    /// A heap whose atoms are numbered from the empty list through `names`.
    pub fn new<'a>(spelling: Spelling, names: impl IntoIterator<Item = &'a str>) -> Self {
        let (pairs, spare, originals, mut numbers): (_, _, _, FxHashMap<_, _>) = Default::default();
        numbers.insert(spelling.nil().into(), Ref::NIL);
        let mut heap =
            Self { pairs, spare, originals, fixed: 0, threshold: 0, atoms: vec![Sexp::NIL], numbers, spelling };
        for name in names {
            heap.intern(name);
        }
        heap
    }

    fn intern(&mut self, name: &str) -> Ref {
        if let Some(&atom) = self.numbers.get(name) {
            return atom;
        }
        let atom = Ref::atom(self.atoms.len() as u32);
        self.atoms.push(Sexp::symbol(name));
        self.numbers.insert(name.into(), atom);
        atom
    }

    pub fn atoms(&self) -> &[Sexp] {
        &self.atoms
    }

    /// Copies `value` in for good. `check` sees the halves of each pair.
    pub fn import(&mut self, value: &Sexp, meter: &mut Meter, check: impl Fn(Ref, Ref) -> Result<()>) -> Result<Ref> {
        value.0.fold(
            |_| None,
            |node, shape| match shape {
                Shape::Name(name) => Ok(self.intern(name)),
                Shape::Binary(head, tail) => {
                    check(head, tail)?;
                    meter.reserve(PAIR_BYTES + size_of::<Sexp>())?;
                    self.originals.resize(self.pairs.len(), Sexp::NIL);
                    self.originals.push(Sexp(node.clone()));
                    Ok(self.cons_fixed(head, tail))
                }
                _ => Ok(Ref::NIL),
            },
        )
    }

    /// Makes a pair that never moves. Only for use before the run.
    pub fn cons_fixed(&mut self, head: Ref, tail: Ref) -> Ref {
        self.fixed += 1;
        self.cons(head, tail)
    }

    #[inline]
    pub fn cons(&mut self, head: Ref, tail: Ref) -> Ref {
        let pair = Ref(self.pairs.len() as u32);
        self.pairs.push([head, tail]);
        pair
    }

    /// The halves of a pair; `None` for an atom.
    #[inline]
    pub fn split(&self, value: Ref) -> Option<[Ref; 2]> {
        self.pairs.get(value.0 as usize).copied()
    }

    pub fn items(&self, mut list: Ref) -> impl Iterator<Item = Ref> {
        std::iter::from_fn(move || {
            let item;
            [item, list] = self.split(list)?;
            Some(item)
        })
    }

    /// Structural equality, and the number of pairs that it took to tell.
    pub fn equal(&self, a: Ref, b: Ref) -> (bool, i64) {
        /// Small comparisons are quicker without a record of what has been compared.
        const FORGETFUL: i64 = 1 << 12;
        let mut compared = FxHashSet::default();
        let mut pending = Vec::new();
        let mut next = Some((a, b));
        let mut work = 0;
        while let Some((a, b)) = next.take().or_else(|| pending.pop()) {
            if a == b || work > FORGETFUL && !compared.insert((a, b)) {
                continue;
            }
            let (Some(a), Some(b)) = (self.split(a), self.split(b)) else { return (false, work) };
            work += 1;
            pending.push((a[1], b[1]));
            next = Some((a[0], b[0]));
        }
        (true, work)
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.pairs.len() >= self.threshold
    }

    /// The size of what survived the last collection.
    pub fn live_bytes(&self) -> usize {
        self.spare.len() * PAIR_BYTES
    }

    /// Keeps what `roots` reach, and updates them. The machine itself holds `other_bytes`.
    #[cold]
    pub fn collect<'a>(
        &mut self,
        roots: impl IntoIterator<Item = &'a mut Ref>,
        other_bytes: usize,
        meter: &Meter,
    ) -> Result<()> {
        self.spare.clear();
        for root in roots {
            *root = self.evacuate(*root);
        }
        let mut scanned = 0;
        while let Some(&pair) = self.spare.get(scanned) {
            self.spare[scanned] = pair.map(|half| self.evacuate(half));
            scanned += 1;
        }
        self.pairs.truncate(self.fixed);
        self.pairs.extend_from_slice(&self.spare);

        // Room in proportion to the work just done keeps the cost of collecting constant for each allocation.
        let work = self.spare.len() + other_bytes / PAIR_BYTES;
        let held = self.live_bytes() + other_bytes;
        let affordable = meter.available().saturating_sub(held) / PAIR_BYTES;
        let room = if cfg!(feature = "tiny-heap") { NURSERY + work / 8 } else { NURSERY.max(2 * work) }.min(affordable);
        self.threshold = self.pairs.len() + room;
        if room <= work / 16 || self.threshold >= ATOM as usize / 2 {
            return Err(meter.out_of_memory());
        }
        meter.afford(held + room * PAIR_BYTES)
    }

    fn evacuate(&mut self, value: Ref) -> Ref {
        if value.is_atom() || value.number() < self.fixed {
            return value;
        }
        let pair = &mut self.pairs[value.number()];
        if pair[0] != Ref::MOVED {
            self.spare.push(*pair);
            *pair = [Ref::MOVED, Ref((self.fixed + self.spare.len() - 1) as u32)];
        }
        pair[1]
    }

    /// The value that an imported pair came from.
    pub fn origin(&self, value: Ref) -> Option<Identity> {
        self.originals.get(value.0 as usize)?.0.identity()
    }

    /// The size of an imported value, with its sharing written out.
    pub fn size(&self, value: Ref) -> u64 {
        self.originals.get(value.0 as usize).map_or(1, |original| original.0.summary().size.into())
    }

    /// Copies a value out, keeping its sharing. The heap is of no use afterwards.
    pub fn export(mut self, value: Ref, meter: &mut Meter) -> Result<Sexp> {
        let mut exported = std::mem::take(&mut self.atoms);
        let mut pending = vec![value];
        let done = |heap: &Self, value: Ref| match heap.split(value) {
            Some([Ref::MOVED, copy]) => Some(copy.number()),
            Some(_) => None,
            None => Some(value.number()),
        };
        while let Some(&value) = pending.last() {
            let Some([head, tail]) = self.split(value).filter(|pair| pair[0] != Ref::MOVED) else {
                pending.pop();
                continue;
            };
            let (Some(head), Some(tail)) = (done(&self, head), done(&self, tail)) else {
                pending.extend([head, tail]);
                continue;
            };
            meter.reserve_nodes(1)?;
            let copy = Sexp::cons(exported[head].clone(), exported[tail].clone());
            self.pairs[value.number()] = [Ref::MOVED, Ref::atom(exported.len() as u32)];
            exported.push(copy);
        }
        Ok(exported.swap_remove(done(&self, value).expect("the value has been exported")))
    }

    /// Prints a value from where it lies, so that a message or a trace pays only for the part that it shows.
    pub fn display(&self, value: Ref) -> impl fmt::Display {
        Printed::Datum((self, value), self.spelling)
    }
}

impl Datum for (&Heap, Ref) {
    fn parts(&self) -> Parts<'_, Self> {
        let &(heap, value) = self;
        match heap.split(value) {
            Some([head, tail]) => Parts::Pair((heap, head), (heap, tail)),
            None => heap.atoms[value.number()].as_symbol().map_or(Parts::Nil, Parts::Symbol),
        }
    }
}

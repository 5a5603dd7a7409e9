//! The heap of the S-expression languages: pairs of 32-bit references under a copying collector.
//!
//! What is imported stays where it is, so code may refer to it freely. Those *fixed* pairs never change, so they
//! cannot refer to later ones, and the collector need not look at them.

use std::fmt;

use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::error::{Identity, Result};
use crate::values::dag::{Classes, NODE_BYTES, Shape};
use crate::values::sexp::Sexp;
use crate::values::sexp::print::{Datum, Parts, Printed, Spelling};

/// A pair's place in the heap or, with the top bit set, an atom's number. So one bounds check tells them apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ref(u32);

const ATOM: u32 = 1 << 31;
const PAIR_BYTES: usize = size_of::<[Ref; 2]>();
const FIXED_PAIR_BYTES: usize = PAIR_BYTES + size_of::<Sexp>();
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

    /// Whether it is an atom other than the empty list.
    pub const fn is_symbol(self) -> bool {
        self.0 > Self::NIL.0
    }

    /// The number of an atom. For a pair it is more than any atom's.
    pub const fn rank(self) -> usize {
        (self.0 ^ ATOM) as usize
    }

    /// The number of an atom, or the place of a pair.
    pub const fn number(self) -> usize {
        (self.0 & !ATOM) as usize
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Mark {
    pairs: usize,
    atoms: usize,
}

/// The roots of a collection.
pub(crate) struct Roots<'a> {
    heap: &'a mut Heap,
    count: usize,
}

impl Roots<'_> {
    #[inline]
    pub fn keep(&mut self, root: &mut Ref) {
        *root = self.heap.evacuate(*root);
        self.count += 1;
    }
}

/// The outcome of comparing two values by structure.
pub(crate) struct Comparison {
    pub are_equal: bool,
    /// How many pairs it took to tell.
    pub pairs: usize,
}

pub(crate) struct Heap {
    /// Those from `top` on are room for more.
    pairs: Vec<[Ref; 2]>,
    top: usize,
    /// Where survivors are copied to.
    survivors: Vec<[Ref; 2]>,
    /// The value of each fixed pair, with the empty list in place of any symbol that has its name.
    originals: Vec<Sexp>,
    /// The number of pairs at which to collect.
    threshold: usize,
    atoms: Vec<Sexp>,
    numbers: FxHashMap<Box<str>, Ref>,
    spelling: Spelling,
    /// They hold the fixed pairs, the others with the room for more, and the names that a run has added.
    fixed_memory: Budget,
    moving_memory: Budget,
    name_memory: Budget,
}

impl Heap {
    /// A heap whose atoms are numbered from the empty list through `names`.
    pub fn new<'a>(spelling: Spelling, names: impl IntoIterator<Item = &'a str>, budget: &Budget) -> Self {
        let mut heap = Self {
            pairs: Vec::new(),
            top: 0,
            survivors: Vec::new(),
            originals: Vec::new(),
            threshold: 0,
            atoms: vec![Sexp::NIL],
            numbers: FxHashMap::from_iter([(spelling.nil().into(), Ref::NIL)]),
            spelling,
            fixed_memory: budget.scope(),
            moving_memory: budget.scope(),
            name_memory: budget.scope(),
        };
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

    /// The atom of a name that comes while a program runs. It stays until the heap is rewound.
    pub fn symbol(&mut self, name: &str) -> Result<Ref> {
        if !self.numbers.contains_key(name) {
            self.name_memory.hold(2 * (name.len() + NODE_BYTES))?;
        }
        Ok(self.intern(name))
    }

    pub fn atoms(&self) -> &[Sexp] {
        &self.atoms
    }

    /// Copies `value` in for good, which ends the life of every pair that is not fixed. `check` sees the halves of
    /// each pair, and `budget` pays for the work.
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
                    Ok(self.intern(name))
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

    /// How much has been imported.
    pub fn mark(&self) -> Mark {
        Mark { pairs: self.originals.len(), atoms: self.atoms.len() }
    }

    /// Forgets all that has been imported or made since `mark`.
    pub fn rewind(&mut self, mark: Mark) {
        self.top = mark.pairs;
        self.pairs.truncate(mark.pairs);
        self.originals.truncate(mark.pairs);
        self.survivors = Vec::new();
        for atom in self.atoms.drain(mark.atoms..) {
            self.numbers.remove(atom.as_symbol().unwrap_or_default());
        }
        self.name_memory.shrink_to(0);
        self.fixed_memory.shrink_to(mark.pairs * FIXED_PAIR_BYTES);
        self.moving_memory.shrink_to(0);
    }

    /// How many pairs have been imported.
    pub fn fixed_pairs(&self) -> usize {
        self.originals.len()
    }

    pub fn is_fixed(&self, value: Ref) -> bool {
        value.is_atom() || value.number() < self.originals.len()
    }

    fn fixed_value(&self, value: Ref) -> Sexp {
        let values = if value.is_atom() { &self.atoms } else { &self.originals };
        values[value.number()].clone()
    }

    #[inline]
    pub fn cons(&mut self, head: Ref, tail: Ref) -> Ref {
        if self.top == self.pairs.len() {
            self.lengthen();
        }
        self.pairs[self.top] = [head, tail];
        self.top += 1;
        Ref(self.top as u32 - 1)
    }

    /// A little at a time, so that a short run does not touch all the room that it may have.
    #[cold]
    fn lengthen(&mut self) {
        self.pairs.resize(self.top + (self.top / 8).clamp(64, NURSERY.max(64)), [Ref::NIL; 2]);
    }

    /// Lends the pairs to a machine. Unless the heap is full, it can make at least one.
    #[inline(always)]
    pub fn with_cells<T>(&mut self, run: impl FnOnce(&mut Cells) -> T) -> T {
        if self.top == self.pairs.len() {
            self.lengthen();
        }
        let end = self.threshold.clamp(self.top, self.pairs.len());
        let mut pairs = Cells { all: &mut self.pairs[..end], top: self.top };
        let result = run(&mut pairs);
        self.top = pairs.top;
        result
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

    pub fn compare(&self, a: Ref, b: Ref) -> Comparison {
        compare(&self.pairs, a, b)
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.top >= self.threshold
    }

    /// Makes `other` hold `bytes`, at the cost of the room for new pairs if need be.
    pub fn make_way_for(&mut self, other: &mut Budget, bytes: usize) -> Result<()> {
        if bytes > other.capacity() {
            self.threshold = 0;
            self.moving_memory.shrink_to(self.survivors.len() * PAIR_BYTES);
        }
        other.resize(bytes)
    }

    /// Keeps what the roots reach, and updates them. `roots` shows each to [`Roots::keep`], once.
    #[cold]
    pub fn collect(&mut self, roots: impl FnOnce(&mut Roots)) -> Result<()> {
        self.survivors.clear();
        let mut visitor = Roots { heap: self, count: 0 };
        roots(&mut visitor);
        let root_bytes = visitor.count * size_of::<Ref>();
        let mut scanned = 0;
        while let Some(&pair) = self.survivors.get(scanned) {
            self.survivors[scanned] = pair.map(|half| self.evacuate(half));
            scanned += 1;
        }
        self.top = self.originals.len() + self.survivors.len();
        self.pairs[self.originals.len()..self.top].copy_from_slice(&self.survivors);

        // Room in proportion to the work just done keeps the cost of collecting constant for each allocation.
        let (live, work) = (self.survivors.len(), self.survivors.len() + root_bytes / PAIR_BYTES);
        let wanted = if cfg!(feature = "tiny-heap") { NURSERY + work / 8 } else { NURSERY.max(3 * work) };
        let room = wanted.min((self.moving_memory.capacity() / PAIR_BYTES).saturating_sub(live));
        self.threshold = self.top + room;
        if room <= work / 16 || self.threshold >= ATOM as usize / 2 {
            return Err(self.moving_memory.out_of_memory());
        }
        self.moving_memory.resize((live + room) * PAIR_BYTES)
    }

    fn evacuate(&mut self, value: Ref) -> Ref {
        if self.is_fixed(value) {
            return value;
        }
        let pair = &mut self.pairs[value.number()];
        if pair[0] != Ref::MOVED {
            self.survivors.push(*pair);
            *pair = [Ref::MOVED, Ref((self.originals.len() + self.survivors.len() - 1) as u32)];
        }
        pair[1]
    }

    /// The value that an imported pair came from.
    pub fn origin(&self, value: Ref) -> Option<Identity> {
        self.originals.get(value.0 as usize)?.0.identity()
    }

    /// The size of an imported value, if nothing in it were shared.
    pub fn size(&self, value: Ref) -> u64 {
        self.originals.get(value.0 as usize).map_or(1, |original| original.0.summary().size.into())
    }

    /// Copies a value out, keeping its sharing. That ends the life of every pair that is not fixed.
    pub fn export(&mut self, value: Ref, budget: &mut Budget) -> Result<Sexp> {
        self.moving_memory.shrink_to(0);
        // A pair that has been copied says where among these its copy is.
        let mut copies: Vec<Sexp> = Vec::new();
        let copy_of = |heap: &Self, copies: &[Sexp], value: Ref| match heap.split(value) {
            _ if heap.is_fixed(value) => Some(heap.fixed_value(value)),
            Some([Ref::MOVED, copy]) => Some(copies[copy.number()].clone()),
            _ => None,
        };
        let mut pending = vec![value];
        while let Some(&next) = pending.last() {
            let Some([head, tail]) = self.split(next).filter(|pair| !self.is_fixed(next) && pair[0] != Ref::MOVED)
            else {
                pending.pop();
                continue;
            };
            let (Some(head), Some(tail)) = (copy_of(self, &copies, head), copy_of(self, &copies, tail)) else {
                pending.extend([head, tail]);
                continue;
            };
            budget.reserve_nodes(1)?;
            self.pairs[next.number()] = [Ref::MOVED, Ref::atom(copies.len() as u32)];
            copies.push(Sexp::cons(head, tail));
        }
        Ok(copy_of(self, &copies, value).expect("the value has been copied"))
    }

    /// Prints a value from where it lies, so that a message or a trace pays only for the part that it shows.
    pub fn display(&self, value: Ref) -> impl fmt::Display {
        Printed::Datum((self, value), self.spelling)
    }
}

/// The pairs of a heap as a slice, whose address and length a machine can keep in registers.
pub(crate) struct Cells<'a> {
    all: &'a mut [[Ref; 2]],
    top: usize,
}

impl Cells<'_> {
    #[inline(always)]
    pub fn split(&self, value: Ref) -> Option<[Ref; 2]> {
        self.all.get(value.0 as usize).copied()
    }

    /// `None` if there is no room.
    #[inline(always)]
    pub fn cons(&mut self, head: Ref, tail: Ref) -> Option<Ref> {
        *self.all.get_mut(self.top)? = [head, tail];
        self.top += 1;
        Some(Ref(self.top as u32 - 1))
    }

    /// Finishes a pair that a loop has made, and that nothing has looked at yet.
    #[inline(always)]
    pub fn set_tail(&mut self, pair: Ref, tail: Ref) {
        self.all[pair.0 as usize][1] = tail;
    }

    #[inline(always)]
    pub fn compare(&self, a: Ref, b: Ref) -> Comparison {
        compare(self.all, a, b)
    }
}

/// Compares by structure, in time about linear in the pairs of the two, whatever they share.
fn compare(all: &[[Ref; 2]], a: Ref, b: Ref) -> Comparison {
    /// Small comparisons are quicker without a record of what has been compared.
    const UNRECORDED: usize = 1 << 12;
    let (mut classes, mut pending, mut pairs) = (Classes::default(), Vec::new(), 0);
    let (split, mut next) = (|value: Ref| all.get(value.0 as usize).copied(), Some((a, b)));
    while let Some((a, b)) = next.take().or_else(|| pending.pop()) {
        if a == b {
            continue;
        }
        let (Some([a_head, a_tail]), Some([b_head, b_tail])) = (split(a), split(b)) else {
            return Comparison { are_equal: false, pairs };
        };
        if pairs < UNRECORDED || classes.merge(a, b) {
            pairs += 1;
            pending.extend((a_tail != b_tail).then_some((a_tail, b_tail)));
            next = Some((a_head, b_head));
        }
    }
    Comparison { are_equal: true, pairs }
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

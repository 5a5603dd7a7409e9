//! The heap of the S-expression languages: pairs of 32-bit references in one vector, under a copying collector.
//!
//! ```text
//! | fixed pairs | moving pairs | room for more |
//! 0             originals.len() top            pairs.len()
//! ```
//!
//! A program and its input are *imported* before a run, as *fixed* pairs. Those stay where they are, so code may hold
//! references to them. They never change, so they cannot refer to later pairs, and the collector need not look at them.
//! The pairs that a run makes are *moving*: a collection copies the live ones aside, and then back behind the fixed
//! ones. The heap never collects by itself. A machine sees that it is full, and passes its roots to [`Heap::collect`].

mod cells;
mod integers;
mod loan;
mod store;
mod transfer;

use std::borrow::{Borrow, Cow};
use std::fmt;
use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use cells::Cells;
use integers::{WideIntegers, spelled_by};
pub(crate) use loan::Loan;
pub use store::Snapshot;
pub(crate) use store::Store;

use crate::budget::{Budget, unless_at_a_limit};
use crate::error::{Identity, Result};
use crate::values::dag::NODE_BYTES;
use crate::values::sexp::Sexp;
use crate::values::sexp::print::{Datum, Parts, Printed, Spelling};
use crate::vectors::{MapBoth, PushAll};

/// A value in a heap: a pair's index or, with the top bit set, an atom's number. So one bounds check tells them apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ref(u32);

const ATOM: u32 = 1 << 31;
const PAIR_BYTES: usize = size_of::<[Ref; 2]>();
const FIXED_PAIR_BYTES: usize = PAIR_BYTES + size_of::<Sexp>();
/// The least room between collections, in pairs, unless the memory limit leaves less. It is small enough to stay in the
/// cache.
const NURSERY: usize = if cfg!(feature = "tiny-heap") { 4 } else { 1 << 15 };
/// The room, in pairs, that stays allocated when a heap is rewound. The next run reuses it, and any more is freed.
const KEPT_PAIRS: usize = 1 << 16;

impl Ref {
    pub(crate) const NIL: Self = Self::atom(0);
    /// The head of a pair that the collector has moved; the tail says where to.
    const MOVED: Self = Self(u32::MAX);

    /// The atom numbered `n`. Machines also keep small integers on their stacks this way.
    #[inline(always)]
    pub(crate) const fn atom(n: u32) -> Self {
        Self(ATOM | n)
    }

    #[inline(always)]
    pub(crate) const fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    pub(crate) const fn to_bits(self) -> u32 {
        self.0
    }

    /// Whether the two are one atom, or the very same pair.
    #[inline(always)]
    pub const fn is(self, other: Self) -> bool {
        self.0 == other.0
    }

    /// Whether the value is an atom, which is anything but a pair.
    #[inline(always)]
    pub const fn is_atom(self) -> bool {
        self.0 & ATOM != 0
    }

    /// Whether the value is an atom other than the empty list.
    #[inline(always)]
    pub const fn is_symbol(self) -> bool {
        self.0 > Self::NIL.0
    }

    /// The number of an atom. For a pair, the result is greater than any atom's number.
    pub(crate) const fn rank(self) -> usize {
        (self.0 ^ ATOM) as usize
    }

    /// The number of an atom, or the index of a pair.
    #[inline(always)]
    pub(crate) const fn number(self) -> usize {
        (self.0 & !ATOM) as usize
    }
}

/// A symbol as the key of a map, which can be looked up by a `&str`.
#[derive(Clone, PartialEq, Eq)]
struct Name(Sexp);

impl Borrow<str> for Name {
    fn borrow(&self) -> &str {
        self.0.as_symbol().unwrap_or_default()
    }
}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        <str>::hash(self.borrow(), state);
    }
}

/// How many fixed pairs and atoms a heap had at some moment, for [`Heap::rewind`].
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    pairs: usize,
    atoms: usize,
}

/// The visitor to which a machine passes each root of a collection.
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

pub(crate) struct Heap {
    /// The fixed pairs, then the moving pairs, and from `top` on room for more.
    pairs: Vec<[Ref; 2]>,
    top: usize,
    /// Where survivors are copied to.
    survivors: Vec<[Ref; 2]>,
    /// Each fixed pair as a `Sexp`. In it, a symbol that is spelled as the empty list is replaced by the empty list.
    originals: Vec<Sexp>,
    /// The number of pairs at which to collect.
    threshold: usize,
    atoms: Vec<Sexp>,
    numbers: FxHashMap<Name, Ref>,
    /// `None` in a heap that does not keep integers, where a symbol such as `12` is a name like any other.
    wide_integers: Option<Box<WideIntegers>>,
    spelling: Spelling,
    /// These three count the memory of the fixed pairs, of the last collection's survivors, and of a run's new atoms.
    fixed_memory: Budget,
    moving_memory: Budget,
    name_memory: Budget,
}

impl Heap {
    /// Makes a heap in which atom 0 is the empty list, and `names` get the following numbers in order.
    pub fn new<'a>(spelling: Spelling, names: impl IntoIterator<Item = &'a str>, budget: &Budget) -> Self {
        let mut heap = Self::holding(Store::empty(spelling), budget);
        for name in names {
            heap.intern(name, || Sexp::symbol(name));
        }
        heap
    }

    fn intern(&mut self, name: &str, symbol: impl FnOnce() -> Sexp) -> Ref {
        let integer = self.integer_in(name);
        if let Some(atom) = integer.and_then(Ref::small).or_else(|| self.numbers.get(name).copied()) {
            return atom;
        }
        let (atom, symbol) = (Ref::atom(self.atoms.len() as u32), symbol());
        if let (Some(integer), Some(wide)) = (integer, &mut self.wide_integers) {
            wide.add_name(integer, atom);
        }
        self.numbers.insert(Name(symbol.clone()), atom);
        self.atoms.push(symbol);
        atom
    }

    /// The integer that `name` spells, if this heap keeps integers.
    fn integer_in(&self, name: &str) -> Option<i128> {
        self.wide_integers.as_ref().and_then(|_| spelled_by(name))
    }

    /// Returns the atom of a symbol that turns up while a program runs. A new name stays until the heap is rewound.
    pub fn symbol(&mut self, name: &str) -> Result<Ref> {
        if let Some(integer) = self.integer_in(name) {
            return self.integer(integer);
        }
        if !self.numbers.contains_key(name) {
            self.name_memory.hold(2 * (name.len() + NODE_BYTES))?;
        }
        Ok(self.intern(name, || Sexp::symbol(name)))
    }

    pub fn atoms(&self) -> &[Sexp] {
        &self.atoms
    }

    /// How an atom other than the empty list is spelled.
    pub fn name(&self, atom: Ref) -> Option<Cow<'_, str>> {
        match self.as_integer(atom) {
            Some(integer) => Some(integer.to_string().into()),
            None => self.atoms[atom.number()].as_symbol().map(Cow::from),
        }
    }

    /// Records how much has been imported, for [`rewind`](Self::rewind).
    pub fn mark(&self) -> Mark {
        Mark { pairs: self.originals.len(), atoms: self.atoms.len() }
    }

    /// Forgets all that has been imported or made since `mark`.
    pub fn rewind(&mut self, mark: Mark) {
        self.top = mark.pairs;
        self.pairs.truncate(mark.pairs + KEPT_PAIRS);
        self.pairs.shrink_to(2 * (mark.pairs + KEPT_PAIRS));
        self.originals.truncate(mark.pairs);
        self.originals.shrink_to(2 * (mark.pairs + KEPT_PAIRS));
        self.threshold = 0;
        self.survivors = Vec::new();
        for atom in self.atoms.drain(mark.atoms..) {
            self.numbers.remove(atom.as_symbol().unwrap_or_default());
        }
        if let Some(wide) = &mut self.wide_integers {
            wide.rewind(mark.atoms);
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

    /// Returns a fixed value as a `Sexp`. It is `None` for a moving pair, and for an atom with no entry in `atoms`,
    /// such as a number that a machine uses as a marker.
    pub fn constant(&self, value: Ref) -> Option<Sexp> {
        if value.is_atom() { &self.atoms } else { &self.originals }.get(value.number()).cloned()
    }

    /// The atom of a symbol that has been imported.
    pub fn atom_of(&self, symbol: &Sexp) -> Option<Ref> {
        self.numbers.get(symbol.as_symbol()?).copied()
    }

    fn fixed_value(&self, value: Ref) -> Sexp {
        let values = if value.is_atom() { &self.atoms } else { &self.originals };
        let integer = || Sexp::symbol(&self.as_integer(value).expect("any other atom has a name").to_string());
        values.get(value.number()).cloned().unwrap_or_else(integer)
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

    /// Adds room to the vector, a little at a time, so that a short run does not touch all the memory that it may use.
    #[cold]
    fn lengthen(&mut self) {
        self.pairs.resize(self.pairs.len() + (self.top / 8).clamp(64, NURSERY.max(64)), [Ref::NIL; 2]);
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

    #[inline]
    pub fn is_full(&self) -> bool {
        self.top >= self.threshold
    }

    /// Whether the heap should be collected before `pairs` more pairs are made.
    pub fn lacks_room_for(&self, pairs: usize) -> bool {
        self.top + pairs > self.threshold
    }

    /// Makes the budget `other` hold `bytes`. If the memory limit then no longer covers the room for new pairs, the
    /// heap is marked as full, and the next collection sets a smaller room.
    pub fn make_way_for(&mut self, other: &mut Budget, bytes: usize) -> Result<()> {
        other.resize(bytes)?;
        let room = self.threshold.saturating_sub(self.originals.len() + self.survivors.len());
        if other.afford(room * PAIR_BYTES).is_err() {
            self.threshold = 0;
        }
        Ok(())
    }

    /// Frees the moving pairs that no root reaches, and updates the roots. `roots` must pass each root to
    /// [`Roots::keep`] once. Fails if the memory limit leaves too little room to be worth going on.
    #[cold]
    pub fn collect(&mut self, roots: impl FnOnce(&mut Roots)) -> Result<()> {
        self.survivors.clear();
        let mut visitor = Roots { heap: self, count: 0 };
        roots(&mut visitor);
        let root_bytes = visitor.count * size_of::<Ref>();
        let mut scanned = 0;
        while let Some(&pair) = self.survivors.get(scanned) {
            self.survivors[scanned] = pair.map_both(|half| self.evacuate(half));
            scanned += 1;
        }
        self.top = self.originals.len() + self.survivors.len();
        self.pairs[self.originals.len()..self.top].copy_from_slice(&self.survivors);

        // Room in proportion to the work just done keeps the cost of collecting constant for each allocation. A small
        // heap can afford a larger proportion.
        let (live, work) = (self.survivors.len(), self.survivors.len() + root_bytes / PAIR_BYTES);
        if let Some(wide) = &mut self.wide_integers {
            wide.sweep(work);
        }
        let usual = (8 * work).clamp(NURSERY, 8 * NURSERY).max(3 * work);
        let wanted = if cfg!(feature = "tiny-heap") { NURSERY + work / 8 } else { usual };
        let room = wanted.min((self.moving_memory.capacity() / PAIR_BYTES).saturating_sub(live));
        self.threshold = self.top + room;
        if room <= work / 16 || self.threshold >= ATOM as usize / 2 {
            return Err(self.moving_memory.out_of_memory());
        }
        // The room is checked but not reserved. It may be all the memory that is left, and new names and a host's
        // arguments need their share.
        self.moving_memory.resize(live * PAIR_BYTES)?;
        self.moving_memory.afford(room * PAIR_BYTES)
    }

    /// Copies a moving pair to `survivors`, unless it is there already, and returns what `value` is after the
    /// collection.
    fn evacuate(&mut self, value: Ref) -> Ref {
        if self.is_fixed(value) {
            if let Some(wide) = &mut self.wide_integers {
                wide.keep(value);
            }
            return value;
        }
        let pair = &mut self.pairs[value.number()];
        if pair[0] != Ref::MOVED {
            self.survivors.push(*pair);
            *pair = [Ref::MOVED, Ref((self.originals.len() + self.survivors.len() - 1) as u32)];
        }
        pair[1]
    }

    /// The identity of the `Sexp` that a fixed pair was imported from, by which an error finds its place in the source.
    pub fn origin(&self, value: Ref) -> Option<Identity> {
        self.originals.get(value.0 as usize)?.0.identity()
    }

    /// Counts the distinct pairs that `values` reach and whose index is below `among`. The work is charged to `budget`,
    /// but running out of fuel does not lose the count.
    pub fn count_pairs(&self, values: impl Iterator<Item = Ref>, among: usize, budget: &Budget) -> Result<u64> {
        let (mut seen, mut pending) = (FxHashSet::default(), Vec::new());
        pending.push_all(values);
        while let Some(value) = pending.pop() {
            if let Some(halves) = self.split(value)
                && seen.insert(value)
            {
                pending.extend(&halves);
            }
        }
        unless_at_a_limit(budget.work(seen.len()))?;
        Ok(seen.iter().filter(|pair| pair.number() < among).count() as u64)
    }

    /// The size of an imported value, if nothing in it were shared.
    pub fn size(&self, value: Ref) -> u64 {
        self.originals.get(value.0 as usize).map_or(1, |original| original.0.summary().size.into())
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
            None => heap.name(value).map_or(Parts::Nil, Parts::Symbol),
        }
    }
}

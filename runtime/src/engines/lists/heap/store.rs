//! A heap between runs, when it has no budget: for a function to keep, for another thread, or for a macro to write.

use rustc_hash::FxHashMap;

use super::{FIXED_PAIR_BYTES, Heap, Name, Ref, WideIntegers, spelled_by};
use crate::budget::Budget;
use crate::error::Result;
use crate::values::sexp::Sexp;
use crate::values::sexp::print::Spelling;
use crate::vectors::{CollectVec, MapBoth};

/// The fixed pairs and the atoms of a heap, which is all that has been imported into it.
#[derive(Clone)]
pub(crate) struct Store {
    /// The fixed pairs, one for each of `originals`, and then room for more.
    pairs: Vec<[Ref; 2]>,
    originals: Vec<Sexp>,
    atoms: Vec<Sexp>,
    numbers: FxHashMap<Name, Ref>,
    wide_integers: Option<Box<WideIntegers>>,
    spelling: Spelling,
}

/// The fixed pairs and the atoms of a heap as constant data, which a macro writes beside native code.
pub struct Snapshot {
    /// The halves of each pair, as little-endian words. A pair comes after its halves.
    pub pairs: &'static [u8],
    /// The name of each atom, in order from number 1. Atom 0 is the empty list.
    pub names: &'static [&'static str],
    /// Whether symbols that spell integers are kept as integers. If so, `pairs` has each small integer in its
    /// reference, and not as a name.
    pub keeps_integers: bool,
}

impl Heap {
    /// Turns the heap into a store, which keeps the fixed pairs and the atoms. The moving pairs are lost.
    pub fn put_away(self) -> Store {
        let Self { pairs, originals, atoms, numbers, wide_integers, spelling, .. } = self;
        Store { pairs, originals, atoms, numbers, wide_integers, spelling }
    }

    pub fn of(store: Store, budget: &Budget) -> Result<Self> {
        let mut heap = Self::holding(store, budget);
        heap.fixed_memory.resize(heap.top * FIXED_PAIR_BYTES)?;
        Ok(heap)
    }

    /// Makes a heap of a store that has only atoms. Unlike [`of`](Self::of) it counts no memory, and so cannot fail.
    pub fn holding(store: Store, budget: &Budget) -> Self {
        let Store { pairs, originals, atoms, numbers, wide_integers, spelling } = store;
        let [fixed_memory, moving_memory, name_memory] = [(); 3].map(|()| budget.scope());
        let (top, survivors, threshold) = (originals.len(), Vec::new(), 0);
        Self {
            pairs,
            top,
            survivors,
            originals,
            threshold,
            atoms,
            numbers,
            wide_integers,
            spelling,
            fixed_memory,
            moving_memory,
            name_memory,
        }
    }
}

impl Store {
    pub(super) fn empty(spelling: Spelling) -> Self {
        let numbers = FxHashMap::from_iter([(Name(Sexp::symbol(spelling.nil())), Ref::NIL)]);
        Self {
            pairs: Vec::new(),
            originals: Vec::new(),
            atoms: vec![Sexp::NIL],
            numbers,
            wide_integers: None,
            spelling,
        }
    }

    pub fn from_snapshot(snapshot: &Snapshot, spelling: Spelling) -> Self {
        let mut heap = Heap::new(spelling, snapshot.names.iter().copied(), &Budget::unlimited());
        if snapshot.keeps_integers {
            let wide = heap.wide_integers.insert(Box::default());
            for (name, &atom) in &heap.numbers {
                let integer = name.0.as_symbol().and_then(spelled_by).filter(|&it| Ref::small(it).is_none());
                if let Some(integer) = integer {
                    wide.add_name(integer, atom);
                }
            }
        }
        for halves in snapshot.pairs.as_chunks().0.as_chunks::<2>().0 {
            let [head, tail] = halves.map_both(|half| Ref::from_bits(u32::from_le_bytes(half)));
            heap.originals.push(Sexp::cons(heap.fixed_value(head), heap.fixed_value(tail)));
            heap.cons(head, tail);
        }
        heap.put_away()
    }

    /// The fixed pairs as `Sexp`s, by their index in the heap.
    pub fn originals(&self) -> &[Sexp] {
        &self.originals
    }

    /// The integer that `value` spells.
    pub fn spelled_integer(&self, value: Ref) -> Option<i128> {
        spelled_by(self.atoms.get(value.rank())?.as_symbol()?)
    }

    /// Returns the `pairs` and the `names` of a [`Snapshot`] of the store, with `renumber` applied to each half of a
    /// pair.
    pub fn to_snapshot(&self, renumber: impl Fn(Ref) -> Ref) -> (Vec<u8>, Vec<String>) {
        let fixed = &self.pairs[..self.originals.len()];
        let mut pairs = Vec::new();
        for &half in fixed.as_flattened() {
            pairs.extend_from_slice(&renumber(half).to_bits().to_le_bytes());
        }
        (pairs, self.atoms.iter().filter_map(Sexp::as_symbol).map(str::to_owned).collect_vec())
    }
}

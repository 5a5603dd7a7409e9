//! Symbols that spell integers, kept as integers. Lisp has no numbers, but native code that calls the methods of a
//! *host* (a Rust value of the user's) passes integers to and fro, and would otherwise print and parse each one.
//!
//! A *small* integer is part of its [`Ref`], and takes no memory. A *wide* one has a slot in a table, which the
//! collector sweeps. Each integer has one `Ref` at a time, so `EQ` is still a comparison of references. Only the
//! spelling that Rust prints counts: `7` is an integer, whereas `07` and `+7` are ordinary symbols.

use rustc_hash::FxHashMap;

use super::{Heap, Ref};
use crate::error::Result;
use crate::values::sexp::Sexp;
use crate::vectors::PushAll;

/// The number of the first wide integer's atom. Names and the labels of native code have lower numbers.
const FIRST_WIDE: u32 = 1 << 30;
/// How many atom numbers are set aside for wide integers. A run that needs more at once is out of memory.
const MOST_WIDE: u32 = 1 << 28;
/// The small integers are `-SMALL_BOUND..SMALL_BOUND`. Their atom numbers follow those of the wide integers.
const SMALL_BOUND: i32 = 1 << 28;
const ZERO: Ref = Ref::atom(FIRST_WIDE + MOST_WIDE + SMALL_BOUND as u32);
/// The memory counted for a wide integer: its slot and its entry in the map, doubled for the spare capacity of both.
const WIDE_BYTES: usize = 2 * (size_of::<Slot>() + size_of::<(i128, Ref)>());
/// At least this many wide integers may be made between two collections. More would mean fewer collections, and more
/// dead slots.
const LEAST_ROOM: usize = if cfg!(feature = "tiny-heap") { 2 } else { 1 << 10 };

impl Ref {
    /// An atom that occurs in no program. It stands in for a method's result that is only compared with the program's
    /// atoms, and is equal to none of them.
    pub(crate) const STRANGER: Self = Self::atom(FIRST_WIDE - 1);

    /// The atom of a small integer, or `None` if `integer` is wide.
    #[inline(always)]
    pub(crate) fn small(integer: i128) -> Option<Self> {
        let is_small = (-i128::from(SMALL_BOUND)..i128::from(SMALL_BOUND)).contains(&integer);
        is_small.then_some(Self(ZERO.0.wrapping_add(integer as u32)))
    }

    #[inline(always)]
    pub(crate) fn as_small(self) -> Option<i32> {
        let integer = self.0.wrapping_sub(ZERO.0) as i32;
        (-SMALL_BOUND..SMALL_BOUND).contains(&integer).then_some(integer)
    }

    /// The index of this atom in the table of wide integers, if it has a slot there.
    #[inline(always)]
    fn slot(self) -> Option<usize> {
        Some(self.0.wrapping_sub(Self::atom(FIRST_WIDE).0)).filter(|&slot| slot < MOST_WIDE).map(|slot| slot as usize)
    }
}

/// The integer that Rust prints as `name`.
pub(super) fn spelled_by(name: &str) -> Option<i128> {
    let starts_plainly = matches!(name.as_bytes(), [b'0'] | [b'1'..=b'9', ..] | [b'-', b'1'..=b'9', ..]);
    starts_plainly.then(|| name.parse().ok()).flatten()
}

#[derive(Clone, Copy)]
struct Slot {
    integer: i128,
    is_reached: bool,
}

/// The wide integers of a heap.
#[derive(Clone, Default)]
pub(super) struct WideIntegers {
    slots: Vec<Slot>,
    free: Vec<u32>,
    /// The atom of each wide integer. One that the program or its arguments spell is an ordinary name with no slot,
    /// because fixed pairs refer to it and the collector does not look at those.
    atoms: FxHashMap<i128, Ref>,
    /// How many integers may be made, beyond [`LEAST_ROOM`], before the next collection. It grows with the work of the
    /// last collection. `made` counts the integers made since then.
    room: usize,
    made: usize,
}

impl WideIntegers {
    pub fn add_name(&mut self, integer: i128, atom: Ref) {
        self.atoms.insert(integer, atom);
    }

    /// Keeps `atom` through this collection, if it is a wide integer.
    #[inline]
    pub fn keep(&mut self, atom: Ref) {
        if let Some(slot) = atom.slot() {
            self.slots[slot].is_reached = true;
        }
    }

    /// Frees the slots that have not been kept. `visited` is the work of this collection, which sets the next `room`.
    pub fn sweep(&mut self, visited: usize) {
        let Self { slots, free, atoms, .. } = self;
        atoms.retain(|_, atom| {
            let unreached = atom.slot().filter(|&slot| !std::mem::take(&mut slots[slot].is_reached));
            free.push_all(unreached.map(|slot| slot as u32));
            unreached.is_none()
        });
        (self.room, self.made) = (visited.max(self.atoms.capacity() / 4), 0);
    }

    /// Forgets every wide integer, except those that are names with an atom number below `names`.
    pub fn rewind(&mut self, names: usize) {
        let atoms = self.atoms.drain().filter(|(_, atom)| atom.number() < names).collect();
        *self = Self { atoms, ..Self::default() };
    }
}

impl Heap {
    pub fn keeps_integers(&self) -> bool {
        self.wide_integers.is_some()
    }

    /// Returns the atom of `integer`, in a heap that keeps integers. After many new wide integers it marks the heap as
    /// full, so that a collection sweeps them.
    pub fn integer(&mut self, integer: i128) -> Result<Ref> {
        let wide = self.wide_integers.as_mut().expect("this heap keeps integers");
        if let Some(atom) = Ref::small(integer).or_else(|| wide.atoms.get(&integer).copied()) {
            return Ok(atom);
        }
        let new = Slot { integer, is_reached: false };
        let slot = match wide.free.pop() {
            Some(slot) => slot,
            None if wide.slots.len() == MOST_WIDE as usize => return Err(self.name_memory.out_of_memory()),
            None => {
                self.name_memory.hold(WIDE_BYTES)?;
                wide.slots.push(new);
                wide.slots.len() as u32 - 1
            }
        };
        let atom = Ref::atom(FIRST_WIDE + slot);
        (wide.slots[slot as usize], wide.made) = (new, wide.made + 1);
        wide.atoms.insert(integer, atom);
        if wide.made > LEAST_ROOM + wide.room {
            self.threshold = 0;
        }
        Ok(atom)
    }

    /// Returns the atom for `value` without adding one to the heap, or `None` for a pair or a name that is not there.
    pub fn existing_atom(&self, value: &Sexp) -> Option<Ref> {
        let small = || self.integer_in(value.as_symbol()?).and_then(Ref::small);
        if value.is_nil() { Some(Ref::NIL) } else { small().or_else(|| self.atom_of(value)) }
    }

    /// The integer that `value` is, if it is kept as one.
    #[inline]
    pub fn as_integer(&self, value: Ref) -> Option<i128> {
        value.as_small().map(i128::from).or_else(|| Some(self.wide_integers.as_ref()?.slots[value.slot()?].integer))
    }
}

//! *Packs*: many nodes in one allocation, which is how the readers and the lambda machine make terms.
//!
//! A node takes 80 bytes alone, and 21 in a pack. In return, the whole pack lives for as long as any of its nodes does.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use rustc_hash::FxHashMap;

use super::{Dag, Shape, Summary};
use crate::budget::Budget;
use crate::error::Result;
use crate::vectors::PushAll;

pub(crate) struct Pack {
    /// The nodes, each after its children.
    records: Vec<Record>,
    parents: Box<dyn ParentCounts>,
    /// The children that are not stored in this pack.
    outside: Vec<Dag>,
}

/// How many parents each record has been given, inside the pack or outside it, up to 2.
///
/// Like a reference count, this changes but is no part of the value. It is behind a trait to hide it from Clippy, which
/// would otherwise warn users that a `Term` or a `Sexp` is a mutable key for a map.
trait ParentCounts: Send + Sync + UnwindSafe + RefUnwindSafe {
    fn of(&self, record: u32) -> &AtomicU8;
}

impl ParentCounts for Vec<AtomicU8> {
    fn of(&self, record: u32) -> &AtomicU8 {
        &self[record as usize]
    }
}

/// Adds one to a count, up to 2. A race between threads may lose an increment, which only makes a walk visit the node
/// once more.
#[inline]
fn count_parent(parents: &AtomicU8) {
    if let count @ ..2 = parents.load(Relaxed) {
        parents.store(count + 1, Relaxed);
    }
}

struct Record {
    /// [`Part::NONE`] in an abstraction.
    left: Part,
    right: Part,
    summary: Summary,
}

/// A child of a record: another record, a de Bruijn index, or a position in `Pack::outside`. The top bits say which.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Part(u32);

enum Place {
    Record(u32),
    Index(u32),
    Outside(usize),
}

impl Part {
    const FIRST_INDEX: u32 = 2 << 30;
    const FIRST_OUTSIDE: u32 = 3 << 30;
    const NONE: Self = Self(u32::MAX);

    #[inline(always)]
    fn place(self) -> Place {
        match self.0 {
            ..Self::FIRST_INDEX => Place::Record(self.0),
            Self::FIRST_INDEX..Self::FIRST_OUTSIDE => Place::Index(self.0 - Self::FIRST_INDEX),
            Self::FIRST_OUTSIDE.. => Place::Outside((self.0 - Self::FIRST_OUTSIDE) as usize),
        }
    }
}

impl Pack {
    #[inline(always)]
    fn node(self: &Arc<Self>, part: Part) -> Dag {
        match part.place() {
            Place::Record(at) => Dag::Packed(self.clone(), at),
            Place::Index(index) => Dag::Index(index),
            Place::Outside(at) => self.outside[at].clone(),
        }
    }

    #[inline]
    pub(super) fn shape(self: &Arc<Self>, at: u32) -> Shape<'static, Dag> {
        match self.records[at as usize] {
            Record { left: Part::NONE, right, .. } => Shape::Unary(self.node(right)),
            Record { left, right, .. } => Shape::Binary(self.node(left), self.node(right)),
        }
    }

    #[inline]
    pub(super) fn summary(&self, at: u32) -> Summary {
        self.records[at as usize].summary
    }

    #[inline]
    pub(super) fn add_parent(&self, at: u32) {
        count_parent(self.parents.of(at));
    }

    pub(super) fn is_shared(&self, at: u32) -> bool {
        self.parents.of(at).load(Relaxed) > 1
    }
}

impl Drop for Pack {
    /// Frees `outside` in a loop, since it may hold another pack, and so on, deeply enough to overflow the stack.
    fn drop(&mut self) {
        while let Some(part) = self.outside.pop() {
            match part {
                Dag::Packed(pack, _) => {
                    Arc::into_inner(pack).iter_mut().for_each(|it| self.outside.append(&mut it.outside))
                }
                Dag::Node(node) => {
                    self.outside.push_all(Arc::into_inner(node).iter_mut().flat_map(|it| it.take_children()))
                }
                _ => {}
            }
        }
    }
}

/// Makes a pack, from the leaves up.
#[derive(Default)]
pub(crate) struct Packer {
    records: Vec<Record>,
    parents: Vec<AtomicU8>,
    outside: Vec<Dag>,
    /// For hash-consing: the record that has each pair of children. `None` if equal nodes are not to be shared.
    known: Option<FxHashMap<[Part; 2], Part>>,
    /// How many more records fit in the memory that has been reserved from the budget.
    room: usize,
}

impl Packer {
    /// Returns a packer that shares equal nodes, since the text of a large program repeats itself a great deal.
    pub fn sharing() -> Self {
        Self { known: Some(FxHashMap::default()), ..Self::default() }
    }

    #[inline(always)]
    pub fn index(&mut self, index: u32, budget: &mut Budget) -> Result<Part> {
        match index.checked_add(Part::FIRST_INDEX) {
            Some(part @ ..Part::FIRST_OUTSIDE) => Ok(Part(part)),
            _ => self.outside(Dag::Index(index), budget),
        }
    }

    /// Returns a part that refers to `value`, an existing value that is not copied into the pack.
    pub fn outside(&mut self, value: Dag, budget: &mut Budget) -> Result<Part> {
        budget.reserve(size_of::<Dag>())?;
        let part = u32::try_from(self.outside.len()).ok().and_then(|at| at.checked_add(Part::FIRST_OUTSIDE));
        value.add_parent();
        self.outside.push(value);
        part.map(Part).filter(|&part| part != Part::NONE).ok_or_else(|| budget.out_of_memory())
    }

    #[inline(always)]
    pub fn unary(&mut self, body: Part, budget: &mut Budget) -> Result<Part> {
        self.node(Part::NONE, body, budget)
    }

    #[inline(always)]
    pub fn binary(&mut self, left: Part, right: Part, budget: &mut Budget) -> Result<Part> {
        self.node(left, right, budget)
    }

    #[inline(always)]
    pub fn summary(&self, part: Part) -> Summary {
        match part.place() {
            Place::Record(at) => self.records[at as usize].summary,
            Place::Index(index) => Summary::of_index(index),
            Place::Outside(at) => self.outside[at].summary(),
        }
    }

    #[inline(always)]
    fn node(&mut self, left: Part, right: Part, budget: &mut Budget) -> Result<Part> {
        /// A larger open term is not shared with its equals, since that would change how it is compiled: the simplifier
        /// treats a shared open term specially from `WORTH_SHARING` nodes on.
        const LARGEST_SHARED_OPEN: u32 = 255;
        if let Some(&part) = self.known.as_ref().and_then(|known| known.get(&[left, right])) {
            return budget.work(1).map(|()| part);
        }
        if self.room == 0 {
            self.make_room(budget)?;
        }
        self.room -= 1;
        let summary = match left {
            Part::NONE => Summary::of_unary(self.summary(right)),
            _ => Summary::of_binary(self.summary(left), self.summary(right)),
        };
        for child in [left, right] {
            if let Place::Record(at) = child.place() {
                count_parent(self.parents.of(at));
            }
        }
        let part = Part(self.records.len() as u32);
        self.records.push(Record { left, right, summary });
        self.parents.push(AtomicU8::new(0));
        if let Some(known) = self.known.as_mut().filter(|_| summary.reach == 0 || summary.size <= LARGEST_SHARED_OPEN) {
            known.insert([left, right], part);
        }
        Ok(part)
    }

    #[cold]
    fn make_room(&mut self, budget: &mut Budget) -> Result<()> {
        /// Records are paid for in batches of this size, to keep the budget out of the common path.
        const RECORDS: usize = 16;
        /// The bytes of `known` for each record: a growing table has its old slots and twice as many new ones, and some
        /// of the slots are empty.
        const TABLE_BYTES: usize = 3 * size_of::<([Part; 2], Part)>();
        if self.records.len() + RECORDS > Part::FIRST_INDEX as usize {
            return Err(budget.out_of_memory());
        }
        budget.reserve(RECORDS * (size_of::<Record>() + 1 + self.known.as_ref().map_or(0, |_| TABLE_BYTES)))?;
        self.room = RECORDS;
        self.records.reserve(RECORDS);
        budget.work(RECORDS)
    }

    pub fn finish(mut self, root: Part) -> Dag {
        self.records.shrink_to_fit();
        Arc::new(Pack { records: self.records, parents: Box::new(self.parents), outside: self.outside }).node(root)
    }
}

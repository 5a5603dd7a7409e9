//! Which calls share a copy. Calls of one function do if they have the same *key*: the same known values at the places
//! that the function dispatches on.
//!
//! The keys of a function are the leaves of a decision tree. Each inner node looks at one place of the arguments, its
//! *discriminant*. The tree starts with the interpreted and the declared parameters, and a leaf gets a further discriminant
//! when its copy [demands](super::demands) one.
//!
//! ```text
//! run(pc, regs):   pc? ── (inc a) …  ──────────────────────── a leaf
//!                      └─ (call) …   ── regs.head.tail? ── f   a leaf
//!                                                       └─ g   a leaf
//! ```

use index_vec::{IndexVec, define_index_type, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::copies::CopyId;
use super::demands::ChaseId;
use super::pattern::Place;
use crate::engines::lists::form::FunctionId;
use crate::engines::lists::heap::Ref;

define_index_type! { pub(super) struct KeyId = u32; }
define_index_type! { pub(super) struct DiscriminantId = u32; }

/// How much of the value at its place a discriminant keeps.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Need {
    /// An atom, so that a recursion down a list is seen to end.
    Atom,
    /// An atom or a piece of text.
    Text,
    /// A constant, or else that the value is a pair. Its parts may be looked at further down.
    Shape,
    /// Any constant. This is what a declaration asks for.
    Whole,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Answer {
    Known(Ref),
    Built,
    Other,
}

pub(super) struct Discriminant {
    pub function: FunctionId,
    pub place: Place,
    pub need: Need,
    /// Whether the place holds text. If not, it may hold a function of the interpreted program.
    pub is_of_text: bool,
    /// The constants that have been found there.
    pub constants: FxHashSet<Ref>,
}

/// A node of a decision tree.
#[derive(Clone, Copy)]
pub(super) struct Key {
    pub function: FunctionId,
    parent: Option<(KeyId, Answer)>,
    depth: usize,
    /// A leaf has none.
    pub discriminant: Option<DiscriminantId>,
    /// What has demanded that discriminant.
    pub chase: Option<ChaseId>,
    /// The key that stands for the same text, whatever functions the interpreted program has passed to it.
    pub position: KeyId,
    /// Once a key has a copy, all its calls go to that. Until then they are unfolded.
    pub copy: Option<CopyId>,
    pub last_unfolding: Option<Unfolding>,
}

#[derive(Clone, Copy)]
pub(super) struct Unfolding {
    /// The key whose body had the call.
    pub caller: KeyId,
    /// The copy that it was written into, and the edition of that.
    pub into: (CopyId, u32),
    /// Whether it has ended, and wrote so little that doing it again is better than a call.
    pub is_small: bool,
}

#[derive(Clone, Default)]
struct Tree {
    root: Option<KeyId>,
    /// The discriminants that every key of the function starts with.
    first: Vec<DiscriminantId>,
    leaves: usize,
}

pub(super) struct Keys {
    pub all: IndexVec<KeyId, Key>,
    pub discriminants: IndexVec<DiscriminantId, Discriminant>,
    discriminant_ids: FxHashMap<(FunctionId, Place, Need), DiscriminantId>,
    children: FxHashMap<(KeyId, Answer), KeyId>,
    trees: IndexVec<FunctionId, Tree>,
}

impl Keys {
    /// What one more key takes, with its entries in the tables.
    pub const BYTES: usize = 2 * (size_of::<Key>() + size_of::<((KeyId, Answer), KeyId)>());

    pub fn new(functions: usize) -> Self {
        let (all, discriminants, discriminant_ids, children) = Default::default();
        Self { all, discriminants, discriminant_ids, children, trees: index_vec![Tree::default(); functions] }
    }

    pub fn discriminant(&mut self, function: FunctionId, place: Place, need: Need, is_of_text: bool) -> DiscriminantId {
        *self.discriminant_ids.entry((function, place, need)).or_insert_with_key(|(_, place, _)| {
            let (place, constants) = (place.clone(), FxHashSet::default());
            self.discriminants.push(Discriminant { function, place, need, is_of_text, constants })
        })
    }

    pub fn discriminant_of(&self, key: KeyId) -> &Discriminant {
        &self.discriminants[self.all[key].discriminant.expect("it is no leaf")]
    }

    pub fn root(&self, function: FunctionId) -> Option<KeyId> {
        self.trees[function].root
    }

    pub fn plant(&mut self, function: FunctionId, first: Vec<DiscriminantId>) -> KeyId {
        self.trees[function].first = first;
        let root = self.add(function, None);
        *self.trees[function].root.insert(root)
    }

    pub fn child(&self, parent: KeyId, answer: Answer) -> Option<KeyId> {
        self.children.get(&(parent, answer)).copied()
    }

    pub fn add_child(&mut self, parent: KeyId, answer: Answer) -> KeyId {
        let child = self.add(self.all[parent].function, Some((parent, answer)));
        self.children.insert((parent, answer), child);
        let discriminant = &mut self.discriminants[self.all[parent].discriminant.expect("a parent is no leaf")];
        if let Answer::Known(constant) = answer {
            discriminant.constants.insert(constant);
        }
        if !discriminant.is_of_text {
            self.all[child].position = self.all[parent].position;
        }
        child
    }

    fn add(&mut self, function: FunctionId, parent: Option<(KeyId, Answer)>) -> KeyId {
        let (tree, depth) = (&mut self.trees[function], parent.map_or(0, |(parent, _)| self.all[parent].depth + 1));
        let (discriminant, position) = (tree.first.get(depth).copied(), self.all.next_idx());
        tree.leaves += usize::from(discriminant.is_none());
        self.all.push(Key {
            function,
            parent,
            depth,
            discriminant,
            chase: None,
            position,
            copy: None,
            last_unfolding: None,
        })
    }

    /// How many leaves the function has had.
    pub fn leaves(&self, function: FunctionId) -> usize {
        self.trees[function].leaves
    }

    /// Whether `discriminant` is one that its function starts with.
    pub fn is_first(&self, discriminant: DiscriminantId) -> bool {
        self.trees[self.discriminants[discriminant].function].first.contains(&discriminant)
    }

    /// Whether a call has had a quoted list, or the empty list, for this whole parameter.
    pub fn is_ever_a_list(&self, function: FunctionId, parameter: &Place) -> bool {
        let mut first = self.trees[function].first.iter().map(|&id| &self.discriminants[id]);
        first.any(|it| it.place == *parameter && it.constants.iter().any(|constant| !constant.is_symbol()))
    }

    /// The nodes above `key`, each with the answer that leads on, from the last to the first.
    pub fn ancestors(&self, key: KeyId) -> impl Iterator<Item = (KeyId, Answer)> {
        std::iter::successors(self.all[key].parent, |&(parent, _)| self.all[parent].parent)
    }

    /// The same, with the discriminant of each node.
    pub fn answers(&self, key: KeyId) -> impl Iterator<Item = (DiscriminantId, Answer)> {
        self.ancestors(key).filter_map(|(parent, answer)| Some((self.all[parent].discriminant?, answer)))
    }

    /// The first symbol that a demand has told `key` apart by. Yolk has one function, and such a tag says which of the
    /// program's routines a call is for.
    pub fn tag(&self, key: KeyId) -> Option<Ref> {
        let demanded = self.ancestors(key).filter(|&(parent, _)| self.all[parent].chase.is_some());
        demanded
            .filter_map(
                |(_, answer)| if let Answer::Known(tag) = answer { tag.is_symbol().then_some(tag) } else { None },
            )
            .last()
    }
}

//! Decides which calls share a copy. Two calls of a function do if they have the same *key*: the same known values at
//! the places of the arguments that the function dispatches on.
//!
//! The keys of a function are the leaves of a decision tree. Each inner node examines one place of the arguments, its
//! *discriminant*, and has a child for each [`Answer`] found there. The tree starts with the declared parameters, the
//! [interpreted](super::roles) ones and those that a recursion descends into. A leaf becomes an inner node when its
//! copy [demands](super::demands) a further place. Here only the instruction `(call)` depends on a register:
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

/// Which values a discriminant tells apart. All other values share the answer [`Answer::Other`]. Only a collapsing pass
/// tells one constant pair from another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Need {
    /// Each atom, so that a recursion down a list is seen to end.
    Atom,
    /// Each atom and each piece of text.
    Text,
    /// Each constant, unless the program builds too many, and whether any other value is a built pair. Later nodes may
    /// examine the parts of that pair.
    Shape,
    /// Each constant, without exception. This is what a declaration asks for.
    Whole,
}

/// What a call has at the place of a discriminant.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Answer {
    Known(Ref),
    /// A pair that the program has built, whatever its contents.
    Built,
    Other,
}

pub(super) struct Discriminant {
    pub function: FunctionId,
    pub place: Place,
    pub need: Need,
    /// Whether the place holds text. If not, it may hold a function value of the interpreted program.
    pub is_of_text: bool,
    /// The constants that calls have had at the place.
    pub constants: FxHashSet<Ref>,
}

/// A node of a decision tree.
#[derive(Clone, Copy)]
pub(super) struct Key {
    pub function: FunctionId,
    parent: Option<(KeyId, Answer)>,
    depth: usize,
    /// What the node examines. `None` for a leaf.
    pub discriminant: Option<DiscriminantId>,
    /// The chase whose demand added the discriminant, if one did.
    pub chase: Option<ChaseId>,
    /// The node that stands for the position in the interpreted program. Keys share it if they differ only in further
    /// discriminants that are not text, such as the functions passed to that code.
    pub position: KeyId,
    /// Once a key has a copy, all its calls go to the copy. Until then they are unfolded.
    pub copy: Option<CopyId>,
    pub last_unfolding: Option<Unfolding>,
}

/// A record that a call was unfolded, by which a second way to its key is noticed.
#[derive(Clone, Copy)]
pub(super) struct Unfolding {
    /// The key of the code that contained the call.
    pub caller: KeyId,
    /// The copy that the call was unfolded into, and that copy's edition.
    pub into: (CopyId, u32),
    /// Whether the unfolding has ended, and was so short and quick that repeating it is better than a call.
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
    /// The memory to reserve for one more key, with its entry in `children` and room for both to grow.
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

    /// Creates the decision tree of `function`, whose top levels examine `first`, and returns its root.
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

    /// How many leaves the function's tree has had, including those that have since become inner nodes.
    pub fn leaves(&self, function: FunctionId) -> usize {
        self.trees[function].leaves
    }

    /// Whether `discriminant` is one that its function's tree starts with, and not only one that was demanded.
    pub fn is_first(&self, discriminant: DiscriminantId) -> bool {
        self.trees[self.discriminants[discriminant].function].first.contains(&discriminant)
    }

    /// Whether a call has had a quoted list, or the empty list, for this whole parameter.
    pub fn is_ever_a_list(&self, function: FunctionId, parameter: &Place) -> bool {
        let mut first = self.trees[function].first.iter().map(|&id| &self.discriminants[id]);
        first.any(|it| it.place == *parameter && it.constants.iter().any(|constant| !constant.is_symbol()))
    }

    /// The nodes above `key`, from its parent up to the root, each with the answer that leads towards `key`.
    pub fn ancestors(&self, key: KeyId) -> impl Iterator<Item = (KeyId, Answer)> {
        std::iter::successors(self.all[key].parent, |&(parent, _)| self.all[parent].parent)
    }

    /// Like `ancestors`, with each node's discriminant in place of the node.
    pub fn answers(&self, key: KeyId) -> impl Iterator<Item = (DiscriminantId, Answer)> {
        self.ancestors(key).filter_map(|(parent, answer)| Some((self.all[parent].discriminant?, answer)))
    }

    /// The symbol nearest the root among the answers to demanded discriminants of `key`. A Yolk program is a single
    /// function, and uses such a tag in its argument to say which of its routines a call is for.
    pub fn tag(&self, key: KeyId) -> Option<Ref> {
        let demanded = self.ancestors(key).filter(|&(parent, _)| self.all[parent].chase.is_some());
        demanded
            .filter_map(
                |(_, answer)| if let Answer::Known(tag) = answer { tag.is_symbol().then_some(tag) } else { None },
            )
            .last()
    }
}

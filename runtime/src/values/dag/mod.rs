//! The immutable, shared structure beneath both [`Sexp`](crate::Sexp) and [`Term`](crate::Term).
//!
//! A value is a directed acyclic graph whose nodes live on the heap, alone or in a [`Pack`], or in an [`Image`] that a
//! macro wrote. Each node carries a [`Summary`] of all that is under it, so hashing is one read, and most questions
//! need no walk. Nothing here recurses, and no walk visits a large shared node twice.

mod classes;
mod compare;
mod fold;
mod image;
mod pack;
mod redexes;

use std::hash::{Hash, Hasher};
use std::mem;
use std::sync::Arc;

pub(crate) use classes::Classes;
pub use image::{Image, ImageData};
use pack::Pack;
pub(crate) use pack::{Packer, Part};
use redexes::Redexes;

use crate::budget::Budget;
use crate::error::{Identity, Result};
use crate::vectors::{MapBoth, PushAll};

/// The bytes charged for one node outside a pack: what the allocator hands out for it.
pub(crate) const NODE_BYTES: usize = 80;

/// A reference to one node of a value. `Nil`, `Index` and `Hole` are leaves that need no allocation.
#[derive(Clone, Default)]
pub(crate) enum Dag {
    #[default]
    Nil,
    /// A de Bruijn index.
    Index(u32),
    Hole(Hole),
    /// A symbol, or a label in a term.
    Name(Arc<Name>),
    /// A node with children, in an allocation of its own.
    Node(Arc<Node>),
    /// A node in a pack, with the number of its record.
    Packed(Arc<Pack>, u32),
    /// A node or a name in an image, with the number of its record.
    Static(&'static Image, u32),
}

/// One level of a value, however it is stored, with children of type `T`.
pub(crate) enum Shape<'a, T> {
    Nil,
    Index(u32),
    Hole(Hole),
    Name(&'a str),
    /// An abstraction.
    Unary(T),
    /// An application or a pair.
    Binary(T, T),
}

/// A placeholder or a marker, in a template, a half-read program or a trace. No value that a user sees holds one.
///
/// A marker is the left child of a binary node, and applies to the right child.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hole {
    /// Stands for the `n`th interpolated value.
    Value(u32),
    /// Stands for the items of the `n`th interpolated value.
    Splice(u32),
    /// Marks the body of the repetition numbered `n`.
    Repeat(u32),
    /// In the body of a repetition, stands for the rounds that are done.
    SoFar,
    /// Marks a term that is to be quoted once its holes are filled.
    Quote,
    /// Marks an unquote: the expression after a comma.
    Unquote,
    /// Marks the expression after `,@` in Lisp, or the index after a comma in bruijn.
    Escape,
    /// Marks the redex that a step of a trace contracts.
    Redex,
}

pub(crate) struct Name {
    hash: u32,
    text: Box<str>,
}

pub(crate) struct Node {
    /// `None` in an abstraction.
    left: Option<Dag>,
    right: Dag,
    summary: Summary,
}

/// Facts about a node and all that is under it, computed when the node is made.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Summary {
    /// A hash of the structure, whose lowest four bits are the node's [`Redexes`]. It must be the same on every
    /// platform, because macros compute it on the host.
    pub hash: u32,
    /// The number of nodes if nothing were shared, up to `u32::MAX`.
    pub size: u32,
    /// One more than the greatest free index, so 0 for a closed term; or [`Summary::COMMAS`] or [`Summary::HOLES`].
    pub reach: u32,
}

impl Summary {
    /// The reach of a value with an unquote in it, and no hole for a Rust value.
    pub const COMMAS: u32 = u32::MAX - 1;
    /// The reach of a value with any other hole in it, such as a template that waits for Rust values.
    pub const HOLES: u32 = u32::MAX;

    fn leaf(tag: u32, content: u32, reach: u32) -> Self {
        Self { hash: Redexes::NONE.put_in(mix(tag, content)), size: 1, reach }
    }

    #[inline]
    fn with(self, redexes: Redexes) -> Self {
        Self { hash: redexes.put_in(self.hash), ..self }
    }

    #[inline]
    fn of_index(index: u32) -> Self {
        Self::leaf(2, index, index.min(Self::COMMAS - 2) + 1)
    }

    #[inline]
    fn of_unary(Self { hash, size, reach }: Self) -> Self {
        let reach = if reach >= Self::COMMAS { reach } else { reach.saturating_sub(1) };
        Self { hash: mix(hash, 0), size: size.saturating_add(1), reach }.with(Redexes::of_unary(Redexes::kept_in(hash)))
    }

    #[inline]
    fn of_binary(left: Self, right: Self) -> Self {
        let size = left.size.saturating_add(right.size).saturating_add(1);
        let redexes = Redexes::of_binary(Redexes::kept_in(left.hash), Redexes::kept_in(right.hash));
        Self { hash: mix(left.hash, right.hash), size, reach: left.reach.max(right.reach) }.with(redexes)
    }
}

fn mix(a: u32, b: u32) -> u32 {
    let spread = ((u64::from(a) << 32 | u64::from(b)) ^ 0x2545_f491_4f6c_dd1d).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((spread ^ spread >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32) as u32
}

impl Budget {
    /// Reserves the memory of `count` nodes of a value.
    #[inline]
    pub fn reserve_nodes(&mut self, count: usize) -> Result<()> {
        self.reserve(count.saturating_mul(NODE_BYTES))
    }
}

impl Dag {
    pub fn name(text: &str) -> Self {
        let hash = text.bytes().fold(0, |hash, byte| mix(hash, byte.into()));
        Self::Name(Arc::new(Name { hash, text: text.into() }))
    }

    pub fn unary(body: Self) -> Self {
        body.add_parent();
        Self::Node(Arc::new(Node { summary: Summary::of_unary(body.summary()), left: None, right: body }))
    }

    pub fn binary(left: Self, right: Self) -> Self {
        left.add_parent();
        right.add_parent();
        let summary = Summary::of_binary(left.summary(), right.summary());
        Self::Node(Arc::new(Node { left: Some(left), right, summary }))
    }

    /// Counts one more parent of a packed node. A `Node` needs no such count, because its `Arc` has one.
    #[inline]
    fn add_parent(&self) {
        if let Self::Packed(pack, at) = self {
            pack.add_parent(*at);
        }
    }

    #[inline]
    pub fn shape(&self) -> Shape<'_, Self> {
        match self {
            Self::Nil => Shape::Nil,
            Self::Index(index) => Shape::Index(*index),
            Self::Hole(hole) => Shape::Hole(*hole),
            Self::Name(name) => Shape::Name(&name.text),
            Self::Node(node) => match &node.left {
                Some(left) => Shape::Binary(left.clone(), node.right.clone()),
                None => Shape::Unary(node.right.clone()),
            },
            Self::Packed(pack, at) => pack.shape(*at),
            Self::Static(image, at) => image.shape(*at),
        }
    }

    #[inline]
    pub fn summary(&self) -> Summary {
        match self {
            Self::Nil => Summary::leaf(1, 0, 0).with(Redexes::OF_NIL),
            Self::Index(index) => Summary::of_index(*index),
            Self::Hole(Hole::Value(n)) => Summary::leaf(3, *n, Summary::HOLES),
            Self::Hole(Hole::Splice(n) | Hole::Repeat(n)) => Summary::leaf(4, *n, Summary::HOLES),
            Self::Hole(Hole::Quote | Hole::Redex | Hole::SoFar) => Summary::leaf(5, 0, Summary::HOLES),
            Self::Hole(Hole::Unquote | Hole::Escape) => Summary::leaf(6, 0, Summary::COMMAS),
            Self::Name(name) => Summary::leaf(7, name.hash, 0).with(Redexes::OF_NAME),
            Self::Node(node) => node.summary,
            Self::Packed(pack, at) => pack.summary(*at),
            Self::Static(image, at) => image.summary(*at),
        }
    }

    #[inline]
    pub fn redexes(&self) -> Redexes {
        Redexes::kept_in(self.summary().hash)
    }

    /// Returns the text of a name. Unlike [`shape`](Self::shape), it never clones children.
    #[inline]
    pub fn as_name(&self) -> Option<&str> {
        match self {
            Self::Name(name) => Some(&name.text),
            Self::Static(image, at) => image.name(*at),
            _ => None,
        }
    }

    pub fn hole(&self) -> Option<Hole> {
        if let Self::Hole(hole) = self { Some(*hole) } else { None }
    }

    /// Returns the address that identifies this node. `Nil`, indices, holes and names on the heap have none.
    pub fn identity(&self) -> Option<Identity> {
        match self {
            Self::Node(node) => Some(Identity { address: Arc::as_ptr(node).addr(), record: 0 }),
            Self::Packed(pack, at) => Some(Identity { address: Arc::as_ptr(pack).addr(), record: *at }),
            Self::Static(image, at) => Some(Identity { address: std::ptr::from_ref(*image).addr(), record: *at }),
            _ => None,
        }
    }

    /// Returns the node's identity if a walk should memoise it: if it may have several parents, and has at least 8
    /// nodes as a tree. A smaller node is walked again each time, which saves the table entry.
    ///
    /// The caller holds a clone that came from [`shape`](Self::shape), so two references mean one parent.
    pub fn worth_remembering(&self) -> Option<Identity> {
        let unshared = match self {
            Self::Node(node) => Arc::strong_count(node) <= 2,
            Self::Packed(pack, at) => !pack.is_shared(*at),
            _ => false,
        };
        if unshared || self.summary().size < 8 { None } else { self.identity() }
    }
}

impl Hash for Dag {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let Summary { hash, size, .. } = self.summary();
        state.write_u64(u64::from(size) << 32 | u64::from(hash));
    }
}

impl Node {
    fn take_children(&mut self) -> [Dag; 2] {
        [self.left.take().unwrap_or_default(), mem::take(&mut self.right)]
    }
}

impl Drop for Node {
    /// Frees descendants in a loop: each is emptied before its own `drop` runs.
    fn drop(&mut self) {
        fn orphan(child: Dag) -> Option<Node> {
            if let Dag::Node(child) = child { Arc::into_inner(child) } else { None }
        }
        let orphans = |node: &mut Node| node.take_children().map_both(orphan);
        if !matches!(self.left, Some(Dag::Node(_))) && !matches!(self.right, Dag::Node(_)) {
            return;
        }
        let mut pending = Vec::new();
        let mut children = orphans(self);
        loop {
            let next = match children {
                [Some(left), right] => {
                    pending.push_all(right);
                    Some(left)
                }
                [None, right] => right.or_else(|| pending.pop()),
            };
            let Some(mut node) = next else { return };
            children = orphans(&mut node);
        }
    }
}

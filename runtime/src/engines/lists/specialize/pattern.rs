//! A *pattern* is what several values have in common, with *holes* where they differ or are unknown: their *most
//! specific generalisation*.
//!
//! ```text
//! ((a . v1) (b . nil))  and  ((a . v2) (b . v3))      have the pattern      ((a . _) (b . _))
//! ```
//!
//! A copy has a pattern for each parameter of its original, and is passed only the holes, each as a parameter of its
//! own. That is Romanenko's *arity raising*. The results of a copy, and those of the two arms of a test, have a pattern
//! too, but are returned whole. The number of pairs in a pattern is limited, and the limit is called its *room*.

use std::collections::VecDeque;

use index_vec::define_index_type;

use super::demands::FIRST_ROOM;
use super::tables::SearchId;
use super::value::{Loss, Origin, PartialId, Value, Values};
use crate::engines::lists::form::Variable;
use crate::engines::lists::heap::Ref;
use crate::error::Result;
use crate::vectors::{CollectVec, MapBoth, PushAll};

define_index_type! { pub(super) struct PlaceId = u32; }

/// A tree of nodes, stored in breadth-first order, so that a pattern which runs out of room keeps the outer pairs.
#[derive(Clone, PartialEq)]
pub(super) struct Pattern(Vec<Node>);

#[derive(Clone, Copy, PartialEq)]
enum Node {
    Known(Ref),
    /// `head` is the index of the head's node, and the tail's node is the next. `is_always_constant` says whether every
    /// value had a constant here.
    Pair {
        head: usize,
        is_always_constant: bool,
    },
    /// A hole that cannot be demanded, because its values were never known: all of them, or any for [`Givers::Paths`].
    Unknown,
    /// A hole where the values differ or were forgotten, so a demand may recover them. `has_a_pair` says whether any of
    /// them may be a pair.
    Varied {
        has_a_pair: bool,
    },
    /// A hole where the values are pairs, for which there is no room.
    Cut,
}

/// A position inside one of a copy's inputs.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub input: Input,
    /// The steps from the whole input to the place: 0 for a head and 1 for a tail.
    pub path: Vec<u8>,
}

/// A value that a copy gets from its callers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Input {
    Parameter(u32),
    /// What a search finds in the table that is the parameter at this position.
    Found(u32, SearchId),
}

/// A [`Place`] stored as one step from its parent place, so that it needs no vector for its path.
#[derive(Clone, Copy)]
pub(super) struct Link {
    step: Step,
    /// Whether the place holds a pair, and every caller has had a constant there.
    is_always_constant: bool,
}

#[derive(Clone, Copy)]
enum Step {
    Whole(Input),
    Half(PlaceId, u8),
}

/// Where the values of a pattern come from. This decides what a hole is when only some of them were known.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Givers {
    /// The callers of a copy. The hole may be demanded, since those that know the value can get a copy of their own.
    Callers,
    /// The paths that lead to a result. The hole may be demanded only if every path knew something of the value.
    Paths,
}

/// A part of the pattern so far, while a new value is compared with it.
#[derive(Clone, Copy)]
enum Earlier {
    Nothing,
    Node(Node),
}

impl Place {
    pub fn whole(position: usize) -> Self {
        Self { input: Input::Parameter(position as u32), path: Vec::new() }
    }

    /// The position of the parameter that contains the place.
    pub fn parameter(&self) -> usize {
        let (Input::Parameter(position) | Input::Found(position, _)) = self.input;
        position as usize
    }

    pub fn contains(&self, other: &Self) -> bool {
        self.input == other.input && other.path.starts_with(&self.path)
    }
}

impl Pattern {
    pub fn unknown() -> Self {
        Self(vec![Node::Unknown])
    }

    /// A single hole for a value that might have been known, and so may be demanded.
    pub fn lost() -> Self {
        Self(vec![Node::Varied { has_a_pair: false }])
    }

    pub fn has_holes(&self) -> bool {
        self.0.iter().any(|node| !matches!(node, Node::Known(_) | Node::Pair { .. }))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(self.0.as_slice())
    }

    /// For each hole, the symbol that heads the outermost list around it that has one. In an association list, that is
    /// the key of the hole's entry. It is used to name parameters.
    pub fn keys_of_holes(&self) -> Vec<Option<Ref>> {
        let (mut keys, mut of_holes) = (vec![None], Vec::new());
        for (position, &node) in self.0.iter().enumerate() {
            match (node, keys[position]) {
                (Node::Pair { head, .. }, outer) => match self.0[head] {
                    Node::Known(key) if key.is_symbol() => keys.push_all([outer, outer.or(Some(key))]),
                    _ => keys.push_all([outer; 2]),
                },
                (Node::Known(_), _) => {}
                (_, key) => of_holes.push(key),
            }
        }
        of_holes
    }

    /// Replaces the pair at `path` by a hole, and returns whether there was a pair.
    pub fn widen(&mut self, path: &[u8]) -> bool {
        let half = |at: usize, &half: &u8| {
            if let Node::Pair { head, .. } = self.0[at] { Some(head + half as usize) } else { None }
        };
        let Some(at) = path.iter().try_fold(0, half).filter(|&at| matches!(self.0[at], Node::Pair { .. })) else {
            return false;
        };
        self.0[at] = Node::Varied { has_a_pair: false };
        let (mut kept, mut next) = (vec![self.0[0]], 0);
        while let Some(&node) = kept.get(next) {
            if let Node::Pair { head, is_always_constant } = node {
                kept[next] = Node::Pair { head: kept.len(), is_always_constant };
                kept.extend_from_slice(&self.0[head..head + 2]);
            }
            next += 1;
        }
        self.0 = kept;
        true
    }
}

impl Values<'_> {
    /// Returns the pattern that covers both `value` and every value that `earlier` covers. It has at most `room` pairs.
    pub fn generalize(&self, earlier: Option<&Pattern>, value: Value, givers: Givers, room: usize) -> Pattern {
        let first = earlier.map_or(Earlier::Nothing, |pattern| Earlier::Node(pattern.0[0]));
        let (mut nodes, mut pending, mut pairs, mut next) =
            (Vec::new(), VecDeque::new(), 0, Some((first, value, false)));
        while let Some((old, new, is_stored)) = next {
            let old_halves = match old {
                _ if !self.is_worth_splitting(old, new) => None,
                Earlier::Nothing => Some([Earlier::Nothing; 2]),
                Earlier::Node(Node::Pair { head, .. }) => {
                    earlier.map(|it| [0, 1].map_both(|half| Earlier::Node(it.0[head + half])))
                }
                Earlier::Node(Node::Known(old)) => {
                    self.heap.split(old).map(|it| it.map_both(|half| Earlier::Node(Node::Known(half))))
                }
                Earlier::Node(_) => None,
            };
            let is_an_entry = self.split(new).is_some_and(|[key, _]| key.known().is_some_and(Ref::is_symbol));
            nodes.push(match old_halves.zip(self.split(new)) {
                // The value of a store's entry is taken for data. So a pair inside it that looks like an entry itself
                // is kept only once more room has been demanded.
                Some(_) if pairs == room || is_stored && is_an_entry && room <= FIRST_ROOM => Node::Cut,
                Some(([old_head, old_tail], [head, tail])) => {
                    pending.extend([(old_head, head, is_stored), (old_tail, tail, is_stored || is_an_entry)]);
                    pairs += 1;
                    let was_constant = !matches!(old, Earlier::Node(Node::Pair { is_always_constant: false, .. }));
                    Node::Pair { head: 2 * pairs - 1, is_always_constant: was_constant && new.known().is_some() }
                }
                None => self.leaf(old, new, givers),
            });
            next = pending.pop_front();
        }
        Pattern(nodes)
    }

    /// Whether to compare `old` and `new` part by part. A constant stays whole until a different value meets it. Two
    /// pieces of text are not merged, since each may get a copy, and a list that ends in a table is not looked into.
    fn is_worth_splitting(&self, old: Earlier, new: Value) -> bool {
        match (old, new) {
            (Earlier::Nothing, Value::Known(_)) => false,
            (Earlier::Node(Node::Known(old)), Value::Known(new)) => {
                old != new && !(self.is_text(old) && self.is_text(new))
            }
            _ => !self.ends_in_a_table(new),
        }
    }

    /// The node that covers `old` and `new` when they are not compared part by part: a constant or a hole.
    fn leaf(&self, old: Earlier, new: Value, givers: Givers) -> Node {
        let is_pair = self.split(new).is_some() && !self.ends_in_a_table(new);
        let was_never_known = new.known().is_none() && !is_pair && self.loss(new).is_none();
        match (old, new) {
            (Earlier::Nothing, Value::Known(new)) => Node::Known(new),
            (Earlier::Node(Node::Known(old)), Value::Known(new)) if old == new => Node::Known(old),
            (Earlier::Node(Node::Cut), _) if is_pair || matches!(self.loss(new), Some(Loss::Room)) => Node::Cut,
            (Earlier::Nothing, _) if matches!(self.loss(new), Some(Loss::Room)) => Node::Cut,
            (Earlier::Nothing | Earlier::Node(Node::Unknown), _) if was_never_known => Node::Unknown,
            (Earlier::Node(Node::Unknown), _) if givers == Givers::Paths => Node::Unknown,
            _ if givers == Givers::Paths && was_never_known => Node::Unknown,
            _ => {
                let had_a_pair = match old {
                    Earlier::Nothing | Earlier::Node(Node::Unknown) => false,
                    Earlier::Node(Node::Known(old)) => !old.is_atom(),
                    Earlier::Node(Node::Varied { has_a_pair }) => has_a_pair,
                    Earlier::Node(Node::Pair { .. } | Node::Cut) => true,
                };
                let may_be_a_pair = matches!(self.loss(new), Some(Loss::Callers { has_a_pair: true, .. } | Loss::Room));
                Node::Varied { has_a_pair: had_a_pair || is_pair || may_be_a_pair }
            }
        }
    }

    /// Appends to `parts` the parts of `value` at the holes of `pattern`, which must cover `value`.
    pub fn fill_holes(&self, pattern: &Pattern, value: Value, parts: &mut Vec<Value>) {
        let (mut values, mut next) = (VecDeque::new(), Some(value));
        for &node in &pattern.0 {
            let value = next.expect("each node has a value");
            match node {
                Node::Known(_) => {}
                Node::Pair { .. } => values.extend(self.split(value).expect("the pattern fits")),
                Node::Unknown | Node::Varied { .. } | Node::Cut => parts.push(value),
            }
            next = values.pop_front();
        }
    }

    /// The part of `value` at `path`. If the path meets a value that is not known to be a pair, that value.
    pub fn part_at(&self, value: Value, path: &[u8]) -> Value {
        path.iter().fold(value, |value, &half| self.split(value).map_or(value, |halves| halves[half as usize]))
    }

    pub fn place(&self, mut id: PlaceId) -> Place {
        let mut path = Vec::new();
        loop {
            match self.places[id].step {
                Step::Whole(input) => return Place { input, path: path.into_iter().rev().collect_vec() },
                Step::Half(outer, half) => (id, _) = (outer, path.push(half)),
            }
        }
    }

    /// The outermost place around `id` at which every caller has had a constant, or else `id` itself.
    pub fn constant_around(&self, mut id: PlaceId) -> PlaceId {
        while let Step::Half(outer, _) = self.places[id].step
            && self.places[outer].is_always_constant
        {
            id = outer;
        }
        id
    }

    /// Returns the value that a copy sees for an input with this pattern. The holes become the parameters numbered from
    /// `next`, which is advanced past them.
    pub fn input(&mut self, pattern: &Pattern, input: Input, next: &mut Variable) -> Result<Value> {
        self.instantiate(pattern, |values, node, outer| {
            let step = match outer.map(|(pair, half)| (values.partials[pair].origin, half)) {
                Some((Origin::Passed(place), half)) => Step::Half(place, half),
                _ => Step::Whole(input),
            };
            let place = values
                .places
                .push(Link { step, is_always_constant: matches!(node, Node::Pair { is_always_constant: true, .. }) });
            let loss = Some(Loss::Callers { place, has_a_pair: node == Node::Varied { has_a_pair: true } });
            match node {
                Node::Pair { .. } => (Origin::Passed(place), loss),
                _ => (Origin::Variable(std::mem::replace(next, *next + 1)), loss),
            }
        })
    }

    /// Returns the value for a result with this pattern, which exists whole in `variable`.
    pub fn result(&mut self, pattern: &Pattern, variable: Variable, loss: Option<Loss>) -> Result<Value> {
        self.instantiate(pattern, |_, _, outer| {
            (outer.map_or(Origin::Variable(variable), |(pair, half)| Origin::Half(pair, half)), loss)
        })
    }

    /// Builds a value from `pattern`. `describe` supplies the origin and the loss of each node that is not a constant.
    /// It is told the node's parent pair, if any, and whether the node is the head (0) or the tail (1).
    fn instantiate(
        &mut self,
        pattern: &Pattern,
        mut describe: impl FnMut(&mut Self, Node, Option<(PartialId, u8)>) -> (Origin, Option<Loss>),
    ) -> Result<Value> {
        let (mut values, mut pairs) = (Vec::with_capacity(pattern.0.len()), Vec::new());
        for (position, &node) in pattern.0.iter().enumerate() {
            if let Node::Known(constant) = node {
                values.push(Value::Known(constant));
                continue;
            }
            let outer = position.checked_sub(1).map(|halves| (pairs[halves / 2], (halves % 2) as u8));
            let id = match describe(self, node, outer) {
                (origin, _) if node == Node::Unknown => self.add(origin, None),
                (origin, _) if node == Node::Cut => self.add(origin, Some(Loss::Room)),
                (origin, loss) => self.add(origin, loss),
            };
            if matches!(node, Node::Pair { .. }) {
                pairs.push(id);
            }
            values.push(Value::Partial(id));
        }
        for (position, &node) in pattern.0.iter().enumerate().rev() {
            let (Node::Pair { head, .. }, Value::Partial(pair)) = (node, values[position]) else { continue };
            match (values[head], values[head + 1]) {
                (Value::Known(head), Value::Known(tail)) if self.builds_constants => {
                    values[position] = Value::Known(self.constant([head, tail], true)?);
                }
                (head, tail) => self.partials[pair].halves = Some([head, tail]),
            }
        }
        Ok(values[0])
    }
}

//! Flags that say whether a node has a redex under it, so that the search for one goes straight there.
//!
//! The flags also hold for a [labelled](crate::values::term::labels) term. There a definition counts as a function that
//! has the redexes of its value, and a recursive definition always has a redex. In an S-expression they mean nothing.

/// A set of four flags.
#[derive(Clone, Copy)]
pub(crate) struct Redexes(u32);

const IS_NAME: u32 = 1;
const IS_FUNCTION: u32 = 2;
const HAS_REDEX: u32 = 4;
/// There is a redex that is not under an abstraction.
const HAS_WEAK_REDEX: u32 = 8;
const HAS_BOTH: u32 = HAS_REDEX | HAS_WEAK_REDEX;
const ALL: u32 = IS_NAME | IS_FUNCTION | HAS_BOTH;

impl Redexes {
    pub(super) const NONE: Self = Self(0);
    pub(super) const OF_NAME: Self = Self(IS_NAME);
    /// `()` is the label of recursion.
    pub(super) const OF_NIL: Self = Self(HAS_BOTH);

    #[inline]
    pub(super) fn of_unary(body: Self) -> Self {
        let is_a_label = body.has(IS_NAME);
        if is_a_label { Self::NONE } else { Self(IS_FUNCTION | body.0 & HAS_REDEX) }
    }

    #[inline]
    pub(super) fn of_binary(left: Self, right: Self) -> Self {
        let as_a_definition = if left.has(IS_NAME) { IS_FUNCTION } else { 0 };
        let as_a_redex = if left.has(IS_FUNCTION) { HAS_BOTH } else { 0 };
        Self(as_a_definition | as_a_redex | (left.0 | right.0) & HAS_BOTH)
    }

    /// Returns `hash` with its lowest four bits replaced by these flags, so that they take no room of their own.
    #[inline]
    pub(super) fn put_in(self, hash: u32) -> u32 {
        hash & !ALL | self.0
    }

    #[inline]
    pub(super) fn kept_in(hash: u32) -> Self {
        Self(hash & ALL)
    }

    /// Whether applying the node makes a redex.
    pub fn is_function(self) -> bool {
        self.has(IS_FUNCTION)
    }

    pub fn has_any(self) -> bool {
        self.has(HAS_REDEX)
    }

    pub fn has_one_outside_abstractions(self) -> bool {
        self.has(HAS_WEAK_REDEX)
    }

    #[inline]
    fn has(self, flag: u32) -> bool {
        self.0 & flag != 0
    }
}

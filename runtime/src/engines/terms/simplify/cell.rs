//! A cell: one shared value of the term being simplified, from a suspended subterm to its part in the result.

use index_vec::define_index_type;

use super::syntax::{ClosedId, NodeId};

define_index_type! { pub(crate) struct CellId = u32; }

define_index_type! {
    /// A chain of bindings, the innermost first.
    pub(super) struct Env = u32;
}

impl Env {
    pub const EMPTY: Self = Self::from_raw_unchecked(0);
}

pub(super) enum State {
    Suspended(NodeId, Env),
    /// A closed subterm that has not been looked at.
    Unread(ClosedId),
    /// One that never is, and stays as it was written.
    Frozen,
    Running,
    Alias(CellId),
    /// An abstraction that is not, or not yet, in the result.
    Closure(NodeId, Env),
    /// One that is. It can still be called.
    Residual {
        lambda: NodeId,
        env: Env,
        parameter: CellId,
        body: CellId,
    },
    /// A call that was not made. Without arguments, it is a value that needs itself.
    Apply(CellId, Vec<CellId>),
    Parameter,
    Free(u32),
}

/// How many places may refer to a cell. It only ever rises.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sharing {
    Single,
    Many,
    /// Itself among them. Such a function is never called while simplifying.
    Recursive,
}

pub(super) struct Cell {
    pub state: State,
    /// How many abstractions of the result are around the cell. Its work is done once for each call of the last.
    pub scope: u32,
    /// The closed subterm that the cell stands for, if it does.
    pub closed: Option<ClosedId>,
    /// How often it has been called here.
    pub calls: u32,
    /// How many copied bodies it is in.
    pub copy_depth: u8,
    pub sharing: Sharing,
    pub is_in_result: bool,
}

impl Cell {
    pub fn new(state: State, scope: u32, copy_depth: u8) -> Self {
        Self { state, scope, closed: None, calls: 0, copy_depth, sharing: Sharing::Single, is_in_result: false }
    }

    pub fn share(&mut self, sharing: Sharing) {
        self.sharing = self.sharing.max(sharing);
    }
}

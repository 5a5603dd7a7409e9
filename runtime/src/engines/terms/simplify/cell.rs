//! The nodes of the simplifier's graph. A *cell* is one shared value, which is updated in place as it is evaluated.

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
    /// A closed subterm that is never looked at, and stays as it was written.
    Frozen,
    Running,
    Alias(CellId),
    /// An abstraction that is not, or not yet, in the result.
    Closure(NodeId, Env),
    /// An abstraction that is in the result, with its simplified body. It can still be called as a closure.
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

/// How many places may refer to a cell. A cell's sharing only ever rises.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sharing {
    Single,
    Many,
    /// The cell refers to itself. Such a function is never called while simplifying.
    Recursive,
}

pub(super) struct Cell {
    pub state: State,
    /// How many abstractions of the result enclose the cell. Its work is done once for each call of the innermost.
    pub scope: u32,
    /// The closed subterm that the cell stands for, if it does.
    pub closed: Option<ClosedId>,
    /// How often the simplifier has called the cell's closure.
    pub calls: u32,
    /// How deeply the cell is nested in inlined copies of shared functions.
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

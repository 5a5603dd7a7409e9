//! The termination check for unfolding (inlining) calls. A *history* is the chain of calls that are being unfolded.
//!
//! A recursive call is unfolded only if it *descends*: some argument has a known part, and that part is smaller than in
//! the enclosing call of the same lambda, as when an interpreter goes from a form to a part of it. The new call then
//! takes the enclosing call's place in the chain, so a history has each lambda at most once.

use index_vec::{IndexVec, define_index_type};

use crate::languages::pixley::anf::LambdaId;

define_index_type! { struct CallId = u32; }

/// A chain of calls, from the innermost.
#[derive(Clone, Copy, Default)]
pub(super) struct History(Option<CallId>);

struct Call {
    lambda: LambdaId,
    /// The size of the known part of each argument, which is 0 for an unknown argument.
    sizes: Vec<u64>,
    outer: History,
}

/// The number of calls stored at some moment, for [`Histories::forget_since`].
#[derive(Clone, Copy)]
pub(super) struct Mark(usize);

/// The storage that all histories share. It shrinks like a stack as unfolded calls end.
#[derive(Default)]
pub(super) struct Histories {
    calls: IndexVec<CallId, Call>,
    /// How many of the first `calls` must stay, because the history of a closure may refer to them.
    kept: usize,
}

impl Histories {
    /// Returns `history` with a call of `lambda` added, or `None` if that call is recursive and does not descend. Adds
    /// the cost of the search to `steps`.
    pub fn extend(&mut self, history: History, lambda: LambdaId, sizes: Vec<u64>, steps: &mut u64) -> Option<History> {
        let call = |History(id): History| Some(&self.calls[id?]);
        let chain = std::iter::successors(call(history), |inner| call(inner.outer));
        let mut passed = 0;
        let outer = match chain.inspect(|_| passed += 1).find(|earlier| earlier.lambda == lambda) {
            None => history,
            Some(earlier) if sizes.iter().zip(&earlier.sizes).any(|(new, &old)| (1..old).contains(new)) => {
                earlier.outer
            }
            Some(_) => return None,
        };
        *steps += passed / 16;
        Some(History(Some(self.calls.push(Call { lambda, sizes, outer }))))
    }

    /// Keeps every history made so far valid after its calls have ended.
    pub fn keep(&mut self) {
        self.kept = self.calls.len();
    }

    pub fn mark(&self) -> Mark {
        Mark(self.calls.len())
    }

    pub fn forget_since(&mut self, Mark(mark): Mark) {
        self.calls.truncate(mark.max(self.kept));
    }

    pub fn bytes(&self) -> usize {
        self.calls.len() * 3 * size_of::<Call>()
    }
}

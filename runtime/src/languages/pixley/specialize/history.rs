//! The calls that are being unfolded, as far as they tell whether unfolding another makes progress.
//!
//! A recursive call *descends* if less is known of some argument than in the call that it is inside, as when an interpreter
//! goes into a part of a form. It then takes that call's place, so a history has each lambda at most once.

use index_vec::{IndexVec, define_index_type};

use crate::languages::pixley::anf::LambdaId;

define_index_type! { struct CallId = u32; }

/// A chain of calls, from the innermost.
#[derive(Clone, Copy, Default)]
pub(super) struct History(Option<CallId>);

struct Call {
    lambda: LambdaId,
    /// How much is known of each argument. Of an unknown one, that is 0.
    sizes: Vec<u64>,
    outer: History,
}

/// A point to come back to.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize);

#[derive(Default)]
pub(super) struct Histories {
    calls: IndexVec<CallId, Call>,
    /// How many of those must stay, since closures remember them.
    kept: usize,
}

impl Histories {
    /// `history` with one more call, unless that is recursive and does not descend. It counts its work in `steps`.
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

    /// Lets every history so far outlive its calls.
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

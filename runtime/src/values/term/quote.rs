//! Quoting a term as data, and the inverse. This is bruijn's meta encoding, a Mogensen-Scott encoding in which indices
//! are Church numerals:
//!
//! ```text
//! `i     = [[[2 (+iu)]]]
//! `(M N) = [[[1 `M `N]]]
//! `[M]   = [[[0 `M]]]
//! ```

use rustc_hash::FxHashMap;

use super::{Term, data};
use crate::budget::Budget;
use crate::error::{Error, ErrorKind, Identity, Result};
use crate::text::excerpt::quoted;
use crate::values::dag::{Dag, Hole, Shape, Summary};
use crate::vectors::PushAll;

const ABS: u32 = 0;
const APP: u32 = 1;
const INDEX: u32 = 2;

impl Term {
    /// Returns this term as data, in the encoding that `lambda::self_interpreter` runs.
    ///
    /// The result has about five times as many nodes, plus a Church numeral for each index.
    ///
    /// ```
    /// use metacircular::bruijn;
    ///
    /// assert_eq!(bruijn! { [0] }.quote(), bruijn! { [[[0 [[[2 (+0u)]]]]]] });
    /// ```
    #[must_use]
    pub fn quote(&self) -> Self {
        Budget::without_limits(|budget| quote_within(self, budget))
    }

    /// Returns the term that this one encodes: the inverse of [`quote`](Self::quote). It fails unless `self` is a
    /// quoted term in normal form.
    ///
    /// ```
    /// use metacircular::{bruijn, bruijn_quote};
    ///
    /// assert_eq!(bruijn_quote! { [0] [0] }.unquote()?, bruijn! { [0] [0] });
    /// assert!(bruijn! { [0] }.unquote().is_err());
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn unquote(&self) -> Result<Self> {
        unquote(self).map_err(|part| Error::new(ErrorKind::Decode, format!("{} is not a quoted term", quoted(part))))
    }
}

/// [`Term::quote`], charged to `budget`. It also resolves the unquotes that the reader has marked in `term`. A term
/// with holes is only marked with `Hole::Quote`, to be quoted when they are filled.
pub(crate) fn quote_within(term: &Term, budget: &mut Budget) -> Result<Term> {
    if term.reach() == Summary::HOLES {
        return Ok(Term::app(Term(Dag::Hole(Hole::Quote)), term.clone()));
    }
    let mut encoder = Encoder { budget, chains: vec![Term::index(0)], indices: FxHashMap::default() };
    // Only a subterm that contains an unquote depends on the binders above it. `plain` does the rest, with sharing.
    enum Task {
        Encode(Term, u32),
        Join(u32),
    }
    let (mut tasks, mut results) = (vec![Task::Encode(term.clone(), 0)], Vec::new());
    while let Some(task) = tasks.pop() {
        let encoded = match task {
            Task::Encode(term, binders) => match term.0.shape() {
                _ if term.reach() < Summary::COMMAS => encoder.plain(&term)?,
                Shape::Binary(Dag::Hole(Hole::Escape), Dag::Index(index)) => Term::index(index.saturating_add(binders)),
                Shape::Binary(Dag::Hole(_), reduced) => encoder.plain(&Term(reduced))?,
                Shape::Binary(function, argument) => {
                    tasks.push_all([
                        Task::Join(APP),
                        Task::Encode(Term(argument), binders + 3),
                        Task::Encode(Term(function), binders + 3),
                    ]);
                    continue;
                }
                _ => {
                    tasks.push_all(
                        [Task::Join(ABS)].into_iter().chain(term.under(1).map(|body| Task::Encode(body, binders + 3))),
                    );
                    continue;
                }
            },
            Task::Join(tag) => encoder.node(tag, results.drain(results.len() - 1 - usize::from(tag == APP)..))?,
        };
        results.push(encoded);
    }
    Ok(results.remove(0))
}

struct Encoder<'a> {
    budget: &'a mut Budget,
    /// `chains[n]` is the body of the Church numeral `n`, and is built on `chains[n - 1]`.
    chains: Vec<Term>,
    indices: FxHashMap<u32, Term>,
}

impl Encoder<'_> {
    fn node(&mut self, tag: u32, fields: impl IntoIterator<Item = Term>) -> Result<Term> {
        self.budget.reserve_nodes(4 + usize::from(tag == APP))?;
        Ok(Term::index(tag).apply(fields).abstracted(3))
    }

    /// Quotes a term that has no unquotes.
    fn plain(&mut self, term: &Term) -> Result<Term> {
        term.0.fold(
            |_| None,
            |node, shape| match shape {
                Shape::Unary(body) => self.node(ABS, [body]),
                Shape::Binary(function, argument) => self.node(APP, [function, argument]),
                _ => self.index(Term(node.clone()).as_index().unwrap_or_default()),
            },
        )
    }

    fn index(&mut self, index: u32) -> Result<Term> {
        if let Some(encoded) = self.indices.get(&index) {
            return Ok(encoded.clone());
        }
        self.budget.reserve_nodes((index as usize).saturating_add(3).saturating_sub(self.chains.len()))?;
        while self.chains.len() <= index as usize {
            self.chains.push(Term::app(Term::index(1), self.chains[self.chains.len() - 1].clone()));
        }
        let encoded = self.node(INDEX, [self.chains[index as usize].clone().abstracted(2)])?;
        self.indices.insert(index, encoded.clone());
        Ok(encoded)
    }
}

/// Returns the term that `term` encodes. The error is the subterm that is not a valid encoding.
pub(crate) fn unquote(term: &Term) -> Result<Term, Term> {
    enum Task {
        Decode(Term),
        Join(u32, Option<Identity>),
    }
    let mut known: FxHashMap<Identity, Term> = FxHashMap::default();
    let (mut tasks, mut results) = (vec![Task::Decode(term.clone())], Vec::<Term>::new());
    while let Some(task) = tasks.pop() {
        let mut pop = || results.pop().expect("the field has been decoded");
        let (decoded, identity) = match task {
            Task::Join(ABS, identity) => (Term::abs(pop()), identity),
            Task::Join(_, identity) => {
                let argument = pop();
                (Term::app(pop(), argument), identity)
            }
            Task::Decode(term) => {
                let identity = term.0.worth_remembering();
                if let Some(decoded) = identity.and_then(|identity| known.get(&identity)) {
                    results.push(decoded.clone());
                    continue;
                }
                let Some((tag, fields)) = term.under(3).map(|body| body.spine()) else { return Err(term) };
                match (tag.as_index(), fields.len()) {
                    (Some(INDEX), 1) => (Term::index(data::as_unary(&fields[0]).ok_or(term)? as u32), identity),
                    (Some(tag @ ABS), 1) | (Some(tag @ APP), 2) => {
                        tasks.push(Task::Join(tag, identity));
                        tasks.push_all(fields.into_iter().rev().map(Task::Decode));
                        continue;
                    }
                    _ => return Err(term),
                }
            }
        };
        if let Some(identity) = identity {
            known.insert(identity, decoded.clone());
        }
        results.push(decoded);
    }
    Ok(results.remove(0))
}

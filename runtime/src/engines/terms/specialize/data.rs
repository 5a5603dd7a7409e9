//! Telling data from code. Data is a constructor, `[…[i field …]…]`, whose fields are data or numerals in turn.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::values::dag::Shape;
use crate::values::term::Term;

/// The size of the smallest quoted closed term. Anything smaller is not worth a site.
pub(super) const SMALLEST: u32 = 13;

#[derive(Default)]
pub(super) struct Data {
    /// For the closed terms seen so far, whether each is *inert*: it has no redex, and no open abstraction as a field.
    is_inert: RefCell<FxHashMap<Term, bool>>,
}

impl Data {
    pub fn contains(&self, term: &Term) -> bool {
        term.is_closed() && term.size() >= SMALLEST && is_constructor(term) && self.is_inert(term)
    }

    /// The nodes of all the data among `terms`.
    pub fn size_among<'a>(&self, terms: impl IntoIterator<Item = &'a Term>) -> u64 {
        terms.into_iter().filter(|term| self.contains(term)).map(|term| u64::from(term.size())).sum()
    }

    fn is_inert(&self, term: &Term) -> bool {
        let verdict = term.0.fold(
            |node| self.is_inert.borrow().get(&Term(node.clone())).copied(),
            |node, parts_are_inert| {
                let term = Term(node.clone());
                let is_inert = match (parts_are_inert, term.as_app()) {
                    (Shape::Binary(true, true), Some((function, argument))) => {
                        !is_abstraction(&function) && (argument.is_closed() || !is_abstraction(&argument))
                    }
                    (other, _) => matches!(other, Shape::Index(_) | Shape::Unary(true)),
                };
                if term.is_closed() {
                    self.is_inert.borrow_mut().insert(term, is_inert);
                }
                Ok(is_inert)
            },
        );
        verdict.expect("looking cannot fail")
    }
}

fn is_abstraction(term: &Term) -> bool {
    term.under(1).is_some()
}

fn is_constructor(term: &Term) -> bool {
    let (binders, body) = term.strip_abstractions();
    let (_, fields) = body.spine();
    binders > 0 && !fields.is_empty() && fields.iter().all(Term::is_closed)
}

//! A term as an array of tokens in prefix order, for eta reduction and for the search for a shorter term.
//!
//! A variable names its binder instead of counting abstractions, so a *part* (a subterm) can be moved or copied without
//! any shifting:
//!
//! ```text
//! [0 [1]]        Abs(0) App Bound(0) Abs(3) Bound(0)
//! ```

use std::ops::Range;

use super::{Term, View};
use crate::budget::Budget;
use crate::error::Result;

/// The position of a part's first token. In a [`Flat`], a binder's position is also its name.
pub(crate) type Position = usize;

/// The bytes charged for a token and its [`Part`]. It is their size on a 64-bit target, and is fixed so that a memory
/// limit means the same on every machine.
pub(crate) const TOKEN_BYTES: usize = 80;

/// One node of a term. Its children follow it in the array. `Abs` and `Bound` hold the binder's name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Token {
    Abs(Position),
    App,
    Bound(Position),
    /// A free variable, with its index as counted outside the whole term.
    Free(u32),
}

/// Facts about the subterm that starts at a token.
#[derive(Clone, Default)]
pub(crate) struct Part {
    pub parent: Option<Position>,
    /// The position after the subterm's last token.
    pub end: Position,
    /// The number of abstractions around it.
    pub depth: i64,
    /// Its length in binary lambda calculus.
    pub bits: i64,
    /// How often it uses a variable that it does not bind.
    pub free: i64,
    /// For an abstraction, how often its variable is used, and the sum of the indices of those uses.
    pub uses: i64,
    pub sum_of_indices: i64,
}

pub(crate) struct Flat {
    pub tokens: Vec<Token>,
    pub parts: Vec<Part>,
}

impl Flat {
    /// Measures `tokens`, and renames each binder to its position. Two binders in `tokens` may have the same name,
    /// unless one is inside the other.
    pub fn new(mut tokens: Vec<Token>) -> Self {
        let mut parts: Vec<Part> = Vec::with_capacity(tokens.len());
        let (mut awaited, mut new_names) = (vec![(None, 0)], vec![0; tokens.len()]);
        for (at, token) in tokens.iter_mut().enumerate() {
            let (parent, depth) = awaited.pop().expect("the tokens are one term");
            let mut index = 0;
            match token {
                Token::Abs(name) => {
                    new_names.resize(new_names.len().max(*name + 1), 0);
                    (new_names[*name], *name) = (at, at);
                    awaited.push((Some(at), depth + 1));
                }
                Token::App => awaited.extend([(Some(at), depth); 2]),
                Token::Bound(name) => {
                    *name = new_names[*name];
                    let binder = &mut parts[*name];
                    index = depth - 1 - binder.depth;
                    binder.uses += 1;
                    binder.sum_of_indices += index;
                }
                Token::Free(outside) => index = depth + i64::from(*outside),
            }
            let free = i64::from(matches!(token, Token::Bound(_) | Token::Free(_)));
            parts.push(Part { parent, end: at + 1, depth, bits: 2 + index, free, ..Part::default() });
        }
        for at in (0..parts.len()).rev() {
            parts[at].free -= parts[at].uses;
            if let Part { parent: Some(parent), end, bits, free, .. } = parts[at] {
                let parent = &mut parts[parent];
                (parent.end, parent.bits, parent.free) = (parent.end.max(end), parent.bits + bits, parent.free + free);
            }
        }
        Self { tokens, parts }
    }

    pub fn of(term: &Term, budget: &mut Budget) -> Result<Self> {
        let mut tokens = Vec::new();
        budget.afford((term.size() as usize).saturating_mul(TOKEN_BYTES))?;
        spell(term, &mut tokens, |_| None, budget)?;
        Ok(Self::new(tokens))
    }

    pub fn to_term(&self) -> Term {
        let mut terms = Vec::new();
        for (token, part) in self.tokens.iter().zip(&self.parts).rev() {
            let mut child = || terms.pop().expect("a node's children follow it");
            let term = match token {
                Token::Abs(_) => Term::abs(child()),
                Token::App => Term::app(child(), child()),
                Token::Bound(_) | Token::Free(_) => Term::index(u32::try_from(part.bits - 2).unwrap_or(u32::MAX)),
            };
            terms.push(term);
        }
        terms.remove(0)
    }

    pub fn bits(&self) -> i64 {
        self.parts[0].bits
    }

    pub fn range(&self, at: Position) -> Range<Position> {
        at..self.parts[at].end
    }

    pub fn argument_of(&self, application: Position) -> Position {
        self.parts[application + 1].end
    }

    /// Returns the tokens of the term with every eta redex contracted, or `None` if it has no eta redex.
    pub fn eta_reduced(&self) -> Option<Vec<Token>> {
        // For each part, the position of the node that is at its top once it is reduced.
        let mut tops: Vec<Position> = (0..self.tokens.len()).collect();
        let mut is_kept = vec![true; self.tokens.len()];
        for binder in (0..self.tokens.len()).rev().filter(|&at| self.parts[at].uses == 1) {
            let body = tops[binder + 1];
            if self.tokens[body] == Token::App && self.tokens[tops[self.argument_of(body)]] == Token::Bound(binder) {
                for at in [binder, body, tops[self.argument_of(body)]] {
                    is_kept[at] = false;
                }
                tops[binder] = tops[body + 1];
            }
        }
        let kept = self.tokens.iter().zip(&is_kept).filter(|(_, is_kept)| **is_kept).map(|(token, _)| *token);
        is_kept.contains(&false).then(|| kept.collect())
    }
}

/// Appends the tokens of `term`. A proper subterm for which `binder_of` returns a binder is written as that variable.
pub(crate) fn spell(
    term: &Term,
    tokens: &mut Vec<Token>,
    binder_of: impl Fn(&Term) -> Option<Position>,
    budget: &mut Budget,
) -> Result<()> {
    let (start, mut pending, mut binders) = (tokens.len(), vec![(term.clone(), 0)], Vec::new());
    while let Some((part, depth)) = pending.pop() {
        budget.reserve(TOKEN_BYTES)?;
        binders.truncate(depth);
        let token = match (binder_of(&part).filter(|_| tokens.len() > start), part.view()) {
            (Some(binder), _) => Token::Bound(binder),
            (_, View::Index(index)) => match binders.iter().nth_back(index as usize) {
                Some(&binder) => Token::Bound(binder),
                None => Token::Free(index - depth as u32),
            },
            (_, View::Abs(body)) => {
                binders.push(tokens.len());
                pending.push((body, depth + 1));
                Token::Abs(tokens.len())
            }
            (_, View::App(function, argument)) => {
                pending.extend([(argument, depth), (function, depth)]);
                Token::App
            }
        };
        tokens.push(token);
    }
    Ok(())
}

impl Term {
    /// The term with no eta redex left, in time that is linear in its size as a tree.
    pub(crate) fn eta_reduced(self, budget: &Budget) -> Result<Self> {
        let mut scope = budget.scope();
        let Some(tokens) = Flat::of(&self, &mut scope)?.eta_reduced() else { return Ok(self) };
        scope.reserve_nodes(tokens.len()).map(|()| Flat::new(tokens).to_term())
    }
}

//! The search's *moves*: rewrites that keep a term equal by beta, each with the number of bits that it adds.
//!
//! ```text
//! contracting     (\x. f x x) v          f v v
//! sharing         f v v                  (\x. f x x) v
//! relocating      (\x. \y. y x x) v      \y. (\x. y x x) v        or the other way
//! ```
//!
//! In binary lambda calculus a node takes two bits, and a variable as many more as its index. So a binder also costs
//! one bit for each use, under it, of a variable that is bound outside it.

use std::iter::successors;
use std::ops::Range;
use std::rc::Rc;

use super::{SLACK, UNITS_A_TOKEN};
use crate::budget::Budget;
use crate::error::Result;
use crate::values::term::flat::{Flat, Position, Token};
use crate::vectors::{CollectVec, PushAll};

/// The bits of the application and the abstraction that make up a redex.
const BITS_OF_A_BINDING: i64 = 4;

pub(super) struct Move {
    /// The bits that the move adds; negative if it saves some.
    pub growth: i64,
    change: Change,
}

enum Change {
    Contract {
        redex: Position,
    },
    /// Makes the part at `scope` the body of the binding.
    Bind {
        binding: Rc<Binding>,
        scope: Position,
    },
}

/// A value that could be bound to a variable, and the places where that variable would stand.
struct Binding {
    value: Position,
    /// The positions, in ascending order, of the copies of the value, or else of the uses of the variable of `redex`.
    uses: Vec<Position>,
    /// The redex that binds the value before the move, if there is one.
    redex: Option<Position>,
}

impl Move {
    pub fn apply(&self, term: &Flat) -> Vec<Token> {
        match &self.change {
            Change::Contract { redex } => contracted(term, |at| at == *redex),
            Change::Bind { binding, scope } => binding.put_around(*scope, term),
        }
    }
}

/// Returns every contraction, and those other moves that add at most `SLACK` bits.
pub(super) fn all(term: &Flat, budget: &Budget) -> Result<Vec<Move>> {
    let mut moves: Vec<Move> = contractions(term).collect_vec();
    for redex in redexes(term) {
        budget.work(term.range(redex).len())?;
        let uses = term.range(redex + 1).filter(|&at| term.tokens[at] == Token::Bound(redex + 1)).collect_vec();
        Binding { value: term.argument_of(redex), uses, redex: Some(redex) }.add_moves(term, &mut moves, budget)?;
    }
    for uses in repeated_parts(term, budget)? {
        Binding { value: uses[0], uses, redex: None }.add_moves(term, &mut moves, budget)?;
    }
    Ok(moves)
}

fn redexes(term: &Flat) -> impl Iterator<Item = Position> {
    term.tokens.windows(2).enumerate().filter(|(_, pair)| matches!(pair, [Token::App, Token::Abs(_)])).map(|(at, _)| at)
}

pub(super) fn contractions(term: &Flat) -> impl Iterator<Item = Move> {
    redexes(term).map(|redex| {
        let (function, argument) = (&term.parts[redex + 1], &term.parts[term.argument_of(redex)]);
        let variables = 2 * function.uses + function.sum_of_indices;
        let copies = function.uses.saturating_mul(argument.bits);
        let added = copies.saturating_add(function.sum_of_indices.saturating_mul(argument.free));
        let removed = BITS_OF_A_BINDING + function.free + variables + argument.bits;
        Move { growth: added - removed, change: Change::Contract { redex } }
    })
}

/// Makes in one pass all the `contractions` whose variable is used at most once, if there are at least two.
pub(super) fn all_that_copy_nothing(term: &Flat, contractions: &[Move]) -> Option<Vec<Token>> {
    let copying_nothing = |step: &Move| match step.change {
        Change::Contract { redex } if term.parts[redex + 1].uses <= 1 => Some(redex),
        _ => None,
    };
    let redexes: Vec<Position> = contractions.iter().filter_map(copying_nothing).collect_vec();
    (redexes.len() > 1).then(|| contracted(term, |at| redexes.binary_search(&at).is_ok()))
}

fn contracted(term: &Flat, is_chosen: impl Fn(Position) -> bool) -> Vec<Token> {
    let (mut tokens, mut pending) = (Vec::with_capacity(term.tokens.len()), vec![term.range(0)]);
    while let Some(mut range) = pending.pop() {
        while let Some(at) = range.next() {
            let (instead, rest) = match term.tokens[at] {
                Token::App if is_chosen(at) => (at + 2, term.parts[at].end),
                Token::Bound(binder) if binder > 0 && is_chosen(binder - 1) => (term.argument_of(binder - 1), at + 1),
                token => {
                    tokens.push(token);
                    continue;
                }
            };
            pending.push(rest..range.end);
            range = term.range(instead);
        }
    }
    tokens
}

/// Returns the positions of each part that occurs more than once, with the same variables from outside it.
fn repeated_parts(term: &Flat, budget: &Budget) -> Result<Vec<Vec<Position>>> {
    // A part's own binders are numbered from its start, so that its copies compare equal.
    let spelling = |start: Position| {
        term.tokens[term.range(start)].iter().map(move |&token| match token {
            Token::Abs(binder) => (Token::Abs(binder - start), true),
            Token::Bound(binder) if binder >= start => (Token::Bound(binder - start), true),
            token => (token, false),
        })
    };
    let length = |at: &Position| term.range(*at).len();
    budget.work(2 * term.tokens.len() * UNITS_A_TOKEN)?;
    let mut parts: Vec<Position> = term.range(0).filter(|at| length(at) > 1).collect_vec();
    parts.sort_by_key(length);
    let mut repeated = Vec::new();
    for equally_long in parts.chunk_by_mut(|a, b| length(a) == length(b)).filter(|parts| parts.len() > 1) {
        budget.work(equally_long.len() * length(&equally_long[0]) * UNITS_A_TOKEN)?;
        equally_long.sort_by(|&a, &b| spelling(a).cmp(spelling(b)));
        let equal = equally_long.chunk_by(|&a, &b| spelling(a).eq(spelling(b)));
        repeated.push_all(equal.filter(|copies| copies.len() > 1).map(<[_]>::to_vec));
    }
    Ok(repeated)
}

impl Binding {
    /// Adds moves that bind the value around a part which contains every use, and in which the value's variables are in
    /// scope. Of those parts, only the smallest one and the abstractions are tried.
    fn add_moves(self, term: &Flat, moves: &mut Vec<Move>, budget: &Budget) -> Result<()> {
        let (Some(&first), Some(&last)) = (self.uses.first(), self.uses.last()) else { return Ok(()) };
        let outer_binders = term.tokens[term.range(self.value)].iter().filter_map(|token| match *token {
            Token::Bound(binder) if binder < self.value => Some(binder),
            _ => None,
        });
        let innermost_binder = outer_binders.max();
        let around_first: Vec<Position> = successors(Some(first), |&at| term.parts[at].parent)
            .take_while(|&at| Some(at) > innermost_binder)
            .collect_vec();
        budget.work(term.range(self.value).len() + around_first.len())?;

        let (saving, binding) = (self.saving(term), Rc::new(self));
        let around_all = around_first.into_iter().filter(|&at| term.range(at).contains(&last));
        for (n, scope) in around_all.enumerate() {
            let is_worth_trying = n == 0 || matches!(term.tokens[scope], Token::Abs(_));
            let is_where_it_is = binding.redex.is_some_and(|redex| (redex..redex + 3).contains(&scope));
            let growth = binding.cost_around(scope, term) - saving;
            if is_worth_trying && !is_where_it_is && growth <= SLACK {
                moves.push(Move { growth, change: Change::Bind { binding: binding.clone(), scope } });
            }
        }
        Ok(())
    }

    /// Returns the bits that depend on where the value is bound, if that is around `scope`. They are in the indices of
    /// the value's free variables, of its uses, and of the other variables that cross the new binder.
    fn cost_around(&self, scope: Position, term: &Flat) -> i64 {
        let (uses, value, part) = (self.uses.len() as i64, &term.parts[self.value], &term.parts[scope]);
        let (depth, other_variables) = match self.redex {
            None => (part.depth, part.free - uses * value.free),
            Some(redex) if scope > redex => (part.depth - 1, part.free - uses),
            Some(_) => (part.depth, part.free - value.free),
        };
        (value.free - uses) * depth + other_variables
    }

    /// What [`cost_around`](Self::cost_around) must be less than for the term to become shorter.
    fn saving(&self, term: &Flat) -> i64 {
        if let Some(redex) = self.redex {
            return self.cost_around(redex + 2, term);
        }
        let value = &term.parts[self.value];
        let by_variables: i64 = self.uses.iter().map(|&at| term.parts[at].bits - (2 + term.parts[at].depth)).sum();
        by_variables - BITS_OF_A_BINDING - (value.bits - value.free * value.depth)
    }

    fn put_around(&self, scope: Position, term: &Flat) -> Vec<Token> {
        let (name, end) = (term.tokens.len(), term.parts[scope].end);
        let (opening, variable) = ([Token::App, Token::Abs(name)], [Token::Bound(name)]);
        let mut edits: Vec<(Range<Position>, &[Token])> =
            vec![(scope..scope, &opening), (end..end, &term.tokens[term.range(self.value)])];
        edits.push_all(self.uses.iter().map(|&at| (term.range(at), &variable[..])));
        if let Some(redex) = self.redex {
            edits.push_all([(redex..redex + 2, &[][..]), (term.range(self.value), &[])]);
        }
        edits.sort_by_key(|(range, _)| (range.start, range.end));

        let (mut tokens, mut done) = (Vec::new(), 0);
        for (range, replacement) in edits {
            tokens.extend(&term.tokens[done..range.start]);
            tokens.extend(replacement);
            done = range.end;
        }
        tokens.extend(&term.tokens[done..]);
        tokens
    }
}

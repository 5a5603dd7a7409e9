//! A beam search for a term that is equal by beta and eta, and has fewer bits in binary lambda calculus.
//!
//! ```text
//! \f. f s s   (54 bits)      becomes      \f. (\x. f x x) s   (40 bits)      where s is \a\b\c. a c (b c)
//! ```
//!
//! A *move* contracts a redex, or binds a value somewhere else; see [`moves`]. After each move the term is *settled*:
//! every contraction that shortens it is made. So a move that first adds bits is judged by what it leads to. The *beam*
//! keeps the settled terms that are nearly as short as the best, and tries the moves of each in turn. The look-ahead
//! and the beam are ideas of John Tromp's optimiser.

mod definitions;
mod moves;

use crate::budget::{Budget, unless_at_a_limit};
use crate::error::Result;
use crate::values::term::Term;
use crate::values::term::flat::{Flat, TOKEN_BYTES, Token};
use crate::vectors::{CollectVec, sort_by_key};
use moves::Move;

/// The search ends after this much fuel, which takes a few seconds. A time limit would make the result vary by machine.
const MOST_FUEL: u64 = 40_000_000;
/// Making and measuring a token takes about as long as this many units of other work.
const UNITS_A_TOKEN: usize = 4;
/// How many bits longer than the best a term of the beam may be. More slack widens the search and slows it.
const SLACK: i64 = 4;
/// How many terms the beam holds, which bounds its memory. Beyond that, the longest are dropped.
const WIDTH: usize = 300;
/// A term of more nodes starts with its repeated parts defined once, since a move costs as much as the term is long.
const LARGE: u32 = 5_000;

/// Returns the shortest term found before the search ends or reaches a limit, or `term` itself if none is shorter.
pub(crate) fn shorten(term: &Term, budget: &Budget) -> Result<Term> {
    term.check_room_for_shifting()?;
    let mut reading = budget.stage();
    let start = match term.size() {
        ..=LARGE => Flat::of(term, &mut reading)?,
        _ => definitions::with_repeated_parts_defined(term, &mut reading)?,
    };
    let limits = budget.limits().fuel(budget.limits().fuel.min(MOST_FUEL));
    let best = Candidate::of(&start);
    let mut search = Search { best, beam: Vec::new(), budget: budget.stage_within(limits) };
    unless_at_a_limit(search.run(start))?;
    let is_shorter = (search.best.bits as u64) < term.to_blc().bit_count();
    Ok(if is_shorter { Flat::new(search.best.tokens).to_term() } else { term.clone() })
}

/// A term that the search has found. Candidates are ordered by their bits, the fewest first.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    bits: i64,
    tokens: Vec<Token>,
}

impl Candidate {
    fn of(term: &Flat) -> Self {
        Self { bits: term.bits(), tokens: term.tokens.clone() }
    }
}

struct Search {
    best: Candidate,
    /// The candidates, the shortest first, each with whether its moves have been tried.
    beam: Vec<(Candidate, bool)>,
    budget: Budget,
}

impl Search {
    /// Searches with contractions alone and then with all moves, because moving a binding can hide a redex.
    fn run(&mut self, start: Flat) -> Result<()> {
        self.settle(start)?;
        self.explore(|term, _| Ok(moves::contractions(term).collect_vec()))?;
        self.explore(moves::all)
    }

    fn explore(&mut self, moves_of: fn(&Flat, &Budget) -> Result<Vec<Move>>) -> Result<()> {
        self.beam = vec![(self.best.clone(), false)];
        while let Some((candidate, is_tried)) = self.beam.iter_mut().find(|(_, is_tried)| !*is_tried) {
            *is_tried = true;
            let (tokens, to_beat) = (candidate.tokens.clone(), self.best.bits);
            let term = self.measure(tokens)?;
            let mut moves = moves_of(&term, &self.budget)?;
            // A term may double on its way to a shorter one, but no more.
            moves.retain(|step| step.growth <= term.bits());
            sort_by_key(&mut moves, |step| step.growth);
            for step in moves {
                let moved = self.measure(step.apply(&term))?;
                debug_assert_eq!(moved.bits(), term.bits() + step.growth);
                let settled = self.settle(moved)?;
                self.add_to_beam(&settled)?;
                if self.best.bits < to_beat {
                    break;
                }
            }
        }
        Ok(())
    }

    fn settle(&mut self, mut term: Flat) -> Result<Flat> {
        loop {
            if term.bits() < self.best.bits {
                self.best = Candidate::of(&term);
            }
            match self.one_shorter(&term)? {
                Some(shorter) => term = shorter,
                None => return Ok(term),
            }
        }
    }

    /// Returns a shorter term, if contracting finds one. It contracts the eta redexes; or else all the beta redexes
    /// that copy nothing and save bits; or else the one redex that saves most.
    fn one_shorter(&self, term: &Flat) -> Result<Option<Flat>> {
        if let Some(tokens) = term.eta_reduced() {
            return self.measure(tokens).map(Some);
        }
        let saving: Vec<Move> = moves::contractions(term).filter(|step| step.growth < 0).collect_vec();
        if let Some(tokens) = moves::all_that_copy_nothing(term, &saving) {
            // Each contraction can raise the indices in the others' arguments, so together they may add bits.
            let contracted = self.measure(tokens)?;
            if contracted.bits() < term.bits() {
                return Ok(Some(contracted));
            }
        }
        saving.iter().min_by_key(|step| step.growth).map(|step| self.measure(step.apply(term))).transpose()
    }

    fn add_to_beam(&mut self, term: &Flat) -> Result<()> {
        let most_bits = self.best.bits + SLACK;
        if term.bits() <= most_bits {
            let candidate = Candidate::of(term);
            if let Err(position) = self.beam.binary_search_by(|(other, _)| other.cmp(&candidate)) {
                self.beam.insert(position, (candidate, false));
            }
        }
        while self.beam.len() > WIDTH || self.beam.last().is_some_and(|(last, _)| last.bits > most_bits) {
            self.beam.pop();
        }
        self.budget.resize(self.beam.len().saturating_mul(self.best.tokens.len() * TOKEN_BYTES / 4))
    }

    /// Builds the [`Flat`] of `tokens`, which has the bits of every part, and charges the budget for that.
    fn measure(&self, tokens: Vec<Token>) -> Result<Flat> {
        self.budget.work(tokens.len() * UNITS_A_TOKEN)?;
        self.budget.afford(tokens.len().saturating_mul(2 * TOKEN_BYTES)).map(|()| Flat::new(tokens))
    }
}

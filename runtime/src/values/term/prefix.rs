//! Consumers of a term that arrives one node at a time in prefix order, each node before its children.
//!
//! That is the order of binary lambda calculus (BLC), and the order in which the machine reads back a normal form.

use super::Term;
use crate::budget::Budget;
use crate::error::Result;
use crate::values::dag::{NODE_BYTES, Packer, Part};

#[derive(Clone, Copy)]
pub(crate) enum Node {
    Abs,
    App,
    Index(u32),
}

/// Builds an output from the nodes of one term, in prefix order.
pub(crate) trait Sink: Default {
    type Output;

    /// Takes the next node. Returns the output once the term is complete, or once no more nodes are needed.
    fn push(&mut self, node: Node, budget: &mut Budget) -> Result<Option<Self::Output>>;
}

/// A node that waits for a child. `Argument` holds the function, which is finished.
#[derive(Clone, Copy)]
enum Open {
    Abs,
    Function,
    Argument(Part),
}

/// A sink that builds the term itself, in a pack.
#[derive(Default)]
pub(crate) struct Builder {
    packer: Packer,
    open: Vec<Open>,
    /// How many entries of `open` the budget has been charged for.
    room: usize,
}

impl Builder {
    /// Returns a builder that shares equal subterms.
    pub fn sharing() -> Self {
        Self { packer: Packer::sharing(), ..Self::default() }
    }
}

impl Sink for Builder {
    type Output = Term;

    #[inline(always)]
    fn push(&mut self, node: Node, budget: &mut Budget) -> Result<Option<Term>> {
        /// Entries of `open` are paid for in batches of this size, to keep the budget out of the common path.
        const PIECE: usize = 64;
        let Node::Index(index) = node else {
            if self.open.len() == self.room {
                budget.reserve(PIECE * size_of::<Open>())?;
                budget.work(PIECE)?;
                self.room += PIECE;
            }
            self.open.push(if matches!(node, Node::Abs) { Open::Abs } else { Open::Function });
            return Ok(None);
        };
        let mut part = self.packer.index(index, budget)?;
        loop {
            part = match self.open.pop() {
                None => return Ok(Some(Term(std::mem::take(&mut self.packer).finish(part)))),
                Some(Open::Abs) => self.packer.unary(part, budget)?,
                Some(Open::Argument(function)) => self.packer.binary(function, part, budget)?,
                Some(Open::Function) => {
                    self.open.push(Open::Argument(part));
                    return Ok(None);
                }
            };
        }
    }
}

/// A sink that writes the term's BLC as text, in a fraction of the time and memory that building the term would take.
#[derive(Default)]
pub(crate) struct Digits {
    text: String,
    reserved: usize,
    /// How many terms must follow the one being written.
    owed: usize,
}

impl Sink for Digits {
    type Output = String;

    #[inline(always)]
    fn push(&mut self, node: Node, budget: &mut Budget) -> Result<Option<String>> {
        /// Memory is reserved this many digits ahead, to keep the budget out of the common path.
        const PIECE: usize = 1 << 8;
        let length = self.text.len() + if let Node::Index(index) = node { index as usize + 2 } else { 2 };
        if length > self.reserved {
            budget.reserve(length + PIECE - std::mem::replace(&mut self.reserved, length + PIECE))?;
        }
        match node {
            Node::Abs => self.text.push_str("00"),
            Node::App => {
                self.text.push_str("01");
                self.owed += 1;
            }
            Node::Index(index) => {
                for _ in 0..=index {
                    self.text.push('1');
                }
                self.text.push('0');
                let Some(owed) = self.owed.checked_sub(1) else { return Ok(Some(std::mem::take(&mut self.text))) };
                self.owed = owed;
            }
        }
        Ok(None)
    }
}

/// A sink that decodes a character to its byte. It outputs `None` at the first node that a binary numeral cannot have.
#[derive(Default)]
pub(crate) struct Character {
    abstractions: u8,
    /// The binary digits so far, least significant first.
    digits: Vec<u8>,
    awaits_digit: bool,
}

impl Sink for Character {
    type Output = Option<u8>;

    fn push(&mut self, node: Node, budget: &mut Budget) -> Result<Option<Option<u8>>> {
        match (node, self.abstractions, self.awaits_digit) {
            (Node::Abs, ..3, _) => self.abstractions += 1,
            (Node::App, 3, false) => self.awaits_digit = true,
            (Node::Index(digit @ ..2), 3, true) => {
                // Digits past the eighth are charged as nodes, so that an endless numeral reaches the memory limit.
                budget.reserve(if self.digits.len() < 8 { 0 } else { NODE_BYTES })?;
                self.digits.push(digit as u8);
                self.awaits_digit = false;
            }
            (Node::Index(2), 3, false) => return Ok(Some(super::data::character(&self.digits))),
            _ => return Ok(Some(None)),
        }
        Ok(None)
    }
}

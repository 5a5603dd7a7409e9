//! A term as the sequence of its nodes, each before its parts: the order of BLC, and of reading back a normal form.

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

/// Makes something of the nodes of one term.
pub(crate) trait Sink: Default {
    type Output;

    /// Takes the next node, and gives the result if that was the last, or the last that it needs.
    fn push(&mut self, node: Node, budget: &mut Budget) -> Result<Option<Self::Output>>;
}

#[derive(Clone, Copy)]
enum Open {
    Abs,
    Function,
    Argument(Part),
}

/// Makes the term itself.
#[derive(Default)]
pub(crate) struct Builder {
    packer: Packer,
    open: Vec<Open>,
    /// How many of those have been paid for.
    room: usize,
}

impl Builder {
    /// One that makes equal parts one node.
    pub fn sharing() -> Self {
        Self { packer: Packer::sharing(), ..Self::default() }
    }
}

impl Sink for Builder {
    type Output = Term;

    #[inline(always)]
    fn push(&mut self, node: Node, budget: &mut Budget) -> Result<Option<Term>> {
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

/// Makes the text of the term's BLC, which takes a small part of the time and memory that the term would.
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
        /// Memory is reserved for so many digits at a time.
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

/// Makes the byte of a character, and gives up at the first node that none has.
#[derive(Default)]
pub(crate) struct Character {
    abstractions: u8,
    /// From the lowest on.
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
                // Only zeros without end need this, and they would as a term take a node each.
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

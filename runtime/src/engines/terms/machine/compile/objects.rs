//! Lays out the object that represents each block at run time: its size and its fields. A block that captures nothing
//! is *static*, and its one object gets a fixed address before the code.

use std::ops::Range;

use index_vec::{IndexVec, index_vec};

use super::assembler::Assembler;
use super::blocks::{Blocks, Form};
use crate::engines::terms::machine::checked::layout::{
    self, Address, BlockNumber, LEAST_SIZE, PAIR_SIZE, before_static, header, operand_of, partial,
};
use crate::engines::terms::simplify::plan::ValueId;
use crate::vectors::{CollectVec, PushAll};

#[derive(Clone, Copy)]
struct Placed {
    number: BlockNumber,
    /// The address of the block's static object. `None` if the block is not static, or is a built-in boolean.
    object: Option<Address>,
}

pub(super) struct Objects<'a> {
    blocks: &'a Blocks<'a>,
    placed: IndexVec<ValueId, Placed>,
    /// The words that hold 0, 1, 2 and so on, from which a partial application gets its number of arguments.
    pub counts: Range<Address>,
}

impl<'a> Objects<'a> {
    /// Writes the counts that partial applications need, and leaves room for the static objects.
    pub fn place(blocks: &'a Blocks<'a>, out: &mut Assembler) -> Self {
        let partials = blocks.order.iter().map(|&id| blocks.block(id)).filter(|block| block.form == Form::Partial);
        let first_count = out.here();
        out.words.push_all(0..=partials.map(|block| block.arguments.len() as u32).max().unwrap_or(0));

        let placed = index_vec![Placed { number: BlockNumber::new(0), object: None }; blocks.plan.values.len()];
        let mut this = Self { blocks, placed, counts: first_count..out.here() };
        for (number, &id) in (0..).map(BlockNumber::new).zip(&blocks.order) {
            let has_own_static = blocks.is_static(id) && !matches!(blocks.block(id).form, Form::Selector { .. });
            let object = has_own_static.then(|| Address(out.here().0 + before_static::BLOCK as u32));
            if let Some(object) = object {
                out.words.extend([number.raw(), object.0]);
                out.words.resize(object.index() + this.size(id), 0);
            }
            this.placed[id] = Placed { number, object };
        }
        this
    }

    /// Fills in the static objects, once the header of each block is known.
    pub fn fill_statics(&self, headers: &IndexVec<ValueId, Address>, words: &mut [u32]) {
        for &id in &self.blocks.order {
            let Some(object) = self.own_static(id) else { continue };
            words[object.index()] = headers[id].0;
            if let Form::Free(index) = self.blocks.block(id).form {
                // The levels of bound variables count up from 0, so those of free variables count down from -1.
                words[object.index() + 1] = !index;
            } else {
                for (field, operand) in (object.index() + 1..).zip(self.fields(id)) {
                    words[field] = words[operand.index()];
                }
            }
        }
    }

    pub fn number(&self, id: ValueId) -> BlockNumber {
        self.placed[id].number
    }

    pub fn own_static(&self, id: ValueId) -> Option<Address> {
        self.placed[id].object
    }

    /// The object of a static block.
    pub fn static_address(&self, id: ValueId) -> Address {
        match self.blocks.block(id).form {
            Form::Selector { first: true } => layout::FIRST,
            Form::Selector { first: false } => layout::SECOND,
            _ => self.own_static(id).expect("the block is static"),
        }
    }

    pub fn operand(&self, id: ValueId) -> Address {
        if self.blocks.is_static(id) { operand_of(self.static_address(id)) } else { self.blocks.registers[id] }
    }

    pub fn operands(&self, values: &[ValueId]) -> Vec<Address> {
        values.iter().map(|&value| self.operand(value)).collect_vec()
    }

    /// The operands from which an object's fields are filled.
    pub fn fields(&self, id: ValueId) -> Vec<Address> {
        let block = self.blocks.block(id);
        match block.form {
            Form::Pair => self.operands(&block.arguments),
            Form::Apply => self.operands(&[block.head, block.arguments[0]]),
            Form::Partial => {
                let count = Address(self.counts.start.0 + block.arguments.len() as u32);
                [vec![count, self.operand(block.head)], self.operands(&block.arguments)].concat()
            }
            // An object has at least one field, so any static object will do.
            _ if block.captures.is_empty() => vec![operand_of(layout::FIRST)],
            _ => self.operands(&block.captures),
        }
    }

    pub fn size(&self, id: ValueId) -> usize {
        let block = self.blocks.block(id);
        match block.form {
            Form::Pair | Form::Apply => PAIR_SIZE,
            Form::Partial => partial::ARGUMENTS + block.arguments.len(),
            _ => LEAST_SIZE.max(1 + block.captures.len()),
        }
    }
}

/// Returns the built-in header for a form of block that needs no code of its own.
pub(super) fn built_in_header(form: Form) -> Option<u32> {
    match form {
        Form::Function | Form::Thunk => None,
        Form::Pair => Some(header::PAIR),
        Form::Partial => Some(header::PARTIAL),
        Form::Apply => Some(header::APPLY),
        Form::Selector { first } => Some(if first { header::FIRST } else { header::SECOND }),
        Form::Free(_) => Some(header::VARIABLE),
    }
}

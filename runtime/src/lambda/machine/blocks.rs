//! Closure conversion: which values of a [`Plan`] are objects, what each captures, and which register holds each.
//!
//! A block is a chain of abstractions, or none for a thunk, around one call. A value keeps its register in every
//! block nested in its own, so a nested block can be entered by a jump as well as through its closure.

use super::code::{Address, DISCARD, REGISTERS};
use crate::error::Result;
use crate::lambda::simplify::plan::{Kind, Plan, ValueId};
use crate::meter::Meter;

/// What a block's object is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Function,
    Thunk,
    /// `[0 head tail]`, which are the block's two arguments.
    Pair,
    /// `[[1]]` or `[[0]]`.
    Selector {
        first: bool,
    },
    /// A thunk that applies one value from outside it to another.
    Apply,
    /// A known function with too few arguments, which is a value already.
    Partial,
    Free(u32),
}

pub(super) struct Block {
    pub form: Form,
    pub parameters: Vec<ValueId>,
    pub head: ValueId,
    pub arguments: Vec<ValueId>,
    /// The values bound in this block, each after those that it uses.
    pub locals: Vec<ValueId>,
    /// The values of outer blocks that it needs.
    pub captures: Vec<ValueId>,
    /// Whether it captures nothing, so that one object serves for the whole run.
    pub is_static: bool,
}

pub(super) struct Blocks<'a> {
    pub plan: &'a Plan,
    /// The values that are blocks, each after those inside it.
    pub order: Vec<ValueId>,
    blocks: Vec<Option<Block>>,
    pub registers: Vec<Address>,
    pub registers_end: Address,
}

impl<'a> Blocks<'a> {
    pub fn of(plan: &'a Plan, meter: &mut Meter) -> Result<Self> {
        let count = plan.values.len();
        let blocks = std::iter::repeat_with(|| None).take(count).collect();
        let mut this =
            Self { plan, order: Vec::new(), blocks, registers: vec![DISCARD; count], registers_end: REGISTERS };
        this.cut(meter)?;
        this.classify();
        // A recursive function is found to be static only after the closures inside it have captured it.
        if this.capture(meter)? {
            this.capture(meter)?;
        }
        this.number_registers();
        Ok(this)
    }

    pub fn get(&self, id: ValueId) -> Option<&Block> {
        self.blocks[id].as_ref()
    }

    pub fn block(&self, id: ValueId) -> &Block {
        self.get(id).expect("the value is a block")
    }

    fn block_mut(&mut self, id: ValueId) -> &mut Block {
        self.blocks[id].as_mut().expect("the value is a block")
    }

    pub fn is_static(&self, id: ValueId) -> bool {
        self.get(id).is_some_and(|block| block.is_static)
    }

    fn cut(&mut self, meter: &mut Meter) -> Result<()> {
        let values = &self.plan.values;
        let mut residents = vec![0_u32; values.len()];
        self.plan.order.iter().filter_map(|&id| values[id].home).for_each(|home| residents[home] += 1);
        let mut owners: Vec<Option<ValueId>> = vec![None; values.len()];
        for &id in self.plan.order.iter().rev() {
            if owners[id].is_some() {
                continue;
            }
            let (mut parameters, mut last) = (Vec::new(), id);
            let (head, arguments) = loop {
                owners[last] = Some(id);
                match &values[last].kind {
                    &Kind::Lambda { parameter, body } => {
                        parameters.push(parameter);
                        let is_own = values[body].uses == 1 && values[body].home == Some(last);
                        last = match values[body].kind {
                            Kind::Apply(..) if is_own => body,
                            Kind::Lambda { .. } if is_own && residents[last] == 1 && self.data_form(body).is_none() => {
                                body
                            }
                            _ => break (body, Vec::new()),
                        };
                    }
                    Kind::Apply(head, arguments) => break (*head, arguments.clone()),
                    _ => break (id, Vec::new()),
                }
            };
            let form = match values[id].kind {
                Kind::Lambda { .. } => self.data_form(id).unwrap_or(Form::Function),
                Kind::Free(index) => Form::Free(index),
                _ => Form::Thunk,
            };
            meter.reserve(2 * size_of::<Block>())?;
            let (locals, captures, is_static) = (Vec::new(), Vec::new(), values[id].home.is_none());
            self.blocks[id] = Some(Block { form, parameters, head, arguments, locals, captures, is_static });
            self.order.push(id);
        }
        self.order.reverse();
        for n in 0..self.order.len() {
            let id = self.order[n];
            if let Some(owner) = values[id].home.and_then(|home| owners[home]) {
                self.block_mut(owner).locals.push(id);
            }
        }
        Ok(())
    }

    /// Recognises pairs and booleans, for which the machine has short cuts.
    fn data_form(&self, id: ValueId) -> Option<Form> {
        let values = &self.plan.values;
        let Kind::Lambda { parameter, body } = values[id].kind else { return None };
        let is_outside = |&field: &ValueId| values[field].home != Some(id) && values[field].home != Some(body);
        match &values[body].kind {
            &Kind::Lambda { parameter: second, body: result } if result == parameter || result == second => {
                Some(Form::Selector { first: result == parameter })
            }
            Kind::Apply(head, fields) if *head == parameter && fields.len() == 2 && fields.iter().all(is_outside) => {
                Some(Form::Pair)
            }
            _ => None,
        }
    }

    fn classify(&mut self) {
        for n in 0..self.order.len() {
            let block = self.block(self.order[n]);
            if block.form != Form::Thunk || block.arguments.is_empty() {
                continue;
            }
            let has_locals = block.locals.iter().any(|&local| !matches!(self.block(local).form, Form::Selector { .. }));
            let form = match self.get(block.head) {
                _ if has_locals => continue,
                Some(head) if head.form == Form::Function && block.arguments.len() < head.parameters.len() => {
                    Form::Partial
                }
                _ if block.arguments.len() == 1 => Form::Apply,
                _ => continue,
            };
            self.block_mut(self.order[n]).form = form;
        }
    }

    /// Finds what each block captures, and tells whether a recursive block turned out to be static.
    fn capture(&mut self, meter: &mut Meter) -> Result<bool> {
        let mut is_accounted_for = vec![usize::MAX; self.plan.values.len()];
        let mut found_recursive = false;
        for n in 0..self.order.len() {
            let id = self.order[n];
            let block = self.block(id);
            block.parameters.iter().chain(&block.locals).for_each(|&own| is_accounted_for[own] = id);
            let mut captures: Vec<ValueId> = (block.locals.iter().flat_map(|&local| &self.block(local).captures))
                .chain([&block.head])
                .chain(&block.arguments)
                .copied()
                .filter(|&value| !self.is_static(value) && std::mem::replace(&mut is_accounted_for[value], id) != id)
                .collect();
            meter.reserve(3 * size_of_val(captures.as_slice()))?;
            let block = self.block_mut(id);
            if captures.iter().all(|&value| value == id) {
                found_recursive |= captures.pop().is_some();
                block.is_static = true;
            }
            block.captures = captures;
        }
        for n in 0..self.order.len() {
            let mut captures = std::mem::take(&mut self.block_mut(self.order[n]).captures);
            captures.retain(|&value| !self.is_static(value));
            self.block_mut(self.order[n]).captures = captures;
        }
        Ok(found_recursive)
    }

    fn number_registers(&mut self) {
        let mut first_free = vec![REGISTERS; self.plan.values.len()];
        for &id in self.order.iter().rev() {
            let Some(block) = &self.blocks[id] else { continue };
            let mut next = if block.is_static { REGISTERS } else { first_free[id] };
            for &own in block.parameters.iter().chain(&block.locals) {
                if self.plan.values[own].uses > 0 && !self.is_static(own) {
                    self.registers[own] = next;
                    next += 1;
                }
            }
            block.locals.iter().for_each(|&local| first_free[local] = next);
            self.registers_end = self.registers_end.max(next);
        }
    }
}

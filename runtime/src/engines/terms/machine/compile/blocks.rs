//! Closure conversion: which values of a [`Plan`] are objects, what each captures, and which register holds each.
//!
//! A *block* is a chain of abstractions, or none for a thunk, around one call. Closures are flat: a block's object has
//! a field for each value of outer blocks that it needs. A block that captures nothing is *static*, and has one object
//! for the whole run. `\f\x. f (f x x) (\y. y)` has three blocks:
//!
//! | block | form | parameters | locals | captures | call |
//! | --- | --- | --- | --- | --- | --- |
//! | `a` | function, static | `f`, `x` | `b` | | `f b c` |
//! | `b` | thunk | | | `f`, `x` | `f x x` |
//! | `c` | function, static | `y` | | | `y` |
//!
//! A value keeps its register in every block nested in its own, so a nested block can be entered by a jump as well as
//! through its closure.

use index_vec::{IndexVec, index_vec};

use crate::budget::Budget;
use crate::engines::terms::machine::checked::layout::{Address, DISCARD, FIRST_REGISTER};
use crate::engines::terms::simplify::plan::{Kind, Plan, ValueId};
use crate::error::Result;
use crate::vectors::CollectVec;

/// What a block's object is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Function,
    Thunk,
    /// `[0 head tail]`, where `head` and `tail` are the block's two `arguments`.
    Pair,
    /// `[[1]]` or `[[0]]`.
    Selector {
        first: bool,
    },
    /// A thunk that applies one value from outside it to another.
    Apply,
    /// A partial application: a known function with too few arguments, which is a value already.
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
    /// The values of outer blocks that this block or its locals need.
    pub captures: Vec<ValueId>,
}

pub(super) struct Blocks<'a> {
    pub plan: &'a Plan,
    /// The values that are blocks, each after those inside it.
    pub order: Vec<ValueId>,
    /// The blocks, the outermost first, which `positions` indexes by value. Most values are not blocks, and a large
    /// program is walked faster without gaps for them.
    blocks: Vec<Block>,
    positions: IndexVec<ValueId, Option<u32>>,
    /// Whether a value is a block that captures nothing, so that one object serves for the whole run.
    is_static: IndexVec<ValueId, bool>,
    pub registers: IndexVec<ValueId, Address>,
    pub registers_end: Address,
}

/// For each abstraction or call, the block that it is a part of.
type Owners = IndexVec<ValueId, Option<ValueId>>;

impl<'a> Blocks<'a> {
    pub fn of(plan: &'a Plan, budget: &mut Budget) -> Result<Self> {
        let (blocks, positions) = (Vec::new(), index_vec![None; plan.values.len()]);
        let registers = index_vec![DISCARD; plan.values.len()];
        let is_static = index_vec![false; plan.values.len()];
        let mut this =
            Self { plan, order: Vec::new(), blocks, positions, is_static, registers, registers_end: FIRST_REGISTER };
        let owners = this.cut(budget)?;
        this.find_locals(&owners);
        this.find_built_in_thunks();
        // A recursive function is found to be static only after the closures inside it have captured it.
        if this.find_captures(budget)? {
            this.find_captures(budget)?;
        }
        this.number_registers();
        Ok(this)
    }

    pub fn get(&self, id: ValueId) -> Option<&Block> {
        Some(&self.blocks[self.positions[id]? as usize])
    }

    pub fn block(&self, id: ValueId) -> &Block {
        self.get(id).expect("the value is a block")
    }

    fn block_mut(&mut self, id: ValueId) -> &mut Block {
        &mut self.blocks[self.positions[id].expect("the value is a block") as usize]
    }

    pub fn is_static(&self, id: ValueId) -> bool {
        self.is_static[id]
    }

    /// Whether a value is a parameter or a thunk, so that its kind of function is known only at run time.
    pub fn is_unknown(&self, id: ValueId) -> bool {
        self.get(id).is_none_or(|block| matches!(block.form, Form::Thunk | Form::Apply))
    }

    /// Cuts the plan into blocks. From the outermost value in, each that is not yet part of a block begins one.
    fn cut(&mut self, budget: &mut Budget) -> Result<Owners> {
        let mut residents: IndexVec<ValueId, u32> = index_vec![0; self.plan.values.len()];
        for home in self.plan.order.iter().filter_map(|&id| self.plan.values[id].home) {
            residents[home] += 1;
        }
        let mut owners: Owners = index_vec![None; self.plan.values.len()];
        for &id in self.plan.order.iter().rev() {
            if owners[id].is_none() {
                budget.reserve(2 * size_of::<Block>())?;
                self.positions[id] = Some(self.blocks.len() as u32);
                self.blocks.push(self.block_from(id, &residents, &mut owners));
                self.is_static[id] = self.plan.values[id].home.is_none();
                self.order.push(id);
            }
        }
        self.order.reverse();
        Ok(owners)
    }

    /// Builds the block that begins at `id`. It takes in an abstraction's body if nothing else uses that. It stops
    /// before a further abstraction if something is bound between the two, since partial applications must share that
    /// value. `residents` counts the values that are bound inside each value.
    fn block_from(&self, id: ValueId, residents: &IndexVec<ValueId, u32>, owners: &mut Owners) -> Block {
        let values = &self.plan.values;
        let (mut parameters, mut part) = (Vec::new(), id);
        let (head, arguments) = loop {
            owners[part] = Some(id);
            match values[part].kind {
                Kind::Lambda { parameter, body, .. } => {
                    parameters.push(parameter);
                    let is_own = values[body].uses == 1 && values[body].home == Some(part);
                    let goes_on = match values[body].kind {
                        Kind::Apply(..) => true,
                        Kind::Lambda { .. } => residents[part] == 1 && self.data_form(body).is_none(),
                        Kind::Parameter | Kind::Free(_) | Kind::Kept(_) => false,
                    };
                    if !(is_own && goes_on) {
                        break (body, Vec::new());
                    }
                    part = body;
                }
                Kind::Apply(head, ref arguments) => break (head, arguments.clone()),
                Kind::Parameter | Kind::Free(_) | Kind::Kept(_) => break (id, Vec::new()),
            }
        };
        let form = match values[id].kind {
            Kind::Lambda { .. } => self.data_form(id).unwrap_or(Form::Function),
            Kind::Free(index) => Form::Free(index),
            Kind::Apply(..) | Kind::Parameter | Kind::Kept(_) => Form::Thunk,
        };
        Block { form, parameters, head, arguments, locals: Vec::new(), captures: Vec::new() }
    }

    /// Recognises pairs and booleans, for which the machine has short cuts.
    fn data_form(&self, id: ValueId) -> Option<Form> {
        let values = &self.plan.values;
        let Kind::Lambda { parameter, body, .. } = values[id].kind else { return None };
        let is_outside = |&field: &ValueId| values[field].home != Some(id) && values[field].home != Some(body);
        match &values[body].kind {
            &Kind::Lambda { parameter: second, body: result, .. } if result == parameter || result == second => {
                Some(Form::Selector { first: result == parameter })
            }
            Kind::Apply(head, fields) if *head == parameter && fields.len() == 2 && fields.iter().all(is_outside) => {
                Some(Form::Pair)
            }
            _ => None,
        }
    }

    fn find_locals(&mut self, owners: &Owners) {
        for id in self.order.clone() {
            if let Some(owner) = self.plan.values[id].home.and_then(|home| owners[home]) {
                self.block_mut(owner).locals.push(id);
            }
        }
    }

    /// Gives the form `Partial` or `Apply`, which need no code, to the thunks that fit one and allocate nothing.
    fn find_built_in_thunks(&mut self) {
        for id in self.order.clone() {
            let block = self.block(id);
            let makes_nothing =
                block.locals.iter().all(|&local| matches!(self.block(local).form, Form::Selector { .. }));
            if block.form != Form::Thunk || block.arguments.is_empty() || !makes_nothing {
                continue;
            }
            let takes_more =
                |head: &Block| head.form == Form::Function && block.arguments.len() < head.parameters.len();
            if self.get(block.head).is_some_and(takes_more) {
                self.block_mut(id).form = Form::Partial;
            } else if block.arguments.len() == 1 {
                self.block_mut(id).form = Form::Apply;
            }
        }
    }

    /// Finds what each block captures, and returns whether a recursive block turned out to be static.
    fn find_captures(&mut self, budget: &mut Budget) -> Result<bool> {
        // For each value, the last block that was seen to bind or capture it.
        let mut has: Owners = index_vec![None; self.plan.values.len()];
        let mut found_recursive = false;
        for id in self.order.clone() {
            let block = self.block(id);
            for &own in block.parameters.iter().chain(&block.locals) {
                has[own] = Some(id);
            }
            let needed_by_locals = block.locals.iter().flat_map(|&local| &self.block(local).captures);
            let needed = needed_by_locals.chain([&block.head]).chain(&block.arguments).copied();
            let mut captures: Vec<ValueId> =
                needed.filter(|&value| !self.is_static(value) && has[value].replace(id) != Some(id)).collect_vec();
            // Each capture is also a word in the code that packs it and in the code that unpacks it, on several paths.
            budget.reserve(6 * size_of_val(captures.as_slice()))?;

            if captures.iter().all(|&value| value == id) {
                found_recursive |= captures.pop().is_some();
                self.is_static[id] = true;
            }
            self.block_mut(id).captures = captures;
        }
        for id in self.order.clone() {
            let mut captures = std::mem::take(&mut self.block_mut(id).captures);
            captures.retain(|&value| !self.is_static(value));
            self.block_mut(id).captures = captures;
        }
        Ok(found_recursive)
    }

    /// Assigns registers: a block's parameters and locals get those after the registers of the blocks around it.
    fn number_registers(&mut self) {
        let mut first_free: IndexVec<ValueId, Address> = index_vec![FIRST_REGISTER; self.plan.values.len()];
        for (&id, block) in self.order.iter().rev().zip(&self.blocks) {
            let mut next = if self.is_static[id] { FIRST_REGISTER } else { first_free[id] };
            for &own in block.parameters.iter().chain(&block.locals) {
                if self.plan.values[own].uses > 0 && !self.is_static(own) {
                    self.registers[own] = next;
                    next = Address(next.0 + 1);
                }
            }
            for &local in &block.locals {
                first_free[local] = next;
            }
            self.registers_end = self.registers_end.max(next);
        }
    }
}

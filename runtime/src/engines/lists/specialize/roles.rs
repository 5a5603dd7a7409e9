//! What each parameter is for, as far as the flow of values shows. It is a guess that guides the specialiser: a wrong
//! one makes the result slower, and never wrong.
//!
//! ```text
//! eval(e, a):     … assoc(e, a) … apply(head e, evlis(tail e, a), a) …        e is text, a is a table
//! apply(f, x, a): … eval(body of f, pairlis(parameters of f, x, a)) …         f is text, x is data
//! ```
//!
//! Parts of quoted lists reach `e` and `f` by being taken apart and passed down, but reach `x` only as results. And `a`
//! is only extended and searched.

use index_vec::{IndexVec, index_vec};

use super::Goal;
use super::flow::{Flow, Sources, flow_of};
use crate::budget::Budget;
use crate::engines::lists::form::{Function, FunctionId, Operation, Program};
use crate::error::Result;

/// A function of at most so many operations, with those that it unfolds, is worth unfolding anywhere.
const SMALL: u64 = 48;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// There is a variant for each thing that is known of it.
    Text,
    /// One variant serves all, and knows what they agree on.
    Data,
    /// It is passed only if need be. See [`tables`](super::tables).
    Table,
}

/// A function that calls nothing but itself, and changes only one argument as it does.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Walk {
    pub list: usize,
    /// Whether it makes pairs. If not, it gives something that it has found among the items.
    pub is_filter: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Traits {
    /// Every cycle of calls has a function of which this is true, so unfolding only others comes to an end.
    pub breaks_a_cycle: bool,
    /// Its place in the order in which the calls from the entry reach the functions.
    pub rank: usize,
    pub is_small: bool,
    pub walk: Option<Walk>,
    pub result_ends_in: Sources,
    /// The parameters whose parts decide which way it goes.
    pub steering: Sources,
    /// Those that become the end of a list which is searched.
    searched: Sources,
    tables: Sources,
    text: Sources,
    /// Whether a pair of its text must be passed whole.
    pub keeps_pairs_whole: bool,
}

impl Traits {
    pub fn searched_list(self) -> Option<usize> {
        self.walk.filter(|walk| !walk.is_filter).map(|walk| walk.list)
    }

    pub fn role(self, position: usize) -> Role {
        match (self.tables.has(position), self.text.has(position)) {
            (true, _) => Role::Table,
            (_, true) => Role::Text,
            _ => Role::Data,
        }
    }

    /// Whether this parameter is to it what a form is to `eval`.
    pub fn interprets(self, position: usize) -> bool {
        self.role(position) == Role::Text && self.steering.has(position)
    }
}

pub(super) struct Roles(pub IndexVec<FunctionId, Traits>);

impl Roles {
    pub fn of(program: &Program, goal: Goal, budget: &Budget) -> Result<Self> {
        let mut roles = Self(index_vec![Traits::default(); program.functions.len()]);
        budget.work(program.size() as usize)?;
        let callees_first = roles.break_cycles(program);
        match goal {
            Goal::Shapes { .. } => {
                roles.0.iter_mut().for_each(|traits| traits.text = Sources::ALL);
            }
            Goal::Inlining => roles.find_small(program, &callees_first),
            Goal::Collapsing { .. } => {
                roles.find_small(program, &callees_first);
                let flows = roles.find_uses(program, &callees_first, budget)?;
                roles.find_text(&flows, budget)?;
            }
        }
        Ok(roles)
    }

    pub fn has_an_interpreter(&self) -> bool {
        self.0.iter().any(|traits| traits.breaks_a_cycle && traits.text.without(traits.tables).meets(traits.steering))
    }

    pub fn has_tables(&self) -> bool {
        self.0.iter().any(|traits| traits.tables != Sources::NONE)
    }

    /// Searches the calls depth first, and gives the functions in the order in which it leaves them.
    fn break_cycles(&mut self, program: &Program) -> Vec<FunctionId> {
        #[derive(Clone, Copy, PartialEq)]
        enum Visit {
            NotYet,
            Open,
            Left,
        }
        let mut visits = index_vec![Visit::NotYet; program.functions.len()];
        let (mut open, mut left) = (vec![(program.entry, program.functions[program.entry].callees())], Vec::new());
        visits[program.entry] = Visit::Open;
        while let Some((caller, callees)) = open.last_mut() {
            match callees.next() {
                Some(callee) if visits[callee] == Visit::NotYet => {
                    (visits[callee], self.0[callee].rank) = (Visit::Open, open.len() + left.len());
                    open.push((callee, program.functions[callee].callees()));
                }
                Some(callee) => self.0[callee].breaks_a_cycle |= visits[callee] == Visit::Open,
                None => {
                    visits[*caller] = Visit::Left;
                    left.push(*caller);
                    open.pop();
                }
            }
        }
        left
    }

    fn find_small(&mut self, program: &Program, callees_first: &[FunctionId]) {
        let mut unfolded_sizes: IndexVec<FunctionId, u64> = index_vec![0; program.functions.len()];
        for &id in callees_first {
            let function = &program.functions[id];
            let size = function.size + function.callees().map(|callee| unfolded_sizes[callee]).sum::<u64>();
            self.0[id].is_small = size <= SMALL && !self.0[id].breaks_a_cycle;
            unfolded_sizes[id] = if self.0[id].is_small { size } else { 0 };
        }
    }

    /// What becomes of each parameter, which depends on the callees. It gives the flow of each function.
    fn find_uses(
        &mut self,
        program: &Program,
        order: &[FunctionId],
        budget: &Budget,
    ) -> Result<Vec<(FunctionId, Flow)>> {
        loop {
            let (mut flows, mut has_changed, mut memory) = (Vec::new(), false, budget.scope());
            for &id in order {
                let function = &program.functions[id];
                budget.work(function.size as usize)?;
                memory.reserve(function.size as usize * size_of::<Operation>())?;
                let flow = flow_of(function, |callee| self.0[callee]);
                let traits = self.with_uses(id, function, &flow);
                has_changed |= std::mem::replace(&mut self.0[id], traits) != traits;
                flows.push((id, flow));
            }
            if !has_changed {
                return Ok(flows);
            }
        }
    }

    fn with_uses(&self, id: FunctionId, function: &Function, flow: &Flow) -> Traits {
        let mut traits = Traits { walk: walk_of(id, function, flow), ..self.0[id] };
        traits.result_ends_in |= flow.result.ends_in;
        traits.steering |= flow.compared.without(Sources::QUOTED);
        traits.searched |= traits.searched_list().map_or(Sources::NONE, Sources::parameter);
        for (callee, arguments) in &flow.calls {
            for (position, argument) in arguments.iter().enumerate() {
                if self.0[*callee].searched.has(position) {
                    traits.searched |= argument.ends_in;
                } else if self.0[*callee].steering.has(position) {
                    traits.steering |= argument.has_part_of.without(Sources::QUOTED);
                }
            }
        }
        traits.tables = traits.searched.without(flow.split);
        traits
    }

    /// Follows the quoted lists down the calls.
    fn find_text(&mut self, flows: &[(FunctionId, Flow)], budget: &Budget) -> Result<()> {
        loop {
            let mut has_changed = false;
            for (caller, flow) in flows.iter().rev() {
                for (callee, arguments) in &flow.calls {
                    budget.work(1 + arguments.len())?;
                    let (text, before) = (self.0[*caller].text | Sources::QUOTED, self.0[*callee].text);
                    for position in (0..arguments.len()).filter(|&n| arguments[n].has_part_of.meets(text)) {
                        self.0[*callee].text |= Sources::parameter(position);
                    }
                    has_changed |= self.0[*callee].text != before;
                }
            }
            if !has_changed {
                return Ok(());
            }
        }
    }
}

fn walk_of(id: FunctionId, function: &Function, flow: &Flow) -> Option<Walk> {
    let mut changed = Sources::NONE;
    for (callee, arguments) in &flow.calls {
        if *callee != id {
            return None;
        }
        for position in (0..arguments.len()).filter(|&n| !arguments[n].is.has(n)) {
            changed |= Sources::parameter(position);
        }
    }
    let list = changed.only()?;
    let is_filter = function.operations().any(|operation| matches!(operation, Operation::Cons(..)));
    (is_filter || !flow.result.ends_in.has(list)).then_some(Walk { list, is_filter })
}

//! The simplifier's second pass: lazy evaluation of a whole term, as far as a [`Policy`] lets it go. The calls and
//! abstractions that remain are the *result*, a graph of cells.
//!
//! This is Sestoft's lazy machine ("Deriving a lazy abstract machine"): an application pushes its argument as a
//! suspended cell, an abstraction takes one, and a cell that has been evaluated keeps its value. There are two
//! additions. A call of an unknown function, or one that the policy refuses, is *stuck*, and becomes a cell of the
//! result. And a closure that is in the result has its body evaluated in turn, on an unknown parameter.
//!
//! ```text
//! \f. (\y. y y) (f f)      a = Residual { parameter: f, body: b }     b = Apply(y, [y])     y = Apply(f, [f])
//! ```

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::ancestry::Ancestry;
use super::cell::{Cell, CellId, Env, Sharing, State};
use super::policy::{Call, Escape, Policy};
use super::syntax::{Closed, ClosedId, Node, NodeId, Syntax};
use crate::budget::Budget;
use crate::error::Result;
use crate::values::term::Term;
use crate::vectors::CollectVec;

#[derive(Clone, Copy)]
pub(super) enum Binding {
    Value(CellId),
    /// The variable `x` occurs only as `x x`, and the cell is the value of that.
    Knot(CellId),
    /// A binder that nothing refers to.
    Unused,
}

/// An update frame: a cell being evaluated, and where its arguments start.
#[derive(Clone, Copy)]
struct Frame {
    cell: CellId,
    first_argument: usize,
    copy_depth: u8,
}

enum Next {
    Eval(NodeId, Env),
    Enter(CellId),
}

pub(crate) struct Graph<'a, P> {
    pub(super) syntax: &'a mut Syntax,
    pub policy: &'a mut P,
    pub(super) cells: IndexVec<CellId, Cell>,
    /// For each suspended argument, its subterm and environment before evaluation. Empty unless the policy specialises.
    pub(super) origins: IndexVec<CellId, Option<(NodeId, Env)>>,
    pub(super) envs: Ancestry<Env, Binding>,
    closed_cells: FxHashMap<ClosedId, CellId>,
    shared_cells: FxHashMap<(NodeId, Env), CellId>,
    frames: Vec<Frame>,
    arguments: Vec<CellId>,
    /// Cells of the result whose parts have yet to be evaluated.
    unfinished: Vec<CellId>,
    budget: Budget,
}

impl<'a, P: Policy> Graph<'a, P> {
    pub fn new(syntax: &'a mut Syntax, policy: &'a mut P, budget: &Budget) -> Self {
        let (cells, origins, closed_cells, shared_cells, frames, arguments, unfinished) = Default::default();
        let (envs, budget) = (Ancestry::new(Binding::Unused), budget.scope());
        Self { syntax, policy, cells, origins, envs, closed_cells, shared_cells, frames, arguments, unfinished, budget }
    }

    /// Simplifies the whole term at `root`, and returns its cell. No cell that the result reaches is then an alias.
    pub fn simplify(&mut self, root: NodeId) -> Result<CellId> {
        let root = self.allocate(Cell::new(State::Suspended(root, Env::EMPTY), 0, 0))?;
        let root = self.add_to_result(root)?;
        while let Some(id) = self.unfinished.pop() {
            match self.cells[id].state {
                State::Closure(lambda, env) => self.cells[id].state = self.residual_abstraction(id, lambda, env)?,
                State::Apply(head, ref arguments) => {
                    self.cells[id].state = self.residual_call(head, arguments.clone())?
                }
                _ => {}
            }
        }
        Ok(root)
    }

    /// Returns the closed term that a cell stands for, if the policy leaves closed terms as they were written.
    pub(super) fn kept(&self, id: CellId) -> Option<&Term> {
        let closed = self.cells[id].closed.filter(|_| P::SPECIALIZES)?;
        Some(&self.syntax.closed[closed].term)
    }

    /// Turns a closure into an abstraction of the result, by evaluating its body on a fresh parameter.
    fn residual_abstraction(&mut self, closure: CellId, lambda: NodeId, env: Env) -> Result<State> {
        if P::SPECIALIZES {
            let calls_known_function = self.calls_known_function(lambda, env);
            self.policy.escaped(&Escape { id: lambda, lambda: self.syntax.lambda(lambda), calls_known_function })?;
        }
        let (scope, copy_depth) = (self.cells[closure].scope + 1, self.cells[closure].copy_depth);
        let parameter = self.allocate(Cell::new(State::Parameter, scope, 0))?;
        let body = State::Suspended(self.syntax.lambda(lambda).body, self.bind(env, Binding::Value(parameter))?);
        let body = self.allocate(Cell::new(body, scope, copy_depth))?;
        Ok(State::Residual { lambda, env, parameter, body: self.add_to_result(body)? })
    }

    fn calls_known_function(&self, lambda: NodeId, env: Env) -> bool {
        let Some((1, Node::Bound(index @ 1..))) = self.syntax.head(lambda) else { return false };
        let Binding::Value(function) = self.lookup(env, index - 1) else { return false };
        let mut state = &self.cells[function].state;
        while let State::Alias(target) = state {
            state = &self.cells[*target].state;
        }
        !matches!(state, State::Parameter)
    }

    fn is_data(&self, cell: CellId) -> bool {
        self.cells[cell].closed.is_some_and(|closed| self.syntax.closed[closed].is_data)
    }

    fn residual_call(&mut self, head: CellId, mut arguments: Vec<CellId>) -> Result<State> {
        for argument in &mut arguments {
            *argument = self.add_to_result(*argument)?;
        }
        Ok(State::Apply(self.add_to_result(head)?, arguments))
    }

    /// Evaluates a cell that the result needs, queues its parts for evaluation, and returns the cell of its value.
    fn add_to_result(&mut self, mut id: CellId) -> Result<CellId> {
        while self.kept(id).is_none() {
            let cell = &mut self.cells[id];
            match cell.state {
                State::Alias(target) => id = target,
                State::Suspended(..) | State::Unread(_) => self.force(id)?,
                _ => {
                    cell.share(Sharing::Many);
                    if !std::mem::replace(&mut cell.is_in_result, true) {
                        self.unfinished.push(id);
                    }
                    break;
                }
            }
        }
        Ok(id)
    }

    /// Evaluates a suspended cell until it is a closure or is stuck.
    fn force(&mut self, id: CellId) -> Result<()> {
        let mut next = self.enter(id)?;
        while !self.frames.is_empty() {
            next = match next {
                Next::Eval(node, env) => self.eval(node, env)?,
                Next::Enter(cell) => self.enter(cell)?,
            };
        }
        Ok(())
    }

    fn eval(&mut self, id: NodeId, env: Env) -> Result<Next> {
        match self.syntax.node(id) {
            Node::Apply(function, argument) if self.knot_at(id, env).is_none() => {
                let argument = self.delay(argument, env)?;
                self.arguments.push(argument);
                Ok(Next::Eval(function, env))
            }
            Node::Lambda(_) => {
                self.policy.created(id);
                let closure = State::Closure(id, env);
                Ok(if self.has_arguments() { Next::Enter(self.allocate_here(closure)?) } else { self.update(closure) })
            }
            Node::Pair(head, tail) => self.pair([head, tail], env),
            Node::Knot { user, tied } => self.tie(user, tied, env),
            _ => Ok(Next::Enter(self.delay(id, env)?)),
        }
    }

    /// Suspends the fields outside the pair's abstraction, so that all its uses share them.
    fn pair(&mut self, fields: [NodeId; 2], env: Env) -> Result<Next> {
        let under_the_pair = self.bind(env, Binding::Unused)?;
        let mut fields_alone = Env::EMPTY;
        for field in fields {
            let cell = self.delay(field, under_the_pair)?;
            self.cells[cell].share(Sharing::Many);
            fields_alone = self.bind(fields_alone, Binding::Value(cell))?;
        }
        Ok(Next::Eval(Syntax::PAIR, fields_alone))
    }

    /// Makes a cell for the body of `tied`, in which `x x` is that same cell.
    fn tie(&mut self, user: Option<NodeId>, tied: NodeId, env: Env) -> Result<Next> {
        let cell = self.allocate_here(State::Running)?;
        let inner = self.bind(env, Binding::Knot(cell))?;
        self.cells[cell].state = State::Suspended(self.syntax.lambda(tied).body, inner);
        self.cells[cell].share(Sharing::Recursive);
        Ok(user.map_or(Next::Enter(cell), |user| Next::Eval(self.syntax.lambda(user).body, inner)))
    }

    /// Continues with a cell: evaluates it if it is suspended, and otherwise applies it to the waiting arguments.
    #[inline(always)]
    fn enter(&mut self, id: CellId) -> Result<Next> {
        let sharing = self.cells[id].sharing;
        match self.cells[id].state {
            State::Suspended(node, env) => Ok(self.begin(id, node, env)),
            State::Unread(closed) => self.syntax.open(closed).map(|node| self.begin(id, node, Env::EMPTY)),
            State::Alias(mut target) => {
                while let State::Alias(further) = self.cells[target].state {
                    target = further;
                }
                self.cells[target].share(sharing);
                Ok(Next::Enter(target))
            }
            State::Closure(lambda, env) | State::Residual { lambda, env, .. }
                if self.has_arguments() && sharing != Sharing::Recursive =>
            {
                self.call(id, lambda, env)
            }
            _ => self.stuck(id),
        }
    }

    /// Begins to evaluate a cell, under an update frame.
    fn begin(&mut self, cell: CellId, node: NodeId, env: Env) -> Next {
        self.cells[cell].state = State::Running;
        self.frames.push(Frame { cell, first_argument: self.arguments.len(), copy_depth: self.cells[cell].copy_depth });
        Next::Eval(node, env)
    }

    /// Applies a closure to the top argument, if the policy allows.
    fn call(&mut self, closure: CellId, id: NodeId, env: Env) -> Result<Next> {
        let (lambda, argument) = (self.syntax.lambda(id), self.arguments[self.arguments.len() - 1]);
        if P::SPECIALIZES
            && let Some(summary) = self.call_summary(id, env, argument)?
        {
            return Ok(Next::Enter(summary));
        }
        let is_only_use = self.cells[closure].sharing == Sharing::Single;
        let call = Call {
            syntax: self.syntax,
            id,
            lambda,
            is_only_use,
            earlier_calls: self.cells[closure].calls,
            argument_is_closed: self.cells[argument].closed.is_some(),
            is_of_data: P::SPECIALIZES && self.is_data(closure),
            argument: match self.cells[argument].state {
                State::Suspended(node, _) | State::Closure(node, _) => Some(node),
                _ => None,
            },
            scope: self.cells[self.frame().cell].scope,
            copy_depth: self.frame().copy_depth,
        };
        if !self.policy.allows(&call)? {
            return self.stuck(closure);
        }
        if let Some(frame) = self.frames.last_mut().filter(|_| !is_only_use) {
            frame.copy_depth = frame.copy_depth.saturating_add(1);
        }
        self.cells[closure].share(Sharing::Many);
        self.cells[closure].calls += 1;
        self.arguments.pop();
        if lambda.uses > 1 {
            self.cells[argument].share(Sharing::Many);
        }
        Ok(Next::Eval(lambda.body, self.bind(env, Binding::Value(argument))?))
    }

    /// If the argument is shared data and the policy has a summary of the call, replaces the argument on the stack with
    /// the summary's arguments, and returns the summary's cell.
    fn call_summary(&mut self, lambda: NodeId, env: Env, argument: CellId) -> Result<Option<CellId>> {
        let data = self.cells[argument].closed.filter(|&closed| self.syntax.is_worth_summarizing(lambda, closed));
        let Some((question, unknowns)) = data.and_then(|data| self.question(lambda, env, data)) else {
            return Ok(None);
        };
        self.budget.work(4 * unknowns.len())?;
        let Some(summary) = self.policy.summary(self.syntax, question)? else { return Ok(None) };
        self.arguments.pop();
        for unknown in unknowns {
            self.cells[unknown].share(Sharing::Many);
            self.arguments.push(unknown);
        }
        self.closed_cell(summary).map(Some)
    }

    /// Ends the current cell's evaluation with `head` applied to the waiting arguments.
    fn stuck(&mut self, head: CellId) -> Result<Next> {
        let Frame { cell, first_argument, .. } = self.frame();
        if !self.has_arguments() && head != cell {
            let sharing = self.cells[cell].sharing;
            self.cells[head].share(sharing);
            return Ok(self.update(State::Alias(head)));
        }
        let arguments: Vec<CellId> = self.arguments.drain(first_argument..).rev().collect_vec();
        self.budget.reserve(size_of_val(arguments.as_slice()))?;
        Ok(self.update(State::Apply(head, arguments)))
    }

    /// Pops the update frame, stores `state` in its cell, and continues with that cell.
    fn update(&mut self, state: State) -> Next {
        let Frame { cell, copy_depth, .. } = self.frames.pop().expect("a cell is being evaluated");
        self.cells[cell].state = state;
        self.cells[cell].copy_depth = copy_depth;
        Next::Enter(cell)
    }

    /// Returns the cell for an argument without evaluating it. A variable or a shared subterm reuses its cell.
    fn delay(&mut self, id: NodeId, env: Env) -> Result<CellId> {
        match self.syntax.node(id) {
            Node::Bound(index) => match self.lookup(env, index) {
                Binding::Value(cell) | Binding::Knot(cell) => Ok(cell),
                Binding::Unused => unreachable!("the uses of each binder were counted"),
            },
            Node::Closed(closed) => self.closed_cell(closed),
            Node::Free(index) => self.allocate(Cell::new(State::Free(index), 0, 0)),
            Node::Shared(inner) => self.shared_cell(inner, env),
            _ => self.knot_at(id, env).map_or_else(|| self.suspend(id, env), Ok),
        }
    }

    #[inline(always)]
    fn suspend(&mut self, node: NodeId, env: Env) -> Result<CellId> {
        if P::SPECIALIZES {
            self.origins.resize(self.cells.len(), None);
            self.origins.push(Some((node, env)));
        }
        self.allocate_here(State::Suspended(node, env))
    }

    /// Returns the one cell of a closed subterm, which is outside every abstraction.
    fn closed_cell(&mut self, closed: ClosedId) -> Result<CellId> {
        if let Some(&cell) = self.closed_cells.get(&closed) {
            self.cells[cell].share(Sharing::Many);
            return Ok(cell);
        }
        let Closed { references, is_frozen, .. } = self.syntax.closed[closed];
        let sharing = if references > 1 { Sharing::Many } else { Sharing::Single };
        let state = if is_frozen { State::Frozen } else { State::Unread(closed) };
        let cell = self.allocate(Cell { closed: Some(closed), sharing, ..Cell::new(state, 0, 0) })?;
        self.closed_cells.insert(closed, cell);
        Ok(cell)
    }

    /// Returns the one cell that a shared open subterm has in `env`.
    fn shared_cell(&mut self, node: NodeId, env: Env) -> Result<CellId> {
        if let Some(&cell) = self.shared_cells.get(&(node, env)) {
            return Ok(cell);
        }
        let cell = self.allocate_here(State::Suspended(node, env))?;
        self.cells[cell].share(Sharing::Many);
        self.shared_cells.insert((node, env), cell);
        Ok(cell)
    }

    /// Returns the knot's cell, if the node is `x x` and `x` is the variable of a knot.
    #[inline(always)]
    fn knot_at(&self, id: NodeId, env: Env) -> Option<CellId> {
        let Node::Apply(function, argument) = self.syntax.node(id) else { return None };
        match self.lookup(env, self.syntax.self_application(function, argument)?) {
            Binding::Knot(cell) => Some(cell),
            Binding::Value(_) | Binding::Unused => None,
        }
    }

    fn lookup(&self, env: Env, index: u32) -> Binding {
        *self.envs.value(self.envs.ancestor(env, index))
    }

    fn bind(&mut self, env: Env, binding: Binding) -> Result<Env> {
        self.budget.reserve(4 * size_of::<Binding>())?;
        Ok(self.envs.add(env, binding))
    }

    fn frame(&self) -> Frame {
        *self.frames.last().expect("a cell is being evaluated")
    }

    fn has_arguments(&self) -> bool {
        self.arguments.len() > self.frame().first_argument
    }

    /// Allocates a cell with the scope and the copy depth of the current evaluation.
    #[inline(always)]
    fn allocate_here(&mut self, state: State) -> Result<CellId> {
        let frame = self.frame();
        self.allocate(Cell::new(state, self.cells[frame.cell].scope, frame.copy_depth))
    }

    #[inline(always)]
    fn allocate(&mut self, cell: Cell) -> Result<CellId> {
        self.budget.reserve(size_of::<Cell>() + size_of::<Frame>())?;
        Ok(self.cells.push(cell))
    }
}

//! Lazy evaluation of a whole term, as far as a [`Policy`] lets it go. What remains is a graph of cells.

use rustc_hash::FxHashMap;

use super::ancestry::Ancestry;
use super::syntax::{Lambda, Node, NodeId, Syntax};
use crate::error::Result;
use crate::lambda::Term;
use crate::meter::Meter;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct CellId(pub u32);

/// A chain of bindings; 0 is the empty one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Env(u32);

pub(crate) enum State {
    Suspended(NodeId, Env),
    /// A closed subterm that has not been looked at.
    Unread(u32),
    Running,
    Alias(CellId),
    /// An abstraction. If it is in the result, `written` has its parameter and its body.
    Closure {
        lambda: NodeId,
        env: Env,
        written: Option<(CellId, CellId)>,
    },
    /// A call that was not made. Without arguments, it is a value that needs itself.
    Apply(CellId, Vec<CellId>),
    Parameter,
    Free(u32),
}

pub(crate) struct Cell {
    pub state: State,
    /// How many abstractions of the result are around the cell. Its work is done once for each call of the last.
    pub scope: u32,
    /// The closed subterm that the cell stands for, if it does.
    pub closed: Option<u32>,
    /// How often it has been called here.
    calls: u32,
    nesting: u8,
    sharing: Sharing,
    is_scheduled: bool,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Sharing {
    Single,
    Many,
    Recursive,
}

/// A call that could be made while simplifying.
pub(crate) struct Call<'a> {
    pub syntax: &'a Syntax,
    pub id: NodeId,
    pub lambda: Lambda,
    /// Whether nothing else refers to this closure, so that making the call copies no code.
    pub is_only_use: bool,
    /// How often this very closure has been called before.
    pub earlier_calls: u32,
    pub argument_is_closed: bool,
    /// How many copied bodies the call is in.
    pub nesting: u8,
}

pub(crate) trait Policy {
    /// Whether closed subterms that end up in the result stay as they were written.
    const KEEPS_CLOSED_TERMS: bool = false;

    fn allows(&mut self, call: &Call) -> bool;

    /// A closure of this abstraction has been made.
    fn created(&mut self, _lambda: NodeId) {}

    /// A closure of this abstraction is part of the result.
    fn escaped(&mut self, _lambda: NodeId) {}
}

#[derive(Clone, Copy)]
struct Binding {
    cell: CellId,
    /// The variable `x` occurs only as `x x`, and `cell` is the value of that.
    is_knot: bool,
}

/// A cell being evaluated, and where its arguments start.
struct Frame {
    cell: CellId,
    first_argument: usize,
    nesting: u8,
}

enum Next {
    Eval(NodeId, Env),
    Enter(CellId),
}

pub(crate) struct Graph<'a> {
    pub syntax: &'a mut Syntax,
    pub cells: Vec<Cell>,
    envs: Ancestry,
    bindings: Vec<Binding>,
    closed: Vec<Option<CellId>>,
    /// The cells of shared open subterms.
    memo: FxHashMap<(NodeId, Env), CellId>,
    frames: Vec<Frame>,
    arguments: Vec<CellId>,
    meter: &'a mut Meter,
    calls: u64,
}

/// How many calls are charged to the meter at a time.
const BATCH: u64 = 256;
const CELL_BYTES: usize = size_of::<Cell>() + 32;
const EMPTY: Env = Env(0);

impl<'a> Graph<'a> {
    pub fn new(syntax: &'a mut Syntax, meter: &'a mut Meter) -> Self {
        let (cells, closed, memo, frames, arguments) = Default::default();
        let bindings = vec![Binding { cell: CellId(0), is_knot: false }];
        Self { syntax, cells, envs: Ancestry::new(), bindings, closed, memo, frames, arguments, meter, calls: 0 }
    }

    pub fn cell(&self, id: CellId) -> &Cell {
        &self.cells[id.0 as usize]
    }

    fn cell_mut(&mut self, id: CellId) -> &mut Cell {
        &mut self.cells[id.0 as usize]
    }

    /// The term that a cell stands for, if `P` leaves it as it was written.
    pub fn kept<P: Policy>(&self, id: CellId) -> Option<&Term> {
        let closed = self.cell(id).closed.filter(|_| P::KEEPS_CLOSED_TERMS)?;
        Some(&self.syntax.closed[closed as usize].term)
    }

    pub fn resolve(&self, mut id: CellId) -> CellId {
        while let State::Alias(target) = self.cell(id).state {
            id = target;
        }
        id
    }

    /// Simplifies the term at `root` throughout. Aliases in what it reaches are then resolved.
    pub fn simplify<P: Policy>(&mut self, root: NodeId, policy: &mut P) -> Result<CellId> {
        let root = self.allocate(State::Suspended(root, EMPTY), 0, 0)?;
        let mut pending = Vec::new();
        let root = self.schedule(root, policy, &mut pending)?;
        while let Some(id) = pending.pop() {
            let Cell { scope, nesting, .. } = *self.cell(id);
            self.cell_mut(id).state = match self.cell(id).state {
                State::Closure { lambda, env, .. } => {
                    policy.escaped(lambda);
                    let parameter = self.allocate(State::Parameter, scope + 1, 0)?;
                    let inner = self.bind(env, Binding { cell: parameter, is_knot: false })?;
                    let body =
                        self.allocate(State::Suspended(self.syntax.lambda(lambda).body, inner), scope + 1, nesting)?;
                    State::Closure {
                        lambda,
                        env,
                        written: Some((parameter, self.schedule(body, policy, &mut pending)?)),
                    }
                }
                State::Apply(head, ref arguments) => {
                    let mut arguments = arguments.clone();
                    for argument in &mut arguments {
                        *argument = self.schedule(*argument, policy, &mut pending)?;
                    }
                    State::Apply(self.schedule(head, policy, &mut pending)?, arguments)
                }
                _ => continue,
            };
        }
        Ok(root)
    }

    /// Evaluates a cell that is part of the result, and adds its value to `pending` if that is new.
    fn schedule<P: Policy>(&mut self, mut id: CellId, policy: &mut P, pending: &mut Vec<CellId>) -> Result<CellId> {
        while self.kept::<P>(id).is_none() {
            match self.cell(id).state {
                State::Alias(target) => id = target,
                State::Suspended(..) | State::Unread(_) => self.force(id, policy)?,
                _ => {
                    let cell = self.cell_mut(id);
                    cell.share(Sharing::Many);
                    if !std::mem::replace(&mut cell.is_scheduled, true) {
                        pending.push(id);
                    }
                    break;
                }
            }
        }
        Ok(id)
    }

    fn force(&mut self, id: CellId, policy: &mut impl Policy) -> Result<()> {
        let mut next = Next::Enter(id);
        loop {
            next = match next {
                Next::Eval(node, env) => self.eval(node, env, policy)?,
                Next::Enter(cell) => self.enter(cell, policy)?,
            };
            if self.frames.is_empty() {
                return Ok(());
            }
        }
    }

    fn eval(&mut self, id: NodeId, env: Env, policy: &mut impl Policy) -> Result<Next> {
        Ok(match self.syntax.node(id) {
            Node::Apply(function, argument) if self.knot(id, env).is_none() => {
                let argument = self.delay(argument, env)?;
                self.arguments.push(argument);
                Next::Eval(function, env)
            }
            Node::Lambda(_) => {
                policy.created(id);
                let closure = State::Closure { lambda: id, env, written: None };
                if self.has_arguments() { Next::Enter(self.allocate_here(closure)?) } else { self.finish(closure) }
            }
            Node::Pair(head, tail) => {
                // The fields were written under the pair's binder, and do not use it.
                let under = self.bind(env, Binding { cell: self.frame().cell, is_knot: false })?;
                let mut fields = EMPTY;
                for field in [head, tail] {
                    let cell = self.delay(field, under)?;
                    self.cell_mut(cell).share(Sharing::Many);
                    fields = self.bind(fields, Binding { cell, is_knot: false })?;
                }
                Next::Eval(Syntax::PAIR, fields)
            }
            Node::Knot { user, tied } => {
                let cell = self.allocate_here(State::Running)?;
                let inner = self.bind(env, Binding { cell, is_knot: true })?;
                self.cell_mut(cell).state = State::Suspended(self.syntax.lambda(tied).body, inner);
                self.cell_mut(cell).sharing = Sharing::Recursive;
                user.map_or(Next::Enter(cell), |user| Next::Eval(self.syntax.lambda(user).body, inner))
            }
            _ => Next::Enter(self.delay(id, env)?),
        })
    }

    fn enter<P: Policy>(&mut self, id: CellId, policy: &mut P) -> Result<Next> {
        let Cell { calls, nesting, sharing, .. } = *self.cell(id);
        let (node, env) = match self.cell(id).state {
            State::Suspended(node, env) => (node, env),
            State::Unread(closed) => (self.syntax.open(closed, self.meter)?, EMPTY),
            State::Alias(target) => {
                let target = self.resolve(target);
                self.cell_mut(target).share(sharing);
                return Ok(Next::Enter(target));
            }
            State::Closure { lambda: lambda_id, env, .. } if self.has_arguments() && sharing != Sharing::Recursive => {
                let (lambda, argument) = (self.syntax.lambda(lambda_id), self.arguments[self.arguments.len() - 1]);
                let call = Call {
                    syntax: self.syntax,
                    id: lambda_id,
                    lambda,
                    is_only_use: sharing == Sharing::Single,
                    earlier_calls: calls,
                    argument_is_closed: self.cell(argument).closed.is_some(),
                    nesting: self.frame().nesting,
                };
                if !policy.allows(&call) {
                    return Ok(self.stuck(id));
                }
                self.calls += 1;
                if self.calls.is_multiple_of(BATCH) {
                    self.meter.spend(BATCH)?;
                }
                if sharing != Sharing::Single
                    && let Some(frame) = self.frames.last_mut()
                {
                    frame.nesting = frame.nesting.saturating_add(1);
                }
                self.cell_mut(id).share(Sharing::Many);
                self.cell_mut(id).calls += 1;
                self.arguments.pop();
                if lambda.uses > 1 {
                    self.cell_mut(argument).share(Sharing::Many);
                }
                return Ok(Next::Eval(lambda.body, self.bind(env, Binding { cell: argument, is_knot: false })?));
            }
            _ => return Ok(self.stuck(id)),
        };
        self.cell_mut(id).state = State::Running;
        self.frames.push(Frame { cell: id, first_argument: self.arguments.len(), nesting });
        Ok(Next::Eval(node, env))
    }

    /// Ends the current cell's evaluation with `head` applied to the waiting arguments.
    fn stuck(&mut self, head: CellId) -> Next {
        let Frame { cell, first_argument, .. } = *self.frame();
        let arguments: Vec<CellId> = self.arguments.drain(first_argument..).rev().collect();
        if arguments.is_empty() && head != cell {
            let sharing = self.cell(cell).sharing;
            self.cell_mut(head).share(sharing);
            return self.finish(State::Alias(head));
        }
        self.finish(State::Apply(head, arguments))
    }

    fn finish(&mut self, state: State) -> Next {
        let Frame { cell, nesting, .. } = self.frames.pop().expect("a cell is being evaluated");
        (self.cell_mut(cell).state, self.cell_mut(cell).nesting) = (state, nesting);
        Next::Enter(cell)
    }

    /// The cell for an argument.
    fn delay(&mut self, id: NodeId, env: Env) -> Result<CellId> {
        match self.syntax.node(id) {
            Node::Bound(index) => Ok(self.lookup(env, index).cell),
            Node::Closed(number) => {
                self.closed.resize(self.syntax.closed.len(), None);
                if let Some(cell) = self.closed[number as usize] {
                    self.cell_mut(cell).share(Sharing::Many);
                    return Ok(cell);
                }
                let cell = self.allocate(State::Unread(number), 0, 0)?;
                self.cell_mut(cell).closed = Some(number);
                if self.syntax.closed[number as usize].references > 1 {
                    self.cell_mut(cell).share(Sharing::Many);
                }
                Ok(*self.closed[number as usize].insert(cell))
            }
            Node::Free(index) => self.allocate(State::Free(index), 0, 0),
            Node::Shared(inner) => match self.memo.get(&(id, env)) {
                Some(&cell) => Ok(cell),
                None => {
                    let cell = self.allocate_here(State::Suspended(inner, env))?;
                    self.cell_mut(cell).share(Sharing::Many);
                    self.memo.insert((id, env), cell);
                    Ok(cell)
                }
            },
            _ => self.knot(id, env).map_or_else(|| self.allocate_here(State::Suspended(id, env)), Ok),
        }
    }

    /// The value of `x x`, if `x` is the variable of a knot.
    fn knot(&self, id: NodeId, env: Env) -> Option<CellId> {
        let Node::Apply(function, argument) = self.syntax.node(id) else { return None };
        match (self.syntax.node(function), self.syntax.node(argument)) {
            (Node::Bound(a), Node::Bound(b)) if a == b => {
                Some(self.lookup(env, a)).filter(|it| it.is_knot).map(|it| it.cell)
            }
            _ => None,
        }
    }

    fn lookup(&self, env: Env, index: u32) -> Binding {
        self.bindings[self.envs.ancestor(env.0, index) as usize]
    }

    fn bind(&mut self, env: Env, binding: Binding) -> Result<Env> {
        self.meter.reserve(4 * size_of::<Binding>())?;
        self.bindings.push(binding);
        Ok(Env(self.envs.add(env.0)))
    }

    fn frame(&self) -> &Frame {
        self.frames.last().expect("a cell is being evaluated")
    }

    fn has_arguments(&self) -> bool {
        self.arguments.len() > self.frame().first_argument
    }

    fn allocate_here(&mut self, state: State) -> Result<CellId> {
        self.allocate(state, self.cell(self.frame().cell).scope, self.frame().nesting)
    }

    fn allocate(&mut self, state: State, scope: u32, nesting: u8) -> Result<CellId> {
        self.meter.reserve(CELL_BYTES)?;
        self.cells.push(Cell {
            state,
            scope,
            closed: None,
            calls: 0,
            nesting,
            sharing: Sharing::Single,
            is_scheduled: false,
        });
        Ok(CellId(self.cells.len() as u32 - 1))
    }
}

impl Cell {
    fn share(&mut self, sharing: Sharing) {
        if sharing > self.sharing {
            self.sharing = sharing;
        }
    }
}

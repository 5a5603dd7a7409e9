//! Cutting functions into *segments*: trees of code that are entered only at the top, and make no call but at a leaf.
//!
//! ```text
//! f(v0):  if v0 is an atom then v0 else { v1, v2 = split v0;  v3 = f(v1);  v4 = cons v3 v2;  v4 }
//!
//! segment 0, given v0:            if v0 is an atom, return v0;  else v1, v2 = split v0;  call f(v1), then segment 1
//! segment 1, given v3, needs v2:  v4 = cons v3 v2;  return v4
//! ```
//!
//! A segment starts at a function, after a call, where two branches meet, and wherever one would grow too long or too
//! deep for rustc. It is made of [`Node`]s of straight-line code. A backward pass of liveness analysis then finds the
//! variables that each node *needs*. A *step* here is one operation of a node, and not a unit of fuel.

use index_vec::{IndexVec, define_index_type};

use super::MAX_VALUES;
use crate::engines::lists::code::tail_cons::TailCons;
use crate::engines::lists::form::{BlockId, Function, FunctionId, Operand, Operation, Program, Test, Variable};
use crate::engines::lists::heap::Ref;
use crate::vectors::{CollectVec, MapBoth, PushAll, sort_by};

/// A segment that grows past this size jumps to a new one. That bounds the room it needs, and lets parts stay small.
const MAX_STEPS: usize = 48;
/// A segment whose branches nest deeper than this jumps to a new one, since rustc and the code's writer both recurse on
/// them.
const MAX_NESTING: usize = 12;
/// The most pairs that a segment makes: one for each step, and as many again if it ends with a call under `cons`.
pub(super) const MOST_PAIRS: usize = 2 * (MAX_STEPS + 1);

define_index_type! { pub(crate) struct NodeId = u32; }

/// Straight-line code: a basic block.
pub(crate) struct Node<'a> {
    pub start: Start,
    pub steps: Vec<Step<'a>>,
    pub end: End<'a>,
    /// The node at which this node's segment starts.
    pub segment: NodeId,
    /// The variables from before this node that it or a later node reads, in ascending order.
    pub needs: Vec<Variable>,
}

/// How control enters a node. Every kind but `Branch` starts a segment.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Start {
    /// As a branch of the test that ends another node of the same segment.
    Branch,
    /// As the start of a function with this many parameters.
    Function(usize),
    /// By a jump. The registers hold a value for this variable, if there is one, and then the node's needs.
    Jump(Option<Variable>),
    /// By a return, with a value for this variable. The node's needs are on the stack.
    Return(Variable),
}

#[derive(Clone, Copy)]
pub(crate) enum Step<'a> {
    /// An operation that neither calls, branches nor makes a pair, with the first variable that it defines.
    Perform(&'a Operation, Variable),
    Cons([Operand; 2], Variable),
    /// Adds an item to the open list, which the given segment will close.
    Extend(Operand, NodeId),
    Method(MethodCall<'a>),
}

/// A call of a method of the host. Unlike another primitive, it is made without leaving the segment.
#[derive(Clone, Copy)]
pub(crate) struct MethodCall<'a> {
    pub name: Ref,
    pub arguments: &'a [Operand],
    pub form: Ref,
    pub result: Variable,
    pub usage: Usage,
}

/// What a program does with the result of a method.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Usage {
    /// The result is not used.
    Dropped,
    /// The result is only compared with atoms of the program, so it need not be put into the heap.
    Compared,
    /// The result is used in some other way, and is put into the heap.
    Kept,
}

impl Step<'_> {
    /// How much room the step needs, in pairs. A method's kept result makes its own room, but counts as one pair so
    /// that its segment checks whether the heap is full.
    pub fn pairs(&self) -> usize {
        usize::from(matches!(
            self,
            Self::Cons(..) | Self::Extend(..) | Self::Method(MethodCall { usage: Usage::Kept, .. })
        ))
    }
}

#[derive(Clone, Copy)]
pub(crate) enum End<'a> {
    Branch(Test, NodeId, NodeId),
    Jump(NodeId, Option<Operand>),
    /// A call, with the segment to return to unless it is a tail call.
    Call(FunctionId, &'a [Operand], Option<NodeId>),
    Primitive {
        name: Ref,
        arguments: &'a [Operand],
        form: Ref,
        then: NodeId,
    },
    Return(Operand),
    /// Returns the open list with this variable as its tail. If there is a form to blame, the tail must be a list.
    Close(Variable, Option<Ref>),
    /// The node's last step is a `Fail`, so control never gets here.
    Failed,
}

impl End<'_> {
    /// If the node ends by comparing a variable with constant atoms only, returns that variable.
    fn compared_with_atoms(&self) -> Option<Variable> {
        let Self::Branch(test, ..) = *self else { return None };
        match test {
            Test::IsNilOr(Operand::Variable(variable), _) => Some(variable),
            Test::Same(_, Operand::Variable(variable), Operand::Constant(atom))
            | Test::Same(_, Operand::Constant(atom), Operand::Variable(variable)) => atom.is_atom().then_some(variable),
            _ => None,
        }
    }
}

pub(crate) struct Segments<'a> {
    pub nodes: IndexVec<NodeId, Node<'a>>,
    pub functions: IndexVec<FunctionId, NodeId>,
    /// For each node that starts a segment, the segment's size: the number of its steps and its nodes.
    pub sizes: IndexVec<NodeId, usize>,
    /// The nodes in the order in which they were filled, so each is before all that it leads to in its function.
    filled: Vec<NodeId>,
    /// The primitives that are methods of the host.
    methods: &'a [Ref],
}

/// A node that is to be filled with a block, from one of its operations on.
#[derive(Clone, Copy)]
struct Task {
    node: NodeId,
    block: BlockId,
    next_operation: usize,
    next_variable: Variable,
    nesting: usize,
    /// The node that takes the block's result, or `None` if the function returns that result.
    join: Option<NodeId>,
}

impl<'a> Segments<'a> {
    /// Cuts `program` into segments. Returns `None` if one would need [`MAX_VALUES`] or more values at once.
    pub fn of(program: &'a Program, methods: &'a [Ref]) -> Option<Self> {
        let (nodes, functions, sizes, filled) = Default::default();
        let mut segments = Self { nodes, functions, sizes, filled, methods };
        for function in &program.functions {
            let node = segments.add(Start::Function(function.parameters), None);
            segments.functions.push(node);
            let next_variable = Variable::new(function.parameters);
            let mut tasks =
                vec![Task { node, block: function.body, next_operation: 0, next_variable, nesting: 0, join: None }];
            while let Some(task) = tasks.pop() {
                segments.filled.push(task.node);
                segments.nodes[task.node].end = segments.fill(function, task, &mut tasks)?;
            }
        }
        let fits = program.functions.iter().all(|function| function.parameters < MAX_VALUES);
        segments.find_needs().filter(|()| fits).map(|()| segments)
    }

    fn add(&mut self, start: Start, segment: Option<NodeId>) -> NodeId {
        let segment = segment.unwrap_or(self.nodes.next_idx());
        self.sizes.push(0);
        self.sizes[segment] += 1;
        self.nodes.push(Node { start, steps: Vec::new(), end: End::Failed, segment, needs: Vec::new() })
    }

    fn add_step(&mut self, node: NodeId, step: Step<'a>) {
        self.sizes[self.nodes[node].segment] += 1;
        self.nodes[node].steps.push(step);
    }

    /// Adds the steps of `task.node`, leaves tasks for the nodes that it leads to, and returns its end. Returns `None`
    /// for a primitive with too many arguments.
    fn fill(&mut self, function: &'a Function, mut task: Task, tasks: &mut Vec<Task>) -> Option<End<'a>> {
        let (block, segment) = (&function.blocks[task.block], self.nodes[task.node].segment);
        while let Some(operation) = block.operations.get(task.next_operation) {
            if self.sizes[segment] > MAX_STEPS || task.nesting > MAX_NESTING {
                let node = self.add(Start::Jump(None), None);
                tasks.push(Task { node, nesting: 0, ..task });
                return Some(End::Jump(node, None));
            }
            let (at, defined) = (task.next_operation, task.next_variable);
            let is_result = at + 1 == block.operations.len() && block.result == Operand::Variable(defined);
            (task.next_operation, task.next_variable) = (at + 1, defined + operation.results());
            let mut go_on = |this: &mut Self, start| {
                let node = this.add(start, None);
                tasks.push(Task { node, nesting: 0, ..task });
                node
            };
            match *operation {
                Operation::Call(callee, ref arguments, _) => {
                    return Some(match TailCons::at(block, at, defined).filter(|_| task.join.is_none()) {
                        Some(found) if found.heads.len() + found.other_pairs.len() <= MAX_STEPS => {
                            self.tail_cons(task.node, &found)
                        }
                        _ if is_result && task.join.is_none() => End::Call(callee, arguments, None),
                        _ => End::Call(callee, arguments, Some(go_on(self, Start::Return(defined)))),
                    });
                }
                Operation::Primitive { name, ref arguments, form } if self.methods.contains(&name) => {
                    let call = MethodCall { name, arguments, form, result: defined, usage: Usage::Kept };
                    self.add_step(task.node, Step::Method(call));
                }
                Operation::Primitive { name, ref arguments, form } => {
                    let then = go_on(self, Start::Return(defined));
                    return (arguments.len() < MAX_VALUES).then_some(End::Primitive { name, arguments, form, then });
                }
                Operation::If { test, then, otherwise } => {
                    let join = if is_result { task.join } else { Some(go_on(self, Start::Jump(Some(defined)))) };
                    let [then, otherwise] = [then, otherwise].map_both(|block| {
                        let (node, nesting) = (self.add(Start::Branch, Some(segment)), task.nesting + 1);
                        Task { node, block, next_operation: 0, next_variable: defined, nesting, join }
                    });
                    tasks.push_all([otherwise, then]);
                    return Some(End::Branch(test, then.node, otherwise.node));
                }
                Operation::Fail { .. } => {
                    self.add_step(task.node, Step::Perform(operation, defined));
                    return Some(End::Failed);
                }
                Operation::Cons(head, tail) => self.add_step(task.node, Step::Cons([head, tail], defined)),
                _ => self.add_step(task.node, Step::Perform(operation, defined)),
            }
        }
        Some(task.join.map_or(End::Return(block.result), |join| End::Jump(join, Some(block.result))))
    }

    fn tail_cons(&mut self, node: NodeId, found: &TailCons<'a>) -> End<'a> {
        let tail = Variable::new(0);
        let close = self.add(Start::Return(tail), None);
        self.nodes[close].end = End::Close(tail, found.expects_list);
        for &(variable, halves) in &found.other_pairs {
            self.add_step(node, Step::Cons(halves, variable));
        }
        for &head in &found.heads {
            self.add_step(node, Step::Extend(head, close));
        }
        End::Call(found.function, found.arguments, None)
    }

    /// Sets the `needs` of each node and the `usage` of each method call. Returns `None` if a node needs too many
    /// values.
    fn find_needs(&mut self) -> Option<()> {
        while let Some(id) = self.filled.pop() {
            let node = &self.nodes[id];
            let (operands, next): (Vec<Operand>, Vec<NodeId>) = match node.end {
                End::Branch(test, then, otherwise) => (test.operands().collect_vec(), vec![then, otherwise]),
                End::Jump(to, value) => (value.into_iter().collect_vec(), vec![to]),
                End::Call(_, arguments, then) => (arguments.to_vec(), then.into_iter().collect_vec()),
                End::Primitive { arguments, then, .. } => (arguments.to_vec(), vec![then]),
                End::Return(value) => (vec![value], Vec::new()),
                End::Close(..) | End::Failed => (Vec::new(), Vec::new()),
            };
            let mut needs = Vec::new();
            for next in next {
                needs.extend(&self.nodes[next].needs);
            }
            // What the test at the end reads is needed too, but perhaps only for comparing.
            let mut compared = node.end.compared_with_atoms();
            needs.push_all(variables(operands).filter(|&variable| Some(variable) != compared));
            let node = &mut self.nodes[id];
            for step in node.steps.iter_mut().rev() {
                let (operands, first_defined) = match *step {
                    Step::Method(MethodCall { arguments, result, ref mut usage, .. }) => {
                        *usage = match (needs.contains(&result), compared == Some(result)) {
                            (true, _) => Usage::Kept,
                            (false, true) => Usage::Compared,
                            (false, false) => Usage::Dropped,
                        };
                        (arguments.to_vec(), Some(result))
                    }
                    Step::Perform(operation, defined) => (operation.operands().collect_vec(), Some(defined)),
                    Step::Cons(halves, defined) => (halves.to_vec(), Some(defined)),
                    Step::Extend(head, _) => (vec![head], None),
                };
                // Variables are numbered along the path, so those from `first_defined` on do not exist before this
                // step.
                let is_from_before = |variable: &Variable| first_defined.is_none_or(|defined| *variable < defined);
                needs.retain(is_from_before);
                compared = compared.filter(is_from_before);
                needs.push_all(variables(operands));
            }
            needs.push_all(compared);
            if let Start::Jump(Some(defined)) | Start::Return(defined) = node.start {
                needs.retain(|&variable| variable != defined);
            }
            sort_by(&mut needs, Ord::cmp);
            needs.dedup();
            self.nodes[id].needs = Some(needs).filter(|needs| needs.len() < MAX_VALUES)?;
        }
        Some(())
    }
}

fn variables(operands: Vec<Operand>) -> impl Iterator<Item = Variable> {
    operands.into_iter().filter_map(|operand| if let Operand::Variable(it) = operand { Some(it) } else { None })
}

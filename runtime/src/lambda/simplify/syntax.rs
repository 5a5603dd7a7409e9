//! A term as the simplifier reads it: with the uses of each binder counted, closed subterms set apart so that equal
//! ones are one, and fixed points recognised.

use rustc_hash::FxHashMap;

use crate::dag::Identity;
use crate::error::Result;
use crate::lambda::{Term, View};
use crate::meter::Meter;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(pub u32);

#[derive(Clone, Copy)]
pub(crate) enum Node {
    Bound(u32),
    /// An index that is free in the whole term, counted from outside it.
    Free(u32),
    Lambda(Lambda),
    Apply(NodeId, NodeId),
    /// `[user] [tied]`, where both use their argument only as `0 0`. That stands for a value that refers to itself.
    /// Without `user`, the two are the same.
    Knot {
        user: Option<NodeId>,
        tied: NodeId,
    },
    /// `[0 head tail]`, with fields that are to be evaluated once for the pair, not once for each use of it.
    Pair(NodeId, NodeId),
    /// An index into [`Syntax::closed`].
    Closed(u32),
    /// An open subterm that may occur many times under the same binders.
    Shared(NodeId),
}

#[derive(Clone, Copy)]
pub(crate) struct Lambda {
    pub body: NodeId,
    pub uses: u32,
    /// How many of the uses are half of a self-application.
    pub self_uses: u32,
    /// In nodes, where a closed subterm counts as one.
    pub size: u32,
}

pub(crate) struct Closed {
    pub term: Term,
    pub references: u32,
    node: Option<NodeId>,
}

/// How to read a term.
#[derive(Clone, Copy)]
pub(crate) struct Options {
    /// Whether to find knots and pairs, which the machine shares more of than a term can say.
    pub for_machine: bool,
    /// Closed terms up to this size are taken to differ at each occurrence.
    pub distinct_up_to: u32,
}

pub(crate) struct Syntax {
    nodes: Vec<Node>,
    pub closed: Vec<Closed>,
    numbers: FxHashMap<Term, u32>,
    options: Options,
}

enum Task {
    Read(Term),
    /// Read a term even if it is closed.
    Enter(Term),
    Lambda {
        first: usize,
    },
    Apply,
    /// Apply the last node to itself.
    Twin,
    Share((Identity, usize)),
}

struct Binder {
    /// Tells this binder from every other.
    serial: usize,
    uses: u32,
    self_uses: u32,
}

const NODE_BYTES: usize = 2 * size_of::<Node>();
/// Open subterms of this size are looked up before they are read again.
const WORTH_SHARING: u32 = 256;

impl Syntax {
    /// `[0 2 1]`, which every syntax starts with.
    pub const PAIR: NodeId = NodeId(5);

    pub fn new(options: Options) -> Self {
        let [receiver, head, tail, with_head, body] = [0, 1, 2, 3, 4].map(NodeId);
        let pair =
            [Node::Bound(0), Node::Bound(2), Node::Bound(1), Node::Apply(receiver, head), Node::Apply(with_head, tail)];
        let nodes = [&pair[..], &[Node::Lambda(Lambda { body, uses: 1, self_uses: 0, size: 6 })]].concat();
        Self { nodes, closed: Vec::new(), numbers: FxHashMap::default(), options }
    }

    pub fn node(&self, id: NodeId) -> Node {
        self.nodes[id.0 as usize]
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The abstraction at `id`, which must be one.
    pub fn lambda(&self, id: NodeId) -> Lambda {
        let Node::Lambda(lambda) = self.node(id) else { unreachable!("only abstractions are called") };
        lambda
    }

    /// Reads a whole term, but not yet its closed subterms.
    pub fn read(&mut self, term: &Term, meter: &mut Meter) -> Result<NodeId> {
        let mut tasks = vec![Task::Enter(term.clone())];
        let mut results: Vec<NodeId> = Vec::new();
        let mut binders: Vec<Binder> = Vec::new();
        let mut shared: FxHashMap<(Identity, usize), NodeId> = FxHashMap::default();
        let mut serial = 0;
        while let Some(task) = tasks.pop() {
            let mut pop = || results.pop().expect("the part has been read");
            let node = match task {
                Task::Read(term) if term.is_closed() => Node::Closed(self.number(term, meter)?),
                Task::Read(term) => {
                    let identity = term.0.worth_remembering().filter(|_| term.size() >= WORTH_SHARING);
                    let key = identity.map(|identity| (identity, binders.last().map_or(0, |binder| binder.serial)));
                    match key.and_then(|key| shared.get(&key)) {
                        Some(&node) => results.push(node),
                        None => tasks.extend(key.map(Task::Share).into_iter().chain([Task::Enter(term)])),
                    }
                    continue;
                }
                Task::Enter(term) => match term.view() {
                    View::Index(index) => match binders.iter_mut().nth_back(index as usize) {
                        Some(binder) => {
                            binder.uses += 1;
                            Node::Bound(index)
                        }
                        None => Node::Free(index - binders.len() as u32),
                    },
                    View::Abs(body) => {
                        serial += 1;
                        binders.push(Binder { serial, uses: 0, self_uses: 0 });
                        let continues_chain = matches!(body.view(), View::Abs(_));
                        tasks.push(Task::Lambda { first: self.nodes.len() });
                        tasks.push(if continues_chain { Task::Enter(body) } else { Task::Read(body) });
                        continue;
                    }
                    View::App(function, argument) => {
                        let are_lambdas = matches!((function.view(), argument.view()), (View::Abs(_), View::Abs(_)));
                        match are_lambdas && self.options.for_machine {
                            true if function == argument => tasks.extend([Task::Twin, Task::Enter(argument)]),
                            true if self_applies(&function) => {
                                tasks.extend([Task::Apply, Task::Enter(argument), Task::Enter(function)]);
                            }
                            _ => tasks.extend([Task::Apply, Task::Read(argument), Task::Read(function)]),
                        }
                        continue;
                    }
                },
                Task::Lambda { first } => {
                    let Binder { uses, self_uses, .. } = binders.pop().expect("the binder was entered");
                    let lambda = Lambda { body: pop(), uses, self_uses, size: (self.nodes.len() - first) as u32 + 1 };
                    self.as_pair(lambda).unwrap_or(Node::Lambda(lambda))
                }
                Task::Twin => match pop() {
                    tied if self.can_tie(tied) => Node::Knot { user: None, tied },
                    twin => {
                        let twin = self.push(Node::Shared(twin), meter)?;
                        Node::Apply(twin, twin)
                    }
                },
                Task::Apply => {
                    let (argument, function) = (pop(), pop());
                    if let (Node::Bound(a), Node::Bound(b)) = (self.node(function), self.node(argument))
                        && let Some(binder) = binders.iter_mut().nth_back(a as usize).filter(|_| a == b)
                    {
                        binder.self_uses += 2;
                    }
                    match self.can_tie(function) && self.can_tie(argument) {
                        true => Node::Knot { user: Some(function), tied: argument },
                        false => Node::Apply(function, argument),
                    }
                }
                Task::Share(key) => {
                    shared.insert(key, NodeId(self.nodes.len() as u32));
                    Node::Shared(pop())
                }
            };
            results.push(self.push(node, meter)?);
        }
        Ok(results[0])
    }

    fn push(&mut self, node: Node, meter: &mut Meter) -> Result<NodeId> {
        meter.reserve(NODE_BYTES)?;
        self.nodes.push(node);
        Ok(NodeId(self.nodes.len() as u32 - 1))
    }

    fn as_pair(&self, lambda: Lambda) -> Option<Node> {
        let Node::Apply(with_head, tail) = self.node(lambda.body) else { return None };
        let Node::Apply(receiver, head) = self.node(with_head) else { return None };
        let is_work = |field| matches!(self.node(field), Node::Apply(..) | Node::Knot { .. } | Node::Pair(..));
        // `[0 [[…]] x]` is far more often a function that takes a list apart.
        let takes_halves = matches!(self.node(head), Node::Lambda(it) if matches!(self.node(it.body), Node::Lambda(_) | Node::Pair(..)));
        let is_pair = lambda.uses == 1 && matches!(self.node(receiver), Node::Bound(0)) && !takes_halves;
        (self.options.for_machine && is_pair && (is_work(head) || is_work(tail))).then_some(Node::Pair(head, tail))
    }

    fn can_tie(&self, id: NodeId) -> bool {
        self.options.for_machine && matches!(self.node(id), Node::Lambda(it) if it.uses > 0 && it.uses == it.self_uses)
    }

    fn number(&mut self, term: Term, meter: &mut Meter) -> Result<u32> {
        let next = self.closed.len() as u32;
        let is_distinct = term.size() <= self.options.distinct_up_to;
        let number = if is_distinct { next } else { *self.numbers.entry(term.clone()).or_insert(next) };
        if number == next {
            meter.reserve(2 * size_of::<Closed>())?;
            self.closed.push(Closed { term, references: 0, node: None });
        }
        self.closed[number as usize].references += 1;
        Ok(number)
    }

    /// The closed subterm `number`, read if it has not been.
    pub fn open(&mut self, number: u32, meter: &mut Meter) -> Result<NodeId> {
        let Closed { term, node, .. } = &self.closed[number as usize];
        let node = match *node {
            Some(node) => node,
            None => self.read(&term.clone(), meter)?,
        };
        Ok(*self.closed[number as usize].node.insert(node))
    }

    /// Reads every closed subterm, which makes their counts of references final.
    pub fn open_all(&mut self, meter: &mut Meter) -> Result<()> {
        let mut next = 0;
        while next < self.closed.len() {
            self.open(next as u32, meter)?;
            next += 1;
        }
        Ok(())
    }
}

/// Whether an abstraction starts like half of a fixed point: `[0 0 …]` or `[f (0 0) …]`.
fn self_applies(lambda: &Term) -> bool {
    let twice = |term: &Term| matches!(term.view(), View::App(a, b) if a == Term::index(0) && b == a);
    let View::Abs(body) = lambda.view() else { return false };
    let (head, arguments) = body.spine();
    head == Term::index(0) && arguments.first() == Some(&head) || arguments.iter().any(twice)
}

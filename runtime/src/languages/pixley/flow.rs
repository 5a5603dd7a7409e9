//! Flow analysis: finds which procedure each variable may hold, so that most calls can go straight to a function. This
//! is Ashley and Dybvig's *sub-0CFA* ("A Practical and Flexible Flow Analysis for Higher-Order Languages"), which takes
//! linear time because it tracks at most one lambda for each variable.
//!
//! ```text
//! (let* ((go (lambda (self l) … (self self (cdr l)) …))) (go go '(a b)))
//!
//! go, self: only that lambda        l: data
//! ```
//!
//! A lambda *escapes* if it shares a variable with another value, or is used as data: put in a pair, given to another
//! primitive, tested, or returned from the program. The analysis then assumes that anything may call it.

use index_vec::{IndexVec, index_vec};

use super::anf::{LambdaId, Operand, Operation, Primitive, Program, Statement, Variable};
use crate::budget::Budget;
use crate::error::Result;
use crate::vectors::PushAll;

/// What a variable may hold. A kind only rises: from `Nothing`, through `Data` or `Only`, to `Any`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// No value ever reaches the variable.
    Nothing,
    /// Never a procedure, though it may be a pair that contains one.
    Data,
    Only(LambdaId),
    /// Data, or a procedure that has escaped.
    Any,
}

pub(super) struct Flow {
    kinds: IndexVec<Variable, Kind>,
    pub escapes: IndexVec<LambdaId, bool>,
    /// An extra variable that stands for the head and the tail of every pair.
    in_pairs: Variable,
}

impl Flow {
    /// Analyses `program`. With `must_escape` every lambda escapes, so that a trace can print any value.
    pub fn of(program: &Program, must_escape: bool, budget: &Budget) -> Result<Self> {
        let (in_pairs, as_data) = (program.owners.next_idx(), program.owners.next_idx() + 1);
        let (nodes, mut memory) = (as_data.index() + 1, budget.scope());
        memory.reserve(nodes * (size_of::<Vec<Watcher>>() + 4 * size_of::<Watcher>()))?;
        let flow = Self {
            kinds: index_vec![Kind::Nothing; nodes],
            escapes: index_vec![false; program.lambdas.len()],
            in_pairs,
        };
        let arrivals = vec![(in_pairs, Kind::Data), (as_data, Kind::Any)];
        let mut solver = Solver { program, flow, as_data, watchers: index_vec![Vec::new(); nodes], arrivals };

        let main = &program.lambdas[Program::MAIN];
        solver.arrivals.push_all(main.parameters.iter().map(|&input| (input, Kind::Data)));
        solver.link(program.blocks[main.body].result, as_data);
        for statement in program.statements() {
            solver.watch(statement);
            if must_escape {
                solver.link(Operand::Variable(statement.variable), as_data);
            }
        }
        while let Some((variable, kind)) = solver.arrivals.pop() {
            budget.work(1)?;
            solver.receive(variable, kind);
        }
        Ok(solver.flow)
    }

    pub fn kind(&self, operand: Operand) -> Kind {
        operand.variable().map_or(Kind::Data, |variable| self.kinds[variable])
    }

    pub fn may_be_procedure(&self, operand: Operand) -> bool {
        matches!(self.kind(operand), Kind::Only(_) | Kind::Any)
    }

    /// Returns whether `operand` may be a procedure, or contain one.
    pub fn may_have_procedure(&self, operand: Operand) -> bool {
        self.may_be_procedure(operand) || operand.variable().is_some() && self.kinds[self.in_pairs] == Kind::Any
    }
}

/// Something to update when a variable's kind rises.
#[derive(Clone, Copy)]
enum Watcher<'a> {
    /// Another variable, into which the value flows.
    Receiver(Variable),
    /// A call whose operator is the variable, with the call's operands and result.
    Call(&'a [Operand], Variable),
}

struct Solver<'a> {
    program: &'a Program,
    flow: Flow,
    /// An extra variable that stands for every use of a value as data. Any lambda that reaches it escapes.
    as_data: Variable,
    watchers: IndexVec<Variable, Vec<Watcher<'a>>>,
    /// The work list: kinds that have reached a variable, and are yet to be merged into its kind.
    arrivals: Vec<(Variable, Kind)>,
}

impl<'a> Solver<'a> {
    /// Records that `to` may hold whatever `from` holds.
    fn link(&mut self, from: Operand, to: Variable) {
        self.arrivals.push((to, self.flow.kind(from)));
        if let Some(from) = from.variable() {
            self.watchers[from].push(Watcher::Receiver(to));
        }
    }

    fn watch(&mut self, statement: &'a Statement) {
        let (result, in_pairs) = (statement.variable, self.flow.in_pairs);
        match statement.operation {
            Operation::Lambda(lambda) => self.arrivals.push((result, Kind::Only(lambda))),
            Operation::Primitive(primitive, operands) => {
                let destination = if primitive == Primitive::Cons { in_pairs } else { self.as_data };
                for operand in operands {
                    self.link(operand, destination);
                }
                let is_a_half = matches!(primitive, Primitive::Car | Primitive::Cdr);
                self.link(if is_a_half { Operand::Variable(in_pairs) } else { Operand::NIL }, result);
            }
            Operation::Call(Operand::Variable(operator), ref operands) => {
                self.watchers[operator].push(Watcher::Call(operands, result));
            }
            Operation::Call(Operand::Constant(_), _) => {}
            Operation::If { test, then, otherwise } => {
                self.link(test, self.as_data);
                for branch in [then, otherwise] {
                    self.link(self.program.blocks[branch].result, result);
                }
            }
            Operation::Fail(_, culprit) => self.link(culprit, self.as_data),
        }
    }

    fn receive(&mut self, variable: Variable, arrival: Kind) {
        let before = self.flow.kinds[variable];
        let after = match (before, arrival) {
            (Kind::Nothing, kind) | (kind, Kind::Nothing) => kind,
            _ if before == arrival => before,
            _ => Kind::Any,
        };
        for kind in [before, arrival] {
            if let (Kind::Only(lambda), Kind::Any) = (kind, after) {
                self.escape(lambda);
            }
        }
        if after == before {
            return;
        }
        self.flow.kinds[variable] = after;
        for position in 0..self.watchers[variable].len() {
            match self.watchers[variable][position] {
                Watcher::Receiver(receiver) => self.arrivals.push((receiver, after)),
                Watcher::Call(operands, result) => self.call(after, operands, result),
            }
        }
    }

    fn call(&mut self, operator: Kind, operands: &[Operand], result: Variable) {
        match operator {
            Kind::Only(lambda) if self.program.lambdas[lambda].arity.accepts(operands.len()) => {
                let lambda = &self.program.lambdas[lambda];
                let (named, others) = operands.split_at(lambda.arity.required());
                for (&operand, &parameter) in named.iter().zip(&lambda.parameters) {
                    self.link(operand, parameter);
                }
                for &operand in others {
                    self.link(operand, self.flow.in_pairs);
                }
                self.arrivals.push_all(lambda.parameters.get(named.len()).map(|&rest| (rest, Kind::Data)));
                self.link(self.program.blocks[lambda.body].result, result);
            }
            Kind::Any => {
                for &operand in operands {
                    self.link(operand, self.as_data);
                }
                self.arrivals.push((result, Kind::Any));
            }
            Kind::Only(_) | Kind::Data | Kind::Nothing => {}
        }
    }

    fn escape(&mut self, id: LambdaId) {
        if std::mem::replace(&mut self.flow.escapes[id], true) {
            return;
        }
        let lambda = &self.program.lambdas[id];
        self.arrivals.push_all(lambda.parameters.iter().map(|&parameter| (parameter, Kind::Any)));
        if lambda.arity.has_rest() {
            self.arrivals.push((self.flow.in_pairs, Kind::Any));
        }
        self.link(self.program.blocks[lambda.body].result, self.as_data);
    }
}

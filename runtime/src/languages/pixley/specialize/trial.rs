//! An online partial evaluator. It runs a program on what is [known](super::known), and emits the other operations, in
//! their order, into a *residual* program. So failures and endless loops are preserved.
//!
//! ```text
//! original    (let* ((run (lambda (op x) (cond ((equal? op 'first) (car x)) (else x))))) (lambda (y) (run 'first y)))
//! residual    (lambda (y) (car y))
//! ```
//!
//! A call of a known closure is *unfolded* (inlined) unless its lambda is *dynamic*, in which case the call is left for
//! run time. A *trial* is one attempt at specialising. It stops when it finds a lambda to be dynamic, and the next
//! trial starts again with that knowledge:
//!
//! | a lambda is dynamic if | typical case |
//! | --- | --- |
//! | it is used as data, and a call makes a closure or exceeds [`QUICK`] steps | the closure for an interpreted `lambda` |
//! | it is not used as data, and a recursive call does not [descend](super::history) | a loop over the input |
//!
//! So the interpreted program's own procedures are not run, and they recurse in the residual as they did in its source.

use index_vec::{IndexVec, index_vec};

use super::history::{Histories, History, Mark};
use super::known::{Closure, ClosureId, Known, Value};
use crate::budget::Budget;
use crate::engines::lists::heap::{Heap, Ref};
use crate::error::{Error, ErrorKind, Result};
use crate::languages::pixley::anf::{
    BlockId, LambdaId, Operand, Operation, Primitive, Problem, Program, Statement, Variable,
};
use crate::languages::pixley::values::{FALSE, boolean};
use crate::vectors::MapBoth;

/// The most steps for unfolding a call of a procedure that is used as data; a longer call makes its lambda dynamic. It
/// is enough for the procedures with which an interpreter implements primitives such as `car`.
const QUICK: u64 = 64;
const NIL: Value = Value::Static(Ref::NIL);

/// What the trials of one pass have in common.
pub(super) struct Pass<'a> {
    pub program: &'a Program,
    pub heap: &'a Heap,
    pub free_variables: IndexVec<LambdaId, Vec<Variable>>,
    pub escapes: IndexVec<LambdaId, bool>,
    pub is_dynamic: IndexVec<LambdaId, bool>,
    pub steps_left: u64,
    pub most_variables: u64,
}

pub(super) enum Outcome {
    Residual(Program),
    /// The trial was abandoned, because it found this lambda to be dynamic.
    Dynamic(LambdaId),
}

/// A block of the original program that is being specialised.
#[derive(Clone, Copy)]
struct Frame {
    block: BlockId,
    next_statement: usize,
    /// The block of the residual that receives the emitted statements.
    into: BlockId,
    /// If the block is unfolded, the variable that receives its value. Otherwise the value is the result of `into`.
    unfolded_for: Option<Variable>,
    history: History,
    /// The length of the trail when the frame began. `histories` is the corresponding mark in the histories.
    trail: usize,
    histories: Mark,
}

/// The outermost call being unfolded of a procedure that is used as data. It must end by `last_step`.
#[derive(Clone, Copy)]
struct Probation {
    lambda: LambdaId,
    /// The number of frames when the call began.
    frames: usize,
    last_step: u64,
}

pub(super) struct Trial<'p, 'a> {
    pass: &'p Pass<'a>,
    out: Program,
    known: Known<'a>,
    histories: Histories,
    frames: Vec<Frame>,
    values: IndexVec<Variable, Value>,
    /// The earlier entries of `values` that bindings have replaced, to restore when frames end.
    trail: Vec<(Variable, Value)>,
    steps: u64,
    probation: Option<Probation>,
    found_dynamic: Option<LambdaId>,
    /// The budget that pays for the work and holds the known values. `stack_memory` holds the stacks.
    budget: Budget,
    stack_memory: Budget,
}

impl<'p, 'a> Trial<'p, 'a> {
    /// Runs one trial. Fails with `ErrorKind::Fuel` if it exceeds the steps or the variables that `pass` allows.
    pub fn run(pass: &mut Pass<'a>, budget: &Budget) -> Result<Outcome> {
        let (main, variables) = (&pass.program.lambdas[Program::MAIN], pass.program.owners.len());
        let (histories, frames, trail, probation, found_dynamic) = Default::default();
        let mut trial = Trial {
            pass,
            out: Program::new(main.parameters.len(), budget)?,
            known: Known::new(pass.heap),
            histories,
            frames,
            values: index_vec![NIL; variables],
            trail,
            steps: variables as u64 / 16,
            probation,
            found_dynamic,
            budget: budget.scope(),
            stack_memory: budget.scope(),
        };
        trial.budget.reserve(variables * size_of::<Value>())?;
        trial.begin_body(Program::MAIN, Program::MAIN, History::default());
        while trial.found_dynamic.is_none() && trial.has_work() {
            trial.step()?;
        }
        let Trial { out, steps, found_dynamic, .. } = trial;
        pass.steps_left = pass.steps_left.saturating_sub(steps);
        Ok(found_dynamic.map_or(Outcome::Residual(out), Outcome::Dynamic))
    }

    /// Returns whether there is a block to work on. If none is in progress, first begins the body of a needed closure.
    fn has_work(&mut self) -> bool {
        if self.frames.is_empty()
            && let Some(id) = self.known.unwritten.pop()
        {
            let Closure { original, residual, history, .. } = self.known.closures[id];
            self.begin_body(original, residual, history);
            self.bind_captured(id);
        }
        !self.frames.is_empty()
    }

    fn begin_body(&mut self, original: LambdaId, residual: LambdaId, history: History) {
        let (original, into) = (&self.pass.program.lambdas[original], self.out.lambdas[residual].body);
        self.enter(original.body, into, None, history);
        for (position, &parameter) in original.parameters.iter().enumerate() {
            self.bind(parameter, Value::Dynamic(self.out.lambdas[residual].parameters[position]));
        }
    }

    fn enter(&mut self, block: BlockId, into: BlockId, unfolded_for: Option<Variable>, history: History) {
        let (trail, histories) = (self.trail.len(), self.histories.mark());
        self.frames.push(Frame { block, next_statement: 0, into, unfolded_for, history, trail, histories });
    }

    fn leave(&mut self) -> Frame {
        let frame = self.frames.pop().expect("a block is running");
        for (variable, earlier) in self.trail.drain(frame.trail..).rev() {
            self.values[variable] = earlier;
        }
        self.histories.forget_since(frame.histories);
        self.probation.take_if(|probation| probation.frames == self.frames.len());
        frame
    }

    fn frame(&self) -> Frame {
        *self.frames.last().expect("a block is running")
    }

    fn bind(&mut self, variable: Variable, value: Value) {
        self.trail.push((variable, std::mem::replace(&mut self.values[variable], value)));
    }

    fn bind_captured(&mut self, id: ClosureId) {
        let variables = &self.pass.free_variables[self.known.closures[id].original];
        self.steps += variables.len() as u64 / 4;
        for (position, &variable) in variables.iter().enumerate() {
            self.bind(variable, self.known.closures[id].captured[position]);
        }
    }

    fn value(&self, operand: Operand) -> Value {
        match operand {
            Operand::Variable(variable) => self.values[variable],
            Operand::Constant(constant) => Value::Static(constant),
        }
    }

    fn emit(&mut self, operation: Operation, form: Ref) -> Result<Variable> {
        self.out.emit(self.frame().into, operation, form)
    }

    fn step(&mut self) -> Result<()> {
        let (steps_before, frame) = (self.steps, self.frames.last_mut().expect("a block is running"));
        let block = &self.pass.program.blocks[frame.block];
        frame.next_statement += 1;
        match block.statements.get(frame.next_statement - 1) {
            Some(statement) => self.perform(statement)?,
            None => self.finish(self.value(block.result)),
        }
        self.steps += 1;
        if let Some(probation) = self.probation.filter(|probation| self.steps > probation.last_step) {
            self.found_dynamic.get_or_insert(probation.lambda);
        }
        if self.steps > self.pass.steps_left || self.out.owners.len() as u64 > self.pass.most_variables {
            return Err(Error::new(ErrorKind::Fuel, "this pass does more than its text explains"));
        }
        let stacks = size_of_val(self.frames.as_slice()) + size_of_val(self.trail.as_slice());
        if steps_before / 256 != self.steps / 256 {
            self.stack_memory.resize(2 * stacks + self.histories.bytes())?;
        }
        self.budget.work((self.steps - steps_before) as usize)
    }

    fn finish(&mut self, result: Value) {
        let frame = self.leave();
        match frame.unfolded_for {
            Some(variable) => self.bind(variable, result),
            None => self.out.blocks[frame.into].result = self.known.need(result),
        }
    }

    /// Emits a failure, and skips the rest of the current residual block, which could never be reached.
    fn fail(&mut self, problem: Problem, culprit: Value, form: Ref) -> Result<()> {
        let culprit = self.known.need(culprit);
        let never = self.emit(Operation::Fail(problem, culprit), form)?;
        while self.frame().unfolded_for.is_some() {
            self.leave();
        }
        self.finish(Value::Dynamic(never));
        Ok(())
    }

    fn perform(&mut self, statement: &Statement) -> Result<()> {
        match statement.operation {
            Operation::Lambda(lambda) => self.make_closure(lambda, statement),
            Operation::Primitive(primitive, operands) => {
                self.primitive(primitive, operands.map_both(|it| self.value(it)), statement)
            }
            Operation::Call(operator, ref operands) => self.call(
                self.value(operator),
                operands.iter().map(|&operand| self.value(operand)).collect(),
                statement,
            ),
            Operation::If { test, then, otherwise } => self.branch(self.value(test), then, otherwise, statement),
            Operation::Fail(problem, culprit) => self.fail(problem, self.value(culprit), statement.form),
        }
    }

    /// Emits `operation` in place of `statement`, whose value is then unknown.
    fn leave_for_the_run(&mut self, operation: Operation, statement: &Statement) -> Result<()> {
        let variable = self.emit(operation, statement.form)?;
        self.bind(statement.variable, Value::Dynamic(variable));
        Ok(())
    }

    fn make_closure(&mut self, original: LambdaId, statement: &Statement) -> Result<()> {
        // A call on probation that makes a closure is not quick, since writing the closure's body is part of its work.
        self.found_dynamic = self.probation.map(|probation| probation.lambda);
        let Frame { into, history, .. } = self.frame();
        let residual = self.out.add_lambda(self.pass.program.lambdas[original].arity, self.out.blocks[into].owner)?;
        let variable = self.emit(Operation::Lambda(residual), statement.form)?;
        let captured: Vec<Value> = self.pass.free_variables[original].iter().map(|&free| self.values[free]).collect();
        self.budget.reserve(Known::BYTES + size_of_val(captured.as_slice()))?;
        self.histories.keep();
        let id =
            self.known.closures.push(Closure { variable, original, residual, captured, history, is_needed: false });
        self.bind(statement.variable, Value::Closure(id));
        Ok(())
    }

    fn cons(&mut self, halves: [Value; 2], form: Ref) -> Result<Value> {
        let variable =
            self.emit(Operation::Primitive(Primitive::Cons, halves.map_both(|half| self.known.operand(half))), form)?;
        self.budget.reserve(Known::BYTES)?;
        Ok(self.known.pair(variable, halves))
    }

    fn primitive(&mut self, primitive: Primitive, [a, b]: [Value; 2], statement: &Statement) -> Result<()> {
        let truth = |holds: bool| Value::Static(boolean(holds));
        let result = match primitive {
            Primitive::Car | Primitive::Cdr => match (self.known.split(a), a) {
                (Some([head, tail]), _) => Some(if primitive == Primitive::Car { head } else { tail }),
                (None, Value::Dynamic(_)) => None,
                (None, _) => return self.fail(Problem::NotAPair, a, statement.form),
            },
            Primitive::Cons => Some(self.cons([a, b], statement.form)?),
            Primitive::IsEqual => self.known.is_equal(a, b, &mut self.steps).map(truth),
            Primitive::IsList => self.known.is_list(a, &mut self.steps).map(truth),
        };
        let Some(result) = result else {
            let operands = [a, b].map_both(|operand| self.known.need(operand));
            return self.leave_for_the_run(Operation::Primitive(primitive, operands), statement);
        };
        self.bind(statement.variable, result);
        Ok(())
    }

    fn branch(&mut self, test: Value, then: BlockId, otherwise: BlockId, statement: &Statement) -> Result<()> {
        let Frame { into, history, .. } = self.frame();
        let Value::Dynamic(test) = test else {
            self.enter(
                if test == Value::Static(FALSE) { otherwise } else { then },
                into,
                Some(statement.variable),
                history,
            );
            return Ok(());
        };
        let (result, [into_then, into_otherwise]) = self.out.emit_if(into, Operand::Variable(test), statement.form)?;
        if self.pass.program.blocks[otherwise].only_fails() {
            // The test is a *guard*: it only chooses whether to fail. So the first branch is unfolded after the `If`,
            // not inside it, and what is known of that branch's value is kept.
            self.enter(then, into, Some(statement.variable), history);
        } else {
            self.bind(statement.variable, Value::Dynamic(result));
            self.enter(then, into_then, None, history);
        }
        self.enter(otherwise, into_otherwise, None, history);
        Ok(())
    }

    fn call(&mut self, operator: Value, arguments: Vec<Value>, statement: &Statement) -> Result<()> {
        self.steps += arguments.len() as u64 / 4;
        match operator {
            Value::Closure(id) if !self.pass.is_dynamic[self.known.closures[id].original] => {
                self.unfold(id, arguments, statement)
            }
            _ => {
                let operator = self.known.need(operator);
                let operands = arguments.into_iter().map(|argument| self.known.need(argument)).collect();
                self.leave_for_the_run(Operation::Call(operator, operands), statement)
            }
        }
    }

    fn unfold(&mut self, id: ClosureId, mut arguments: Vec<Value>, statement: &Statement) -> Result<()> {
        let Closure { original, history: where_made, .. } = self.known.closures[id];
        let lambda = &self.pass.program.lambdas[original];
        if !lambda.arity.accepts(arguments.len()) {
            return self.fail(Problem::WrongArguments(lambda.arity), NIL, statement.form);
        }
        if lambda.arity.has_rest() {
            let others = arguments.split_off(lambda.arity.required());
            arguments.push(others.into_iter().try_rfold(NIL, |rest, item| self.cons([item, rest], statement.form))?);
        }
        let Frame { into, history, .. } = self.frame();
        if self.pass.escapes[original] {
            let probation = Probation { lambda: original, frames: self.frames.len(), last_step: self.steps + QUICK };
            self.probation.get_or_insert(probation);
        }
        self.enter(lambda.body, into, Some(statement.variable), where_made);
        if !self.pass.escapes[original] {
            let sizes = arguments.iter().map(|&argument| self.known.size(argument)).collect();
            match self.histories.extend(history, original, sizes, &mut self.steps) {
                Some(history) => self.frames.last_mut().expect("it has been entered").history = history,
                None => self.found_dynamic = Some(original),
            }
        }
        self.bind_captured(id);
        for (&parameter, argument) in lambda.parameters.iter().zip(arguments) {
            self.bind(parameter, argument);
        }
        Ok(())
    }
}

//! Writing one variant: each operation of the original is done now, put off, or written down.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::Pass;
use super::calls::{Activation, ActivationId};
use super::facts::{Facts, Made, Mark};
use super::pattern::{Input, Path, Place};
use super::tables::{Query, QueryId};
use super::value::{Choice, Kind, Ordinal, Origin, Value};
use super::variants::{Argument, VariantId};
use crate::budget::Budget;
use crate::engines::lists::builder::Builder;
use crate::engines::lists::form::{
    BlockId, Function, FunctionId, OfNil, Operand, Operation, Pairs, Reason, Sameness, Test, Variable,
};
use crate::engines::lists::heap::Ref;
use crate::error::Result;

/// Towards giving up, an operation that is written counts as so many that are done.
const WEIGHT_OF_WRITING: u64 = 32;

/// Stands for parameters that a variant finds it needs while it is being written. It is then written again.
pub(super) const FIRST_LATE_PARAMETER: Variable = Variable::from_raw_unchecked(1 << 31);

/// A block of the original, part of the way through.
pub(super) struct Frame<'a> {
    pub function: &'a Function,
    pub block: BlockId,
    pub next_operation: usize,
    /// Where in `locals` the function's variables start, and where this block's do.
    pub function_start: usize,
    pub block_start: usize,
    pub activation: Option<ActivationId>,
    pub exit: Exit,
}

/// What the result of a block is for.
pub(super) enum Exit {
    /// The block was chosen or unfolded while specialising, and its operations join those around it.
    Inline,
    Then(Box<Fork>, BlockId),
    /// With the first branch as it has been written.
    Otherwise(Box<Fork>, BlockId),
    Function,
}

/// A dynamic test whose branches are being written.
pub(super) struct Fork {
    test: Test<Value>,
    written: Test,
    /// Whether the first branch is for the test's failing.
    is_negated: bool,
    facts: Mark,
    made_in_a_branch: Vec<Value>,
}

pub(super) struct Body<'p, 'a> {
    pub pass: &'p mut Pass<'a>,
    pub variant: VariantId,
    /// Whether it is a variant for a quoted list, or has a table. Only then does it unfold what is not small.
    pub is_interpreting: bool,
    pub frames: Vec<Frame<'a>>,
    pub locals: Vec<Value>,
    pub activations: IndexVec<ActivationId, Activation>,
    /// For each function that has been called, the variant that bounds what may be known of its text.
    pub bounds: FxHashMap<FunctionId, Option<VariantId>>,
    pub answers: FxHashMap<QueryId, Value>,
    pub next_late_parameter: Variable,
    /// The variables of the tables that are passed.
    pub passed_tables: FxHashMap<u32, Variable>,
    next_ordinal: Ordinal,
    pub facts: Facts,
    pub out: Builder,
    result: Operand,
    memory: Budget,
}

impl<'p, 'a> Body<'p, 'a> {
    pub fn write(pass: &'p mut Pass<'a>, variant: VariantId) -> Result<()> {
        // Calls keep values for the sake of tables alone.
        if !pass.has_tables {
            pass.values.clear();
        }
        let mut body = Self::begin(pass, variant)?;
        let mut count = 0_u32;
        while let Some(frame) = body.frames.last_mut() {
            let block = &frame.function.blocks[frame.block];
            frame.next_operation += 1;
            match block.operations.get(frame.next_operation - 1) {
                Some(operation) => body.perform(operation)?,
                None => body.leave(body.value(block.result))?,
            }
            body.pass.budget.work(1)?;
            body.pass.spend(1);
            count = count.wrapping_add(1);
            if count.is_multiple_of(256) {
                body.hold_memory()?;
            }
            if body.pass.is_given_up() || body.pass.variants.is_dropped(variant) {
                return Ok(());
            }
        }
        body.pass.variants.all[variant].function = Some(body.out.finish(body.result, body.pass.holder));
        body.pass.values.hold()
    }

    fn begin(pass: &'p mut Pass<'a>, variant: VariantId) -> Result<Self> {
        let (mut next, mut passed_tables, mut locals) = (Variable::new(0), FxHashMap::default(), Vec::new());
        let (first_pair, whole) = (pass.values.pairs.next_idx(), |input| Place { input, path: Path::WHOLE });
        for (position, argument) in (0..).zip(&pass.variants.all[variant].arguments) {
            locals.push(match argument {
                Argument::Parts(pattern) => {
                    pass.values.instantiate(pattern, whole(Input::Parameter(position)), &mut next)
                }
                Argument::Table { is_passed } => {
                    passed_tables.extend(is_passed.then_some((position, next)));
                    next += usize::from(*is_passed);
                    Value::Table(position)
                }
            });
        }
        let mut answers = FxHashMap::default();
        for &query in &pass.variants.all[variant].queries {
            let Query { parameter, question, answer, .. } = &pass.tables.queries[query];
            if let Some(pattern) = answer.passed() {
                let place = whole(Input::Answer(*parameter, *question));
                answers.insert(query, pass.values.instantiate(pattern, place, &mut next));
            }
        }
        pass.budget.work(locals.len() + pass.variants.all[variant].queries.len())?;

        let mut facts = Facts::default();
        if pass.program.pairs == Pairs::OfLists {
            for pair in &pass.values.pairs.raw[first_pair.index()..] {
                facts.learn(pair.halves[1], |fact| fact.kind = Kind::List);
            }
        }
        let (out, memory) = (Builder::new(next.index(), &pass.budget), pass.budget.scope());
        let (frames, activations, bounds) = Default::default();
        let mut body = Self {
            pass,
            variant,
            is_interpreting: false,
            frames,
            locals,
            activations,
            bounds,
            answers,
            next_late_parameter: FIRST_LATE_PARAMETER,
            passed_tables,
            next_ordinal: Ordinal::new(0),
            facts,
            out,
            result: Operand::NIL,
            memory,
        };
        body.enter_original();
        Ok(body)
    }

    fn hold_memory(&mut self) -> Result<()> {
        let stacks = size_of_val(self.frames.as_slice()) + size_of_val(self.locals.as_slice());
        self.memory.resize(stacks + size_of_val(&self.activations.raw[..]) + self.facts.bytes())?;
        self.pass.values.hold()
    }

    pub fn frame(&self) -> &Frame<'a> {
        self.frames.last().expect("a block is running")
    }

    fn value(&self, operand: Operand) -> Value {
        match operand {
            Operand::Variable(variable) => self.locals[self.frame().function_start + variable.index()],
            Operand::Constant(constant) => Value::Static(constant),
        }
    }

    fn kind(&self, value: Value) -> Kind {
        match self.pass.values.kind(value) {
            Kind::Unknown => self.facts.about(value).kind,
            known => known,
        }
    }

    pub fn emit(&mut self, operation: Operation) -> Result<Variable> {
        self.pass.spend(WEIGHT_OF_WRITING);
        self.out.emit(operation)
    }

    /// Writes an operation, whose result is the original's next variable.
    pub fn define(&mut self, operation: Operation) -> Result<()> {
        let result = self.emit(operation)?;
        self.locals.push(Value::Dynamic(result));
        Ok(())
    }

    fn perform(&mut self, operation: &Operation) -> Result<()> {
        match *operation {
            Operation::Split { list, of_nil, form } => self.split(self.value(list), of_nil, form),
            Operation::ExpectList { value, form } => self.expect_list(self.value(value), form),
            Operation::ExpectAtoms { values, form } => self.expect_atoms(values.map(|it| self.value(it)), form),
            Operation::Cons(head, tail) => {
                let (halves, ordinal) = ([self.value(head), self.value(tail)], self.take_ordinal());
                let pair = self.pass.values.cons(halves, Origin::Made(ordinal));
                self.put_off(pair, ordinal)
            }
            Operation::Call(function, ref arguments) => {
                self.call(function, arguments.iter().map(|&argument| self.value(argument)).collect())
            }
            Operation::Primitive { name, ref arguments, form } => {
                let arguments = arguments.iter().map(|&it| self.residualize(self.value(it))).collect::<Result<_>>()?;
                self.define(Operation::Primitive { name, arguments, form })
            }
            Operation::If { test, then, otherwise } => self.branch(test.map(|it| self.value(it)), then, otherwise),
            Operation::Fail { reason, culprit, form } => {
                let culprit = self.residualize(self.value(culprit))?;
                self.fail(Operation::Fail { reason, culprit, form })
            }
        }
    }

    pub fn take_ordinal(&mut self) -> Ordinal {
        self.next_ordinal += 1;
        self.next_ordinal - 1
    }

    /// Makes a value that does not exist yet the original's next variable.
    pub fn put_off(&mut self, value: Value, ordinal: Ordinal) -> Result<()> {
        if self.pass.variants.all[self.variant].made_at_once.contains(&ordinal) {
            self.residualize(value)?;
        }
        self.locals.push(value);
        Ok(())
    }

    fn split(&mut self, list: Value, of_nil: OfNil, form: Ref) -> Result<()> {
        if let Some(halves) = self.pass.values.split(list) {
            self.locals.extend(halves);
            return Ok(());
        }
        let (fact, allows_nil) = (self.facts.about(list), of_nil == OfNil::GivesNil);
        let halves = match (list, fact.head) {
            (Value::Static(Ref::NIL), _) if allows_nil => [list; 2],
            (Value::Static(atom), _) => {
                return self.fail(Operation::Split { list: Operand::Constant(atom), of_nil, form });
            }
            (_, Some(head)) if allows_nil || fact.kind == Kind::Pair => halves_of(list, head),
            _ => halves_of(list, self.write_split(list, of_nil, form)?),
        };
        self.locals.extend(halves);
        Ok(())
    }

    fn write_split(&mut self, list: Value, of_nil: OfNil, form: Ref) -> Result<Variable> {
        let operand = self.residualize(list)?;
        let head = self.emit(Operation::Split { list: operand, of_nil, form })?;
        let kind = if of_nil == OfNil::Fails || self.kind(list) == Kind::Pair { Kind::Pair } else { Kind::List };
        self.facts.learn(list, |fact| (fact.kind, fact.head) = (kind, Some(head)));
        if self.pass.program.pairs == Pairs::OfLists {
            self.facts.learn(halves_of(list, head)[1], |fact| fact.kind = Kind::List);
        }
        Ok(head)
    }

    fn expect_list(&mut self, value: Value, form: Ref) -> Result<()> {
        match (value, self.kind(value)) {
            (Value::Static(Ref::NIL), _) | (_, Kind::List | Kind::Pair) => Ok(()),
            (Value::Static(symbol), _) => self.fail(Operation::ExpectList { value: Operand::Constant(symbol), form }),
            _ => {
                let operand = self.residualize(value)?;
                self.facts.learn(value, |fact| fact.kind = Kind::List);
                self.emit(Operation::ExpectList { value: operand, form }).map(drop)
            }
        }
    }

    fn expect_atoms(&mut self, values: [Value; 2], form: Ref) -> Result<()> {
        let kinds = values.map(|value| self.kind(value));
        if kinds == [Kind::Atom; 2] {
            return Ok(());
        }
        let check =
            Operation::ExpectAtoms { values: [self.residualize(values[0])?, self.residualize(values[1])?], form };
        if kinds.contains(&Kind::Pair) {
            return self.fail(check);
        }
        values.into_iter().for_each(|value| self.facts.learn(value, |fact| fact.kind = Kind::Atom));
        self.emit(check).map(drop)
    }

    fn branch(&mut self, test: Test<Value>, then: BlockId, otherwise: BlockId) -> Result<()> {
        let (test, is_negated) = self.through_choice(test)?;
        if let Some(holds) = self.decide(test)? {
            self.enter(if holds != is_negated { then } else { otherwise }, Exit::Inline);
            return Ok(());
        }
        let written = test.try_map(|value| self.residualize(value))?;
        let fork = Fork { test, written, is_negated, facts: self.facts.mark(), made_in_a_branch: Vec::new() };
        self.begin_branch(test, !is_negated)?;
        self.enter(then, Exit::Then(Box::new(fork), otherwise));
        Ok(())
    }

    fn decide(&self, test: Test<Value>) -> Result<Option<bool>> {
        self.pass.values.decide(test, |value| self.kind(value))
    }

    /// A test of a truth value is the test that it came from, or the negation of that.
    fn through_choice(&self, test: Test<Value>) -> Result<(Test<Value>, bool)> {
        let (Test::Same(_, Value::Choice(id), _)
        | Test::Same(_, _, Value::Choice(id))
        | Test::IsNilOr(Value::Choice(id), _)) = test
        else {
            return Ok((test, false));
        };
        let choice = self.pass.values.choices[id];
        let supposing = |atom| test.map(|value| if value == Value::Choice(id) { Value::Static(atom) } else { value });
        Ok(match (self.decide(supposing(choice.then))?, self.decide(supposing(choice.otherwise))?) {
            (Some(first), Some(second)) if first == second => (supposing(choice.then), false),
            (Some(first), Some(_)) => (choice.test, !first),
            _ => (test, false),
        })
    }

    fn begin_branch(&mut self, test: Test<Value>, holds: bool) -> Result<()> {
        const NIL: Value = Value::Static(Ref::NIL);
        self.out.begin_block();
        match (test, holds) {
            (Test::IsAtom(value) | Test::IsNilOr(value, _), true) => self.facts.learn(value, |it| it.kind = Kind::Atom),
            (Test::IsAtom(value), false) => {
                self.facts.learn(value, |fact| fact.kind = Kind::Pair);
                // The machine does this along with the test.
                if self.facts.about(value).head.is_none() {
                    self.write_split(value, OfNil::Fails, Ref::NIL)?;
                }
            }
            (Test::Same(sameness, value, NIL) | Test::Same(sameness, NIL, value), false)
                if sameness != Sameness::Symbol && self.kind(value) == Kind::List =>
            {
                self.facts.learn(value, |fact| fact.kind = Kind::Pair);
            }
            _ => {}
        }
        Ok(())
    }

    fn enter(&mut self, block: BlockId, exit: Exit) {
        let Frame { function, function_start, activation, .. } = *self.frame();
        let block_start = self.locals.len();
        self.frames.push(Frame { function, block, next_operation: 0, function_start, block_start, activation, exit });
    }

    fn leave(&mut self, result: Value) -> Result<()> {
        let Frame { block_start, exit, .. } = self.frames.pop().expect("a block is running");
        self.locals.truncate(block_start);
        match exit {
            Exit::Inline => self.locals.push(result),
            Exit::Then(mut fork, otherwise) => {
                let then = self.end_branch(result, &mut fork)?;
                self.begin_branch(fork.test, fork.is_negated)?;
                self.enter(otherwise, Exit::Otherwise(fork, then));
            }
            Exit::Otherwise(mut fork, first) => {
                let second = self.end_branch(result, &mut fork)?;
                self.join(*fork, first, second)?;
            }
            Exit::Function => self.result = self.residualize(result)?,
        }
        Ok(())
    }

    fn end_branch(&mut self, result: Value, fork: &mut Fork) -> Result<BlockId> {
        let result = self.residualize(result)?;
        if self.pass.program.pairs == Pairs::WithIdentity {
            fork.made_in_a_branch.extend(self.facts.made_since(fork.facts));
            self.pass.budget.work(fork.made_in_a_branch.len())?;
        }
        self.facts.forget_since(fork.facts);
        Ok(self.out.end_block(result))
    }

    fn join(&mut self, fork: Fork, first: BlockId, second: BlockId) -> Result<()> {
        let (then, otherwise) = if fork.is_negated { (second, first) } else { (first, second) };
        let is_cheap = !matches!(fork.test, Test::Same(Sameness::Structure, ..));
        if let (Some(then), Some(otherwise), true) = (self.only_atom(then), self.only_atom(otherwise), is_cheap) {
            self.out.discard_from(first);
            let choice = self.pass.values.choices.push(Choice { test: fork.test, then, otherwise });
            self.locals.push(Value::Choice(choice));
            return Ok(());
        }
        for value in fork.made_in_a_branch {
            self.facts.learn(value, |fact| fact.made = Made::Perhaps);
        }
        self.define(Operation::If { test: fork.written, then, otherwise })
    }

    /// The result of a branch that does nothing but give an atom. A split that came with its test has no form.
    fn only_atom(&self, branch: BlockId) -> Option<Ref> {
        let block = self.out.block(branch);
        match (block.operations.as_slice(), block.result) {
            ([] | [Operation::Split { form: Ref::NIL, .. }], Operand::Constant(atom)) if atom.is_atom() => Some(atom),
            _ => None,
        }
    }

    /// Writes an operation that is sure to fail, and skips what it would never reach.
    fn fail(&mut self, operation: Operation) -> Result<()> {
        self.emit(operation)?;
        while self.frames.pop_if(|frame| matches!(frame.exit, Exit::Inline)).is_some() {}
        self.leave(Value::Static(Ref::NIL))
    }

    /// Leaves this path unwritten. That is for a variant which no run can reach as it now stands.
    pub fn abandon_path(&mut self) -> Result<()> {
        self.fail(Operation::Fail { reason: Reason::new(0), culprit: Operand::NIL, form: Ref::NIL })
    }
}

/// The parts of a varied value are varied for the same reason.
fn halves_of(list: Value, head: Variable) -> [Value; 2] {
    [head, head + 1].map(|half| match list {
        Value::Varied(_, place) => Value::Varied(half, place),
        _ => Value::Dynamic(half),
    })
}

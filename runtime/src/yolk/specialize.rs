//! The partial evaluator. It runs each function on what is known of its arguments and writes down the rest.
//!
//! Operations on unknown values are written in their original order, so failures and loops stay as they were.
//! A call is unfolded if its known lists are smaller than its caller's, which cannot go on for ever. Any other call
//! goes to a copy of the function that is made once for each [`Pattern`] and takes the unknown parts separately.

use rustc_hash::FxHashMap;

use super::Dialect;
use super::facts::{Fact, Facts};
use super::flow::{BlockId, Builder, FunctionId, Operand, Operation, Program, Variable};
use super::pattern::{Pattern, Value, Values};
use crate::error::Result;
use crate::meter::Meter;
use crate::sexp::heap::{Heap, Ref};

/// How much one pass may know and do.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// Whether to specialise to quoted lists. Without this, an interpreter still interprets.
    pub keep_lists: bool,
    /// The operations that may go into copies and unfoldings. Past them, calls stay general.
    pub budget: u64,
}

/// One pass over `program`: the result, and whether any call was unfolded.
pub(super) fn specialize(
    program: Program,
    heap: &Heap,
    dialect: Dialect,
    effort: Effort,
    meter: &mut Meter,
) -> Result<(Program, bool)> {
    let mut pass = Pass {
        program: &program,
        values: Values { heap, pairs: Vec::new(), keep_lists: effort.keep_lists },
        dialect,
        budget: effort.budget,
        meter,
        out: Builder::default(),
        copies: Vec::new(),
        numbers: FxHashMap::default(),
        facts: Facts::default(),
        frames: Vec::new(),
        locals: Vec::new(),
        unfolded: false,
    };
    pass.copy_for(FunctionId(program.entry), vec![Pattern::Unknown], None);
    while pass.out.program.functions.len() < pass.copies.len() {
        pass.write_next_copy()?;
    }
    let result = (pass.out.program, pass.unfolded);
    meter.release(program.bytes());
    Ok(result)
}

/// A function of the result.
struct Version {
    original: FunctionId,
    patterns: Vec<Pattern>,
    /// The copy that first called this one.
    parent: Option<usize>,
}

/// A block of the original, part of the way through.
struct Frame {
    block: BlockId,
    next: usize,
    /// Where in `locals` the function's variables start, and where this block's do.
    base: usize,
    height: usize,
    /// The weight of the function's known arguments.
    weight: u64,
    exit: Exit,
}

/// What the result of a block is for.
enum Exit {
    /// The block was chosen or unfolded while specialising, and its operations join those around it.
    Inline,
    Then {
        a: Operand,
        b: Operand,
        otherwise: BlockId,
        facts: usize,
    },
    Otherwise {
        a: Operand,
        b: Operand,
        then: BlockId,
        facts: usize,
    },
    Function,
}

struct Pass<'a> {
    program: &'a Program,
    values: Values<'a>,
    dialect: Dialect,
    budget: u64,
    meter: &'a mut Meter,
    out: Builder,
    copies: Vec<Version>,
    numbers: FxHashMap<(FunctionId, Vec<Pattern>), FunctionId>,
    facts: Facts,
    frames: Vec<Frame>,
    locals: Vec<Value>,
    unfolded: bool,
}

impl Pass<'_> {
    fn write_next_copy(&mut self) -> Result<()> {
        self.meter.spend(0)?;
        self.facts.forget_since(0);
        self.values.pairs.clear();
        let copy = &self.copies[self.out.program.functions.len()];
        let (mut parameters, mut tails) = (0, Vec::new());
        self.locals = copy.patterns.iter().map(|it| self.values.instantiate(it, &mut parameters, &mut tails)).collect();
        for tail in tails.into_iter().filter(|tail| matches!(tail, Value::Unknown(_))) {
            self.facts.learn(tail, Fact::List);
        }
        let weight = copy.patterns.iter().map(|pattern| pattern.weight(self.values.heap)).sum();
        let block = self.program.functions[copy.original.0].body;
        self.frames.push(Frame { block, next: 0, base: 0, height: 0, weight, exit: Exit::Function });
        self.out.begin_function(parameters);

        while let Some(frame) = self.frames.last_mut() {
            let block = &self.program.blocks[frame.block.0];
            frame.next += 1;
            match block.operations.get(frame.next - 1) {
                Some(operation) => self.perform(operation)?,
                None => self.leave(self.value(block.result))?,
            }
        }
        Ok(())
    }

    fn frame(&self) -> &Frame {
        self.frames.last().expect("a block is running")
    }

    fn value(&self, operand: Operand) -> Value {
        match operand {
            Operand::Variable(Variable(n)) => self.locals[self.frame().base + n as usize],
            Operand::Constant(constant) => Value::Known(constant),
        }
    }

    fn perform(&mut self, operation: &Operation) -> Result<()> {
        match *operation {
            Operation::Split { list, form } => {
                let list = self.value(list);
                let Variable(head) = match (self.values.split(list), list, self.facts.about(list)) {
                    (Some(halves), ..) => {
                        self.locals.extend(halves);
                        return Ok(());
                    }
                    (_, Value::Known(atom), _) => {
                        return self.fail(Operation::Split { list: Operand::Constant(atom), form });
                    }
                    (.., Some(Fact::Split(head))) => head,
                    _ => {
                        let operand = self.operand(list)?;
                        let head = self.out.emit(Operation::Split { list: operand, form }, self.meter)?;
                        self.facts.learn(list, Fact::Split(head));
                        self.facts.learn(Value::Unknown(Variable(head.0 + 1)), Fact::List);
                        head
                    }
                };
                self.locals.extend([head, head + 1].map(|n| Value::Unknown(Variable(n))));
            }
            Operation::ExpectList { value, form } => match self.value(value) {
                Value::Known(atom) if atom.is_atom() && atom != Ref::NIL => {
                    return self.fail(Operation::ExpectList { value: Operand::Constant(atom), form });
                }
                value @ Value::Unknown(variable) if self.facts.about(value).is_none() => {
                    self.out.emit(Operation::ExpectList { value: Operand::Variable(variable), form }, self.meter)?;
                    self.facts.learn(value, Fact::List);
                }
                _ => {}
            },
            Operation::Cons(head, tail) => {
                let pair = self.values.cons(self.value(head), self.value(tail));
                self.locals.push(pair);
            }
            Operation::Call(function, ref arguments) => {
                self.call(function, arguments.iter().map(|&argument| self.value(argument)).collect())?;
            }
            Operation::IfEq { a, b, then, otherwise } => {
                let (a, b) = (self.value(a), self.value(b));
                match self.compare(a, b) {
                    Some(same) => self.enter(if same { then } else { otherwise }, Exit::Inline),
                    None => {
                        let (a, b) = (self.operand(a)?, self.operand(b)?);
                        self.out.begin_block();
                        self.enter(then, Exit::Then { a, b, otherwise, facts: self.facts.mark() });
                    }
                }
            }
            Operation::Malformed { form } => self.fail(Operation::Malformed { form })?,
        }
        Ok(())
    }

    /// The outcome of `ifeq`, if it is certain.
    fn compare(&self, a: Value, b: Value) -> Option<bool> {
        let is_list = |value| match value {
            Value::Known(known) => known == Ref::NIL || !known.is_atom(),
            Value::Unknown(_) => self.facts.about(value).is_some(),
            Value::Pair(_) => true,
        };
        let is_atom = |value| matches!(value, Value::Known(_)) && !is_list(value);
        match (a, b, self.dialect) {
            (.., Dialect::Spec) if is_list(a) || is_list(b) => Some(false),
            (Value::Known(a), Value::Known(b), _) => Some(self.values.heap.equal(a, b).0),
            _ if is_list(a) && is_atom(b) || is_atom(a) && is_list(b) => Some(false),
            _ => None,
        }
    }

    fn call(&mut self, function: FunctionId, arguments: Vec<Value>) -> Result<()> {
        let current = self.out.program.functions.len();
        let ancestor = std::iter::successors(Some(current), |&copy| self.copies[copy].parent)
            .map(|copy| &self.copies[copy])
            .find(|copy| copy.original == function)
            .filter(|copy| copy.patterns.iter().any(|pattern| *pattern != Pattern::Unknown));
        let mut unknowns = Vec::new();
        let patterns: Vec<Pattern> = (arguments.iter().enumerate())
            .map(|(n, &argument)| {
                let bound = if self.budget == 0 { Some(&Pattern::Unknown) } else { ancestor.map(|it| &it.patterns[n]) };
                self.values.outline(argument, bound, &mut unknowns)
            })
            .collect();

        let weight = patterns.iter().map(|pattern| pattern.weight(self.values.heap)).sum();
        let callee = &self.program.functions[function.0];
        let descends =
            ancestor.is_some_and(|it| it.patterns.iter().any(Pattern::holds_list)) && weight < self.frame().weight;
        if descends && weight > 0 {
            self.budget = self.budget.saturating_sub(callee.size);
            self.unfolded = true;
            let base = self.locals.len();
            self.locals.extend(arguments);
            self.frames.push(Frame { block: callee.body, next: 0, base, height: base, weight, exit: Exit::Inline });
        } else {
            let copy = self.copy_for(function, patterns, Some(current));
            let operands = unknowns.into_iter().map(|value| self.operand(value)).collect::<Result<_>>()?;
            let result = self.out.emit(Operation::Call(copy, operands), self.meter)?;
            self.locals.push(Value::Unknown(result));
        }
        Ok(())
    }

    fn copy_for(&mut self, original: FunctionId, patterns: Vec<Pattern>, parent: Option<usize>) -> FunctionId {
        *self.numbers.entry((original, patterns.clone())).or_insert_with(|| {
            self.budget = self.budget.saturating_sub(self.program.functions[original.0].size);
            self.copies.push(Version { original, patterns, parent });
            FunctionId(self.copies.len() - 1)
        })
    }

    fn enter(&mut self, block: BlockId, exit: Exit) {
        let Frame { base, weight, .. } = *self.frame();
        self.frames.push(Frame { block, next: 0, base, height: self.locals.len(), weight, exit });
    }

    fn leave(&mut self, result: Value) -> Result<()> {
        let Frame { height, exit, .. } = self.frames.pop().expect("a block is running");
        self.locals.truncate(height);
        if let Exit::Inline = exit {
            self.locals.push(result);
            return Ok(());
        }
        let result = self.operand(result)?;
        match exit {
            Exit::Then { a, b, otherwise, facts } => {
                let then = self.out.end_block(result);
                self.facts.forget_since(facts);
                self.out.begin_block();
                self.enter(otherwise, Exit::Otherwise { a, b, then, facts });
            }
            Exit::Otherwise { a, b, then, facts } => {
                let otherwise = self.out.end_block(result);
                self.facts.forget_since(facts);
                let result = self.out.emit(Operation::IfEq { a, b, then, otherwise }, self.meter)?;
                self.locals.push(Value::Unknown(result));
            }
            _ => self.out.end_function(result),
        }
        Ok(())
    }

    /// Writes an operation that is sure to fail, and skips what it would never reach.
    fn fail(&mut self, operation: Operation) -> Result<()> {
        self.out.emit(operation, self.meter)?;
        while self.frames.pop_if(|frame| matches!(frame.exit, Exit::Inline)).is_some() {}
        self.leave(Value::Known(Ref::NIL))
    }

    /// Makes a value exist at run time, allocating each of its pairs at most once on a path.
    fn operand(&mut self, value: Value) -> Result<Operand> {
        let existing = |facts: &Facts, value| match (value, facts.about(value)) {
            (Value::Known(known), _) => Some(Operand::Constant(known)),
            (Value::Unknown(variable), _) | (_, Some(Fact::Allocated(variable))) => Some(Operand::Variable(variable)),
            _ => None,
        };
        let mut pending = vec![value];
        while let Some(&next) = pending.last() {
            let (None, Some(halves)) = (existing(&self.facts, next), self.values.split(next)) else {
                pending.pop();
                continue;
            };
            if let [Some(head), Some(tail)] = halves.map(|half| existing(&self.facts, half)) {
                let pair = self.out.emit(Operation::Cons(head, tail), self.meter)?;
                self.facts.learn(next, Fact::Allocated(pair));
            } else {
                pending.extend(halves);
            }
        }
        Ok(existing(&self.facts, value).expect("the value has been allocated"))
    }
}

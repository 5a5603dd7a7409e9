//! The specialiser: an online partial evaluator, in the terms of Jones, Gomard and Sestoft's "Partial Evaluation and
//! Automatic Program Generation". It runs each function on the *static* parts of its arguments, and writes down the
//! operations on the *dynamic* ones, in their original order, so that failures and loops stay as they were.
//!
//! ```text
//! f(v0):  v1, v2 = split v0;  if v1 is head then f(cons tail v2) else v2
//!
//! f0(v0):  v1, v2 = split v0;  if v1 is head then f1(v2) else v2
//! f1(v0):  v0                  the variant for (tail . _): no pair is made, split or tested
//! ```
//!
//! A call is *unfolded* if its static lists are smaller than its caller's, which cannot go on for ever. That is an
//! interpreter descending into a form. Any other call goes to a *variant* of the function, which is made once for each
//! [`Pattern`] and takes the dynamic parts separately.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::facts::{Fact, Facts};
use super::form::{BlockId, Builder, FunctionId, Operand, Operation, Program, Sameness, Test, Variable};
use super::heap::{Heap, Ref};
use super::pattern::{Parameters, Pattern, Value, Values};
use crate::budget::Budget;
use crate::error::Result;

/// How much one pass may know and do.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// Whether to specialise to quoted lists. Without this, an interpreter still interprets.
    pub keep_lists: bool,
    /// The operations that may go into variants and unfoldings. Past them, calls stay general.
    pub operations: u64,
}

pub(crate) struct Residual {
    pub program: Program,
    pub has_unfolded: bool,
}

/// One pass over `program`. `stage` pays for it, and `holder` holds the result.
pub(crate) fn specialize(
    program: &Program,
    heap: &Heap,
    effort: Effort,
    stage: &Budget,
    holder: &Budget,
) -> Result<Residual> {
    let mut pass = Pass {
        program,
        values: Values { heap, pairs: IndexVec::new(), keep_lists: effort.keep_lists },
        operations_left: effort.operations,
        budget: stage.scope(),
        out: Builder::new(stage),
        variants: IndexVec::new(),
        memo: FxHashMap::default(),
        facts: Facts::default(),
        frames: Vec::new(),
        locals: Vec::new(),
        has_unfolded: false,
    };
    let entry = pass.variant_for(program.entry, vec![Pattern::Dynamic], None);
    while pass.out.current_function() < pass.variants.len() {
        pass.write_next_variant()?;
    }
    Ok(Residual { program: pass.out.finish(entry, holder), has_unfolded: pass.has_unfolded })
}

/// A function of the result.
struct Variant {
    original: FunctionId,
    patterns: Vec<Pattern>,
    /// The variant that first called this one.
    parent: Option<FunctionId>,
}

/// A block of the original, part of the way through.
struct Frame {
    block: BlockId,
    next_operation: usize,
    /// Where in `locals` the function's variables start, and where this block's do.
    function_start: usize,
    block_start: usize,
    /// That of the function's arguments.
    static_size: u64,
    exit: Exit,
}

/// What the result of a block is for.
enum Exit {
    /// The block was chosen or unfolded while specialising, and its operations join those around it.
    Inline,
    /// The first branch of a dynamic test. `facts` marks what was known before it.
    Then {
        test: Test,
        otherwise: BlockId,
        facts: usize,
    },
    Otherwise {
        test: Test,
        then: BlockId,
        facts: usize,
    },
    Function,
}

struct Pass<'a> {
    program: &'a Program,
    values: Values<'a>,
    operations_left: u64,
    budget: Budget,
    out: Builder,
    variants: IndexVec<FunctionId, Variant>,
    memo: FxHashMap<(FunctionId, Vec<Pattern>), FunctionId>,
    facts: Facts,
    frames: Vec<Frame>,
    locals: Vec<Value>,
    has_unfolded: bool,
}

impl Pass<'_> {
    fn write_next_variant(&mut self) -> Result<()> {
        self.facts.forget_since(0);
        self.values.pairs.clear();
        let (variant, mut parameters) = (&self.variants[self.out.current_function()], Parameters::default());
        self.locals = variant.patterns.iter().map(|it| self.values.instantiate(it, &mut parameters)).collect();
        for tail in parameters.tails {
            self.facts.learn(tail, Fact::List);
        }
        let (block, static_size) = (self.program.functions[variant.original].body, self.static_size(&variant.patterns));
        self.frames.push(Frame {
            block,
            next_operation: 0,
            function_start: 0,
            block_start: 0,
            static_size,
            exit: Exit::Function,
        });
        self.out.begin_function(parameters.count);

        while let Some(frame) = self.frames.last_mut() {
            self.budget.work(1)?;
            let block = &self.program.blocks[frame.block];
            frame.next_operation += 1;
            match block.operations.get(frame.next_operation - 1) {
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
            Operand::Variable(variable) => self.locals[self.frame().function_start + variable.index()],
            Operand::Constant(constant) => Value::Static(constant),
        }
    }

    fn static_size(&self, patterns: &[Pattern]) -> u64 {
        patterns.iter().map(|pattern| pattern.static_size(self.values.heap)).sum()
    }

    fn perform(&mut self, operation: &Operation) -> Result<()> {
        match *operation {
            Operation::Split { list, form } => self.split(self.value(list), form),
            Operation::ExpectList { value, form } => self.expect_list(self.value(value), form),
            Operation::Cons(head, tail) => {
                let pair = self.values.cons(self.value(head), self.value(tail));
                self.locals.push(pair);
                Ok(())
            }
            Operation::Call(function, ref arguments) => {
                self.call(function, arguments.iter().map(|&argument| self.value(argument)).collect())
            }
            Operation::If { test, then, otherwise } => self.branch(test, then, otherwise),
            Operation::Malformed { form } => self.fail(Operation::Malformed { form }),
        }
    }

    fn split(&mut self, list: Value, form: Ref) -> Result<()> {
        let halves_in = |head: Variable| [head, head + 1].map(Value::Dynamic);
        let halves = match (self.values.split(list), list, self.facts.about(list)) {
            (Some(halves), ..) => halves,
            (_, Value::Static(atom), _) => return self.fail(Operation::Split { list: Operand::Constant(atom), form }),
            (.., Some(Fact::Split(head))) => halves_in(head),
            _ => {
                let operand = self.residualize(list)?;
                let head = self.out.emit(Operation::Split { list: operand, form })?;
                self.facts.learn(list, Fact::Split(head));
                self.facts.learn(Value::Dynamic(head + 1), Fact::List);
                halves_in(head)
            }
        };
        self.locals.extend(halves);
        Ok(())
    }

    fn expect_list(&mut self, value: Value, form: Ref) -> Result<()> {
        match value {
            _ if self.is_list(value) => Ok(()),
            Value::Dynamic(variable) => {
                self.facts.learn(value, Fact::List);
                self.out.emit(Operation::ExpectList { value: Operand::Variable(variable), form }).map(drop)
            }
            _ => {
                let symbol = self.residualize(value)?;
                self.fail(Operation::ExpectList { value: symbol, form })
            }
        }
    }

    fn is_pair(&self, value: Value) -> bool {
        self.values.split(value).is_some() || matches!(self.facts.about(value), Some(Fact::Split(_)))
    }

    fn is_list(&self, value: Value) -> bool {
        match value {
            Value::Static(value) => !value.is_symbol(),
            Value::Dynamic(_) => self.facts.about(value).is_some(),
            Value::Pair(_) => true,
        }
    }

    fn branch(&mut self, Test { sameness, a, b }: Test, then: BlockId, otherwise: BlockId) -> Result<()> {
        let (a, b) = (self.value(a), self.value(b));
        if let Some(are_same) = self.compare(sameness, a, b)? {
            self.enter(if are_same { then } else { otherwise }, Exit::Inline);
        } else {
            let test = Test { sameness, a: self.residualize(a)?, b: self.residualize(b)? };
            self.out.begin_block();
            self.enter(then, Exit::Then { test, otherwise, facts: self.facts.mark() });
        }
        Ok(())
    }

    /// The outcome of a test, if it is static.
    fn compare(&self, sameness: Sameness, a: Value, b: Value) -> Result<Option<bool>> {
        let is_symbol = |value| matches!(value, Value::Static(value) if value.is_symbol());
        Ok(match (a, b) {
            _ if sameness == Sameness::Symbol && (self.is_list(a) || self.is_list(b)) => Some(false),
            (Value::Static(a), Value::Static(b)) => {
                let comparison = self.values.heap.compare(a, b);
                self.budget.work(comparison.pairs)?;
                Some(comparison.are_equal)
            }
            (Value::Static(Ref::NIL), other) | (other, Value::Static(Ref::NIL)) if self.is_pair(other) => Some(false),
            _ if self.is_list(a) && is_symbol(b) || is_symbol(a) && self.is_list(b) => Some(false),
            _ => None,
        })
    }

    fn call(&mut self, function: FunctionId, arguments: Vec<Value>) -> Result<()> {
        let bounds = self.bounds_for(function)?.map(|variant| &self.variants[variant].patterns);
        let mut dynamic_parts = Vec::new();
        let generalize = |(n, &argument): (usize, &Value)| {
            let bound = if self.operations_left == 0 { Some(&Pattern::Dynamic) } else { bounds.map(|it| &it[n]) };
            self.values.generalize(argument, bound, &mut dynamic_parts)
        };
        let patterns: Vec<Pattern> = arguments.iter().enumerate().map(generalize).collect();

        let static_size = self.static_size(&patterns);
        let is_in_an_interpreter = bounds.is_some_and(|patterns| patterns.iter().any(Pattern::has_static_list));
        if is_in_an_interpreter && (1..self.frame().static_size).contains(&static_size) {
            self.unfold(function, arguments, static_size);
            return Ok(());
        }
        let variant = self.variant_for(function, patterns, Some(self.out.current_function()));
        let operands = dynamic_parts.into_iter().map(|value| self.residualize(value)).collect::<Result<_>>()?;
        let result = self.out.emit(Operation::Call(variant, operands))?;
        self.locals.push(Value::Dynamic(result));
        Ok(())
    }

    /// The nearest variant of `function` on the chain of calls that led here, unless it knows nothing. A recursive
    /// call may know no more than that one.
    fn bounds_for(&self, function: FunctionId) -> Result<Option<FunctionId>> {
        for id in std::iter::successors(Some(self.out.current_function()), |&id| self.variants[id].parent) {
            self.budget.work(1)?;
            let Variant { original, patterns, .. } = &self.variants[id];
            if *original == function {
                return Ok(patterns.iter().any(|pattern| *pattern != Pattern::Dynamic).then_some(id));
            }
        }
        Ok(None)
    }

    fn unfold(&mut self, function: FunctionId, arguments: Vec<Value>, static_size: u64) {
        let (callee, start) = (&self.program.functions[function], self.locals.len());
        self.operations_left = self.operations_left.saturating_sub(callee.size);
        self.has_unfolded = true;
        self.locals.extend(arguments);
        let (block, exit) = (callee.body, Exit::Inline);
        self.frames.push(Frame {
            block,
            next_operation: 0,
            function_start: start,
            block_start: start,
            static_size,
            exit,
        });
    }

    fn variant_for(&mut self, original: FunctionId, patterns: Vec<Pattern>, parent: Option<FunctionId>) -> FunctionId {
        *self.memo.entry((original, patterns.clone())).or_insert_with(|| {
            self.operations_left = self.operations_left.saturating_sub(self.program.functions[original].size);
            self.variants.push(Variant { original, patterns, parent })
        })
    }

    fn enter(&mut self, block: BlockId, exit: Exit) {
        let Frame { function_start, static_size, .. } = *self.frame();
        let block_start = self.locals.len();
        self.frames.push(Frame { block, next_operation: 0, function_start, block_start, static_size, exit });
    }

    fn leave(&mut self, result: Value) -> Result<()> {
        let Frame { block_start, exit, .. } = self.frames.pop().expect("a block is running");
        self.locals.truncate(block_start);
        match exit {
            Exit::Inline => self.locals.push(result),
            Exit::Then { test, otherwise, facts } => {
                let then = self.end_branch(result, facts)?;
                self.out.begin_block();
                self.enter(otherwise, Exit::Otherwise { test, then, facts });
            }
            Exit::Otherwise { test, then, facts } => {
                let otherwise = self.end_branch(result, facts)?;
                self.locals.push(Value::Dynamic(self.out.emit(Operation::If { test, then, otherwise })?));
            }
            Exit::Function => {
                let result = self.residualize(result)?;
                self.out.end_function(result);
            }
        }
        Ok(())
    }

    fn end_branch(&mut self, result: Value, facts: usize) -> Result<BlockId> {
        let result = self.residualize(result)?;
        self.facts.forget_since(facts);
        Ok(self.out.end_block(result))
    }

    /// Writes an operation that is sure to fail, and skips what it would never reach.
    fn fail(&mut self, operation: Operation) -> Result<()> {
        self.out.emit(operation)?;
        while self.frames.pop_if(|frame| matches!(frame.exit, Exit::Inline)).is_some() {}
        self.leave(Value::Static(Ref::NIL))
    }

    /// Makes a value exist at run time, allocating each of its pairs at most once on a path.
    fn residualize(&mut self, value: Value) -> Result<Operand> {
        let mut pending = vec![value];
        while let Some(&next) = pending.last() {
            let (None, Some(halves)) = (self.existing(next), self.values.split(next)) else {
                pending.pop();
                continue;
            };
            if let [Some(head), Some(tail)] = halves.map(|half| self.existing(half)) {
                let pair = self.out.emit(Operation::Cons(head, tail))?;
                self.facts.learn(next, Fact::Allocated(pair));
            } else {
                pending.extend(halves);
            }
        }
        Ok(self.existing(value).expect("the value has been allocated"))
    }

    fn existing(&self, value: Value) -> Option<Operand> {
        match (value, self.facts.about(value)) {
            (Value::Static(constant), _) => Some(Operand::Constant(constant)),
            (Value::Dynamic(variable), _) | (_, Some(Fact::Allocated(variable))) => Some(Operand::Variable(variable)),
            (Value::Pair(_), _) => None,
        }
    }
}

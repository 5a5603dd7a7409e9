//! Writes the body of one copy, by running the original function on partly known values. Each operation is performed
//! now if enough is known, *delayed* (put off) until its result is needed, or emitted into the residual. Emitted
//! operations keep their order, so failures, effects and non-termination stay as they were.
//!
//! ```text
//! f(x):  p = cons 'a x;     delayed: p is known to be the pair (a . x)
//!        h, t = split p;    performed now: h is the constant a, and t is x
//!        y, z = split t;    emitted, as a split of x
//!        cons h y           delayed, and then emitted because it is returned
//!
//! f-1(x):  y, z = split x;  cons 'a y
//! ```
//!
//! The [`Writer`] is an interpreter with explicit stacks, so it can be suspended. Its methods for tests are in
//! [`forks`](super::forks), and those for calls in [`calls`](super::calls).

use rustc_hash::FxHashMap;

use super::Pass;
use super::calls::OpenCall;
use super::copies::{Argument, CopyId};
use super::forks::Fork;
use super::keys::{Answer, KeyId};
use super::pattern::{Givers, Input};
use super::roles::Dispatch;
use super::tables::QueryId;
use super::value::{Facts, Kind, Origin, PartialId, Site, Value};
use crate::budget::Budget;
use crate::engines::lists::builder::Builder;
use crate::engines::lists::form::{BlockId, FunctionId, OfNil, Operand, Operation, Pairs, Reason, Variable};
use crate::engines::lists::heap::Ref;
use crate::engines::lists::label::{Label, Name, Parameter};
use crate::error::Result;
use crate::vectors::{CollectVec, MapBoth, PushAll};

/// Variables from this number on are placeholders, for parameters that a copy turns out to need while it is being
/// written. The copy is then written again with those parameters, so no placeholder reaches the residual.
pub(super) const FIRST_LATE_PARAMETER: Variable = Variable::from_raw_unchecked(1 << 31);

/// A block of the original that is being run.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub function: FunctionId,
    pub block: BlockId,
    pub next_operation: usize,
    /// The indices in `Body::locals` at which the function's variables, and this block's variables, start.
    pub function_start: usize,
    pub block_start: usize,
    /// The length of `Body::open_calls` when the frame began. The calls opened since then end with the frame.
    pub open_calls: usize,
    /// The key of the innermost unfolded call that has one, or else the key of the copy.
    pub key: KeyId,
    /// Whether the block may run more than once: it is in a copy other than the entry, or in a recursive function.
    pub is_in_a_loop: bool,
    /// Whether the current operation is the block's last, and computes the block's result.
    pub is_at_its_end: bool,
    /// Whether the block's result is the result of the whole copy.
    pub gives_the_result: bool,
    /// Whether the block's result is that of a [split fork](super::forks). A fork at the block's end is then split too.
    pub is_split: bool,
}

/// How a path leaves an arm of a fork, or the copy.
#[derive(Clone, Copy)]
pub(super) enum Exit {
    /// The path yields this value to the code that follows.
    With(Value),
    /// No code follows on this path: it fails, never returns, or returns from the copy. The operand ends the emitted
    /// block, and after a failure it is only a placeholder.
    Elsewhere(Operand),
}

#[derive(Clone, Copy)]
pub(super) enum Progress {
    Running,
    /// The body is suspended until this callee has been written. It then repeats the call, knowing the result's
    /// pattern.
    WaitingFor(CopyId),
    Finished(Operand),
}

/// A copy that is being written.
pub(super) struct Body {
    pub copy: CopyId,
    /// The edition of the copy that this body is for. If the copy moves on to another edition, the body is dropped.
    pub edition: u32,
    pub progress: Progress,
    pub frames: Vec<Frame>,
    /// The values of the original's variables, for all the frames.
    pub locals: Vec<Value>,
    pub forks: Vec<Fork>,
    pub open_calls: Vec<OpenCall>,
    /// An undo log of the facts learnt about values. Leaving an arm of a fork restores the facts from before the arm.
    pub trail: Vec<(PartialId, Facts)>,
    /// The value that stands for the finding of each of the copy's [table queries](super::tables).
    pub found: FxHashMap<QueryId, Value>,
    /// The variable of each table that is passed at run time, by the position of the original's parameter.
    pub passed_tables: FxHashMap<u32, Variable>,
    pub next_late_parameter: Variable,
    /// For each dispatch met in a loop, and each of its operands (0 or 1) that is text: whether it was always known.
    pub dispatches: FxHashMap<(Dispatch, usize), bool>,
    pub out: Builder,
    pub label: Label,
    memory: Budget,
}

pub(super) struct Writer<'w, 'a> {
    pub pass: &'w mut Pass<'a>,
    pub body: &'w mut Body,
}

impl Body {
    /// Starts to write `copy`. Its parameters are, in order, the holes of its arguments' patterns and any tables that
    /// are passed, and then the holes of what its queries find.
    pub fn begin(pass: &mut Pass, copy: CopyId) -> Result<Self> {
        let (key, first_value) = (pass.copies.all[copy].key, pass.values.partials.next_idx());
        let (mut next, mut locals) = (Variable::new(0), Vec::new());
        let (mut found, mut passed_tables) = (FxHashMap::default(), FxHashMap::default());
        for (position, argument) in (0..).zip(&pass.copies.all[copy].arguments) {
            locals.push(match argument {
                Argument::Parts(pattern) => pass.values.input(pattern, Input::Parameter(position), &mut next)?,
                Argument::Table { is_passed } => {
                    if *is_passed {
                        passed_tables.insert(position, next);
                    }
                    next += usize::from(*is_passed);
                    Value::Partial(pass.values.add(Origin::Table(position), None))
                }
            });
        }
        for &id in &pass.copies.all[copy].queries {
            let query = &pass.tables.queries[id];
            if let Some(pattern) = query.finding.passed() {
                found.insert(id, pass.values.input(pattern, query.input(), &mut next)?);
            }
        }
        pass.spend(pass.values.partials.len() - first_value.index() + pass.copies.all[copy].queries.len())?;
        if pass.program.pairs == Pairs::OfLists {
            for id in first_value.index()..pass.values.partials.len() {
                if let Some([_, Value::Partial(tail)]) = pass.values.partials[id].halves {
                    pass.values.partials[tail].facts.kind = Kind::List;
                }
            }
        }

        let function = pass.keys.all[key].function;
        let frame = Frame {
            function,
            block: pass.program.functions[function].body,
            next_operation: 0,
            function_start: 0,
            block_start: 0,
            open_calls: 0,
            key,
            is_in_a_loop: copy != CopyId::ENTRY,
            is_at_its_end: false,
            gives_the_result: true,
            is_split: false,
        };
        let (forks, open_calls, trail) = Default::default();
        Ok(Self {
            copy,
            edition: pass.copies.all[copy].edition,
            progress: Progress::Running,
            frames: vec![frame],
            locals,
            forks,
            open_calls,
            trail,
            found,
            passed_tables,
            next_late_parameter: FIRST_LATE_PARAMETER,
            dispatches: FxHashMap::default(),
            out: Builder::new(next.index(), &pass.budget),
            label: label_of(copy, pass),
            memory: pass.budget.scope(),
        })
    }
}

/// Names a copy and its parameters. A part of an argument takes the name of the original's parameter, and a value found
/// in a table takes the symbol that was searched for.
fn label_of(copy: CopyId, pass: &Pass) -> Label {
    let copy = &pass.copies.all[copy];
    let function = pass.keys.all[copy.key].function;
    let original = &pass.program.functions[function].label;
    let mut parameters = Vec::new();
    for (position, argument) in copy.arguments.iter().enumerate() {
        let mut whole = original.parameter(position);
        whole.generalization = pass.lessons.generalization_of(function, position).or(whole.generalization);
        match argument {
            Argument::Parts(pattern) => {
                parameters.push_all(
                    pattern.keys_of_holes().into_iter().map(|key| Parameter { part: whole.part.or(key), ..whole }),
                );
            }
            Argument::Table { is_passed } => parameters.push_all(is_passed.then_some(whole)),
        }
    }
    for query in copy.queries.iter().map(|&query| &pass.tables.queries[query]) {
        let key = pass.searches.all[query.search].arguments.iter().copied().find(|key| key.is_symbol());
        let name = key.map_or(original.parameter(query.parameter as usize).name, Name::Atom);
        let parts = query.finding.passed().into_iter().flat_map(|pattern| pattern.keys_of_holes());
        parameters.push_all(
            parts.map(|part| Parameter { part: part.filter(|&part| Some(part) != key), ..Parameter::new(name) }),
        );
    }
    let texts = pass.keys.answers(copy.key).filter_map(|(_, answer)| match answer {
        Answer::Known(text) if !text.is_atom() => Some(text),
        _ => None,
    });
    Label { name: original.name, parameters, text: texts.last().or(original.text) }
}

impl Writer<'_, '_> {
    /// Writes until the copy is finished or has to wait. Returns false if the body has become obsolete, because the
    /// copy was retired or the pass must start over.
    pub fn write(&mut self) -> Result<bool> {
        self.body.progress = Progress::Running;
        while let Progress::Running = self.body.progress {
            self.step()?;
            self.pass.spend(1)?;
            if self.pass.is_time_to_hold_memory() {
                self.hold_memory()?;
            }
            if self.pass.must_start_over || self.pass.copies.all[self.body.copy].edition != self.body.edition {
                self.forget_open_calls();
                return Ok(false);
            }
        }
        self.hold_memory().map(|()| true)
    }

    fn hold_memory(&mut self) -> Result<()> {
        let Body { frames, locals, forks, open_calls, trail, .. } = &*self.body;
        let stacks = size_of_val(&frames[..]) + size_of_val(&locals[..]) + size_of_val(&forks[..]);
        self.body.memory.resize(stacks + size_of_val(&open_calls[..]) + size_of_val(&trail[..]))?;
        self.pass.values.hold()
    }

    fn step(&mut self) -> Result<()> {
        let frame = self.body.frames.last_mut().expect("a block is running");
        let block = &self.pass.program.functions[frame.function].blocks[frame.block];
        let Some(operation) = block.operations.get(frame.next_operation) else {
            let result = self.value(block.result);
            self.leave_frame();
            return self.go_on(Exit::With(result));
        };
        frame.next_operation += 1;
        let defined = Variable::new(self.body.locals.len() - frame.function_start);
        frame.is_at_its_end =
            frame.next_operation == block.operations.len() && block.result == Operand::Variable(defined);
        self.perform(operation)
    }

    pub fn frame(&self) -> Frame {
        *self.body.frames.last().expect("a block is running")
    }

    /// Identifies the current operation, together with the text that it is being run for.
    pub fn site(&self) -> Site {
        let Frame { function, block, next_operation, key, .. } = self.frame();
        Site { operation: (function, block, next_operation as u32), position: self.pass.keys.all[key].position }
    }

    /// Whether the result of the current operation is the result of the copy.
    pub fn is_in_tail_position(&self) -> bool {
        self.frame().is_at_its_end && self.frame().gives_the_result
    }

    /// The number of frames that lie outside the current arm of a fork.
    pub fn floor(&self) -> usize {
        self.body.forks.last().map_or(0, |fork| fork.floor)
    }

    /// Returns a frame for `block`, whose result will be that of the current operation. If the current frame has
    /// nothing left to do, it is popped, as in a tail call, so that unfolding a long run of jumps takes no stack.
    pub fn next_frame(&mut self, block: BlockId) -> Frame {
        let (outer, gives_the_result) = (self.frame(), self.is_in_tail_position());
        if outer.is_at_its_end && self.body.frames.len() > self.floor() {
            self.body.frames.pop();
            return Frame { block, next_operation: 0, ..outer };
        }
        let (block_start, open_calls) = (self.body.locals.len(), self.body.open_calls.len());
        Frame { block, next_operation: 0, block_start, open_calls, gives_the_result, is_split: false, ..outer }
    }

    fn leave_frame(&mut self) {
        let frame = self.body.frames.pop().expect("a block is running");
        self.body.locals.truncate(frame.block_start);
        self.close_calls(frame.open_calls);
    }

    /// Passes the result of a block, call or fork to the frame that waits for it. If there is none in the current arm,
    /// or the path does not go on, this ends the arm, or the copy if no fork is open.
    pub fn go_on(&mut self, mut exit: Exit) -> Result<()> {
        loop {
            if let (Exit::With(value), true) = (exit, self.body.frames.len() > self.floor()) {
                self.body.locals.push(value);
                return Ok(());
            }
            while self.body.frames.len() > self.floor() {
                self.leave_frame();
            }
            if let (Exit::With(value), true) = (exit, self.body.forks.last().is_none_or(|fork| fork.gives_the_result)) {
                self.note_result(value)?;
                exit = Exit::Elsewhere(self.materialize(value)?);
            }
            match (self.body.forks.is_empty(), exit) {
                (true, Exit::Elsewhere(result)) => {
                    self.body.progress = Progress::Finished(result);
                    return Ok(());
                }
                _ => match self.end_arm(exit)? {
                    Some(of_the_fork) => exit = of_the_fork,
                    None => return Ok(()),
                },
            }
        }
    }

    /// Generalises the copy's result pattern to cover `value`. If the pattern changes, the callers are written again.
    pub fn note_result(&mut self, value: Value) -> Result<()> {
        let (pass, copy) = (&mut *self.pass, self.body.copy);
        if pass.copies.all[copy].is_awaited {
            let earlier = pass.copies.all[copy].result.take();
            let result = pass.generalize(earlier.as_ref(), value, Givers::Paths)?;
            if earlier.as_ref() != Some(&result) {
                pass.copies.revise_callers(copy);
            }
            pass.copies.all[copy].result = Some(result);
        }
        Ok(())
    }

    fn value(&self, operand: Operand) -> Value {
        match operand {
            Operand::Variable(variable) => self.body.locals[self.frame().function_start + variable.index()],
            Operand::Constant(constant) => Value::Known(constant),
        }
    }

    /// Updates the facts about `value`, until the end of the current arm.
    pub fn learn(&mut self, value: Value, update: impl FnOnce(&mut Facts)) {
        if let Value::Partial(id) = value {
            let facts = &mut self.pass.values.partials[id].facts;
            self.body.trail.push((id, *facts));
            update(facts);
        }
    }

    fn perform(&mut self, operation: &Operation) -> Result<()> {
        match *operation {
            Operation::Split { list, of_nil, form } => self.split(self.value(list), of_nil, form),
            Operation::ExpectList { value, form } => self.expect_list(self.value(value), form),
            Operation::ExpectAtoms { values, form } => self.expect_atoms(values.map_both(|it| self.value(it)), form),
            Operation::Cons(head, tail) => {
                let (halves, site) = ([self.value(head), self.value(tail)], self.site());
                let pair = self.pass.values.cons(halves, site, self.frame().is_in_a_loop)?;
                self.put_off(pair, site)
            }
            Operation::Call(function, ref arguments, form) => {
                self.call(function, arguments.iter().map(|&argument| self.value(argument)).collect_vec(), form)
            }
            Operation::Primitive { name, ref arguments, form } => {
                let arguments = arguments.iter().map(|&it| self.materialize(self.value(it))).try_collect_vec()?;
                let result = self.body.out.emit(Operation::Primitive { name, arguments, form })?;
                self.body.locals.push(self.pass.values.variable(result));
                Ok(())
            }
            Operation::If { test, then, otherwise } => self.branch(test.map(|it| self.value(it)), [then, otherwise]),
            Operation::Fail { reason, culprit, form } => {
                let culprit = self.materialize(self.value(culprit))?;
                self.fail(Operation::Fail { reason, culprit, form })
            }
        }
    }

    /// Binds the original's next variable to a delayed value. The value is emitted at once if `site` is one of
    /// `Sites::made_at_once`.
    pub fn put_off(&mut self, value: Value, site: Site) -> Result<()> {
        if self.pass.sites.made_at_once.contains(&site) {
            self.materialize(value)?;
        }
        self.body.locals.push(value);
        Ok(())
    }

    fn split(&mut self, list: Value, of_nil: OfNil, form: Ref) -> Result<()> {
        let allows_nil = of_nil == OfNil::GivesNil;
        let halves = match (list, self.pass.values.split(list)) {
            (_, Some(halves)) => halves,
            (Value::NIL, _) if allows_nil => [list; 2],
            (Value::Known(atom), _) => {
                return self.fail(Operation::Split { list: Operand::Constant(atom), of_nil, form });
            }
            (Value::Partial(id), _) => {
                let head = match self.pass.values.partials[id].facts {
                    Facts { head: Some(head), kind, .. } if allows_nil || kind == Kind::Pair => head,
                    _ => self.write_split(id, of_nil, form)?,
                };
                [head, head + 1].map_both(Value::Partial)
            }
        };
        self.body.locals.push_all(halves);
        Ok(())
    }

    /// Emits a split of the value `id`, and returns the id of the head. The tail has the next id. Both inherit the
    /// pair's `Loss`, so that a demand for either of them reaches the cause.
    pub fn write_split(&mut self, id: PartialId, of_nil: OfNil, form: Ref) -> Result<PartialId> {
        let (list, loss) = (Value::Partial(id), self.pass.values.partials[id].loss);
        let operand = self.materialize(list)?;
        let variable = self.body.out.emit(Operation::Split { list: operand, of_nil, form })?;
        let [head, tail] = [variable, variable + 1].map_both(|half| self.pass.values.add(Origin::Variable(half), loss));
        let is_pair = of_nil == OfNil::Fails || self.pass.values.kind(list) == Kind::Pair;
        self.learn(list, |facts| {
            (facts.kind, facts.head) = (if is_pair { Kind::Pair } else { Kind::List }, Some(head))
        });
        if self.pass.program.pairs == Pairs::OfLists {
            self.pass.values.partials[tail].facts.kind = Kind::List;
        }
        Ok(head)
    }

    fn expect_list(&mut self, value: Value, form: Ref) -> Result<()> {
        match (value, self.pass.values.kind(value)) {
            (Value::NIL, _) | (_, Kind::List | Kind::Pair) => Ok(()),
            (Value::Known(symbol), _) => self.fail(Operation::ExpectList { value: Operand::Constant(symbol), form }),
            _ => {
                let operand = self.materialize(value)?;
                self.learn(value, |facts| facts.kind = Kind::List);
                self.body.out.emit(Operation::ExpectList { value: operand, form }).map(drop)
            }
        }
    }

    fn expect_atoms(&mut self, values: [Value; 2], form: Ref) -> Result<()> {
        let kinds = values.map_both(|value| self.pass.values.kind(value));
        if kinds == [Kind::Atom; 2] {
            return Ok(());
        }
        let check =
            Operation::ExpectAtoms { values: [self.materialize(values[0])?, self.materialize(values[1])?], form };
        if kinds.contains(&Kind::Pair) {
            return self.fail(check);
        }
        for value in values {
            self.learn(value, |facts| facts.kind = Kind::Atom);
        }
        self.body.out.emit(check).map(drop)
    }

    /// Emits an operation that is sure to fail, and skips the rest of the path.
    fn fail(&mut self, operation: Operation) -> Result<()> {
        self.body.out.emit(operation)?;
        self.go_on(Exit::Elsewhere(Operand::NIL))
    }

    /// Ends this path with a placeholder failure. Only for a copy that will be written again, or a path that no run can
    /// reach.
    pub fn abandon_path(&mut self) -> Result<()> {
        self.fail(Operation::Fail { reason: Reason::new(0), culprit: Operand::NIL, form: Ref::NIL })
    }
}

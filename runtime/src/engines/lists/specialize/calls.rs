//! What becomes of a call. The first of these that applies is done.
//!
//! | a call | is | as in |
//! | --- | --- | --- |
//! | that searches a [table](super::tables) | answered by the callers | the look-up of a variable |
//! | of a helper, on constants alone | [made now](super::known_calls) | the search for a label |
//! | that goes down a list which the program has built | unfolded | the update of a store |
//! | whose [key](super::keys) nothing else has reached | unfolded | the next instruction |
//! | whose key is reached in two ways | a call of that key's copy | the target of a jump |
//!
//! So each piece of text is written once, and the residual has a function where the interpreted program's paths meet.

use super::body::{Exit, Frame, Progress, Writer};
use super::copies::{Argument, CopyId};
use super::demands::Claimant;
use super::flow::Sources;
use super::keys::{Answer, Discriminant, KeyId, Keys, Need, Unfolding};
use super::pattern::{Givers, Input, Pattern, Place};
use super::tables::Reply;
use super::value::{Loss, Value};
use super::{Breach, Goal};
use crate::engines::lists::form::{FunctionId, Operand, Operation, Variable};
use crate::engines::lists::heap::Ref;
use crate::error::Result;
use crate::vectors::{CollectVec, PushAll};

/// An unfolding that writes no more operations than this is no larger than a call with its arguments.
const SMALL: u64 = 12;
/// One that writes little but takes longer than this is not repeated either, or the time could double with each level.
const QUICK: u64 = 20_000;

/// A call that is being unfolded, with the operations that had been written and done when it began.
pub(super) struct OpenCall {
    key: KeyId,
    written: u64,
    done: u64,
}

impl Writer<'_, '_> {
    pub fn call(&mut self, function: FunctionId, arguments: Vec<Value>, form: Ref) -> Result<()> {
        self.pass.spend(arguments.len())?;
        if self.walk_table(function, &arguments)? {
            return Ok(());
        }
        if let Some(result) = self.call_now(function, &arguments)? {
            self.body.locals.push(Value::Known(result));
            return Ok(());
        }
        if self.is_always_unfolded(function, &arguments) {
            self.unfold(function, arguments, None);
            return Ok(());
        }
        let Some(key) = self.key_of(function, &arguments, form)? else { return self.abandon_path() };
        if !self.is_about_data(function) && self.may_unfold(key) {
            self.unfold(function, arguments, Some(key));
            return Ok(());
        }
        self.call_copy(key, arguments, form)
    }

    /// Outside all loops, a call on constants may be the whole program. There it is made only for the sake of a dispatch.
    fn call_now(&mut self, function: FunctionId, arguments: &[Value]) -> Result<Option<Ref>> {
        let (caller, pass) = (self.frame(), &*self.pass);
        let is_a_helper = pass.roles.traits[function].is_recursive
            && !pass.graph.recurse_together(caller.function, function)
            && !pass.has_declaration(function);
        let may_give_text =
            pass.roles.traits[caller.function].steering.meets(Sources::RESULTS) && !caller.is_at_its_end;
        if !is_a_helper || !(caller.is_in_a_loop || may_give_text) || !pass.is_collapsing() {
            return Ok(None);
        }
        let Some(constants) = arguments.iter().map(|argument| argument.known()).collect() else { return Ok(None) };
        self.pass.evaluate(function, constants, caller.is_in_a_loop)
    }

    fn is_always_unfolded(&self, function: FunctionId, arguments: &[Value]) -> bool {
        let (pass, traits) = (&*self.pass, self.pass.roles.traits[function]);
        if !pass.is_collapsing() || pass.has_declaration(function) {
            return pass.is_inlined[function];
        }
        let must_be = pass.lessons.must_be_unfolded(function);
        let ends_the_recursion = |(position, &argument): (usize, &Value)| {
            let is_finite = pass.values.is_built(argument) || must_be && pass.values.split(argument).is_some();
            traits.descending.has(position) && is_finite
        };
        if traits.is_recursive {
            arguments.iter().enumerate().any(ends_the_recursion)
        } else {
            must_be || pass.is_inlined[function]
        }
    }

    fn unfold(&mut self, function: FunctionId, arguments: Vec<Value>, key: Option<KeyId>) {
        let frame = self.next_frame(self.pass.program.functions[function].body);
        self.body.locals.truncate(frame.block_start);
        self.body.locals.extend(arguments);
        self.body.open_calls.push_all(key.map(|key| OpenCall {
            key,
            written: self.body.out.size(),
            done: self.pass.done,
        }));
        self.body.frames.push(Frame {
            function,
            function_start: frame.block_start,
            key: key.unwrap_or(frame.key),
            is_in_a_loop: frame.is_in_a_loop || self.pass.roles.traits[function].is_recursive,
            ..frame
        });
    }

    /// Whether this is a call, outside all loops, of a loop that is given no program. It only makes or reads data.
    fn is_about_data(&self, function: FunctionId) -> bool {
        let traits = self.pass.roles.traits[function];
        !self.frame().is_in_a_loop
            && traits.is_recursive
            && traits.program == Sources::NONE
            && !self.pass.has_declaration(function)
    }

    /// Whether this is the only way to `key` so far. If not, what has unfolded it must call its copy too.
    fn may_unfold(&mut self, key: KeyId) -> bool {
        let (caller, into, keys) = (self.frame().key, (self.body.copy, self.body.edition), &self.pass.keys.all);
        if keys[key].copy.is_some() || !self.pass.is_collapsing() {
            return false;
        }
        // A caller that is no longer a leaf has been replaced, perhaps by this very one.
        let is_another_way = |last: &Unfolding| {
            last.into == into
                || keys[last.caller].position != keys[caller].position && keys[last.caller].discriminant.is_none()
        };
        if let Some(last) = keys[key].last_unfolding.filter(|last| !last.is_small && is_another_way(last)) {
            self.pass.copies.revise(last.into.0);
            return false;
        }
        self.pass.keys.all[key].last_unfolding = Some(Unfolding { caller, into, is_small: false });
        true
    }

    /// Ends the open calls after the first `kept`.
    pub fn close_calls(&mut self, kept: usize) {
        for call in self.body.open_calls.drain(kept..) {
            if let Some(unfolding) = &mut self.pass.keys.all[call.key].last_unfolding {
                unfolding.is_small =
                    self.body.out.size() <= call.written + SMALL && self.pass.done <= call.done + QUICK;
            }
        }
    }

    pub fn forget_open_calls(&mut self) {
        for call in self.body.open_calls.drain(..) {
            self.pass.keys.all[call.key].last_unfolding = None;
        }
    }

    /// Goes down the function's decision tree. `None` if this path is not worth going on with as things stand.
    pub fn key_of(&mut self, function: FunctionId, arguments: &[Value], form: Ref) -> Result<Option<KeyId>> {
        let mut key = self.pass.root_key(function);
        while let Some(id) = self.pass.keys.all[key].discriminant {
            self.pass.spend(1)?;
            let whole = match self.pass.keys.discriminants[id].place.input {
                Input::Parameter(position) => Reply::Found(arguments[position as usize]),
                Input::Found(position, search) => self.ask(search, arguments[position as usize])?,
            };
            let Discriminant { ref place, need, .. } = self.pass.keys.discriminants[id];
            let answer = match whole {
                Reply::Found(value) => self.answer(self.pass.values.part_at(value, &place.path), key)?,
                Reply::Unknown => Some(Answer::Other),
                Reply::NotYet => None,
            };
            let Some(answer) = answer else { return Ok(None) };
            if need == Need::Whole
                && self.pass.keys.is_first(id)
                && let Input::Parameter(position) = self.pass.keys.discriminants[id].place.input
            {
                self.pass.last_declared_call = Some((function, form));
                if answer == Answer::Other {
                    let breach = Breach::new(&self.pass.program.functions[function].label, position as usize, form);
                    self.pass.copies.all[self.body.copy].breach.get_or_insert(breach);
                    return Ok(None);
                }
            }
            key = match self.pass.keys.child(key, answer) {
                Some(child) => child,
                None => {
                    self.pass.attempt_memory.reserve(Keys::BYTES)?;
                    let child = self.pass.keys.add_child(key, answer);
                    self.pass.check_number_of_keys(function)?;
                    child
                }
            };
        }
        Ok(Some(key))
    }

    /// `None` if more of `value` has been demanded.
    fn answer(&mut self, value: Value, key: KeyId) -> Result<Option<Answer>> {
        let (values, Discriminant { function, place, need, .. }) =
            (&self.pass.values, self.pass.keys.discriminant_of(key));
        let is_kept = |constant: Ref| match need {
            Need::Whole => true,
            _ if constant.is_atom() => true,
            _ if !self.pass.is_collapsing() => false,
            Need::Atom => false,
            Need::Text => values.is_text(constant),
            Need::Shape => values.is_text(constant) || self.pass.lessons.keeps_constants(*function, place.input),
        };
        // A walk down a list of forms depends on its length as a dispatch would, though it compares nothing.
        let walks_down_it = self.pass.roles.traits[*function].descending.has(place.parameter());
        let begins_a_walk = walks_down_it && self.frame().function != *function;
        let walk = (*function, self.pass.program.functions[*function].body);
        Ok(match (value, *need) {
            _ if self.pass.has_no_room_for_shapes() => Some(Answer::Other),
            (Value::Known(constant), _) if is_kept(constant) => Some(Answer::Known(constant)),
            (_, Need::Shape) if values.is_built(value) && !values.ends_in_a_table(value) => Some(Answer::Built),
            (_, Need::Shape)
                if self.pass.keys.all[key].chase.map_or(Ok(false), |it| self.demand(value, Claimant::Chase(it)))? =>
            {
                None
            }
            (_, Need::Text) if begins_a_walk && self.demand(value, Claimant::Dispatch(walk))? => None,
            (_, Need::Whole) if self.demand_whole(value, Claimant::Declaration)? => None,
            _ => Some(Answer::Other),
        })
    }

    fn call_copy(&mut self, key: KeyId, arguments: Vec<Value>, form: Ref) -> Result<()> {
        let (callee, is_tail_call) = (self.enter_copy(key, &arguments)?, self.is_in_tail_position());
        let (function, is_in_a_loop) = (self.pass.keys.all[key].function, self.frame().is_in_a_loop);
        let is_needed = !is_tail_call || self.pass.copies.all[self.body.copy].is_awaited;
        let is_awaited = is_needed && self.pass.is_collapsing() && !self.is_about_data(function);
        let copies = &mut self.pass.copies;
        if is_awaited && !std::mem::replace(&mut copies.all[callee].is_awaited, true) {
            copies.revise(callee);
        }
        if is_awaited && copies.is_due(callee) {
            self.body.frames.last_mut().expect("a block is running").next_operation -= 1;
            self.body.progress = Progress::WaitingFor(callee);
            return Ok(());
        }
        let Some(variable) = self.write_call(callee, &arguments, form)? else { return self.abandon_path() };
        let pattern = if is_awaited { self.pass.copies.all[callee].result.clone() } else { Some(Pattern::lost()) };
        let loss = (self.pass.is_collapsing()).then_some(Loss::Result { function, is_in_a_loop });
        match pattern.map(|pattern| self.pass.values.result(&pattern, variable, loss)).transpose()? {
            Some(result) if !is_tail_call => return self.go_on(Exit::With(result)),
            Some(result) => self.note_result(result)?,
            None => {}
        }
        self.go_on(Exit::Elsewhere(Operand::Variable(variable)))
    }

    /// The copy for `key`, with its assumptions weakened until they hold of this call.
    pub fn enter_copy(&mut self, key: KeyId, arguments: &[Value]) -> Result<CopyId> {
        let pass = &mut *self.pass;
        let (function, earlier) = (pass.keys.all[key].function, pass.keys.all[key].copy);
        let (tables, label) = (pass.roles.traits[function].tables, &pass.program.functions[function].label);
        let (mut taken, mut has_changed) = (Vec::with_capacity(arguments.len()), false);
        let before = earlier.map_or(Vec::new(), |copy| std::mem::take(&mut pass.copies.all[copy].arguments));
        for (position, &value) in arguments.iter().enumerate() {
            // Each pair of a pattern may have to be generalised in turn, which is not worth it far into mere data.
            let is_data = pass.is_collapsing() && !pass.roles.traits[function].steering.has(position);
            let room = if is_data { pass.lessons.room / 3 } else { pass.lessons.room };
            taken.push(match before.get(position) {
                Some(table @ Argument::Table { .. }) => table.clone(),
                _ if tables.has(position) => Argument::Table { is_passed: false },
                _ if label.parameter(position).is_declared && !pass.is_collapsing() => {
                    Argument::Parts(Pattern::unknown())
                }
                Some(Argument::Parts(before)) => {
                    let after = pass.generalize_within(room, Some(before), value, Givers::Callers)?;
                    has_changed |= after != *before;
                    Argument::Parts(after)
                }
                None => Argument::Parts(pass.generalize_within(room, None, value, Givers::Callers)?),
            });
        }
        let callee = match earlier {
            Some(copy) => {
                pass.copies.all[copy].arguments = taken;
                copy
            }
            None => pass.add_copy(key, taken)?,
        };
        if has_changed {
            pass.copies.revise_with_callers(callee);
        }
        let kept = if tables == Sources::NONE { Vec::new() } else { arguments.to_vec() };
        pass.attempt_memory.reserve(size_of::<Vec<Value>>() + size_of_val(kept.as_slice()))?;
        pass.copies.note_call(callee, self.body.copy, kept);
        pass.answer_callee(callee, self.body.copy, arguments)?;
        Ok(callee)
    }

    /// Passes the unknown parts of the arguments, and then those of what the callee looks for in its tables. `None` if no
    /// run can get here as this copy now stands.
    pub fn write_call(&mut self, callee: CopyId, arguments: &[Value], form: Ref) -> Result<Option<Variable>> {
        let mut parts = Vec::new();
        for (taken, &argument) in self.pass.copies.all[callee].arguments.iter().zip(arguments) {
            match taken {
                Argument::Parts(pattern) => self.pass.values.fill_holes(pattern, argument, &mut parts),
                Argument::Table { is_passed } => parts.push_all(is_passed.then_some(argument)),
            }
        }
        for id in self.pass.copies.all[callee].queries.clone() {
            let query = &self.pass.tables.queries[id];
            if let Some(pattern) = query.finding.passed().cloned() {
                let Reply::Found(value) = self.ask(query.search, arguments[query.parameter as usize])? else {
                    return Ok(None);
                };
                self.pass.values.fill_holes(&pattern, value, &mut parts);
            }
        }
        let operands = parts.into_iter().map(|part| self.materialize(part)).try_collect_vec()?;
        self.body.out.emit(Operation::Call(callee.as_callee(), operands, form)).map(Some)
    }
}

impl super::Pass<'_> {
    /// The root of the function's decision tree, which is planted at the first call.
    pub fn root_key(&mut self, function: FunctionId) -> KeyId {
        if let Some(root) = self.keys.root(function) {
            return root;
        }
        let (traits, original) = (self.roles.traits[function], &self.program.functions[function]);
        let mut first = Vec::new();
        for position in (0..original.parameters).filter(|_| function != self.program.entry) {
            let is_text = traits.interpreted() | traits.descending & traits.program;
            let need = match self.goal {
                Goal::Inlining => continue,
                Goal::Shapes { .. } => Need::Shape,
                _ if original.label.parameter(position).is_declared => Need::Whole,
                _ if traits.tables.has(position) => continue,
                _ if is_text.has(position) && !self.lessons.has_too_many_values(function, &Place::whole(position)) => {
                    Need::Text
                }
                _ if traits.descending.has(position) => Need::Atom,
                _ => continue,
            };
            first.push(self.keys.discriminant(function, Place::whole(position), need, true));
        }
        self.keys.plant(function, first)
    }
}

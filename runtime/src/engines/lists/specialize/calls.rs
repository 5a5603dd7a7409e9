//! Decides what becomes of a call. In a collapsing pass, the first row that applies is taken.
//!
//! | the call | what happens | example in an interpreter |
//! | --- | --- | --- |
//! | searches a [table](super::tables) | the copy's callers supply the answer | looking up a variable |
//! | is of a recursive helper, on constants alone | it is [evaluated now](super::known_calls) | searching for a label |
//! | recurses down a list that the program has built | it is unfolded (inlined) | updating a store |
//! | has a [key](super::keys) that no other call has reached | it is unfolded | going to the next instruction |
//! | has a key that is reached in two ways | a call of that key's copy is emitted | jumping to a label |
//!
//! So the code for each piece of text is written once, unless it is very small, and the residual has a function
//! wherever the paths of the interpreted program meet.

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

/// An unfolding that emits at most this many operations is no larger than a call with its arguments. It is repeated at
/// each call of its key, where a larger one gets a copy.
const SMALL: u64 = 12;
/// A small unfolding that takes more operations than this to specialise gets a copy too. Repeating it could double the
/// time with each level of nested calls.
const QUICK: u64 = 20_000;

/// A call that is being unfolded, with the numbers of operations that had been emitted and performed when it began.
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

    /// Evaluates a call of a recursive helper on constants, if that is worthwhile, and returns its result. Outside all
    /// loops such a call may be the whole run, so there it is evaluated only if the caller compares results of calls.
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

    /// Whether to unfold the call without looking at its key. A recursive function qualifies only if it descends into a
    /// pair whose structure is known, which ensures that the unfolding ends.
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

    /// Whether this is a call, outside all loops, of a recursive function that receives no part of an interpreted
    /// program. Such a function only builds or reads data, so it is not unfolded, and its result is left unknown.
    fn is_about_data(&self, function: FunctionId) -> bool {
        let traits = self.pass.roles.traits[function];
        !self.frame().is_in_a_loop
            && traits.is_recursive
            && traits.program == Sources::NONE
            && !self.pass.has_declaration(function)
    }

    /// Whether a call with `key` may be unfolded, which is then recorded. If another call has unfolded the key, and not
    /// into something small, this returns false and has that call's copy rewritten, so that both call the key's copy.
    fn may_unfold(&mut self, key: KeyId) -> bool {
        let (caller, into, keys) = (self.frame().key, (self.body.copy, self.body.edition), &self.pass.keys.all);
        if keys[key].copy.is_some() || !self.pass.is_collapsing() {
            return false;
        }
        // Writing a copy again meets the same calls again, and those are not a second way to the key. Nor is a caller
        // whose key has been subdivided, since the present caller may be one of its replacements.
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

    /// Ends the open calls after the first `kept`, and records for each whether its unfolding was small.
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

    /// Finds the key of a call, by going down the function's decision tree and adding any missing nodes. Returns `None`
    /// if the path should be abandoned: a demand has been made, a table has no answer yet, or a declaration is
    /// breached.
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

    /// Returns the branch that `value` takes at the inner node `key`. Returns `None` if the node needs more than is
    /// known of `value`, and that has been demanded.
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
        // How often a function recurses down a list of text depends on the list's length. So the list is demanded as if
        // by a dispatch, although the function may compare nothing.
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

    /// Emits a call of the copy for `key`. If the pattern of its result is needed and the copy is still due, this
    /// suspends the body and steps back, so that the call is repeated later.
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

    /// Returns the copy for `key`, creating it if necessary. Records this call, and generalises the copy's patterns and
    /// the findings of its queries to cover `arguments`.
    pub fn enter_copy(&mut self, key: KeyId, arguments: &[Value]) -> Result<CopyId> {
        let pass = &mut *self.pass;
        let (function, earlier) = (pass.keys.all[key].function, pass.keys.all[key].copy);
        let (tables, label) = (pass.roles.traits[function].tables, &pass.program.functions[function].label);
        let (mut taken, mut has_changed) = (Vec::with_capacity(arguments.len()), false);
        let before = earlier.map_or(Vec::new(), |copy| std::mem::take(&mut pass.copies.all[copy].arguments));
        for (position, &value) in arguments.iter().enumerate() {
            // Each pair of a pattern may cost a rewrite when it is generalised. That is not worth it deep inside a
            // parameter that is never compared, so such a parameter gets less room.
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

    /// Emits a call of `callee`, passing the unknown parts of the arguments and then those of what its queries find.
    /// Returns `None` if a query has no answer here, in which case no run reaches the call as this copy stands.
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
    /// Returns the root of the function's decision tree. The first call creates it, and chooses the parameters that
    /// every key of the function depends on.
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

//! What becomes of a call.
//!
//! A recursive call is *unfolded* if what is static in its arguments is smaller than in the call of the same function
//! that it is inside, which cannot go on for ever. That is an interpreter descending into a form. Any other goes to a
//! *variant*, which is made once for each piece of text. That is the interpreted program calling a function of its own.

use index_vec::define_index_type;

use super::Goal;
use super::body::{Body, Exit, Frame};
use super::pattern::{Detail, Input, MAX_PAIRS, Path, Pattern, Place};
use super::roles::{Role, Traits};
use super::tables::{Answer, Lookup, Query, Question, QuestionId};
use super::value::{Filtered, Value};
use super::variants::{Argument, FamilyId, Urgency, VariantId};
use crate::engines::lists::form::{FunctionId, Operand, Operation, Variable};
use crate::engines::lists::heap::Ref;
use crate::error::Result;

/// The most variants that a function gets for the same text.
const MAX_FAMILY: usize = 64;
/// How often in a row a call is unfolded although its text has grown.
const MAX_DETOURS: u8 = 3;
/// How far those are told apart by the shape of a discriminant.
const PAIRS_OF_A_DISCRIMINANT: usize = 4;

define_index_type! { pub(super) struct ActivationId = u32; }

/// A recursive function that is being unfolded. A chain of them is in the order of their ranks, with each at most once.
/// A smaller call of one takes its place, and starts afresh for those after it, so the chains descend lexicographically.
pub(super) struct Activation {
    function: FunctionId,
    size: Size,
    /// Whether its text is part of a quoted list, and not put together at run time.
    is_quoted: bool,
    detours_left: u8,
    outer: Option<ActivationId>,
}

/// How much is known of the arguments of a call: of all the text together, and then of each other argument.
#[derive(Clone)]
struct Size(Vec<u64>);

impl Activation {
    fn new(function: FunctionId, size: Size, text: &[Pattern], outer: Option<ActivationId>) -> Self {
        let is_quoted = !text.iter().any(|pattern| matches!(pattern, Pattern::Pair(_)));
        Self { function, size, is_quoted, detours_left: MAX_DETOURS, outer }
    }

    /// On its way from a call to the callee's body, an interpreter puts a function in the place of its name, so the text
    /// grows. A variant made there would have a copy of the body for each call. So a few such calls are unfolded too,
    /// though they are measured as the one before: all but those of the outermost function on quoted text.
    fn detour_to(&self, next: &Self) -> Option<Self> {
        let is_on_the_way = self.outer.is_some() || self.is_quoted && !next.is_quoted;
        let detours_left =
            self.detours_left.checked_sub(1).filter(|_| is_on_the_way && next.size.0[0] > self.size.0[0])?;
        Some(Self { size: self.size.clone(), detours_left, ..*self })
    }
}

impl Size {
    /// Knowing nothing where the other knows something is no descent.
    fn descends_from(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).find(|(new, old)| new != old).is_some_and(|(&new, &old)| (1..old).contains(&new))
    }
}

enum Unfolding {
    No,
    /// With the chain of activations that its own calls are measured against.
    Within(Option<ActivationId>),
}

/// What a variant is told when it asks a question.
enum Reply {
    Value(Value),
    Unknown,
    /// No call that can be reached has led here yet.
    None,
}

impl<'a> Body<'_, 'a> {
    fn traits(&self, function: FunctionId) -> Traits {
        self.pass.roles.0[function]
    }

    /// Begins the function that this is a variant of. Its arguments are the locals.
    pub fn enter_original(&mut self) {
        let (function, arguments) = (self.pass.variants.original(self.variant), std::mem::take(&mut self.locals));
        let text = self.text_of(self.variant);
        let may_hold_text = |argument: &Argument| argument.pattern().is_none_or(Pattern::has_static_list);
        self.is_interpreting = self.pass.variants.all[self.variant].arguments.iter().any(may_hold_text);
        let activation = Activation::new(function, self.size(function, &arguments, &text), &text, None);
        let activation = self.traits(function).breaks_a_cycle.then(|| self.activations.push(activation));
        self.unfold(function, arguments, activation, Exit::Function);
    }

    pub fn call(&mut self, function: FunctionId, arguments: Vec<Value>) -> Result<()> {
        let traits = self.traits(function);
        self.pass.budget.work(arguments.len())?;
        if self.walk_table(function, &arguments)? {
            return Ok(());
        }
        let interpreted = || (0..arguments.len()).filter(|&position| traits.interprets(position));
        if interpreted().any(|position| self.require_static(arguments[position])) {
            return self.abandon_path();
        }
        if traits.is_small {
            self.unfold(function, arguments, self.frame().activation, Exit::Inline);
            return Ok(());
        }
        let text = self.text_patterns(function, &arguments)?;
        let lacks_text = interpreted().count() > 0 && interpreted().all(|position| text[position] == Pattern::Dynamic);
        if self.is_interpreting
            && !lacks_text
            && let Unfolding::Within(activation) = self.unfolding(function, &arguments, &text)
        {
            self.unfold(function, arguments, activation, Exit::Inline);
            return Ok(());
        }
        match self.write_call(function, arguments, text)? {
            Some(result) => self.locals.push(Value::Dynamic(result)),
            None => self.abandon_path()?,
        }
        Ok(())
    }

    fn unfold(&mut self, function: FunctionId, arguments: Vec<Value>, activation: Option<ActivationId>, exit: Exit) {
        let (function, start) = (&self.pass.program.functions[function], self.locals.len());
        self.locals.extend(arguments);
        let (block, function_start, block_start) = (function.body, start, start);
        self.frames.push(Frame { function, block, next_operation: 0, function_start, block_start, activation, exit });
    }

    fn unfolding(&mut self, function: FunctionId, arguments: &[Value], text: &[Pattern]) -> Unfolding {
        let (traits, size, current) =
            (self.traits(function), self.size(function, arguments, text), self.frame().activation);
        let knows_something = match traits.walk {
            Some(walk) => self.data_size(arguments[walk.list]) > 0,
            None => size.0.iter().any(|&part| part > 0),
        };
        if !knows_something {
            return Unfolding::No;
        }
        if !traits.breaks_a_cycle {
            return Unfolding::Within(current);
        }
        let mut chain = std::iter::successors(current, |&id| self.activations[id].outer);
        let nearest = chain.find(|&id| self.traits(self.activations[id].function).rank <= traits.rank);
        let next = match nearest.map(|id| &self.activations[id]).filter(|earlier| earlier.function == function) {
            None => Activation::new(function, size, text, nearest),
            Some(earlier) if size.descends_from(&earlier.size) => Activation::new(function, size, text, earlier.outer),
            Some(earlier) => match earlier.detour_to(&Activation::new(function, size, text, None)) {
                Some(detour) => detour,
                None => return Unfolding::No,
            },
        };
        Unfolding::Within(Some(self.activations.push(next)))
    }

    fn size(&self, function: FunctionId, arguments: &[Value], text: &[Pattern]) -> Size {
        let of_text = text.iter().map(|pattern| pattern.static_size(self.pass.values.heap)).sum();
        let data = (0..arguments.len()).filter(|&position| self.traits(function).role(position) == Role::Data);
        Size([of_text].into_iter().chain(data.map(|position| self.data_size(arguments[position]))).collect())
    }

    /// A quoted list that is data counts as little as an atom, so that no loop over it is unrolled.
    fn data_size(&self, value: Value) -> u64 {
        match value {
            Value::Static(_) => 1,
            Value::Pair(_) if !self.pass.values.ends_in_a_table(value) => 1 + u64::from(self.pass.values.length(value)),
            _ => 0,
        }
    }

    /// The patterns of the arguments that are text, with nothing known of the others.
    fn text_patterns(&mut self, function: FunctionId, arguments: &[Value]) -> Result<Vec<Pattern>> {
        let (traits, bound) = (self.traits(function), self.bound_for(function)?);
        let lists = matches!(self.pass.goal, Goal::Collapsing { .. });
        let pattern = |(position, &argument): (usize, &Value)| {
            if traits.role(position) != Role::Text || self.pass.operations_left == 0 {
                return Pattern::Dynamic;
            }
            let bound = bound.and_then(|variant| self.pass.variants.all[variant].arguments[position].pattern());
            let pairs = if traits.keeps_pairs_whole { 0 } else { MAX_PAIRS };
            self.pass.values.generalize(argument, bound, &mut Detail { lists, pairs })
        };
        Ok(arguments.iter().enumerate().map(pattern).collect())
    }

    fn text_of(&self, variant: VariantId) -> Vec<Pattern> {
        let traits = self.traits(self.pass.variants.original(variant));
        let text = |(position, argument): (usize, &Argument)| {
            argument.pattern().filter(|_| traits.role(position) == Role::Text).cloned().unwrap_or(Pattern::Dynamic)
        };
        self.pass.variants.all[variant].arguments.iter().enumerate().map(text).collect()
    }

    /// The nearest variant of `function` on the chain of calls that led here, unless it knows nothing. A recursive call
    /// may know no more than that one.
    fn bound_for(&mut self, function: FunctionId) -> Result<Option<VariantId>> {
        if self.pass.goal == Goal::Inlining || !self.traits(function).breaks_a_cycle {
            return Ok(None);
        }
        if let Some(&bound) = self.bounds.get(&function) {
            return Ok(bound);
        }
        let mut ancestor = Some(self.variant);
        while let Some(other) = ancestor.filter(|&it| self.pass.variants.original(it) != function) {
            self.pass.budget.work(1)?;
            ancestor = self.pass.variants.all[other].parent;
        }
        let bound = ancestor.filter(|&it| self.text_of(it).iter().any(|pattern| *pattern != Pattern::Dynamic));
        self.bounds.insert(function, bound);
        Ok(bound)
    }

    /// If `text` is unknown only because the callers differ, gives them a variant each in place of this one.
    fn require_static(&mut self, text: Value) -> bool {
        let Value::Varied(_, place) = text else { return false };
        let (place, variants) = (self.pass.values.places[place], &mut self.pass.variants);
        let family = &mut variants.families[variants.all[self.variant].family];
        if self.variant == VariantId::ENTRY || family.members.len() >= MAX_FAMILY {
            return false;
        }
        match family.discriminants.iter().position(|&other| other == place) {
            Some(position) if position < variants.all[self.variant].discriminants => return false,
            Some(_) => {}
            None => family.discriminants.push(place),
        }
        variants.retire(self.variant);
        true
    }

    /// Does or puts off a call that walks down a list with static arguments, if it can, and tells whether it could.
    fn walk_table(&mut self, function: FunctionId, arguments: &[Value]) -> Result<bool> {
        let Some(walk) = self.traits(function).walk else { return Ok(false) };
        let (list, others) = (arguments[walk.list], arguments.iter().enumerate().filter(|&(n, _)| n != walk.list));
        let static_value = |(_, value): (_, &Value)| if let Value::Static(it) = *value { Some(it) } else { None };
        let Some(others) = others.map(static_value).collect::<Option<Vec<Ref>>>() else { return Ok(false) };
        if walk.is_filter && (others.len() != 1 || !self.pass.values.ends_in_a_table(list)) {
            return Ok(false);
        }
        let question = self.pass.tables.question(function, walk, others);
        match self.ask(question, list)? {
            Reply::Unknown => return Ok(false),
            Reply::None => self.abandon_path()?,
            Reply::Value(found) if !walk.is_filter => self.locals.push(found),
            Reply::Value(_) => {
                let ordinal = self.take_ordinal();
                let filtered = self.pass.values.filtered.push(Filtered { filter: question, table: list, ordinal });
                self.put_off(Value::Filtered(filtered), ordinal)?;
            }
        }
        Ok(true)
    }

    fn ask(&mut self, question: QuestionId, list: Value) -> Result<Reply> {
        let parameter = match self.pass.look_up(question, list)? {
            Lookup::Found(value) => return Ok(Reply::Value(value)),
            Lookup::Unknown => return Ok(Reply::Unknown),
            Lookup::Table(parameter) => parameter,
        };
        let query = self.pass.ask_callers(self.variant, parameter, question)?;
        let Query { answer, is_used, .. } = &mut self.pass.tables.queries[query];
        *is_used = true;
        Ok(match answer {
            Answer::Pending => Reply::None,
            Answer::Unknown => Reply::Unknown,
            Answer::Known(pattern) => Reply::Value(*self.answers.entry(query).or_insert_with(|| {
                let place = Place { input: Input::Answer(parameter, question), path: Path::WHOLE };
                self.pass.values.instantiate(pattern, place, &mut self.next_late_parameter)
            })),
        })
    }

    /// Writes the call of a filter that had been put off.
    pub fn write_filter(&mut self, filter: QuestionId, table: Operand) -> Result<Variable> {
        let Question { function, walk, ref arguments } = self.pass.tables.questions[filter];
        let table = match table {
            Operand::Variable(variable) => Value::Dynamic(variable),
            Operand::Constant(constant) => Value::Static(constant),
        };
        let mut arguments: Vec<Value> = arguments.iter().copied().map(Value::Static).collect();
        arguments.insert(walk.list, table);
        let text = vec![Pattern::Dynamic; arguments.len()];
        Ok(self.write_call(function, arguments, text)?.unwrap_or(self.next_late_parameter))
    }

    /// `None` if no run can get here as this variant now stands.
    fn write_call(
        &mut self,
        function: FunctionId,
        arguments: Vec<Value>,
        text: Vec<Pattern>,
    ) -> Result<Option<Variable>> {
        let family = self.pass.variants.family(function, text.clone());
        let Some(key) = self.discriminate(family, &arguments)? else { return Ok(None) };
        let callee = self.variant_for(family, key, &arguments, text)?;

        let has_tables = (0..arguments.len()).any(|position| self.traits(function).role(position) == Role::Table);
        let kept = if has_tables { arguments.clone() } else { Vec::new() };
        self.pass.budget.reserve(size_of::<Vec<Value>>() + size_of_val(kept.as_slice()))?;
        self.pass.variants.note_call(callee, self.variant, kept);
        self.pass.answer_callee(callee, self.variant, &arguments)?;

        let Some(parts) = self.passed_parts(callee, &arguments)? else { return Ok(None) };
        let operands = parts.into_iter().map(|part| self.residualize(part)).collect::<Result<_>>()?;
        self.emit(Operation::Call(callee.as_callee(), operands)).map(Some)
    }

    /// What is known of the family's discriminants in this call.
    fn discriminate(&mut self, family: FamilyId, arguments: &[Value]) -> Result<Option<Vec<Pattern>>> {
        let mut key = Vec::new();
        for Place { input, path } in self.pass.variants.families[family].discriminants.clone() {
            let reply = match input {
                Input::Parameter(position) => Reply::Value(arguments[position as usize]),
                Input::Answer(position, question) => self.ask(question, arguments[position as usize])?,
            };
            key.push(match reply {
                Reply::Value(value) => {
                    let part = self.pass.values.part_at(value, path);
                    if self.require_static(part) {
                        return Ok(None);
                    }
                    self.pass.values.generalize(part, None, &mut Detail { lists: true, pairs: PAIRS_OF_A_DISCRIMINANT })
                }
                Reply::Unknown => Pattern::Dynamic,
                Reply::None => return Ok(None),
            });
        }
        let members = &self.pass.variants.families[family].members;
        if members.len() >= MAX_FAMILY && !members.contains_key(&key) {
            key.fill(Pattern::Dynamic);
        }
        Ok(Some(key))
    }

    /// The variant for a call, with its assumptions weakened until they hold of that.
    fn variant_for(
        &mut self,
        family: FamilyId,
        key: Vec<Pattern>,
        arguments: &[Value],
        text: Vec<Pattern>,
    ) -> Result<VariantId> {
        let function = self.pass.variants.families[family].original;
        let (traits, pass) = (self.traits(function), &mut *self.pass);
        let outline = |position: usize| pass.values.outline(arguments[position], &mut { MAX_PAIRS });
        if let Some(&variant) = pass.variants.families[family].members.get(&key) {
            for position in (0..arguments.len()).filter(|&position| traits.role(position) == Role::Data) {
                if let Argument::Parts(pattern) = &mut pass.variants.all[variant].arguments[position]
                    && pattern.admit(&outline(position), pass.values.heap)
                {
                    pass.variants.revise_parameters(variant, Urgency::Assumptions);
                }
            }
            return Ok(variant);
        }
        let argument = |(position, text)| match traits.role(position) {
            Role::Text => Argument::Parts(text),
            Role::Data => Argument::Parts(outline(position)),
            Role::Table => Argument::Table { is_passed: false },
        };
        let taken = text.into_iter().enumerate().map(argument).collect();
        if let Goal::Shapes { .. } = pass.goal {
            pass.operations_left = pass.operations_left.saturating_sub(pass.program.functions[function].size);
        }
        pass.budget.reserve(512 + 128 * arguments.len())?;
        Ok(pass.variants.add(family, key, Some(self.variant), taken))
    }

    /// The values for the parameters of `callee`: the dynamic parts of its arguments, and then those of its answers.
    fn passed_parts(&mut self, callee: VariantId, arguments: &[Value]) -> Result<Option<Vec<Value>>> {
        let mut parts = Vec::new();
        for (taken, &argument) in self.pass.variants.all[callee].arguments.iter().zip(arguments) {
            match taken {
                Argument::Parts(pattern) => self.pass.values.dynamic_parts(argument, pattern, &mut parts),
                Argument::Table { is_passed } => parts.extend(is_passed.then_some(argument)),
            }
        }
        for query in self.pass.variants.all[callee].queries.clone() {
            let Query { parameter, question, ref answer, .. } = self.pass.tables.queries[query];
            if let Some(pattern) = answer.passed().cloned() {
                let Reply::Value(value) = self.ask(question, arguments[parameter as usize])? else { return Ok(None) };
                self.pass.values.dynamic_parts(value, &pattern, &mut parts);
            }
        }
        Ok(Some(parts))
    }
}

//! Translates the body of one function: its variables, its conditionals, and its calls of the program's functions.
//!
//! ```text
//! (LAMBDA (X) (COND ((ATOM X) X) (T (CAR X))))
//!
//! f(v0):  v1 = if v0 is an atom then T else F
//!         if v1 is false then the head of v0 else v0
//! ```
//!
//! The translation recurses on the expression, as `eval` does, but only to [`MAX_DEPTH`]. A deeper expression becomes a
//! function of its own without parameters, which dynamic scope allows.

use super::instances::{Instance, Job, ROOT, Site, Translator};
use super::names::{Binding, ContextId};
use super::operator::{Lambda, Operator};
use super::{Compiler, Problem};
use crate::engines::lists::builder::Builder;
use crate::engines::lists::form::{BlockId, Function, FunctionId, Operand, Operation, Sameness, Test};
use crate::engines::lists::heap::Ref;
use crate::engines::lists::label::{Label, Name, Parameter};
use crate::error::Result;
use crate::languages::lisp::Dialect;
use crate::languages::lisp::bindings::UNBOUND;
use crate::languages::lisp::library::Library;
use crate::languages::lisp::symbols::{AND, CAR, COND, LABEL, LAMBDA, OR, PROGN, QUOTE};
use crate::vectors::{CollectVec, PushAll};

/// Bounds the recursion on the Rust stack. An expression that is nested deeper becomes a [`Job::Part`].
const MAX_DEPTH: usize = 20;

/// The state of translating one [`Instance`] in one round.
pub(super) struct Writer<'t, 'a> {
    pub translator: &'t mut Translator<'a>,
    pub library: &'a Library,
    pub out: Builder,
    id: FunctionId,
    /// The number of the function's own parameters. Its [needs](Instance::needs) come after them.
    arity: usize,
    /// The names that this function has bound, with their values, the latest last.
    pub scope: Vec<(Ref, Operand)>,
    pub context: ContextId,
    /// The innermost list being translated, to blame for a failure.
    pub form: Ref,
    depth: usize,
}

/// A value for a parameter, with the Lisp expression that it comes from, if there is one.
#[derive(Clone, Copy)]
pub(super) struct Argument {
    pub value: Operand,
    pub source: Option<Ref>,
}

/// A `COND` clause whose branch for true has been written. The branch for false, with the later clauses, is open.
struct OpenTest {
    is_false: Test,
    if_true: BlockId,
}

impl<'t, 'a> Writer<'t, 'a> {
    pub fn write(translator: &'t mut Translator<'a>, id: FunctionId) -> Result<Function> {
        let compiler = translator.compiler;
        let Instance { job, context, name, ref needs } = translator.instances[id];
        let lambda = if let Job::Lambda(function) = job { Lambda::of(function, compiler.library) } else { None };
        let mut label = match (job, &lambda) {
            (_, Some(lambda)) => label_of(lambda, name, compiler),
            (Job::Mapping { .. }, _) => Label::new(Name::Word("MAPLIST"), [Name::Word("ITEMS")]),
            (Job::Routine(routine), _) => routine.label(),
            _ => Label::new(Name::Word("PART"), []),
        };
        let arity = label.parameters.len();
        label.parameters.push_all(needs.iter().map(|&name| Parameter::new(Name::Atom(name))));
        let (library, out) = (&*compiler.library, Builder::new(arity + needs.len(), compiler.stage));
        let mut writer =
            Self { translator, library, out, id, arity, scope: Vec::new(), context, form: Ref::NIL, depth: 0 };
        let result = match job {
            Job::Root(expression) | Job::Part(expression) => writer.expression(expression)?,
            Job::Lambda(function) => {
                let Lambda { parameters, body, .. } = lambda.expect("only a function has an instance");
                writer
                    .scope
                    .push_all(parameters.into_iter().enumerate().rev().map(|(n, it)| (it, Operand::parameter(n))));
                writer.form = function;
                writer.expression(body)?
            }
            Job::Mapping { form, function } => writer.mapping(form, function)?,
            Job::Routine(routine) => routine.write(id, &mut writer.out)?,
        };
        Ok(writer.out.finish(result, compiler.holder).labelled(label))
    }

    pub fn is_sectorlisp(&self) -> bool {
        self.library.dialect == Dialect::Sectorlisp
    }

    /// Marks a form that cannot be translated, and returns a placeholder. The translation is then refused, unless this
    /// round starts to track another name.
    pub fn unknown(&mut self) -> Result<Operand> {
        self.translator.round.has_met_the_unknown = true;
        Ok(Operand::NIL)
    }

    pub fn fail(&mut self, problem: Problem, culprit: Operand) -> Result<Operand> {
        self.out.value(Operation::Fail { reason: problem.reason(), culprit, form: self.form })
    }

    pub fn expression(&mut self, expression: Ref) -> Result<Operand> {
        self.translator.work(1)?;
        let Some([operator, operands]) = self.library.heap.split(expression) else { return self.variable(expression) };
        if self.translator.is_exhausted() {
            return self.unknown();
        }
        if self.depth == MAX_DEPTH {
            let part = self.translator.instance(Job::Part(expression), self.context);
            return self.call(part, Vec::new());
        }
        let outer = (self.form, self.context, self.scope.len());
        (self.form, self.depth) = (expression, self.depth + 1);
        let value = self.combination(operator, operands)?;
        (self.form, self.context, self.depth) = (outer.0, outer.1, self.depth - 1);
        self.scope.truncate(outer.2);
        Ok(value)
    }

    fn combination(&mut self, operator: Ref, operands: Ref) -> Result<Operand> {
        let meaning = self.operator(operator)?;
        match meaning {
            Operator::Special(QUOTE) => self.quotation(operands),
            Operator::Special(COND) => self.conditional(operands),
            Operator::Special(connective @ (AND | OR)) => self.connective(connective, operands),
            Operator::Special(PROGN) => self.sequence(operands),
            Operator::Special(_) if matches!(operator, LAMBDA | LABEL) => Ok(Operand::Constant(self.form)),
            Operator::Special(_) | Operator::Unknown => self.unknown(),
            Operator::Undefined(name) if !self.is_sectorlisp() => {
                self.fail(Problem::Undefined, Operand::Constant(name))
            }
            _ => {
                let Some(operands) = self.items(operands)? else { return self.unknown() };
                let mut arguments = Vec::new();
                for operand in operands {
                    arguments.push(Argument { value: self.expression(operand)?, source: Some(operand) });
                }
                self.apply(meaning, operator, arguments)
            }
        }
    }

    /// Writes a call of `meaning`, which is what `operator`, as written in the source, has been resolved to.
    pub fn apply(&mut self, meaning: Operator, operator: Ref, arguments: Vec<Argument>) -> Result<Operand> {
        match meaning {
            Operator::Lambda(lambda) => self.call_lambda(lambda, operator, arguments),
            Operator::BuiltIn(name) => self.built_in(name, &arguments),
            Operator::Undefined(name) => self.fail(Problem::Undefined, Operand::Constant(name)),
            Operator::Special(_) | Operator::Unknown => self.unknown(),
        }
    }

    /// Returns the items of `list`, or `None` if it does not end in `NIL`, and charges for the walk.
    fn items(&mut self, list: Ref) -> Result<Option<Vec<Ref>>> {
        let items = self.library.items(list);
        self.translator.work(items.as_ref().map_or(0, Vec::len) / 16)?;
        Ok(items)
    }

    fn quotation(&mut self, operands: Ref) -> Result<Operand> {
        let datum = if self.is_sectorlisp() { self.library.unary(CAR, operands) } else { self.library.only(operands) };
        datum.map_or_else(|| self.unknown(), |datum| Ok(Operand::Constant(datum)))
    }

    fn variable(&mut self, name: Ref) -> Result<Operand> {
        let (value, may_be_unbound) = match self.local(name)? {
            Some(value) => (value, false),
            None => {
                let is_bound_outside = self.translator.compiler.bindings.get(name).is_some();
                (self.outer(name), !is_bound_outside && self.library.value_if_unbound(name).is_none())
            }
        };
        let (unbound, culprit) = (Operand::Constant(UNBOUND), Operand::Constant(name));
        if value == unbound {
            return self.fail(Problem::Unbound, culprit);
        }
        if may_be_unbound {
            let failure = Operation::Fail { reason: Problem::Unbound.reason(), culprit, form: self.form };
            let is_unbound = Test::Same(Sameness::Atom, value, unbound);
            self.out.branch(is_unbound, |out| out.value(failure), |_| Ok(Operand::NIL))?;
        }
        Ok(value)
    }

    /// The value of `name`, if this function has bound it or its context has a constant for it.
    pub fn local(&mut self, name: Ref) -> Result<Option<Operand>> {
        if let Some(Binding::Constant(constant)) = self.translator.names.binding(self.context, name) {
            return Ok(Some(Operand::Constant(constant)));
        }
        self.translator.work(self.scope.len() / 32)?;
        Ok(self.scope.iter().rev().find(|&&(bound, _)| bound == name).map(|&(_, value)| value))
    }

    /// Returns the value of a name that is not [local](Self::local): a constant assumed from the bindings in force, or
    /// else a parameter that the callers pass. The value is [`UNBOUND`] where the name has none.
    fn outer(&mut self, name: Ref) -> Operand {
        let translator = &mut *self.translator;
        let is_constant = translator.names.binding(self.context, name).is_none()
            && translator.is_constant_outside(name)
            && (self.is_root() || self.translator.names.suppose_variable_is_fixed(name));
        if is_constant {
            let value = self.translator.assume(name).or(self.library.value_if_unbound(name));
            return Operand::Constant(value.unwrap_or(UNBOUND));
        }
        // If the need is new, the function has no such parameter yet, but this round will be done again.
        self.translator.need(self.id, name);
        let position = self.translator.instances[self.id].needs.iter().position(|&other| other == name);
        Operand::parameter(self.arity + position.expect("it is needed"))
    }

    pub fn is_root(&self) -> bool {
        self.id == ROOT
    }

    pub fn is_false(&self, value: Operand) -> Test {
        match self.library.falsehood {
            Ref::NIL => Test::Same(Sameness::Atom, value, Operand::NIL),
            falsehood => Test::IsNilOr(value, falsehood),
        }
    }

    fn conditional(&mut self, clauses: Ref) -> Result<Operand> {
        let Some(clauses) = self.items(clauses)? else { return self.unknown() };
        let (mut open, mut last) = (Vec::new(), None);
        for clause in clauses {
            let Some((test, consequent)) = self.clause(clause) else { return self.close_tests(open, None) };
            let value = self.expression(test)?;
            let result = |this: &mut Self| consequent.map_or(Ok(value), |consequent| this.expression(consequent));
            match value {
                Operand::Constant(constant) if !self.library.holds(constant) => {}
                Operand::Constant(_) => {
                    last = Some(result(self)?);
                    break;
                }
                Operand::Variable(_) => {
                    self.out.begin_block();
                    let result = result(self)?;
                    open.push(OpenTest { is_false: self.is_false(value), if_true: self.out.end_block(result) });
                    self.out.begin_block();
                }
            }
        }
        let last = match last {
            Some(value) => value,
            None if self.library.dialect == Dialect::Modern => Operand::NIL,
            None => self.fail(Problem::NoClauseHolds, Operand::NIL)?,
        };
        self.close_tests(open, Some(last))
    }

    /// Returns the test of a `COND` clause and its consequent, if it has one. Returns `None` for a malformed clause.
    fn clause(&self, clause: Ref) -> Option<(Ref, Option<Ref>)> {
        let library = self.library;
        match library.dialect {
            Dialect::Sectorlisp => {
                let [test, rest] = library.heap.split(clause)?;
                Some((test, Some(library.unary(CAR, rest)?)))
            }
            Dialect::Modern if library.only(clause).is_some() => Some((library.only(clause)?, None)),
            _ => library.two(clause).map(|[test, consequent]| (test, Some(consequent))),
        }
    }

    /// Ends the `open` tests as nested `If`s. `innermost` is the value if all are false, or `None` if that is unknown.
    fn close_tests(&mut self, open: Vec<OpenTest>, innermost: Option<Operand>) -> Result<Operand> {
        let mut value = innermost.map_or_else(|| self.unknown(), Ok)?;
        for OpenTest { is_false, if_true } in open.into_iter().rev() {
            let if_false = self.out.end_block(value);
            value = self.out.value(Operation::If { test: is_false, then: if_false, otherwise: if_true })?;
        }
        Ok(value)
    }

    fn sequence(&mut self, forms: Ref) -> Result<Operand> {
        let Some(forms) = self.items(forms)? else { return self.unknown() };
        forms.into_iter().try_fold(Operand::NIL, |_, form| self.expression(form))
    }

    fn connective(&mut self, connective: Ref, operands: Ref) -> Result<Operand> {
        let Some(operands) = self.items(operands)? else { return self.unknown() };
        let Some((&last, others)) = operands.split_last() else {
            return Ok(Operand::Constant(self.library.truth(connective == AND)));
        };
        let mut decided = Vec::new();
        for &operand in others {
            let value = self.expression(operand)?;
            self.out.begin_block();
            let result = if connective == AND { Operand::Constant(self.library.falsehood) } else { value };
            decided.push((self.is_false(value), self.out.end_block(result)));
            self.out.begin_block();
        }
        let mut value = self.expression(last)?;
        for (test, decided) in decided.into_iter().rev() {
            let undecided = self.out.end_block(value);
            let (then, otherwise) = if connective == AND { (decided, undecided) } else { (undecided, decided) };
            value = self.out.value(Operation::If { test, then, otherwise })?;
        }
        Ok(value)
    }

    /// Writes a call of `lambda`. A `LAMBDA` that is written as the operator of the form is inlined.
    fn call_lambda(&mut self, lambda: Lambda, operator: Ref, mut arguments: Vec<Argument>) -> Result<Operand> {
        let (wanted, given) = (lambda.parameters.len(), arguments.len());
        if wanted != given && !self.is_sectorlisp() {
            let list = self.list(&arguments.iter().map(|argument| argument.value).collect_vec())?;
            return self.wrong_arguments(operator, &lambda, list);
        }
        arguments.resize(wanted, Argument { value: Operand::NIL, source: None });
        let caller = self.context;
        self.bind(&lambda.parameters, &arguments)?;
        let values = arguments.iter().map(|argument| argument.value);
        if self.library.heap.items(self.form).next() == Some(lambda.function) {
            self.scope.push_all(lambda.parameters.into_iter().zip(values).rev());
            return self.expression(lambda.body);
        }
        let callee = self.translator.instance(Job::Lambda(lambda.function), self.context);
        // A `LABEL` has its name as its second item.
        let name = Some(operator).filter(|it| it.is_atom()).or_else(|| self.library.heap.items(operator).nth(1));
        self.translator.instances[callee].name.get_or_insert(name.filter(|it| it.is_symbol()).unwrap_or(LAMBDA));
        self.context = caller;
        self.call(callee, values.collect_vec())
    }

    pub fn wrong_arguments(&mut self, operator: Ref, lambda: &Lambda, list: Operand) -> Result<Operand> {
        let called =
            self.out.value(Operation::Cons(Operand::Constant(operator), Operand::Constant(lambda.parameter_list)))?;
        let culprit = self.out.value(Operation::Cons(called, list))?;
        self.fail(Problem::WrongArguments, culprit)
    }

    pub fn list(&mut self, items: &[Operand]) -> Result<Operand> {
        items.iter().try_rfold(Operand::NIL, |list, &item| self.out.value(Operation::Cons(item, list)))
    }

    /// Records that `names` are bound to `arguments`, and extends the context with those names that are tracked.
    pub fn bind(&mut self, names: &[Ref], arguments: &[Argument]) -> Result<()> {
        let (known, mut tracked) = (&mut self.translator.names, Vec::new());
        for (&name, argument) in names.iter().zip(arguments).filter(|(name, _)| name.is_atom()) {
            known.note_binding(name, argument.source);
            let binding = match argument.value {
                Operand::Constant(constant) => Binding::Constant(constant),
                Operand::Variable(_) => Binding::Dynamic,
            };
            if matches!(binding, Binding::Constant(constant) if looks_like_a_function(constant, self.library)) {
                known.track(name);
            }
            tracked.push((name, binding));
        }
        tracked.retain(|&(name, _)| known.is_tracked(name));
        if !tracked.is_empty() {
            self.context = known.extend(self.context, tracked);
            self.translator.work(1 + self.translator.names.size(self.context))?;
        }
        self.translator.work(names.len())
    }

    /// Writes a call of `callee`, which passes the values of its needs after `arguments`.
    pub fn call(&mut self, callee: FunctionId, mut arguments: Vec<Operand>) -> Result<Operand> {
        for name in self.translator.instances[callee].needs.clone() {
            let value = self.local(name)?;
            arguments.push(value.unwrap_or_else(|| self.outer(name)));
        }
        self.translator.work(arguments.len() + self.scope.len() / 2)?;
        let bound = self.scope.iter().map(|&(name, _)| name).collect_vec();
        self.translator.round.sites.push(Site { caller: self.id, callee, bound });
        self.out.value(Operation::Call(callee, arguments, self.form))
    }
}

/// Returns the label of `lambda` for listings and errors. `called_as` is the name that its first call uses for it.
fn label_of(lambda: &Lambda, called_as: Option<Ref>, compiler: &Compiler) -> Label {
    let heap = &compiler.library.heap;
    let declaration = compiler.glossary.declaration(lambda.function, heap);
    let name = declaration.and_then(|it| heap.atom_of(&it.name)).or(called_as).unwrap_or(LAMBDA);
    let names = lambda.parameters.iter().map(|&it| if it.is_atom() { Name::Atom(it) } else { Name::Word("X") });
    let mut label = Label::new(Name::Atom(name), names);
    for known in declaration.iter().flat_map(|it| it.known.iter()).filter_map(|it| heap.atom_of(&it)) {
        label.declare(known);
    }
    label
}

/// Returns whether `value` is a method or has the shape of a function. A name bound to such a value is tracked at once,
/// which saves the rounds that would find out that it must be.
fn looks_like_a_function(value: Ref, library: &Library) -> bool {
    library.is_method(value)
        || library.heap.split(value).is_some_and(|[kind, rest]| {
            let is_keyword =
                matches!(kind, LAMBDA | LABEL) || kind == Ref::NIL && library.dialect == Dialect::Sectorlisp;
            is_keyword && library.two(rest).is_some()
        })
}

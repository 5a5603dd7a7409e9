//! Pixley's last pass, from [A-normal form](super::anf) to the list engine's first-order functions.
//!
//! A lambda becomes a function of its parameters and of what it [captures](super::closures). If the operator of a call
//! can be only one lambda, the call goes straight to that function. Otherwise it goes through one of the
//! [`builtins`], which dispatches on the procedure. Here `self` is always the lambda itself, and so is not passed:
//!
//! ```text
//! (lambda (self l) (self self (cdr l)))        f1(v0):  v1, v2 = split v0;  v3 = f1(v2);  v3
//! ```

mod builtins;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::anf::{self, LambdaId, Primitive, Problem, Statement};
use super::closures::Closures;
use super::flow::{Flow, Kind};
use super::values::{FALSE, PROCEDURE, TRUE};
use crate::budget::Budget;
use crate::engines::lists::builder::Builder;
use crate::engines::lists::code::Purpose;
use crate::engines::lists::form::{BlockId, FunctionId, OfNil, Operand, Operation, Pairs, Program, Sameness, Test};
use crate::engines::lists::heap::Ref;
use crate::engines::lists::label::{Label, Name};
use crate::error::Result;
use crate::vectors::{CollectVec, MapBoth, PushAll};

/// The primitives that a traced program calls to report an event. `CALL` and `TAIL_CALL` are given the arguments of the
/// call, and `RETURN` its result.
pub(super) const CALL: Ref = Ref::atom(1);
pub(super) const TAIL_CALL: Ref = Ref::atom(2);
pub(super) const RETURN: Ref = Ref::atom(3);

/// What one function of the translated program does. A function is written only once something calls it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Job {
    Lambda(LambdaId),
    /// Calls an unknown value on this many arguments.
    Apply(usize),
    IsList {
        may_meet_procedure: bool,
    },
    /// Compares values that may contain procedures.
    IsEqual,
}

enum Task {
    /// Translates `block` from the statement `next` on.
    Rest {
        block: anf::BlockId,
        next: usize,
        is_tail: bool,
    },
    BeginBranch,
    EndBranch,
    /// Emits the `If` that defines `variable`, once both its branches have been written.
    Join {
        test: Operand,
        variable: anf::Variable,
    },
}

struct Translator<'a> {
    program: &'a anf::Program,
    closures: &'a Closures,
    purpose: Purpose,
    /// The operand that stands for each variable in the function that is being written.
    operands: IndexVec<anf::Variable, Operand>,
    /// The name that each lambda is bound to.
    names: FxHashMap<LambdaId, Ref>,
    jobs: IndexVec<FunctionId, Job>,
    functions: FxHashMap<Job, FunctionId>,
}

/// Translates `program`. `stage` pays for the work, and `holder` holds the memory of the result.
pub(super) fn translate(program: &anf::Program, purpose: Purpose, stage: &Budget, holder: &Budget) -> Result<Program> {
    let mut memory = stage.scope();
    let closures = &Closures::of(program, Flow::of(program, purpose == Purpose::Tracing, stage)?, &mut memory)?;
    let (operands, (jobs, functions)) = (index_vec![Operand::NIL; program.owners.len()], Default::default());
    let name = |statement: &Statement| match statement.operation {
        anf::Operation::Lambda(lambda) => Some((lambda, program.names[statement.variable]?)),
        _ => None,
    };
    let names = program.statements().filter_map(name).collect();
    let mut translator = Translator { program, closures, purpose, operands, names, jobs, functions };
    let (entry, mut functions) = (translator.function(Job::Lambda(anf::Program::MAIN)), IndexVec::new());
    while let Some(&job) = translator.jobs.get(functions.next_idx()) {
        let mut out = Builder::new(translator.parameters(job), stage);
        let result = match job {
            Job::Lambda(lambda) => translator.lambda(lambda, &mut out)?,
            Job::Apply(arguments) => translator.apply(arguments, &mut out)?,
            Job::IsList { may_meet_procedure } => translator.is_list(may_meet_procedure, &mut out)?,
            Job::IsEqual => translator.is_equal(&mut out)?,
        };
        functions.push(out.finish(result, holder).labelled(translator.label(job)));
    }
    // `equal?` compares procedures by the identity of their pairs, which later passes must then preserve.
    let pairs = if translator.functions.contains_key(&Job::IsEqual) { Pairs::WithIdentity } else { Pairs::Dotted };
    Ok(Program { functions, entry, pairs })
}

impl Translator<'_> {
    fn function(&mut self, job: Job) -> FunctionId {
        *self.functions.entry(job).or_insert_with(|| self.jobs.push(job))
    }

    fn call_of(&mut self, job: Job, arguments: Vec<Operand>, out: &mut Builder) -> Result<Operand> {
        out.value(Operation::Call(self.function(job), arguments, Ref::NIL))
    }

    fn parameters(&self, job: Job) -> usize {
        match job {
            Job::Lambda(id) => self.passed(id).count() + usize::from(!self.closures.captured[id].is_empty()),
            Job::Apply(arguments) => arguments + 2,
            Job::IsList { .. } => 1,
            Job::IsEqual => 2,
        }
    }

    fn label(&self, job: Job) -> Label {
        let named = |name: Option<Ref>, otherwise| name.map_or(Name::Word(otherwise), Name::Atom);
        match job {
            Job::Lambda(id) => {
                let parameters = self.passed(id).map(|parameter| named(self.program.names[parameter], "X"));
                Label::new(named(self.names.get(&id).copied(), "PROCEDURE"), parameters.chain([Name::Word("CAPTURED")]))
            }
            Job::Apply(_) => Label::new(Name::Word("CALL"), []),
            Job::IsList { .. } => Label::new(Name::Word("LIST?"), []),
            Job::IsEqual => Label::new(Name::Word("EQUAL?"), []),
        }
    }

    /// Returns the parameters of a lambda that need a value at run time.
    fn passed(&self, id: LambdaId) -> impl Iterator<Item = anf::Variable> {
        self.program.lambdas[id].parameters.iter().copied().filter(|&parameter| !self.closures.is_nothing(parameter))
    }

    fn operand(&self, operand: anf::Operand) -> Operand {
        match operand {
            anf::Operand::Constant(constant) => Operand::Constant(constant),
            anf::Operand::Variable(variable) if self.closures.is_nothing(variable) => Operand::NIL,
            anf::Operand::Variable(variable) => self.operands[variable],
        }
    }

    /// Writes a lambda's function. The captured values come last, as the first few arguments are quickest to pass.
    fn lambda(&mut self, id: LambdaId, out: &mut Builder) -> Result<Operand> {
        let parameters: Vec<anf::Variable> = self.passed(id).collect_vec();
        for (position, &parameter) in parameters.iter().enumerate() {
            self.operands[parameter] = Operand::parameter(position);
        }
        if let Some((&last, others)) = self.closures.captured[id].split_last() {
            let mut rest = Operand::parameter(parameters.len());
            for &variable in others {
                [self.operands[variable], rest] = halves(rest, out)?;
            }
            self.operands[last] = rest;
        }
        self.body(self.program.lambdas[id].body, out)
    }

    fn body(&mut self, body: anf::BlockId, out: &mut Builder) -> Result<Operand> {
        let mut tasks = vec![Task::Rest { block: body, next: 0, is_tail: true }];
        let (mut result, mut branches) = (Operand::NIL, Vec::<BlockId>::new());
        while let Some(task) = tasks.pop() {
            match task {
                Task::Rest { block: id, next, is_tail } => {
                    let block = &self.program.blocks[id];
                    let Some(statement @ &Statement { variable, .. }) = block.statements.get(next) else {
                        result = self.operand(block.result);
                        continue;
                    };
                    tasks.push(Task::Rest { block: id, next: next + 1, is_tail });
                    let is_tail =
                        is_tail && next + 1 == block.statements.len() && block.result.variable() == Some(variable);
                    if let anf::Operation::If { test, then, otherwise } = statement.operation {
                        tasks.push(Task::Join { test: self.operand(test), variable });
                        for block in [otherwise, then] {
                            tasks.push_all([
                                Task::EndBranch,
                                Task::Rest { block, next: 0, is_tail },
                                Task::BeginBranch,
                            ]);
                        }
                    } else {
                        self.operands[variable] = self.statement(statement, is_tail, out)?;
                    }
                }
                Task::BeginBranch => out.begin_block(),
                Task::EndBranch => branches.push(out.end_block(result)),
                Task::Join { test, variable } => {
                    let [if_false, if_true] = [(); 2].map_both(|()| branches.pop().expect("both have been written"));
                    let choice = Operation::If { test: is(test, FALSE), then: if_false, otherwise: if_true };
                    self.operands[variable] = out.value(choice)?;
                }
            }
        }
        Ok(result)
    }

    fn statement(&mut self, statement: &Statement, is_tail: bool, out: &mut Builder) -> Result<Operand> {
        let form = statement.form;
        match statement.operation {
            anf::Operation::Lambda(lambda) => self.closure(lambda, out),
            anf::Operation::Primitive(primitive, operands) => self.primitive(primitive, operands, form, out),
            anf::Operation::Call(operator, ref operands) => {
                let arguments: Vec<Operand> = operands.iter().map(|&operand| self.operand(operand)).collect_vec();
                let is_traced = self.purpose == Purpose::Tracing;
                if is_traced {
                    let name = if is_tail { TAIL_CALL } else { CALL };
                    out.emit(Operation::Primitive { name, arguments: arguments.clone(), form })?;
                }
                let result = self.call(operator, arguments, form, out)?;
                if is_traced && !is_tail {
                    out.emit(Operation::Primitive { name: RETURN, arguments: vec![result], form })?;
                }
                Ok(result)
            }
            anf::Operation::Fail(problem, culprit) => {
                fail(problem, self.operand(culprit), Operand::Constant(form), out)
            }
            anf::Operation::If { .. } => unreachable!("its branches are tasks"),
        }
    }

    fn closure(&mut self, lambda: LambdaId, out: &mut Builder) -> Result<Operand> {
        let mut parts: Vec<Operand> = Vec::new();
        if self.closures.flow.escapes[lambda] {
            let digits = (0..self.closures.digits()).rev().map(|place| self.closures.digit(lambda, place));
            parts.push_all([PROCEDURE].into_iter().chain(digits).map(Operand::Constant));
        }
        let mut captured: Vec<Operand> = self.closures.captured[lambda]
            .iter()
            .map(|&variable| self.operand(anf::Operand::Variable(variable)))
            .collect_vec();
        let last = captured.pop().unwrap_or(Operand::NIL);
        prepend(&[parts, captured].concat(), last, out)
    }

    fn primitive(
        &mut self,
        primitive: Primitive,
        [a, b]: [anf::Operand; 2],
        form: Ref,
        out: &mut Builder,
    ) -> Result<Operand> {
        let (flow, first, second) = (&self.closures.flow, self.operand(a), self.operand(b));
        match primitive {
            Primitive::Car | Primitive::Cdr => {
                let [head, tail] = out.split(first, OfNil::Fails, form)?;
                if flow.may_be_procedure(a) {
                    let refuse = |out: &mut Builder| fail(Problem::NotAPair, first, Operand::Constant(form), out);
                    out.branch(is(head, PROCEDURE), refuse, |_| Ok(Operand::NIL))?;
                }
                Ok(if primitive == Primitive::Car { head } else { tail })
            }
            Primitive::Cons => out.value(Operation::Cons(first, second)),
            Primitive::IsEqual if flow.may_have_procedure(a) && flow.may_have_procedure(b) => {
                self.equality(first, second, out)
            }
            Primitive::IsEqual => {
                let has_atom = [first, second].iter().any(|it| matches!(it, Operand::Constant(atom) if atom.is_atom()));
                truth(Test::Same(if has_atom { Sameness::Atom } else { Sameness::Structure }, first, second), out)
            }
            Primitive::IsList => {
                self.call_of(Job::IsList { may_meet_procedure: flow.may_have_procedure(a) }, vec![first], out)
            }
        }
    }

    fn call(
        &mut self,
        operator: anf::Operand,
        mut arguments: Vec<Operand>,
        form: Ref,
        out: &mut Builder,
    ) -> Result<Operand> {
        let (mut procedure, form) = (self.operand(operator), Operand::Constant(form));
        match self.closures.flow.kind(operator) {
            Kind::Nothing | Kind::Data => fail(Problem::NotAProcedure, procedure, form, out),
            Kind::Only(lambda) => {
                if self.closures.flow.escapes[lambda] {
                    // Skip `PROCEDURE` and the digits, to reach the captured values.
                    for _ in 0..=self.closures.digits() {
                        [_, procedure] = halves(procedure, out)?;
                    }
                }
                self.enter(lambda, procedure, &arguments, form, out)
            }
            Kind::Any => {
                let job = Job::Apply(arguments.len());
                arguments.push_all([procedure, form]);
                self.call_of(job, arguments, out)
            }
        }
    }

    /// Emits a call of the function for `lambda`, or a failure if it does not take that many arguments.
    fn enter(
        &mut self,
        lambda: LambdaId,
        captured: Operand,
        arguments: &[Operand],
        form: Operand,
        out: &mut Builder,
    ) -> Result<Operand> {
        let arity = self.program.lambdas[lambda].arity;
        if !arity.accepts(arguments.len()) {
            return fail(Problem::WrongArguments(arity), Operand::NIL, form, out);
        }
        let (named, others) = arguments.split_at(arity.required());
        let rest = arity.has_rest().then(|| prepend(others, Operand::NIL, out)).transpose()?;
        let given = self.program.lambdas[lambda].parameters.iter().zip(named.iter().copied().chain(rest));
        let passed =
            given.filter(|&(&parameter, _)| !self.closures.is_nothing(parameter)).map(|(_, argument)| argument);
        let captured = (!self.closures.captured[lambda].is_empty()).then_some(captured);
        self.call_of(Job::Lambda(lambda), passed.chain(captured).collect_vec(), out)
    }
}

fn is(value: Operand, atom: Ref) -> Test {
    Test::Same(Sameness::Atom, value, Operand::Constant(atom))
}

fn truth(test: Test, out: &mut Builder) -> Result<Operand> {
    out.choose(test, TRUE, FALSE).map(Operand::Variable)
}

/// Emits a split into head and tail of a value that is sure to be a pair.
fn halves(pair: Operand, out: &mut Builder) -> Result<[Operand; 2]> {
    out.split(pair, OfNil::Fails, Ref::NIL)
}

fn prepend(items: &[Operand], tail: Operand, out: &mut Builder) -> Result<Operand> {
    items.iter().try_rfold(tail, |tail, &item| out.value(Operation::Cons(item, tail)))
}

/// Emits a failure. A `form` that is known only at run time is passed in the culprit, as `(form . culprit)`.
fn fail(problem: Problem, culprit: Operand, form: Operand, out: &mut Builder) -> Result<Operand> {
    let (culprit, form) = match form {
        Operand::Constant(form) => (culprit, form),
        Operand::Variable(_) => (prepend(&[form], culprit, out)?, Ref::NIL),
    };
    out.value(Operation::Fail { reason: problem.reason(), culprit, form })
}

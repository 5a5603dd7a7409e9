//! Pixley's first pass, from an S-expression to [A-normal form](super::anf). It checks the forms, replaces names by
//! variables, and turns each `cond` into nested `If`s.
//!
//! ```text
//! (lambda (x) (cond ((list? x) (car x)) (else y)))
//!
//! v1 = lambda (v0) { v2 = list? v0;  v3 = if v2 { v4 = car v0;  v4 } else { v5 = fail unbound y;  v5 };  v3 };  v1
//! ```
//!
//! As in Scheme, a malformed form is an error even if it would never be evaluated, but an unbound name fails only when
//! it is evaluated.

use rustc_hash::{FxHashMap, FxHashSet};

use super::anf::{Arity, BlockId, Operand, Operation, Primitive, Problem, Program, Statement, Variable};
use super::values::{ARROW, COND, ELSE, FALSE, LAMBDA, LET, QUOTE, TRUE};
use crate::budget::Budget;
use crate::engines::lists::heap::{Heap, Ref};
use crate::error::{Error, Result};
use crate::text::excerpt::quoted;
use crate::vectors::{CollectVec, MapBoth, PushAll};

/// What is done with the value of the whole expression.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Entry {
    /// The value is the program's result.
    Value,
    /// The value is called on the program's inputs. The field is their number.
    Procedure(usize),
}

/// An item on the work stack that replaces recursion. Tasks pass operands to one another on `Resolver::values`.
#[derive(Clone, Copy)]
enum Task {
    /// Resolves an expression. The second field is the list around it, for errors, since only lists have places.
    Expression(Ref, Ref),
    /// Resolves the remaining clauses of a `cond`. The second field is the whole `cond`.
    Clauses(Ref, Ref),
    /// Continues `Clauses`, with the same fields, once the first clause's test is on the stack.
    Branch(Ref, Ref),
    /// Emits the call for a form, whose operator and this many operands are on the stack.
    Call(Ref, usize),
    Primitive(Ref, Primitive),
    Push(Operand),
    Discard,
    Bind(Ref),
    /// Ends the scope of this many of the latest bindings.
    Unbind(usize),
    /// Makes this the current block, to which statements are added.
    Enter(BlockId),
    /// Pops a value, and makes it the result of the current block.
    Finish,
}

struct Resolver<'a> {
    heap: &'a Heap,
    out: Program,
    block: BlockId,
    tasks: Vec<Task>,
    values: Vec<Operand>,
    /// The bindings of each name, with the innermost last.
    scope: FxHashMap<Ref, Vec<Operand>>,
    /// The names in scope, in the order in which they were bound.
    bound: Vec<Ref>,
    /// For each primitive that is used as a value, the statement that creates its procedure at the program's start.
    procedures: [Option<Statement>; Primitive::ALL.len()],
    budget: Budget,
}

pub(super) fn resolve(expression: Ref, entry: Entry, heap: &Heap, budget: &Budget) -> Result<Program> {
    let out = Program::new(if let Entry::Procedure(inputs) = entry { inputs } else { 0 }, budget)?;
    let (main, inputs) = (out.lambdas[Program::MAIN].body, out.lambdas[Program::MAIN].parameters.clone());
    let (tasks, values, scope, bound, procedures) = Default::default();
    let mut resolver =
        Resolver { heap, out, block: main, tasks, values, scope, bound, procedures, budget: budget.scope() };
    let call = (entry != Entry::Value).then_some(Task::Call(expression, inputs.len()));
    let inputs = inputs.into_iter().map(|input| Task::Push(Operand::Variable(input)));
    let whole = [Task::Expression(expression, expression)].into_iter().chain(inputs).chain(call);
    resolver.schedule(whole.chain([Task::Finish]))?;
    while let Some(task) = resolver.tasks.pop() {
        resolver.perform(task)?;
    }
    let Resolver { mut out, procedures, .. } = resolver;
    out.blocks[main].statements.splice(..0, procedures.into_iter().flatten());
    Ok(out)
}

impl Resolver<'_> {
    /// Schedules `tasks` to run next, in the order given.
    fn schedule(&mut self, tasks: impl IntoIterator<Item = Task>) -> Result<()> {
        let first = self.tasks.len();
        self.tasks.push_all(tasks);
        self.tasks[first..].reverse();
        self.budget.work(self.tasks.len() - first)?;
        self.budget.resize(
            2 * (size_of_val(self.tasks.as_slice()) + size_of_val(self.values.as_slice())) + 64 * self.bound.len(),
        )
    }

    fn pop(&mut self) -> Operand {
        self.values.pop().expect("an earlier task has left a value")
    }

    fn emit(&mut self, operation: Operation, form: Ref) -> Result<()> {
        let variable = self.out.emit(self.block, operation, form)?;
        self.values.push(Operand::Variable(variable));
        Ok(())
    }

    fn perform(&mut self, task: Task) -> Result<()> {
        match task {
            Task::Expression(name, around) if name.is_symbol() => self.name(name, around)?,
            Task::Expression(form, around) => self.form(form, around)?,
            Task::Clauses(clauses, form) => self.clauses(clauses, form)?,
            Task::Branch(clauses, form) => self.branch(clauses, form)?,
            Task::Call(form, operands) => {
                let (operands, operator) = (self.values.split_off(self.values.len() - operands), self.pop());
                self.emit(Operation::Call(operator, operands), form)?;
            }
            Task::Primitive(form, primitive) => {
                let second = if primitive.arity().accepts(2) { self.pop() } else { Operand::NIL };
                let operands = [self.pop(), second];
                self.emit(Operation::Primitive(primitive, operands), form)?;
            }
            Task::Push(value) => self.values.push(value),
            Task::Discard => _ = self.pop(),
            Task::Bind(name) => {
                let value = self.pop();
                if let Operand::Variable(variable) = value {
                    self.out.names[variable].get_or_insert(name);
                }
                self.scope.entry(name).or_default().push(value);
                self.bound.push(name);
            }
            Task::Unbind(names) => {
                for name in self.bound.drain(self.bound.len() - names..) {
                    self.scope.entry(name).or_default().pop();
                }
            }
            Task::Enter(block) => self.block = block,
            Task::Finish => self.out.blocks[self.block].result = self.pop(),
        }
        Ok(())
    }

    fn meaning(&self, name: Ref) -> Option<Operand> {
        self.scope.get(&name)?.last().copied()
    }

    /// Returns whether `word` is `keyword`, and the program has not rebound it.
    fn is(&self, word: Ref, keyword: Ref) -> bool {
        word == keyword && self.meaning(word).is_none()
    }

    fn primitive(&self, word: Ref) -> Option<Primitive> {
        Primitive::ALL.into_iter().find(|primitive| self.is(word, primitive.name()))
    }

    fn name(&mut self, name: Ref, around: Ref) -> Result<()> {
        let value = match (self.meaning(name), self.primitive(name)) {
            (Some(value), _) => value,
            (_, Some(primitive)) => Operand::Variable(self.procedure_of(primitive, around)?),
            _ if matches!(name, TRUE | FALSE) => Operand::Constant(name),
            _ => return self.emit(Operation::Fail(Problem::Unbound, Operand::Constant(name)), around),
        };
        self.values.push(value);
        Ok(())
    }

    /// Returns the variable of a lambda that wraps `primitive`, for use as a value. There is one such lambda for each
    /// primitive, so all its failures are placed at `form`, where it is first named.
    fn procedure_of(&mut self, primitive: Primitive, form: Ref) -> Result<Variable> {
        if let Some(statement) = &self.procedures[primitive as usize] {
            return Ok(statement.variable);
        }
        let id = self.out.add_lambda(primitive.arity(), Program::MAIN)?;
        let lambda = &self.out.lambdas[id];
        let operands = [0, 1].map_both(|n| lambda.parameters.get(n).copied().map_or(Operand::NIL, Operand::Variable));
        let body = lambda.body;
        let result = self.out.emit(body, Operation::Primitive(primitive, operands), form)?;
        self.out.blocks[body].result = Operand::Variable(result);
        let variable = self.out.add_variable(Program::MAIN)?;
        self.procedures[primitive as usize] = Some(Statement { variable, operation: Operation::Lambda(id), form });
        Ok(variable)
    }

    /// Returns the items of `list`, or `None` if it is not a proper list.
    fn items(&self, mut list: Ref) -> Result<Option<Vec<Ref>>> {
        let mut items = Vec::new();
        while let Some([item, rest]) = self.heap.split(list) {
            items.push(item);
            list = rest;
        }
        self.budget.work(items.len())?;
        Ok((list == Ref::NIL).then_some(items))
    }

    fn malformed(&self, form: Ref, complaint: &str) -> Error {
        Error::syntax(format!("{} {complaint}", quoted(self.heap.display(form)))).blame(self.heap.origin(form))
    }

    fn form(&mut self, form: Ref, around: Ref) -> Result<()> {
        let items =
            self.items(form)?.ok_or_else(|| self.malformed(form, "has a dot, which only a quoted datum may"))?;
        let Some((&operator, operands)) = items.split_first() else {
            let message = "`()` is a call of nothing; the empty list is `(quote ())`";
            return Err(Error::syntax(message).blame(self.heap.origin(around)));
        };
        match (operator, operands) {
            _ if self.meaning(operator).is_some() => self.call(form, operator, operands),
            (QUOTE, &[datum]) => self.schedule([Task::Push(Operand::Constant(datum))]),
            (QUOTE, _) => Err(self.malformed(form, "is not of the form `(quote datum)`")),
            (LAMBDA, &[names, ref body @ ..]) if !body.is_empty() => self.lambda(form, names, body),
            (LAMBDA, _) => Err(self.malformed(form, "is not of the form `(lambda (name ...) body)`")),
            (LET, &[bindings, ref body @ ..]) if !body.is_empty() => self.bindings(form, bindings, body),
            (LET, _) => Err(self.malformed(form, "is not of the form `(let* ((name value) ...) body)`")),
            (COND, _) => self.clauses(self.heap.split(form).expect("it has an operator")[1], form),
            _ => self.call(form, operator, operands),
        }
    }

    fn call(&mut self, form: Ref, operator: Ref, operands: &[Ref]) -> Result<()> {
        let (first, last) = match self.primitive(operator).filter(|it| it.arity().accepts(operands.len())) {
            Some(primitive) => (None, Task::Primitive(form, primitive)),
            None => (Some(&operator), Task::Call(form, operands.len())),
        };
        self.schedule(first.into_iter().chain(operands).map(|&part| Task::Expression(part, form)).chain([last]))
    }

    fn lambda(&mut self, form: Ref, names: Ref, forms: &[Ref]) -> Result<()> {
        let (arity, names) = match self.items(names)? {
            Some(names) => (Arity::Exactly(names.len()), names),
            None if names.is_symbol() => (Arity::AtLeast(0), vec![names]),
            None => return Err(self.malformed(names, "has a dot; one name alone takes all the arguments")),
        };
        let mut seen = FxHashSet::default();
        if let Some(&name) = names.iter().find(|&&name| !is_name(name) || !seen.insert(name)) {
            let fault = if is_name(name) { "twice" } else { "which is no name" };
            return Err(self.malformed(form, &format!("has the parameter {} {fault}", quoted(self.heap.display(name)))));
        }
        let id = self.out.add_lambda(arity, self.out.blocks[self.block].owner)?;
        self.emit(Operation::Lambda(id), form)?;
        let lambda = &self.out.lambdas[id];
        let bind = |(&name, &parameter)| [Task::Push(Operand::Variable(parameter)), Task::Bind(name)];
        let start: Vec<Task> =
            names.iter().zip(&lambda.parameters).flat_map(bind).chain([Task::Enter(lambda.body)]).collect_vec();
        let end = [Task::Finish, Task::Unbind(names.len()), Task::Enter(self.block)];
        self.schedule(start.into_iter().chain(body(forms, form)).chain(end))
    }

    fn bindings(&mut self, form: Ref, bindings: Ref, forms: &[Ref]) -> Result<()> {
        let bindings = self.items(bindings)?.ok_or_else(|| self.malformed(form, "lacks its list of bindings"))?;
        let mut start = Vec::new();
        for &binding in &bindings {
            match self.items(binding)?.as_deref() {
                Some(&[name, value]) if is_name(name) => {
                    start.push_all([Task::Expression(value, binding), Task::Bind(name)])
                }
                _ => return Err(self.malformed_part(binding, form, "is not a binding, as `(name value)` is")),
            }
        }
        self.schedule(start.into_iter().chain(body(forms, form)).chain([Task::Unbind(bindings.len())]))
    }

    /// Returns the error for a malformed `part` of `form`. An atom has no place, so its error is placed at `form`.
    fn malformed_part(&self, part: Ref, form: Ref, complaint: &str) -> Error {
        self.malformed(part, complaint).blame(self.heap.origin(if part.is_atom() { form } else { part }))
    }

    fn clauses(&mut self, clauses: Ref, form: Ref) -> Result<()> {
        let Some([clause, others]) = self.heap.split(clauses) else {
            return self.emit(Operation::Fail(Problem::NoTestHolds, Operand::NIL), form);
        };
        match self.items(clause)?.as_deref() {
            Some(&[test, ..]) if !self.is(test, ELSE) => {
                self.schedule([Task::Expression(test, clause), Task::Branch(clauses, form)])
            }
            Some([_, ..]) if others != Ref::NIL => Err(self.malformed(clause, "must be the last clause")),
            Some([_, forms @ ..]) if forms.first().is_some_and(|&first| !self.is(first, ARROW)) => {
                self.schedule(body(forms, clause))
            }
            _ => Err(self.malformed_part(clause, form, "is not a clause, as `(test value)` is")),
        }
    }

    fn branch(&mut self, clauses: Ref, form: Ref) -> Result<()> {
        let ([clause, others], test) = (self.heap.split(clauses).expect("there is a clause"), self.pop());
        let consequent: Vec<Task> = match self.heap.items(clause).skip(1).collect_vec()[..] {
            [] => vec![Task::Push(test)],
            [arrow, receiver] if self.is(arrow, ARROW) => {
                vec![Task::Expression(receiver, clause), Task::Push(test), Task::Call(clause, 1)]
            }
            [arrow, ..] if self.is(arrow, ARROW) => {
                return Err(self.malformed(clause, "is not of the form `(test => procedure)`"));
            }
            ref forms => body(forms, clause).collect_vec(),
        };
        let (value, [then, otherwise]) = self.out.emit_if(self.block, test, clause)?;
        self.values.push(Operand::Variable(value));
        let alternative = [Task::Enter(otherwise), Task::Clauses(others, form), Task::Finish, Task::Enter(self.block)];
        self.schedule([Task::Enter(then)].into_iter().chain(consequent).chain([Task::Finish]).chain(alternative))
    }
}

/// Returns the tasks that evaluate `forms` in turn, and keep only the value of the last.
fn body(forms: &[Ref], around: Ref) -> impl Iterator<Item = Task> {
    forms.iter().flat_map(move |&form| [Task::Discard, Task::Expression(form, around)]).skip(1)
}

fn is_name(word: Ref) -> bool {
    word.is_symbol() && !matches!(word, TRUE | FALSE)
}

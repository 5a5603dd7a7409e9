//! From an S-expression to a [`Program`], form by form.
//!
//! A malformed form fails at the moment that the self-interpreter would find it so, and no earlier:
//! `(ifeq a b c)` is fine for as long as `a` and `b` are the same.

use super::{ARG, CONS, Dialect, HEAD, IFEQ, QUOTE, SELF, TAIL};
use crate::budget::Budget;
use crate::engines::lists::form::{
    BlockId, Builder, FunctionId, Operand, Operation, Program, Sameness, Test, Variable,
};
use crate::engines::lists::heap::{Heap, Ref};
use crate::engines::lists::machine::Failure;
use crate::error::{Error, Result};
use crate::text::excerpt::quoted;

/// The one function of a program, and its one parameter.
const PROGRAM: FunctionId = FunctionId::from_raw_unchecked(0);
const ARGUMENT: Operand = Operand::Variable(Variable::from_raw_unchecked(0));

enum Task {
    Form(Ref),
    /// The `n`th item of a form, which may lack it.
    Operand(Ref, usize),
    /// Apply the operator of a form to the operands on the stack.
    Apply(Ref, Ref),
    BeginBranch,
    EndBranch,
}

pub(super) fn translate(program: Ref, dialect: Dialect, heap: &Heap, budget: &Budget) -> Result<Program> {
    let sameness = if dialect == Dialect::Reference { Sameness::Structure } else { Sameness::Symbol };
    let mut out = Builder::new(budget);
    let mut tasks = vec![Task::Form(program)];
    let mut values: Vec<Operand> = Vec::new();
    let mut branches: Vec<BlockId> = Vec::new();
    out.begin_function(1);
    while let Some(task) = tasks.pop() {
        let mut pop = || values.pop().expect("the operand has been translated");
        let operation = match task {
            Task::Form(ARG) => {
                values.push(ARGUMENT);
                continue;
            }
            Task::Form(form) => {
                let operand = |n| Task::Operand(form, n);
                match (heap.items(form).next(), heap.items(form).nth(1)) {
                    (Some(QUOTE), Some(datum)) => values.push(Operand::Constant(datum)),
                    (Some(atom @ (HEAD | TAIL | SELF)), _) => tasks.extend([Task::Apply(atom, form), operand(1)]),
                    (Some(CONS), _) => tasks.extend([Task::Apply(CONS, form), operand(2), operand(1)]),
                    (Some(IFEQ), _) => {
                        tasks.extend([Task::Apply(IFEQ, form), Task::EndBranch, operand(4), Task::BeginBranch]);
                        tasks.extend([Task::EndBranch, operand(3), Task::BeginBranch, operand(2), operand(1)]);
                    }
                    _ => values.push(Operand::Variable(out.emit(Operation::Malformed { form })?)),
                }
                continue;
            }
            Task::Operand(form, n) => match heap.items(form).nth(n) {
                Some(operand) => {
                    tasks.push(Task::Form(operand));
                    continue;
                }
                None => Operation::Malformed { form },
            },
            Task::BeginBranch => {
                out.begin_block();
                continue;
            }
            Task::EndBranch => {
                branches.push(out.end_block(pop()));
                continue;
            }
            // There, the tail of the empty list is the empty list.
            Task::Apply(TAIL, form) if dialect == Dialect::Reference => {
                let (list, empty) = (pop(), Operand::Constant(Ref::NIL));
                out.begin_block();
                let then = out.end_block(empty);
                out.begin_block();
                let head = out.emit(Operation::Split { list, form })?;
                let otherwise = out.end_block(Operand::Variable(head + 1));
                Operation::If { test: Test { sameness, a: list, b: empty }, then, otherwise }
            }
            Task::Apply(TAIL, form) => {
                let head = out.emit(Operation::Split { list: pop(), form })?;
                values.push(Operand::Variable(head + 1));
                continue;
            }
            Task::Apply(HEAD, form) => Operation::Split { list: pop(), form },
            Task::Apply(SELF, _) => Operation::Call(PROGRAM, vec![pop()]),
            Task::Apply(CONS, form) => {
                let (tail, head) = (pop(), pop());
                out.emit(Operation::ExpectList { value: tail, form })?;
                Operation::Cons(head, tail)
            }
            Task::Apply(..) => {
                let mut branch = || branches.pop().expect("both branches have been translated");
                let (otherwise, then, b, a) = (branch(), branch(), pop(), pop());
                Operation::If { test: Test { sameness, a, b }, then, otherwise }
            }
        };
        values.push(Operand::Variable(out.emit(operation)?));
    }
    out.end_function(values[0]);
    Ok(out.finish(PROGRAM, budget))
}

/// Makes `interpreter` run `program`: its new entry passes `(program program input)` to the old one.
pub(super) fn apply_interpreter(interpreter: &mut Program, program: Ref, budget: &Budget) -> Result<()> {
    let old_entry = interpreter.entry;
    let mut out = Builder::extending(std::mem::replace(interpreter, Program::empty(budget)), budget);
    out.begin_function(1);
    let mut list = Operand::Constant(Ref::NIL);
    for item in [ARGUMENT, Operand::Constant(program), Operand::Constant(program)] {
        list = Operand::Variable(out.emit(Operation::Cons(item, list))?);
    }
    let result = out.emit(Operation::Call(old_entry, vec![list]))?;
    let entry = out.end_function(Operand::Variable(result));
    *interpreter = out.finish(entry, budget);
    Ok(())
}

/// A failure of the translated program, in the terms of the form that it came from.
pub(super) fn explain(failure: &Failure, heap: &Heap) -> Error {
    let show = |value| quoted(heap.display(value));
    let (message, form) = match *failure {
        Failure::NotAPair { value, form } => {
            let operator = if heap.items(form).next() == Some(HEAD) { "head" } else { "tail" };
            let value = if value == Ref::NIL { "the empty list".into() } else { format!("the atom {}", show(value)) };
            (format!("`{operator}` of {value}, in {}", show(form)), form)
        }
        Failure::NotAList { value, form } => (format!("`cons` onto the atom {}, in {}", show(value), show(form)), form),
        Failure::Malformed { form } => {
            let problem = match heap.items(form).next() {
                Some(QUOTE | HEAD | TAIL | SELF) => "lacks its operand",
                Some(CONS) => "needs two operands",
                Some(IFEQ) => "needs four operands",
                _ => "is not a form that can be evaluated",
            };
            (format!("{} {problem}", show(form)), form)
        }
    };
    Error::eval(message).blame(heap.origin(form))
}

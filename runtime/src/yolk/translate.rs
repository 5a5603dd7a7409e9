//! From an S-expression to a [`Program`], form by form.
//!
//! A malformed form fails at the moment that the self-interpreter would find it so, and no earlier:
//! `(ifeq a b c)` is fine for as long as `a` and `b` are the same.

use super::flow::{BlockId, Builder, FunctionId, Operand, Operation, Program, Variable};
use super::{ARG, CONS, HEAD, IFEQ, QUOTE, SELF, TAIL};
use crate::error::Result;
use crate::meter::Meter;
use crate::sexp::heap::{Heap, Ref};

enum Task {
    Form(Ref),
    /// The `n`th item of a form, which may lack it.
    Operand(Ref, usize),
    /// Apply the operator of a form to the operands on the stack.
    Apply(Ref, Ref),
    BeginBranch,
    EndBranch,
}

pub(super) fn translate(program: Ref, heap: &Heap, meter: &mut Meter) -> Result<Program> {
    let mut out = Builder::default();
    let mut tasks = vec![Task::Form(program)];
    let mut values: Vec<Operand> = Vec::new();
    let mut branches: Vec<BlockId> = Vec::new();
    out.begin_function(1);
    while let Some(task) = tasks.pop() {
        let mut pop = || values.pop().expect("the operand has been translated");
        let operation = match task {
            Task::Form(ARG) => {
                values.push(Operand::Variable(Variable(0)));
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
                    _ => values.push(Operand::Variable(out.emit(Operation::Malformed { form }, meter)?)),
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
            Task::Apply(TAIL, form) => {
                let Variable(head) = out.emit(Operation::Split { list: pop(), form }, meter)?;
                values.push(Operand::Variable(Variable(head + 1)));
                continue;
            }
            Task::Apply(HEAD, form) => Operation::Split { list: pop(), form },
            Task::Apply(SELF, _) => Operation::Call(FunctionId(0), vec![pop()]),
            Task::Apply(CONS, form) => {
                let (tail, head) = (pop(), pop());
                out.emit(Operation::ExpectList { value: tail, form }, meter)?;
                Operation::Cons(head, tail)
            }
            Task::Apply(..) => {
                let mut branch = || branches.pop().expect("both branches have been translated");
                let (otherwise, then, b, a) = (branch(), branch(), pop(), pop());
                Operation::IfEq { a, b, then, otherwise }
            }
        };
        values.push(Operand::Variable(out.emit(operation, meter)?));
    }
    out.end_function(values[0]);
    Ok(out.program)
}

/// Makes `interpreter` run `program`: its new entry passes `(program program input)` to the old one.
pub(super) fn apply_interpreter(interpreter: Program, program: Ref, meter: &mut Meter) -> Result<Program> {
    let old_entry = FunctionId(interpreter.entry);
    let mut out = Builder::default();
    out.program = interpreter;
    out.program.entry = out.program.functions.len();
    out.begin_function(1);
    let mut list = Operand::Constant(Ref::NIL);
    for item in [Operand::Variable(Variable(0)), Operand::Constant(program), Operand::Constant(program)] {
        list = Operand::Variable(out.emit(Operation::Cons(item, list), meter)?);
    }
    let result = out.emit(Operation::Call(old_entry, vec![list]), meter)?;
    out.end_function(Operand::Variable(result));
    Ok(out.program)
}

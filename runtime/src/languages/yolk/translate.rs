//! Translates a Yolk program, form by form, into a [`Program`] of the list engine with one function.
//!
//! ```text
//! (ifeq (head arg) (quote cons) arg (self (tail arg)))
//!
//! f(arg):  h, _ = split arg;  if h is cons { arg } else { _, t = split arg;  r = f(t);  r }
//! ```
//!
//! A malformed form fails only when the self-interpreter would find the fault, and no earlier: `(ifeq a b c)` is fine
//! for as long as `a` and `b` are the same.

use index_vec::index_vec;

use super::{ARG, CONS, Dialect, HEAD, IFEQ, QUOTE, SELF, TAIL};
use crate::budget::Budget;
use crate::engines::lists::builder::Builder;
use crate::engines::lists::form::{
    BlockId, FunctionId, OfNil, Operand, Operation, Pairs, Program, Reason, Sameness, Test,
};
use crate::engines::lists::heap::{Heap, Ref};
use crate::engines::lists::label::{Label, Name};
use crate::engines::lists::machine::{Failure, Fault};
use crate::error::{Error, Result};
use crate::text::excerpt::quoted;
use crate::vectors::PushAll;

/// The one function of a program, and its one parameter.
const PROGRAM: FunctionId = FunctionId::from_raw_unchecked(0);
const ARGUMENT: Operand = Operand::parameter(0);

/// An item on the work stack that replaces recursion. Translating a form leaves its value on a second stack.
enum Task {
    Form(Ref),
    /// Translates the `n`th item of a form, or writes a failure if the form is too short.
    Operand(Ref, usize),
    /// Applies an operator to the operands on the stack. The second field is the whole form, for errors.
    Apply(Ref, Ref),
    BeginBranch,
    EndBranch,
}

pub(super) fn translate(program: Ref, dialect: Dialect, heap: &Heap, budget: &Budget) -> Result<Program> {
    let sameness = if dialect == Dialect::Reference { Sameness::Structure } else { Sameness::Symbol };
    let mut out = Builder::new(1, budget);
    let mut tasks = vec![Task::Form(program)];
    let mut values: Vec<Operand> = Vec::new();
    let mut branches: Vec<BlockId> = Vec::new();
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
                    (Some(atom @ (HEAD | TAIL | SELF)), _) => tasks.push_all([Task::Apply(atom, form), operand(1)]),
                    (Some(CONS), _) => tasks.push_all([Task::Apply(CONS, form), operand(2), operand(1)]),
                    (Some(IFEQ), _) => {
                        tasks.push_all([Task::Apply(IFEQ, form), Task::EndBranch, operand(4), Task::BeginBranch]);
                        tasks.push_all([Task::EndBranch, operand(3), Task::BeginBranch, operand(2), operand(1)]);
                    }
                    _ => values.push(out.value(malformed(form))?),
                }
                continue;
            }
            Task::Operand(form, n) => match heap.items(form).nth(n) {
                Some(operand) => {
                    tasks.push(Task::Form(operand));
                    continue;
                }
                None => malformed(form),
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
                let of_nil = if dialect == Dialect::Reference { OfNil::GivesNil } else { OfNil::Fails };
                let [_, tail] = out.split(pop(), of_nil, form)?;
                values.push(tail);
                continue;
            }
            Task::Apply(HEAD, form) => Operation::Split { list: pop(), of_nil: OfNil::Fails, form },
            Task::Apply(SELF, _) => Operation::Call(PROGRAM, vec![pop()], Ref::NIL),
            Task::Apply(CONS, form) => {
                let (tail, head) = (pop(), pop());
                out.emit(Operation::ExpectList { value: tail, form })?;
                Operation::Cons(head, tail)
            }
            Task::Apply(..) => {
                let mut branch = || branches.pop().expect("both branches have been translated");
                let (otherwise, then, b, a) = (branch(), branch(), pop(), pop());
                Operation::If { test: Test::Same(sameness, a, b), then, otherwise }
            }
        };
        values.push(out.value(operation)?);
    }
    Ok(Program {
        functions: index_vec![out.finish(values[0], budget).labelled(label())],
        entry: PROGRAM,
        pairs: Pairs::OfLists,
    })
}

fn label() -> Label {
    Label::new(Name::Word("SELF"), [Name::Word("ARG")])
}

/// Returns the failure for a malformed form. One `Reason` is enough, since [`explain`] finds the fault from the form.
fn malformed(form: Ref) -> Operation {
    Operation::Fail { reason: Reason::new(0), culprit: Operand::NIL, form }
}

/// Makes `interpreter` run `program`: its new entry passes `(program program input)` to the old one.
pub(super) fn apply_interpreter(interpreter: &mut Program, program: Ref, budget: &Budget) -> Result<()> {
    let (mut out, mut list) = (Builder::new(1, budget), Operand::NIL);
    for item in [ARGUMENT, Operand::Constant(program), Operand::Constant(program)] {
        list = out.value(Operation::Cons(item, list))?;
    }
    let result = out.value(Operation::Call(interpreter.entry, vec![list], Ref::NIL))?;
    interpreter.entry = interpreter.functions.push(out.finish(result, budget).labelled(label()));
    Ok(())
}

/// Turns a failure of the translated program into an error about the Yolk form that failed.
pub(super) fn explain(failure: &Failure, heap: &Heap) -> Error {
    let (show, form) = (|value| quoted(heap.display(value)), failure.form);
    let message = match failure.fault {
        Fault::NotAPair(value) => {
            let operator = if heap.items(form).next() == Some(HEAD) { "head" } else { "tail" };
            let value = if value == Ref::NIL { "the empty list".into() } else { format!("the atom {}", show(value)) };
            format!("`{operator}` of {value}, in {}", show(form))
        }
        Fault::NotAList(value) => format!("`cons` onto the atom {}, in {}", show(value), show(form)),
        Fault::Method(..) => unreachable!("Yolk has no host"),
        Fault::NotAtoms(_) | Fault::Other(..) => {
            let problem = match heap.items(form).next() {
                Some(QUOTE | HEAD | TAIL | SELF) => "lacks its operand",
                Some(CONS) => "needs two operands",
                Some(IFEQ) => "needs four operands",
                _ => "is not a form that can be evaluated",
            };
            format!("{} {problem}", show(form))
        }
    };
    Error::eval(message).blame(heap.origin(form))
}

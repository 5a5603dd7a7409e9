//! The Yolk machine: one loop over [`Instruction`]s, with its frames on a stack of its own.

use super::code::{Code, INLINE, Instruction, LINK};
use super::{CONS, Dialect, HEAD, IFEQ, QUOTE, SELF, TAIL};
use crate::error::{Error, Result};
use crate::excerpt::quoted;
use crate::meter::Meter;
use crate::sexp::heap::{Heap, Ref};
use crate::trace::{Recorder, show};

/// Is told of calls and returns. The unit type hears nothing and costs nothing.
pub(super) trait Observer {
    fn call(&mut self, _heap: &Heap, _argument: Ref, _nested: bool) -> Result<()> {
        Ok(())
    }

    fn result(&mut self, _heap: &Heap, _value: Ref) -> Result<()> {
        Ok(())
    }
}

impl Observer for () {}

impl Observer for Recorder {
    fn call(&mut self, heap: &Heap, argument: Ref, nested: bool) -> Result<()> {
        self.depth += usize::from(nested);
        self.step(format_args!("self {}", show(heap.preview(argument))))
    }

    fn result(&mut self, heap: &Heap, value: Ref) -> Result<()> {
        if self.depth > 0 {
            self.step(format_args!("= {}", show(heap.preview(value))))?;
            self.depth -= 1;
        }
        Ok(())
    }
}

pub(super) fn run(
    code: &Code,
    input: Ref,
    dialect: Dialect,
    heap: &mut Heap,
    meter: &mut Meter,
    observer: &mut impl Observer,
) -> Result<Ref> {
    let instructions = code.instructions.as_slice();
    let mut stack = vec![Ref::NIL; LINK as usize + code.frame_size + INLINE];
    let (mut next, mut frame) = (code.entry as usize, LINK as usize);
    let mut fuel = meter.draw()? - 1;
    stack[frame] = input;
    observer.call(heap, input, false)?;

    macro_rules! slot {
        ($slot:expr) => {
            stack[frame + $slot as usize]
        };
    }
    macro_rules! split {
        ($into:expr, $list:expr, $form:expr) => {{
            let Some(halves) = heap.split(slot!($list)) else { break Err(not_a_pair(heap, slot!($list), $form)) };
            stack[frame + $into as usize..][..2].copy_from_slice(&halves);
            halves[0]
        }};
    }
    macro_rules! spend {
        ($cost:expr) => {
            fuel -= i64::from($cost);
            if fuel < 0 {
                fuel = meter.renew(fuel)?;
            }
        };
    }

    let outcome = loop {
        next += 1;
        match instructions[next - 1] {
            Instruction::Load { into, constant } => slot!(into) = constant,
            Instruction::Move { into, from } => slot!(into) = slot!(from),
            Instruction::Split { into, list, form } => _ = split!(into, list, form),
            Instruction::SplitIfAtom { into, list, form, atom, otherwise } => {
                if split!(into, list, form) != atom {
                    std::hint::cold_path();
                    next = otherwise as usize;
                }
            }
            Instruction::ExpectList { value, form } => {
                if slot!(value).is_atom() && slot!(value) != Ref::NIL {
                    break Err(not_a_list(heap, slot!(value), form));
                }
            }
            Instruction::Cons { into, head, tail } => {
                slot!(into) = heap.cons(slot!(head), slot!(tail));
                if heap.is_full() {
                    let stack_bytes = size_of_val(stack.as_slice());
                    heap.collect(&mut stack[..=frame + into as usize], stack_bytes, meter)?;
                }
            }
            Instruction::IfAtom { value, atom, otherwise } => {
                if slot!(value) != atom {
                    std::hint::cold_path();
                    next = otherwise as usize;
                }
            }
            Instruction::IfEq { a, b, otherwise } => {
                let (a, b) = (slot!(a), slot!(b));
                let same = match dialect {
                    Dialect::Spec => a == b && a.is_atom() && a != Ref::NIL,
                    Dialect::Reference => {
                        let (equal, work) = heap.equal(a, b);
                        spend!(work);
                        equal
                    }
                };
                if !same {
                    std::hint::cold_path();
                    next = otherwise as usize;
                }
            }
            Instruction::Jump(target) => next = target as usize,
            Instruction::Call { into, target, arguments, cost } => {
                spend!(cost);
                let [a, b, c, d] = arguments.map(|argument| slot!(argument));
                observer.call(heap, a, true)?;
                let link = [Ref::atom(into + LINK), Ref::atom(next as u32)];
                stack[frame + into as usize..][..LINK as usize + INLINE]
                    .copy_from_slice(&[link[0], link[1], a, b, c, d]);
                (next, frame) = (target as usize, frame + (into + LINK) as usize);
                if frame + code.frame_size + INLINE > stack.len() {
                    grow(&mut stack, frame + code.frame_size + INLINE, heap, meter)?;
                }
            }
            Instruction::TailCall { target, arguments, cost } => {
                spend!(cost);
                let arguments = arguments.map(|argument| slot!(argument));
                observer.call(heap, arguments[0], false)?;
                stack[frame..][..INLINE].copy_from_slice(&arguments);
                next = target as usize;
            }
            Instruction::Return(result) => {
                let result = slot!(result);
                observer.result(heap, result)?;
                let (distance, address) = (std::mem::replace(&mut stack[frame - 2], result), stack[frame - 1]);
                (next, frame) = (address.number(), frame - distance.number());
            }
            Instruction::Malformed { form } => break Err(malformed(heap, form)),
            Instruction::Halt => break Ok(stack[0]),
        }
    };
    meter.settle(fuel);
    outcome
}

#[cold]
fn grow(stack: &mut Vec<Ref>, needed: usize, heap: &Heap, meter: &Meter) -> Result<()> {
    let length = needed + needed / 8;
    meter.afford(length * size_of::<Ref>() + heap.live_bytes())?;
    stack.resize(length, Ref::NIL);
    Ok(())
}

#[cold]
fn not_a_pair(heap: &Heap, value: Ref, form: Ref) -> Error {
    let operator = if heap.items(form).next() == Some(HEAD) { "head" } else { "tail" };
    let value =
        if value == Ref::NIL { "the empty list".into() } else { format!("the atom {}", quoted(heap.preview(value))) };
    Error::eval(format!("`{operator}` of {value}, in {}", quoted(heap.preview(form)))).blame(heap.origin(form))
}

#[cold]
fn not_a_list(heap: &Heap, value: Ref, form: Ref) -> Error {
    let message = format!("`cons` onto the atom {}, in {}", quoted(heap.preview(value)), quoted(heap.preview(form)));
    Error::eval(message).blame(heap.origin(form))
}

#[cold]
fn malformed(heap: &Heap, form: Ref) -> Error {
    let problem = match heap.items(form).next() {
        Some(QUOTE | HEAD | TAIL | SELF) => "lacks its operand",
        Some(CONS) => "needs two operands",
        Some(IFEQ) => "needs four operands",
        _ => "is not a form that can be evaluated",
    };
    Error::eval(format!("{} {problem}", quoted(heap.preview(form)))).blame(heap.origin(form))
}
